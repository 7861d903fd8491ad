"""`setup`. Every run has its own file and broker, so none reaches the real /etc or systemd."""

import json
import os
import pty
import re
import select
import shlex
import shutil
import stat
import subprocess
import tempfile
from pathlib import Path
from unittest.mock import ANY

import pytest
import yaml
from harness.computer import needs_own_mounts
from harness.mqtt import password_file
from harness.process import PROGRAM, ROOT, Process, free_port, run, wait_until

PASSWORD = " s3cret: #'\"é"
LOGIN_PASSWORD = "s3cret #'\"é"  # mosquitto_passwd splits at a colon
EXAMPLE = (Path(__file__).parent / "example-0.1.yaml").read_text()


@pytest.fixture
def file(world):
    return world.folder / "bridge.yaml"


@pytest.fixture
def locked_broker(world):
    return world.broker(password_file(world.folder / "passwords", bridge=LOGIN_PASSWORD))


def setup(file, *flags, **options):
    return run("setup", "-c", file, *flags, **({"input": ""} | options))


def untested(port="/dev/hall", name="Hall"):
    return ["--port", port, "--name", name, "--model", "4220", "--no-probe", "--no-broker-test"]


def comments(text):
    return re.findall(r"(?:^|\s)(#.*)", text)


def test_a_newcomer_gets_from_nothing_to_status_and_set(world, terminal, file, locked_broker):
    projector = world.simulator(on=False)
    terminal.start(PROGRAM, "setup", "-c", file.name)
    terminal.answer("port")
    terminal.answer("port", "COM3")
    terminal.answer("port", "tcp:/hall:4001")
    terminal.answer("port", "./missing")
    terminal.answer("all the same? [y/N]")
    terminal.answer("port", "./tty")
    terminal.answer("Switch it on? [Y/n]", "perhaps")
    terminal.answer("Switch it on?")
    terminal.answer("Model [7700FullHD]", "7700")
    terminal.answer("Model [7700FullHD]")
    terminal.answer("name", "Bridge")
    terminal.answer("name", "Łódź")
    terminal.answer("[lodz]", "Not an id")
    terminal.answer("[lodz]")
    terminal.answer("broker", "http://127.0.0.1")
    terminal.answer("broker", f"127.0.0.1:{free_port()}")
    terminal.answer("User name")
    terminal.answer("Try again?")
    terminal.answer("broker", locked_broker.url)
    terminal.answer("User name", "bridge")
    terminal.answer("Password", "mistyped")
    terminal.answer("Try again?", "y")
    terminal.answer(f"broker [{locked_broker.url}]")
    terminal.answer("[bridge]")
    terminal.answer("Password", LOGIN_PASSWORD)
    terminal.answer("at night? Give a time such as 01:00 [no]", "yes")
    terminal.answer("at night", "1 am")
    assert terminal.exit_status() == 0

    screen = terminal.screen
    for explanation in [
        "two slashes",
        "There is no device",
        "answer y or n",
        'Did you mean "7700FullHD"',
        "bridge's own topics",
        '"od", which has lost letters',
        "starts with mqtt://",
        "refuses the login",
        "there and back",
    ]:
        assert explanation in screen
    assert "s3cret" not in screen and "mistyped" not in screen
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert projector.console()["executed"] == {"01": 1}

    commands = re.findall(r"^  ('?/.* -c .*)", screen, re.M)
    start, status, power_on, install = map(shlex.split, commands)
    assert install[1:3] == ["home-assistant", "install"]
    world.adopt(Process(start, world.folder / "bridge.log", cwd=world.folder))
    assert re.search(r"^lodz +up +on ", run(*status[1:], cwd=world.folder).stdout, re.M)
    assert run(*power_on[1:], cwd=world.folder).stdout == "ok\n"
    assert run("set", "-c", file, "volume", "3").returncode == 0
    assert projector["volume"] == 3


@pytest.mark.parametrize("key", ["C-c", "C-d"])
def test_stopping_at_any_question_changes_nothing(world, terminal, file, broker, projector, key):
    text = f"# mine\nmqtt: {{url: '{broker.url}'}}\n"
    file.write_text(text)
    answers = [("port", projector.port), ("name", ""), ("broker", ""), ("User", "me"), ("Pass", "")]
    files = set(world.folder.iterdir())
    for stop, (last_prompt, _) in enumerate(answers):
        terminal.start(PROGRAM, "setup", "-c", file, "--model", "7700FullHD")
        for prompt, answer in answers[:stop]:
            terminal.answer(prompt, answer)
        terminal.press(last_prompt, key)
        assert terminal.exit_status() == (130 if key == "C-c" else 1)
        assert (file.read_text(), set(world.folder.iterdir())) == (text, files)
    terminal.start("sh", "-c", "stty -a | grep -q ' echo '")
    assert terminal.exit_status() == 0


