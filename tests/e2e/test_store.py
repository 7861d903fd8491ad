"""What the bridge remembers through kills, empty brokers and bad disks."""

import contextlib
import json
import resource
import signal
import sqlite3
import time

import pytest
from harness.computer import needs_own_mounts
from harness.process import PROGRAM, ROOT, Process, run, wait_until

HEALTH = "projector/bridge/pi/health"
TARGET = "projector/bridge/pi/target/cinema"
HOURS = "projector/cinema/state/lamp_hours"


def events(bridge):
    done = run("history", "--json", "-c", bridge.file)
    assert done.returncode == 0
    return [(event["event"], event["power"]) for event in json.loads(done.stdout)]


def start_on_an_empty_broker(world, entry):
    broker = world.broker()
    mqtt, bridge = world.listener(broker), world.bridge(broker, entry)
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    return mqtt, bridge


@pytest.mark.long
def test_a_kill_at_any_moment_loses_at_most_the_last_second(world, projector):
    for delay in [0, 0.05, 0.2, 0.45, 0.55, 0.8, 1.1, 1.5]:
        mqtt, bridge = start_on_an_empty_broker(world, projector.entry())
        mqtt.wait_for(HOURS, "800")
        confirmed, end = [], time.monotonic() + 1.2 + delay
        while time.monotonic() < end:
            value = len(confirmed) % 100
            assert mqtt.statuses(brightness=value) == {"ok"}
            confirmed.append((time.monotonic(), value))
        bridge.stop(signal.SIGKILL)
        recent = [value for at, value in confirmed if at > confirmed[-1][0] - 1]

        # Without the projector and the old broker, only the store can know.
        mqtt, bridge = start_on_an_empty_broker(world, projector.entry(port="/dev/unplugged"))
        assert json.loads(mqtt.latest[TARGET])["brightness"] in recent
        assert mqtt.latest[HOURS] == "800"
        assert mqtt.latest["projector/cinema/state/on_since"] != "None"
        mqtt.wait_for_json(f"{HEALTH}/cinema", lambda health: health["may_be_lit"])
        assert bridge.lines("damaged") == []
        bridge.stop(signal.SIGKILL)
    assert [event for event in events(bridge) if event[0] == "power"] == [("power", "ON")]


def test_an_idle_projector_in_standby_causes_no_writes(world, start_bridge):
    bridge = start_bridge(world.simulator(on=False).entry(), bridge={"health_interval": "1s"})
    time.sleep(2)

    def changes():
        return [
            path.stat().st_mtime_ns for path in (world.state_dir(), *world.state_dir().iterdir())
        ]

    before = changes()
    time.sleep(5)
    bridge.stop()
    assert changes() == before


def test_a_hanging_disk_holds_up_no_command(world, start_bridge, mqtt, projector, preload):
    flag = world.folder / "hangs"
    bridge = start_bridge(projector.entry(), env=preload("slow_disk") | {"DISK_HANGS": str(flag)})
    flag.touch()
    for volume in range(20):
        assert mqtt.statuses(volume=volume) == {"ok"}
        time.sleep(0.05)
    assert mqtt.statuses(power="OFF") == {"ok"}
    flag.unlink()
    wait_until(lambda: ("power", "OFF") in events(bridge), "the store to catch up")


