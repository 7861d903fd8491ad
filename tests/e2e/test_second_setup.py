"""A second `setup` on the same port corrects the name or the model."""

import json

import pytest
import yaml
from harness.process import PROGRAM, run

TEXT = """\
bridge.id: pi
projectors:
  - {name: Hall, model: S320, port: /dev/hall}
  # The big one.
  - name: Cinmea
    model: 4220  # a guess
    port: /dev/cinema
"""
SAME_PORT = ("--port", "/dev/cinema", "--no-broker-test")
CORRECTED = {"id": "cinmea", "name": "Cinema #1", "model": "4320", "port": "/dev/cinema"}


@pytest.fixture
def file(world):
    (world.folder / "bridge.yaml").write_text(TEXT)
    return world.folder / "bridge.yaml"


def second_entry(file):
    assert file.read_text().startswith(TEXT.partition("  - name")[0])
    return yaml.load(file.read_text(), yaml.BaseLoader)["projectors"][1]


def test_options_correct_them_and_the_id_stays(file):
    options = ("setup", "-c", file, *SAME_PORT, "--yes", "--name", "Cinema #1", "--model", "4320")
    assert run(*options).returncode == 0
    assert second_entry(file) == CORRECTED
    assert "stays as it is" in run(*options).stdout


def test_a_model_file_takes_the_place_of_a_model_and_the_other_way_round(world, file):
    mine = world.folder / "mine.json"
    mine.write_text(json.dumps({"name": "Mine", "extends": "4220"}))
    for key, value in [("model_file", str(mine)), ("model", "4320")]:
        option = "--" + key.replace("_", "-")
        assert run("setup", "-c", file, *SAME_PORT, "--yes", option, value).returncode == 0
        assert second_entry(file) == {"name": "Cinmea", key: value, "port": "/dev/cinema"}


def test_a_terminal_is_asked(file, terminal):
    terminal.start(PROGRAM, "setup", "-c", file, *SAME_PORT)
    terminal.answer("Cinmea (4220) is on this port already. Change its name or model? [y/N]")
    assert (terminal.exit_status(), file.read_text()) == (0, TEXT)
    terminal.start(PROGRAM, "setup", "-c", file, *SAME_PORT)
    terminal.answer("[y/N]", "y")
    terminal.answer("A name for it [Cinmea]", "Cinema #1")
    terminal.answer("Model [4220]", "4321")
    terminal.answer("Model [4220]", "4320")
    assert (terminal.exit_status(), second_entry(file)) == (0, CORRECTED)


def test_piped_answers_and_a_new_id_change_nothing(file):
    assert run("setup", "-c", file, *SAME_PORT, input="y\nOther\n4320\n").returncode == 0
    done = run("setup", "-c", file, *SAME_PORT, "--yes", "--id", "cinema")
    assert (done.returncode, f"set its id in {file}" in done.stderr) == (2, True)
    assert file.read_text() == TEXT


def test_a_model_that_does_not_fit_the_rest_of_the_entry_changes_nothing(file):
    text = TEXT + "    source_names: {HDMI: Apple TV}\n"
    file.write_text(text)
    done = run("setup", "-c", file, *SAME_PORT, "--yes", "--model", "1200MP")
    assert (done.returncode, "source_names" in done.stderr, file.read_text()) == (2, True, text)
