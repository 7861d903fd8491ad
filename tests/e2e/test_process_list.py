"""Other users of the machine can read a command line, so no password stays in one."""

import os
from pathlib import Path

import pytest
from harness.mqtt import password_file
from harness.process import PROGRAM, Process


def listed(process):
    return Path(f"/proc/{process.popen.pid}/cmdline").read_text().replace("\0", " ")


@pytest.mark.parametrize(
    "words",
    [
        "run -c {file} --broker mqtt://me:hunter2@{host}",
        "run --broker=me:hunter2@{host} -c {file}",
        "watch -c {file} --broker mqtt://me:hunter2@{host}",
    ],
)
def test_a_password_in_the_brokers_url_works_and_is_wiped(world, words):
    broker = world.broker(password_file(world.folder / "passwords", me="hunter2"))
    entry = {"id": "a", "model": "4220", "port": str(world.folder / "tty")}
    file = world.configure(broker, entry).rename(world.folder / "me@home.yaml")
    words = words.format(file=file, host=f"127.0.0.1:{broker.port}").split()
    process = world.adopt(Process([PROGRAM, *words], world.folder / "log"))
    broker.process.wait_for_log("u'me'")
    assert "hunter2" not in listed(process)
    assert f"{PROGRAM} {words[0]} " in listed(process)
    assert f"-c {file}" in listed(process)


def test_a_token_in_the_query_of_the_brokers_url_is_wiped(world):
    url = f"ws://127.0.0.1:{world.broker(start=False).port}/?token=hunter2"
    words = ["run", "--port", world.folder / "tty", "--model", "4220", "--broker", url]
    process = world.adopt(Process([PROGRAM, *words], world.folder / "log"))
    process.wait_for_log("starts with")
    assert "hunter2" not in listed(process)


@pytest.mark.parametrize("words", ["power=on password=H4X2", "password H4X2", "raw H4X2"])
def test_what_is_given_to_set_is_wiped(world, words):
    # Nobody writes to this pipe, so the command waits for its configuration.
    os.mkfifo(pipe := world.folder / "pipe")
    process = world.adopt(
        Process([PROGRAM, "set", "-c", pipe, *words.split()], world.folder / "log")
    )
    with pipe.open("w"):
        assert "H4X2" not in listed(process)
        assert f"set -c {pipe}" in listed(process)