@needs_own_mounts
def test_ports_are_listed_by_stable_name_and_only_the_chosen_one_is_used(world, broker, file):
    projector, (stick, stick_port) = world.simulator("1610HD"), pty.openpty()
    world.callback(os.close, stick)
    world.callback(os.close, stick_port)
    dev = world.folder / "dev"
    for folder in "pts", "serial/by-id":
        (dev / folder).mkdir(parents=True)
    (dev / "serial/by-id/usb-Coordinator").symlink_to(os.ttyname(stick_port))
    (dev / "serial/by-id/usb-FTDI").symlink_to("../../ttyUSB1")
    (dev / "ttyUSB1").symlink_to(os.path.realpath(projector.port))
    script = 'mount --rbind /dev/pts "$0/pts" && mount --rbind "$0" /dev && exec "$@"'

    def with_own_dev(*arguments, answers=""):
        command = ["unshare", "-rm", "sh", "-c", script, dev, PROGRAM, *arguments]
        return subprocess.run(command, input=answers, capture_output=True, text=True, timeout=90)

    listed = with_own_dev("probe").stdout
    assert re.findall("/dev/.*", listed) == [
        "/dev/serial/by-id/usb-Coordinator",
        "/dev/serial/by-id/usb-FTDI",
    ]
    assert with_own_dev("setup", "-c", file, "--broker", broker.url, "--yes").returncode == 2
    assert projector.console()["requests"] == 0
    for answers in "\n3\n2\n", "/dev/ttyUSB1\n":
        file.unlink(missing_ok=True)
        done = with_own_dev("setup", "-c", file, "--broker", broker.url, answers=answers)
        assert done.returncode == 0, done.stdout + done.stderr
        assert yaml.safe_load(file.read_text())["projectors"] == [
            {
                "name": "Projector",
                "id": "projector",
                "model": "1610HD",
                "port": "/dev/serial/by-id/usb-FTDI",
            }
        ]
    assert select.select([stick], [], [], 0)[0] == []


@needs_own_mounts
@pytest.mark.parametrize("case", ["starts", "declined", "fails", "stays offline"])
def test_as_root_it_starts_the_service_or_says_why_not(world, broker, projector, case):
    """A script stands in for systemctl, and the test for systemd."""
    etc, calls = world.folder / "etc", world.folder / "calls"
    etc.mkdir()
    (etc / "group").write_text("projector-bridge:x:0:\n")
    calls.touch()
    systemctl = world.folder / "systemctl"
    systemctl.write_text(
        f"#!/bin/sh\n[ $1 != show ] || exec echo LoadState=loaded\necho $1 >>{calls}\n"
        f"[ $1 = enable ] || {'false' if case == 'fails' else f'read -r _ <{world.folder}/started'}"
    )
    systemctl.chmod(0o755)
    os.mkfifo(world.folder / "started")
    script = (
        'mount --bind "$0" /etc && mount -t tmpfs none /run && mkdir -p /run/systemd/system && '
        'exec "$@"'
    )
    flags = ["--yes", "--port", projector.port, "--model", "7700FullHD", "--broker", broker.url]
    flags += ["--no-start"] * (case == "declined")
    command = ["unshare", "-rm", "sh", "-c", script, etc, PROGRAM, "setup", *flags]
    env = {"PATH": f"{world.folder}:{os.environ['PATH']}"}
    setting_up = world.adopt(Process(command, world.folder / "setup.log", env))

    file = etc / "projector-bridge/projector-bridge.yaml"
    if case in ("starts", "stays offline"):
        wait_until(lambda: "reload" in calls.read_text(), lambda: setting_up.log)
        if case == "starts":
            bridge = Process([PROGRAM, "run", "-c", file], world.folder / "bridge.log")
            world.adopt(bridge).wait_for_log("Connected")
        (world.folder / "started").write_text("\n")
    status, words = {
        "starts": (0, "The service runs"),
        "declined": (0, "sudo systemctl enable projector-bridge"),
    }.get(case, (1, "journalctl"))
    assert (setting_up.popen.wait(90), words in setting_up.log) == (status, True), setting_up.log
    verbs = [] if case == "declined" else ["enable", "reload-or-restart"]
    assert calls.read_text().split() == verbs
    assert stat.S_IMODE(file.stat().st_mode) == 0o640