def test_a_full_disk_is_reported_and_the_store_catches_up(bridge, mqtt):
    unlimited = resource.RLIM_INFINITY
    # The log is a file too, and has room for a few more lines.
    resource.prlimit(bridge.popen.pid, resource.RLIMIT_FSIZE, (4000, unlimited))
    assert mqtt.statuses(power="OFF") == {"ok"}
    mqtt.wait_for_json(HEALTH, lambda health: "Cannot write" in (health["store_error"] or ""))
    assert "Cannot write" in run("status", "-c", bridge.file).stdout
    resource.prlimit(bridge.popen.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    mqtt.wait_for_json(HEALTH, lambda health: health["store_error"] is None)
    assert ("power", "OFF") in events(bridge)
    assert len(bridge.lines("Cannot write the store")) == len(bridge.lines("has caught up")) == 1


@needs_own_mounts
def test_a_read_only_disk_still_gives_what_it_has(world, bridge, mqtt, projector):
    assert mqtt.statuses(power="OFF") == {"ok"}
    bridge.stop()
    broker = world.broker()
    mqtt = world.listener(broker)
    script = 'mount --bind -o ro "$1" "$1"; shift; exec "$@"'
    command = [PROGRAM, "run", "-c", bridge.file, "--broker", broker.url]
    command = ["unshare", "-rm", "sh", "-ec", script, "sh", world.state_dir(), *command]
    again = world.adopt(Process(command, world.folder / "read-only.log"))
    assert "Read-only file system" in mqtt.wait_for_json(HEALTH)["store_error"]
    mqtt.wait_for(HOURS, "800")
    assert mqtt.statuses(power="ON") == {"ok"}
    assert len(again.lines("Cannot write the store")) == 1


def test_a_damaged_store_is_set_aside(world, start_bridge, mqtt, projector):
    world.state_dir().mkdir()
    (world.state_dir() / "store.sqlite").write_text("This was a database. " * 500)
    bridge = start_bridge(projector.entry())
    assert "store.sqlite.damaged-1" in bridge.wait_for_log("damaged")
    assert (world.state_dir() / "store.sqlite.damaged-1").read_text().startswith("This was")
    wait_until(lambda: events(bridge) == [("power", "ON")], "the new store")


def test_what_could_be_read_of_a_damaged_store_is_written_again_at_once(world, start_bridge):
    entry, file = world.simulator(on=False).entry(), world.state_dir() / "store.sqlite"
    start_bridge(entry).stop()
    with contextlib.closing(sqlite3.connect(file)) as database:
        (page,) = database.execute(
            "SELECT rootpage FROM sqlite_master WHERE type = 'index'"
        ).fetchone()
    with file.open("r+b") as stream:
        stream.seek((page - 1) * 4096)
        stream.write(b"\xff" * 4096)
    world.bridge(world.broker(start=False), entry).wait_for_log("set aside")
    wait_until(lambda: file.exists() and b"installation" in file.read_bytes(), "the new store")


def test_a_store_from_a_newer_release_is_left_untouched(world, bridge, projector):
    bridge.stop()
    file = world.state_dir() / "store.sqlite"
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA user_version = 99")
    before = file.read_bytes()
    mqtt, bridge = start_on_an_empty_broker(world, projector.entry())
    assert mqtt.statuses(power="OFF") == {"ok"}
    assert "newer version" in mqtt.wait_for_json(HEALTH)["store_error"]
    bridge.stop()
    for command in "history", "lamps":
        done = run(command, "-c", bridge.file)
        assert (done.returncode, "format 99" in done.stderr) == (1, True)
    assert (file.read_bytes(), list(file.parent.iterdir())) == (before, [file])


def test_each_file_has_its_own_store_by_default(world, broker, mqtt, projector):
    file = world.configure(broker, projector.entry(), state_dir=None)
    bridge = world.adopt(Process([PROGRAM, "run", "-c", file], world.folder / "bridge.log"))
    mqtt.wait_for(HOURS, "800")
    bridge.stop()
    assert (world.folder / f"state/projector-bridge/files{file}/store.sqlite").exists()
    assert "800" in run("lamps", "-c", file.name, cwd=file.parent).stdout


@pytest.mark.parametrize(
    "release", sorted((ROOT / "tests/e2e/stores").glob("*.sqlite")), ids=lambda file: file.stem
)
def test_the_store_of_each_release_opens_whole(world, release):
    """The bridge made each file with a simulated 7700FullHD, and only the port's name was changed.

    Its lamp went from 800 to 812 and then to 5 hours. It got volume 3, a bad power command and OFF,
    and was renamed from Cinema to Kino. Never change such a file: add one for each new format.
    """
    world.state_dir().mkdir()
    (world.state_dir() / "store.sqlite").write_bytes(release.read_bytes())
    entry = {"name": "Kino", "model": "7700FullHD", "port": "/dev/unplugged", "lamp_life": "3000h"}
    mqtt, bridge = start_on_an_empty_broker(world, entry)
    state = json.loads(mqtt.latest["projector/cinema/state"])
    assert (state["lamp_hours"], state["lamp_left"], state["power_cause"]) == (5, 2995, "command")
    assert (state["firmware"], state["lamp_changed"][:7]) == ("M0R001", "2027-01")
    assert json.loads(mqtt.latest[TARGET])["volume"] == 3
    health = mqtt.wait_for_json(HEALTH)
    assert (health["installation"], health["store_error"]) == ("f2626288130fdf19", None)
    assert health["projectors"]["cinema"]["last_sign"] == "off"
    assert health["projectors"]["cinema"]["dialect"]["answers_in_standby"]
    assert events(bridge)[:4] == [
        ("power", "ON"),
        ("lamp_change", None),
        ("failed_command", None),
        ("power", "OFF"),
    ]
    (lamp,) = json.loads(run("lamps", "--json", "--month", "2027-01", "-c", bridge.file).stdout)
    assert lamp["hours_in_month"] == 17
