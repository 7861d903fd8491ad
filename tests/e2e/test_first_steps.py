"""What a new user types gets an answer that says what happened, and what to type next."""

import re
import shlex
import socket

import pytest
from harness.mqtt import password_file
from harness.process import PROGRAM, Process, run

HALL = {"id": "hall", "model": "4220", "port": "/dev/hall"}
SETUP = ["setup", "--yes", "--port=/dev/hall", "--model=4220", "--no-probe", "--no-broker-test"]


@pytest.fixture
def file(world, broker):
    return world.configure(broker, HALL)


def test_status_says_that_the_bridge_has_not_run_yet(file):
    done = run("status", "-c", file)
    assert (done.returncode, "has not connected there yet" in done.stdout) == (1, True)
    assert f'run -c {file}".' in done.stdout


def test_a_second_run_names_the_first(world, bridge):
    second = world.adopt(Process([PROGRAM, "run", "-c", bridge.file], world.folder / "second.log"))
    advice = second.wait_for_log(f"already, as process {bridge.popen.pid}.")
    assert f'status -c {bridge.file}"' in advice and f'"kill -HUP {bridge.popen.pid}"' in advice
    assert not bridge.lines("as process")


@pytest.mark.parametrize("words", ["status", "set power on", "status --group all", "watch"])
def test_the_advice_for_a_wrong_password_can_be_followed(world, words):
    broker = world.broker(password_file(world.folder / "passwords", bridge="right"))
    file = world.configure(broker, HALL, mqtt={"username": "bridge", "password": "wrong"})
    done = run(*words.split(), "-c", file)
    assert (done.returncode, f"Correct the login in {file}" in done.stderr) == (1, True)
    setup = shlex.split(re.search('run "(.*)" and', done.stderr)[1])
    assert run(*setup[1:], input="/dev/hall\ny\n\n\nright\n").returncode == 0
    assert "password: right" in file.read_text()


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("on", "set power on"),
        ("menu", "set key menu"),
        ("hdmi1", "set source hdmi1"),
        ("input hdmi1", "source"),
        ("--group all off", "set power off"),
    ],
)
def test_a_near_miss_of_set_leads_to_what_was_meant(bridge, words, meant):
    done = run("set", "-c", bridge.file, *words.split())
    assert (done.returncode, f'Did you mean "{meant}"?' in done.stderr) == (2, True)


def test_check_ends_with_a_verdict(world, broker, terminal, file):
    assert run("check", "-c", file).stdout.endswith("\n# The configuration is valid.\n")
    doubtful = world.configure(broker, HALL, mqtt={"username": "me", "password": "${SECRET}"})
    assert run("check", "-c", doubtful).stdout.endswith("is valid, with 1 warning.\n")
    terminal.start(PROGRAM, "check", "-c", file)
    assert terminal.exit_status() == 0
    assert "is valid. Start the bridge with" in terminal.screen


def test_probe_offers_the_configured_ports(world, broker):
    rooms = {"hall": world.simulator(name="Kim's tty"), "attic": world.simulator(tcp=True)}
    file = world.configure(broker, *(room.entry(id) for id, room in rooms.items()))
    offers = re.findall(r"^  (.*)  # (\w+)$", run("probe", "-c", file).stdout, re.M)
    assert [id for _, id in offers] == list(rooms)
    for command, id in offers:
        done = run(*shlex.split(command)[1:])
        assert (done.returncode, f"probe of {rooms[id].port}" in done.stdout) == (0, True)


def test_an_unknown_id_is_not_taken_for_the_room_next_door(world, broker):
    file = world.configure(broker, HALL | {"id": "room1"})
    done = run("set", "-c", file, "--id", "room2", "power", "off")
    assert (done.returncode, "Did you mean" in done.stderr) == (2, False)
    assert "one of room1. For a projector of another bridge" in done.stderr


def test_a_projectors_id_after_group_leads_to_the_right_option(file):
    done = run("set", "-c", file, "--group", "hall", "power", "off")
    assert (done.returncode, "hall is a projector, not a group" in done.stderr) == (2, True)


def test_a_probe_that_is_stopped_keeps_the_earlier_report(world, projector):
    report = world.folder / "report.txt"
    report.write_text("earlier")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(30)
        port = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        command = [PROGRAM, "probe", "--port", port, "--report", report]
        probing = world.adopt(Process(command, world.folder / "probe.log"))
        with silent.accept()[0]:
            probing.stop()
    assert report.read_text() == "earlier"
    assert run("probe", "--port", projector.port, "--report", report).returncode == 0
    assert report.read_text().startswith("projector-bridge ")


def test_check_says_that_the_rule_from_setup_overrides_a_later_general_one(tmp_path):
    file = tmp_path / "bridge.yaml"
    assert run(*SETUP, "-c", file, "--night-off", "1am").returncode == 0
    file.write_text(file.read_text() + "auto_off:\n  at: 23:00\n")
    said = run("check", "-c", file).stdout
    assert "is 01:00, as its own rule overrides the top level's 23:00." in said


def test_a_projector_can_be_added_at_the_end_of_the_file_from_setup(tmp_path):
    file = tmp_path / "bridge.yaml"
    assert run(*SETUP, "-c", file).returncode == 0
    file.write_text(file.read_text() + "  - {name: Gym, model: 4220, port: /dev/gym}\n")
    assert "id: gym" in run("check", "-c", file).stdout


@pytest.mark.parametrize("payload", ["{power:ON}", "{'power':'ON'}"])
def test_faulty_json_is_shown_the_right_form(start_bridge, projector, mqtt, payload):
    start_bridge(projector.entry())
    mqtt.publish("projector/cinema/set", payload)
    error = mqtt.wait_for_json("projector/cinema/result")["error"]
    assert error.endswith('. Write it as in {"power":"ON","volume":8}.')


def test_a_group_command_names_a_bridge_id_that_is_used_twice(world, broker, bridge, mqtt):
    room = world.simulator(name="gym").entry("gym")
    second = world.bridge(broker, room, state_dir=str(world.state_dir("gym")))
    health = mqtt.wait_for_json("projector/bridge/pi/health", lambda health: health["conflicts"])
    done = run("status", "-c", second.file, "--group", "all")
    assert f"gym: The bridge does not run it. {health['conflicts'][0]}" in done.stdout