@pytest.mark.long
def test_it_leaves_a_silent_standby_for_the_bridge_to_learn(world, file, broker):
    projector = world.simulator("4220", on=False, dialect="silent-standby")
    flags = ["--port", projector.port, "--model", "4220", "--broker", broker.url, "--no-start"]
    done = setup(file, *flags, "--power-on")
    assert (done.returncode, projector["status"]) == (0, "on"), done.stderr
    (entry,) = yaml.safe_load(file.read_text())["projectors"]
    assert "silent_in_standby" not in entry


def test_it_names_the_flag_that_wakes_a_silent_projector(world, file, broker):
    projector = world.simulator("1200MP", on=False)
    done = setup(file, "--port", projector.port, "--broker", broker.url, "--model", "1200MP")
    assert (done.returncode, "--power-on wakes one" in done.stderr) == (1, True)
    assert re.search("answers nothing in standby.*Silence", done.stdout, re.S)


@pytest.mark.parametrize(("model", "is_unreadable"), [("4220", True), ("1201MP", False)])
def test_it_warns_of_a_model_that_cannot_read_a_bare_status(
    world, file, broker, model, is_unreadable
):
    projector = world.simulator("4220", dialect="bare-status")
    flags = ["--port", projector.port, "--broker", broker.url, "--no-start", "--model", model]
    done = setup(file, *flags)
    assert (done.returncode, "short_replies" in done.stdout) == (0, is_unreadable)
    assert "short_replies" in run("probe", "--port", projector.port).stdout


@pytest.mark.long
def test_it_wakes_a_projector_of_the_mp_series_and_names_its_family(world, file, broker):
    projector = world.simulator("1800MP", on=False, dialect="power-toggle")
    flags = ["--port", projector.port, "--broker", broker.url, "--no-start", "--power-on"]
    undecided = setup(file, *flags)
    assert (undecided.returncode, "Give --model" in undecided.stderr) == (2, True)
    assert re.search("Model: one of .*1800MP", undecided.stdout)
    assert setup(file, *flags, "--model", "1800MP").returncode == 0
    assert (projector["status"], projector.presses("01")) == ("on", 1)
    assert yaml.safe_load(file.read_text())["projectors"][0]["model"] == "1800MP"


@pytest.mark.long
def test_flags_answer_every_question_and_a_second_run_changes_nothing(world, file, locked_broker):
    projector = world.simulator("4320", tcp=True, on=False, dialect="silent-standby")
    secret = world.folder / "secret"
    secret.write_text(LOGIN_PASSWORD + "\r\n")
    flags = ["--port", projector.port, "--name", "Hall", "--id", "h", "--broker", locked_broker.url]
    flags += ["--username", "bridge", "--password-file", secret, "--no-start"]

    silent = setup(file, *flags)
    assert (silent.returncode, "Silence" in silent.stdout) == (1, True)
    assert projector.console()["executed"] == {}
    ambiguous = setup(file, *flags, "--power-on")
    assert (ambiguous.returncode, "Give --model" in ambiguous.stderr) == (2, True)
    assert not file.exists()

    done = setup(file, *flags, "--model", "dell 4320")
    assert (done.returncode, "s3cret" in done.stdout + done.stderr) == (0, False)
    assert yaml.safe_load(file.read_text()) == {
        "bridge": {"id": ANY},
        "mqtt": {"url": locked_broker.url, "username": "bridge", "password": LOGIN_PASSWORD},
        "projectors": [{"name": "Hall", "id": "h", "model": "4320", "port": projector.port}],
    }
    before = file.stat()
    assert setup(file, *flags, "--model", "4320").returncode == 0
    assert setup(file, *flags[:2], "--id", "other").returncode == 2
    assert file.stat().st_ino == before.st_ino


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--id", "Bad id"], "--id"),
        (["--id", "old"], "has the id old already"),
        (["--broker", "ftp://me:s3cret@127.0.0.1"], "--broker"),
        (["--password-file", "/nonexistent"], "--password-file"),
        (["--ca-file", "/dev/null"], "PEM"),
        (["--start"], "--start needs"),
    ],
)
def test_a_bad_flag_is_named_and_changes_nothing(file, flags, words):
    text = "projectors: [{id: old, model: generic, port: /dev/old}]\n"
    file.write_text(text)
    done = setup(file, *untested(), *flags)
    assert (done.returncode, file.read_text()) == (2, text)
    assert words in done.stderr and "s3cret" not in done.stdout + done.stderr


