"""The names under which adapters are offered and saved, so that no boot swaps two projectors."""

import os
import re
from pathlib import Path

import pytest
import yaml
from harness.computer import CH340, FTDI, Computer, by_path, needs_own_mounts, run_to_end
from harness.process import PROGRAM, ROOT, Process

pytestmark = needs_own_mounts


@pytest.fixture
def computer(world):
    return Computer(world.folder)


@pytest.fixture
def file(world):
    return world.folder / "bridge.yaml"


@pytest.fixture
def rooms(world):
    return [world.simulator(name=name) for name in ("hall", "attic")]


@pytest.fixture
def twins(computer, rooms):
    """Two adapters without a serial number, in the sockets 1 and 2."""
    for socket, projector in enumerate(rooms, 1):
        computer.plug_in(CH340, projector, socket)


def run_setup(computer, file, *flags, answers=""):
    untested = ["--model", "7700FullHD", "--no-probe", "--no-broker-test"]
    return computer.run("setup", "-c", file, *untested, *flags, answers=answers)


def saved_ports(file):
    return [entry["port"] for entry in yaml.safe_load(file.read_text())["projectors"]]


def listed_ports(output):
    return re.findall(r"^ +(?:\d+ +)?(/dev/\S+)", output, re.M)


def test_off_reaches_its_own_room_after_a_boot_that_swaps_the_adapters(
    world, computer, twins, rooms, file, broker, mqtt
):
    hall, attic = rooms
    for name, socket in ("Hall", 1), ("Attic", 2):
        flags = ["--name", name, "--port", by_path(socket), "--broker", broker.url]
        assert run_setup(computer, file, *flags).returncode == 0
    computer.reboot()
    computer.plug_in(CH340, attic, socket=2)
    computer.plug_in(CH340, hall, socket=1)

    world.adopt(Process(computer.command(PROGRAM, "run", "-c", file), world.folder / "bridge.log"))
    mqtt.wait_for("projector/hall/state/status", "on")
    assert mqtt.statuses("hall", power="OFF") == {"ok"}
    assert (hall["status"] != "on", attic["status"]) == (True, "on")


def start_on(world, computer, broker, mqtt, *entries):
    file = world.configure(broker, *entries)
    command = computer.command(PROGRAM, "run", "-c", file)
    bridge = world.adopt(Process(command, file.with_suffix(".log")))
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    return bridge


@pytest.mark.parametrize("attics_port", ["/dev/ttyUSB1", by_path(2)])
def test_numbered_ports_follow_their_adapters(
    world, computer, twins, rooms, broker, mqtt, attics_port
):
    hall, attic = rooms
    attic.console("force lamp_hours 2500")
    entries = hall.entry("hall", port="/dev/ttyUSB0"), attic.entry("attic", port=attics_port)

    def boot(*adapters):
        bridge.stop()
        mqtt.wait_for("projector/bridge/pi/availability", "offline")
        computer.reboot()
        for projector, socket in adapters:
            computer.plug_in(CH340, projector, socket)
        return start_on(world, computer, broker, mqtt, *entries)

    bridge = start_on(world, computer, broker, mqtt, *entries)
    mqtt.wait_for("projector/hall/state/lamp_hours", "800")
    mqtt.wait_for("projector/attic/state/lamp_hours", "2500")

    bridge = boot((attic, 2))
    assert "adapter of attic" in mqtt.scene("hall", volume=1)["volume"]["error"]
    assert mqtt.statuses("attic", volume=2) == {"ok"}

    bridge = boot((attic, 2), (hall, 1))
    assert mqtt.statuses("hall", power="OFF") == {"ok"}
    assert (hall["power"], attic["power"], attic["volume"]) == ("OFF", "ON", 2)
    assert "2500" not in mqtt.history("projector/hall/state/lamp_hours")
    assert by_path(1) in bridge.wait_for_log("hall: /dev/ttyUSB0 no longer leads")


def test_an_adapter_that_replaces_a_lost_one_is_taken(world, computer, projector, broker, mqtt):
    entry = projector.entry(port="/dev/ttyUSB0")
    for adapter in CH340, FTDI:
        computer.reboot()
        computer.plug_in(adapter, projector, socket=1)
        bridge = start_on(world, computer, broker, mqtt, entry)
        assert mqtt.statuses(volume=1) == {"ok"}
        bridge.stop()
        mqtt.wait_for("projector/bridge/pi/availability", "offline")
    assert FTDI.by_id in bridge.wait_for_log("takes its place")


@pytest.mark.parametrize("typed", [by_path(1), FTDI.by_id, "/dev/projector"])
def test_a_stable_name_is_kept_as_typed(computer, projector, file, typed):
    (computer / "/dev/projector").symlink_to(computer.plug_in(FTDI, projector, socket=1))
    assert run_setup(computer, file, "--port", typed).returncode == 0
    assert saved_ports(file) == [typed]
    assert f"port: {typed}\n" in computer.run("probe", "--port", typed).stdout.replace('"', "")


def test_a_link_of_the_users_is_as_stable_as_what_it_leads_to(world, computer, twins, file):
    for name, target in ("a", by_path(1)), ("b", "/dev/ttyUSB1"):
        (world.folder / name).symlink_to(target)
        assert (
            run_setup(computer, file, "--name", name, "--port", world.folder / name).returncode == 0
        )
    assert saved_ports(file) == [str(world.folder / "a"), by_path(2)]


