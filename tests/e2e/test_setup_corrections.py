"""No answer that is corrected ends `setup`."""

import pytest
import yaml
from harness.process import PROGRAM, run

PROJECTOR = ["--port", "/dev/hall", "--name", "Hall", "--model", "4220", "--no-probe"]


@pytest.fixture
def file(world):
    return world.folder / "bridge.yaml"


def saved_after(file, *answers):
    done = run("setup", "-c", file, *PROJECTOR, input="".join(f"{each}\n" for each in answers))
    assert done.returncode == 0, done.stdout
    assert run("check", "-c", file).returncode == 0
    return yaml.safe_load(file.read_text())["mqtt"], done.stdout + done.stderr


def with_tls(broker):
    return broker.url.replace("mqtt:", "mqtts:")


def test_a_url_with_tls_is_corrected_to_one_without(file, broker, certificates):
    ca = certificates / "ca.pem"
    saved, _ = saved_after(file, with_tls(broker), ca, "", "y", broker.url, "")
    assert saved == {"url": broker.url}


def test_the_files_own_certificates_go_with_its_tls(file, broker, certificates):
    tls = {"ca_file": str(certificates / "ca.pem")}
    file.write_text(yaml.safe_dump({"mqtt": {"url": with_tls(broker), "tls": tls}}))
    saved, output = saved_after(file, broker.url, "")
    assert (saved["url"], saved.get("tls") or None) == (broker.url, None)
    assert "nothing is encrypted" in output


def test_a_ca_file_can_be_taken_back(file, broker, certificates):
    first = with_tls(broker), certificates / "ca.pem", "", "y"
    saved, _ = saved_after(file, *first, "", "-", "", "n", "y")
    assert saved == {"url": with_tls(broker)}


def test_answers_that_do_not_fit_together_are_asked_again(file, broker):
    saved, output = saved_after(file, broker.url.replace("//", "//:secret@"), broker.url, "")
    assert (saved, "no password without a user name" in output) == ({"url": broker.url}, True)


def test_a_model_that_does_not_fit_the_entry_is_asked_again(world, terminal, broker):
    entry = {"id": "hall", "model": "7700FullHD", "port": "/dev/hall"}
    file = world.configure(broker, entry | {"source_names": {"HDMI-B": "Console"}})
    terminal.start(PROGRAM, "setup", "-c", file, "--port", "/dev/hall", "--no-home-assistant")
    terminal.answer("Change its name or model?", "y")
    terminal.answer("name for it", "Aula")
    terminal.answer("Model [", "1609WX")
    terminal.answer("[Aula]")
    terminal.answer("Model [7700FullHD]")
    assert terminal.exit_status() == 0
    saved = yaml.safe_load(file.read_text())["projectors"][0]
    assert (saved["name"], saved["model"]) == ("Aula", "7700FullHD")