def test_a_new_file_gets_the_bridge_id_that_is_in_effect(file):
    assert setup(file, *untested(), env={"PROJECTOR_BRIDGE_BRIDGE_ID": "hall-pi"}).returncode == 0
    assert yaml.safe_load(file.read_text())["bridge"] == {"id": "hall-pi"}


def test_a_url_that_holds_the_login_answers_the_questions_for_it(file):
    done = setup(file, *untested(), input="mqtt://me:p%40ss@127.0.0.1:1\n")
    assert (done.returncode, "User name" in done.stdout) == (0, False), done.stderr
    assert yaml.safe_load(file.read_text())["mqtt"] == {
        "url": "mqtt://127.0.0.1:1",
        "username": "me",
        "password": "p@ss",
    }


@pytest.mark.parametrize(("answer", "password"), [("", "old"), ("new", "new")])
def test_a_user_name_among_the_flags_is_asked_for_its_password(file, answer, password):
    file.write_text("mqtt: {url: 'mqtt://127.0.0.1:1', username: me, password: old}\n")
    done = setup(file, *untested(), "--username", "me", input=f"{answer}\n")
    assert (done.returncode, "Enter keeps it" in done.stdout) == (0, True), done.stderr
    assert yaml.safe_load(file.read_text())["mqtt"]["password"] == password


@pytest.mark.parametrize("saves", [False, True])
def test_a_broker_that_fails_the_test_is_saved_only_on_request(file, saves):
    flags = [*untested()[:-1], "--broker", f"127.0.0.1:{free_port()}"]
    done = setup(file, *flags, input="n\ny\n" if saves else "n\n\n")
    assert "Save it all the same?" in done.stdout
    assert (done.returncode, file.exists()) == (0 if saves else 1, saves), done.stderr


def test_a_login_that_may_not_publish_fails_the_round_trip(world, file):
    acl = world.folder / "acl"
    acl.write_text("topic read #\n")
    broker = world.broker(f"allow_anonymous true\nacl_file {acl}")
    done = setup(file, *untested()[:-1], "--broker", broker.url)
    assert (done.returncode, "did not come back" in done.stdout, file.exists()) == (1, True, False)


STYLES = {
    "block": "# top\nmqtt:\n  url: old  # why\n  qos: 0\n\nprojectors:\n  # first\n"
    "  - id: a\n    model: S320\n    port: /dev/a  # left\n    # area: x\n\n"
    "# end\nlog:\n  level: info",
    "unindented": "---\nprojectors:\n- id: a # c\n  model: S320\n  port: >-\n    /dev/a\n...\n",
    "flow": "mqtt: {url: 'old', qos: 0}  # }\nprojectors: [\n"
    "  {id: a, model: S320, port: /dev/a},  # ]\n]\n",
    "json": json.dumps(
        {"projectors": [{"name": "Café", "model": "S320", "port": "/dev/a"}]}, indent=2
    ),
    "anchors": "projectors:\n    - &a {id: a, model: S320, port: /dev/a} # é\n"
    "    - <<: *a\n      id: b\n      port: /dev/b\n",
    "empty list": "mqtt:  # later\nprojectors: []  # none\n",
    "null list": "projectors:\n# nothing\nmqtt:\n  username: old\n  password_file: secret # c\n",
    "comments": "# only\n# these",
    "installed": (ROOT / "packaging/projector-bridge.yaml").read_text(),
}