@pytest.mark.parametrize(("typed", "socket"), [("/dev/ttyUSB0", 1), (CH340.by_id, 2)])
def test_an_unstable_name_gives_way_to_the_socket(computer, twins, file, typed, socket):
    done = run_setup(computer, file, "--port", typed)
    assert saved_ports(file) == [by_path(socket)]
    assert by_path(socket) in done.stdout and "leave that adapter in its socket" in done.stdout
    assert by_path(socket) in computer.run("probe", "--port", typed).stdout


def test_only_an_adapter_with_a_serial_number_is_offered_by_its_id(
    computer, twins, projector, file
):
    computer.plug_in(FTDI, projector, socket=3)
    for done in computer.run("probe"), run_setup(computer, file, answers="3\n"):
        assert listed_ports(done.stdout) == [FTDI.by_id, by_path(1), by_path(2)]
        assert "leave that adapter in its socket" in done.stdout
    assert saved_ports(file) == [by_path(2)]


def test_a_lone_adapter_without_a_serial_number_is_offered_by_its_socket(computer, projector, file):
    computer.plug_in(CH340, projector, socket=1)
    assert listed_ports(computer.run("probe").stdout) == [by_path(1)]

    done = run_setup(computer, file, "--port", CH340.by_id)
    assert saved_ports(file) == [CH340.by_id]
    assert "second adapter" in done.stdout and by_path(1) in done.stdout


def configure(file, *ports):
    entries = [{"id": f"p{i}", "model": "7700FullHD", "port": p} for i, p in enumerate(ports)]
    file.write_text(yaml.safe_dump({"projectors": entries}))


def warnings_of_check(computer, file, *ports):
    configure(file, *ports)
    done = computer.run("check", "-c", file)
    assert done.returncode == 0
    return done.stderr.splitlines()


def test_check_warns_of_a_shared_name_and_gives_the_sockets(computer, twins, file):
    (warning,) = warnings_of_check(computer, file, CH340.by_id)
    for part in "bridge.yaml:4", "2 adapters", by_path(1), by_path(2):
        assert part in warning


@pytest.mark.parametrize("second", ["/dev/ttyUSB1", "/dev/ttyACM0", CH340.by_id])
def test_check_warns_of_several_unstable_names_also_while_unplugged(computer, file, second):
    (warning,) = warnings_of_check(computer, file, "/dev/ttyUSB0", by_path(3), second)
    assert f"p0 (/dev/ttyUSB0), p2 ({second})" in warning
    assert "/dev/serial/by-path" in warning


def test_check_is_silent_about_names_that_cannot_swap(computer, twins, projector, file):
    computer.plug_in(FTDI, projector, socket=3)
    assert warnings_of_check(computer, file, by_path(1), by_path(2), FTDI.by_id) == []
    assert (
        warnings_of_check(computer, file, "/dev/ttyUSB0", "tcp://127.0.0.1:1", "/dev/ttyS0") == []
    )


def test_the_bridge_logs_what_check_warns_of(world, computer, twins, file, broker):
    configure(file, "/dev/ttyUSB0", CH340.by_id)
    command = computer.command(PROGRAM, "run", "-c", file, "--broker", broker.url)
    bridge = world.adopt(Process(command, world.folder / "bridge.log"))
    assert "[warning]" in bridge.wait_for_log("2 adapters")
    assert "[warning]" in bridge.wait_for_log("p0 (/dev/ttyUSB0)")


def test_two_names_of_one_device_are_refused(computer, twins, file):
    configure(file, by_path(2), CH340.by_id)
    done = computer.run("check", "-c", file)
    assert (done.returncode, "Duplicate port" in done.stderr) == (2, True)
    assert "Both names lead to /dev/ttyUSB1" in done.stderr


@pytest.mark.parametrize("socket", [1, 2])
def test_setup_adds_no_twin_while_a_projector_has_the_shared_name(computer, twins, file, socket):
    """The second adapter has taken the name over, so nobody can tell which one p0 is on."""
    configure(file, CH340.by_id)
    before = file.read_text()
    done = run_setup(computer, file, "--port", by_path(socket))
    assert (done.returncode, file.read_text()) == (2, before)
    for part in "p0", by_path(1), by_path(2):
        assert part in done.stderr
    assert "(p0)" not in run_setup(computer, file).stdout


def test_setup_runs_again_with_a_shared_name_that_is_in_the_file(computer, twins, file):
    configure(file, CH340.by_id)
    done = run_setup(computer, file, "--port", CH340.by_id)
    assert (done.returncode, saved_ports(file)) == (0, [CH340.by_id])
    assert "2 adapters share" in done.stderr


def test_the_add_on_logs_the_stable_names(world, computer, twins, projector):
    computer.plug_in(FTDI, projector, socket=3)
    (world.folder / "tmp").mkdir()
    (world.folder / "data").mkdir()
    # A projector without a port ends the script before it looks for a broker.
    (world.folder / "data/options.json").write_text('{"projectors": [{"name": "Hall"}]}')
    variables = [f"ADD_ON_ROOT={world.folder}", f"PATH={Path(PROGRAM).parent}:{os.defpath}"]
    done = run_to_end(computer.command("env", *variables, "bash", ROOT / "packaging/add-on/start"))
    found = re.findall("Found the serial adapter (.*)", done.stderr)
    assert found == [FTDI.by_id, by_path(1), by_path(2)]
