"""A mistake on the command line, or a port that cannot be used, gets an error that names it."""

import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import tempfile

import pytest
from harness.mqtt import password_file
from harness.process import PROGRAM, Process, run

SIMULATE = "simulate --model 4220"
SETUP = "setup --port /dev/hall --name Hall --model 4220 --no-probe --no-broker-test"


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("models --secret=hunter2", 'option "--secret". See "projector-bridge help models".'),
        ("status --jsn", 'Did you mean "--json"?'),
        ("-c empty.yaml status", "Put -c after the name of the command."),
        ("forget --id hunter2", "without --id"),
        ("status hunter2", "It shows every projector of this bridge."),
        ("statsu", 'There is no such command. Did you mean "status"?'),
        ("power on", 'There is no such command. Did you mean "set power on"?'),
        ("off", 'Did you mean "set power off"?'),
        ("volume", 'Did you mean "get volume"?'),
        ("source 'HDMI 1'", """Did you mean "set source 'HDMI 1'"?"""),
        ("volume hunter2", 'Did you mean "set volume VALUE"?'),
        ("password hunter2", "There is no such command."),
        ("start", '"sudo systemctl start projector-bridge"'),
        ("reload", '"sudo systemctl reload projector-bridge"'),
        ("stop", '"sudo systemctl stop projector-bridge"'),
        ("logs", '"journalctl -u projector-bridge"'),
        ("version", '"projector-bridge --version"'),
        ("help statsu", 'Did you mean "status"?'),
        ("home-assistant hunter2", 'Write "home-assistant install" or'),
        ("home-assistant install hunter2", "Put --url before"),
        ("check hunter2", "Put -c before the name of a configuration file."),
        ("probe ./hunter2", "Put --port before the port."),
        ("export", "Say what to export: dashboard, media-player or node-red."),
        ("export hunter2", "Say what to export: dashboard, media-player or node-red."),
        ("set", 'Say what to set, as in "set power on"'),
        ("set --allow raw raw 2f", 'add a line such as "allow: [raw]" to it there.'),
        ("get --trace", "--trace works only together with --port. To see the bytes"),
        ("run -c empty.yaml --port tty", "but not both."),
        ("check -c", "--config needs a value after it."),
        ("check -c empty.yaml -c empty.yaml", "--config may be given only once."),
        ("status -c missing.yaml", "Cannot read missing.yaml: No such file"),
        ("get -c empty.yaml", "The configuration has no projector."),
        ("forget -c empty.yaml bridge", '"bridge" is no projector.'),
        ("forget -c empty.yaml ''", "It is empty. Leave the id out to forget the whole bridge."),
        ("forget -c empty.yaml", "add --yes to forget the whole bridge"),
        ("forget -c empty.yaml --yes --broker ''", "It is empty."),
        ("probe --port ./tty --report missing/report.txt", "Cannot write missing/report.txt"),
        (SIMULATE, "Give --pty PATH or --listen HOST:PORT."),
        (f"{SIMULATE} --pty tty --warm-up soon", "--warm-up takes a duration"),
        (f"{SIMULATE} --pty empty.yaml", "empty.yaml exists already."),
        (f"{SETUP} -c new.yaml --ca-file empty.yaml", "not in PEM format"),
        (f"{SETUP} -c new.yaml --username 'a\tb'", "one line of UTF-8"),
        (f"{SETUP} -c new.yaml --password-file empty.yaml", "no password without a user name"),
    ],
)
def test_bad_usage_is_named_and_changes_nothing(tmp_path, broker, words, error):
    folder = tmp_path / "work"
    folder.mkdir()
    content = f"{{mqtt: {{url: '{broker.url}'}}, projectors: []}}\n"
    (folder / "empty.yaml").write_text(content)
    done = run(*shlex.split(words), cwd=folder, input="")
    assert (done.returncode, error in done.stderr) == (2, True), done.stderr
    assert "hunter2" not in done.stderr
    assert {file.name: file.read_text() for file in folder.iterdir()} == {"empty.yaml": content}


def test_the_commands_that_setup_prints_can_be_pasted_whatever_the_files_name(tmp_path):
    file = tmp_path / "Kim's $HOME; *.yaml"
    done = run(*shlex.split(SETUP), "-c", file, input="")
    commands = [line for line in done.stdout.splitlines() if line.startswith("  ")]
    assert len(commands) == 4, done.stdout + done.stderr
    assert all(str(file) in shlex.split(command) for command in commands)


def test_the_demo_says_what_to_do_when_mosquitto_does_not_start(tmp_path):
    (tmp_path / "mosquitto").symlink_to("/bin/false")
    done = run("demo", env={"PATH": str(tmp_path)})
    assert (done.returncode, "sudo apt install mosquitto" in done.stderr) == (1, True), done.stderr


def test_the_simulator_says_that_its_port_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        done = run(*SIMULATE.split(), "--listen", address)
    assert done.returncode == 1
    assert f"{address}: Address already in use." in done.stderr


def test_a_pty_is_taken_for_as_long_as_its_simulator_runs(world, projector):
    done = run(*SIMULATE.split(), "--pty", "./tty", "--console", cwd=world.folder, input="")
    assert (done.returncode, "Another simulator is running on ./tty" in done.stderr) == (1, True)
    power = "get", "--port", projector.port, "--model", projector.model, "power"
    assert run(*power).stdout == "ON\n"
    projector.stop(signal.SIGKILL)
    world.simulator(on=False)
    assert run(*power).stdout == "OFF\n"


@pytest.mark.parametrize(
    ("name", "error"), [("file", "is not a serial port"), (".", "Is a directory")]
)
def test_a_port_that_is_no_serial_device_is_named(tmp_path, name, error):
    (tmp_path / "file").touch()
    done = run("get", "--port", tmp_path / name, "--model", "4220", "power")
    assert done.returncode != 0
    assert error in done.stderr


def test_a_port_that_the_user_may_not_open_names_its_group():
    # Root may open anything, so it hands over to nobody, who needs a copy of the program in reach.
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        program, port = shutil.copy(PROGRAM, folder), f"{folder}/tty"
        os.close(os.open(port, os.O_CREAT, 0))
        done = subprocess.run(
            [program, "get", "--port", port, "--model", "4220", "power"],
            user="nobody" if os.geteuid() == 0 else None,
            capture_output=True,
            text=True,
            timeout=90,
        )
    assert done.returncode != 0
    assert f"No permission to open {port}. It belongs to the group" in done.stderr


@pytest.mark.parametrize("command", ["", "set", "home-assistant", "home-assistant install"])
def test_help_is_a_command_too(command):
    done = run("help", *command.split())
    assert (done.returncode, done.stdout) == (0, run(*command.split(), "--help").stdout)
    assert f"projector-bridge {command}" in done.stdout


@pytest.mark.parametrize("command", ["demo", "run --port /dev/hall --model 4220", "forget -y"])
def test_a_command_without_a_file_says_how_to_give_it_a_login(world, command):
    broker = world.broker(password_file(world.folder / "passwords", bridge="secret"))
    words = [PROGRAM, *command.split(), "--broker", broker.url]
    refused = world.adopt(Process(words, world.folder / "refused.log"))
    advice = refused.wait_for_log("the login")
    refused.stop()
    login = dict(zip(re.findall(r"PROJECTOR_\w+", advice), ["bridge", "secret"], strict=True))
    assert "mqtt." not in advice
    accepted = world.adopt(Process(words, world.folder / "accepted.log", login))
    accepted.wait_for_log("has nothing of" if "forget" in command else "Connected")