@pytest.mark.parametrize("style", STYLES)
def test_an_existing_file_keeps_its_comments_and_values(world, file, style):
    (world.folder / "secret").write_text("old")
    new_secret = world.folder / "new"
    new_secret.write_text(PASSWORD)
    file.write_text(STYLES[style])
    file.chmod(0o644)
    login = ["--broker", "mqtt://me@127.0.0.1:1", "--password-file", new_secret]
    done = setup(file, *untested(name="no: 'x' #1"), *login)
    assert done.returncode == 0, done.stderr

    expected = yaml.safe_load(STYLES[style]) or {}
    expected["mqtt"] = (expected.get("mqtt") or {}) | {
        "url": "mqtt://127.0.0.1:1",
        "username": "me",
        "password": PASSWORD,
    }
    expected["mqtt"].pop("password_file", None)
    entry = {"name": "no: 'x' #1", "id": "no_x_1", "model": "4220", "port": "/dev/hall"}
    expected["projectors"] = [*(expected.get("projectors") or []), entry]
    assert yaml.safe_load(file.read_text()) == expected
    assert [c for c in comments(STYLES[style]) if c not in file.read_text()] == []
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_windows_file_behind_a_link_keeps_its_line_ends_and_mode(world, file, encoding):
    target = world.folder / "target.yaml"
    target.write_text(STYLES["block"], encoding=encoding, newline="\r\n")
    target.chmod(0o664)
    file.symlink_to(target.name)
    assert setup(file, *untested()).returncode == 0
    assert (file.is_symlink(), stat.S_IMODE(target.stat().st_mode)) == (True, 0o664)
    assert target.read_bytes().count(b"\n") == target.read_bytes().count(b"\r\n")
    assert len(yaml.safe_load(target.read_bytes())["projectors"]) == 2


def test_a_login_inside_the_old_url_survives_a_new_url(file):
    file.write_text("mqtt: {url: 'mqtt://me:p%40ss@127.0.0.1:1'}\n")
    assert setup(file, *untested(), "--broker", "ws://127.0.0.1:2/m?token=1").returncode == 0
    assert yaml.safe_load(file.read_text())["mqtt"] == {
        "url": "ws://127.0.0.1:2/m?token=1",
        "username": "me",
        "password": "p@ss",
    }


def test_a_faulty_file_or_one_that_changes_meanwhile_is_left_alone(terminal, file):
    file.write_text("projectors: [\n")
    done = setup(file, *untested())
    assert (done.returncode, "bridge.yaml:2" in done.stderr) == (2, True)

    file.write_text("# one\n")
    terminal.start(PROGRAM, "setup", "-c", file, *untested()[2:], "--broker", "127.0.0.1:1")
    terminal.wait_for("port")
    file.write_text("# two\n")
    terminal.answered -= 1
    terminal.answer("port", "/dev/hall")
    terminal.answer("at night")
    assert (terminal.exit_status(), file.read_text()) == (1, "# two\n")


def test_a_file_that_cannot_be_written_in_full_is_left_as_it_was(world, file):
    file.write_text("# mine\n")
    without_space = ["sh", "-c", 'trap "" XFSZ; exec prlimit --fsize=20 "$@"', "sh"]
    # A build that counts coverage would be cut short in writing its counts, too.
    done = subprocess.run(
        [*without_space, PROGRAM, "setup", "-c", file, "--yes", *untested()],
        env=os.environ | {"LLVM_PROFILE_FILE": "/dev/null"},
        capture_output=True,
        text=True,
        timeout=90,
    )
    assert (done.returncode, "left as it was" in done.stderr) == (1, True), done.stderr
    assert (file.read_text(), list(world.folder.glob("bridge.yaml*"))) == ("# mine\n", [file])


def test_the_file_that_the_first_release_installed_keeps_its_projector_and_comments(file):
    file.write_text(EXAMPLE)
    done = setup(file, *untested())
    assert done.returncode == 0, done.stderr
    ports = [entry["port"] for entry in yaml.safe_load(file.read_text())["projectors"]]
    assert ports == ["/dev/ttyUSB0", "/dev/hall"]
    assert comments(file.read_text()) == comments(EXAMPLE)


def test_it_works_without_root_and_says_so_where_it_cannot(broker):
    user = {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        os.mkdir(f"{folder}/closed", 0o555)
        command = [shutil.copy(PROGRAM, folder), "setup", "--yes", *untested()[:-1]]

        def attempt(path):
            flags = ["--broker", broker.url, "-c", path]
            return subprocess.run(
                command + flags, capture_output=True, text=True, cwd=folder, **user
            )

        assert "run -c 'new folder/my.yaml'" in attempt("new folder/my.yaml").stdout
        refused = attempt("closed/my.yaml")
        assert (refused.returncode, "Use sudo" in refused.stderr) == (2, True)
