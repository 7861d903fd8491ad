"""The lines that `simulate --console` takes, as a user of `get` sees their effect."""

import pytest
from harness.process import run


def get(projector, name):
    return run("get", "--port", projector.port, "--model", projector.model, name).stdout.strip()


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("remote volume 3", "volume", "3"),
        ("force lamp_hours 4321", "lamp_hours", "4321"),
        ("signal off", "signal", "OFF"),
        ("doze", "status", "power_saving"),
    ],
)
def test_a_line_changes_what_the_projector_answers(projector, line, name, value):
    assert get(projector, name) not in ("", value)
    projector.console(line)
    assert get(projector, name) == value


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("force volume loud", "takes a setting and a number"),
        ("remote volme 3", "volme"),
        ("mains perhaps", "mains on|off"),
        ("dance", "Type: state"),
    ],
)
def test_a_bad_line_gets_an_error_and_changes_nothing(projector, line, words):
    before = projector.console()["state"]
    assert words in projector.answer_to(line)["error"]
    assert projector.console()["state"] == before
