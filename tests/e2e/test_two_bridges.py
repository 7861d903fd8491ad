"""Two bridges that share an id by mistake, and one that comes back on another machine."""

import json
import shutil
import signal
import time

import pytest
import yaml
from harness.mqtt import retained
from harness.process import run, wait_until

ONLINE = "projector/bridge/pi/availability"
HEALTH = "projector/bridge/pi/health"
WAITS = "neither publishes nor obeys"


@pytest.fixture
def other_room(world):
    return world.simulator("4220", name="b")


@pytest.fixture
def start_second(world, broker, other_room):
    def start(id="cinema", bridge_id="pi"):
        folder = str(world.state_dir("second"))
        return world.bridge(broker, other_room.entry(id), bridge_id=bridge_id, state_dir=folder)

    return start


def topics_of(broker, word):
    return {topic for topic in retained(broker) if word in topic}


@pytest.mark.long
@pytest.mark.parametrize("bridge_id", ["pi", "attic"])
def test_off_reaches_one_room_and_the_other_bridge_takes_over_once_the_id_is_free(
    bridge, start_second, mqtt, projector, other_room, bridge_id
):
    second = start_second(bridge_id=bridge_id)
    # From before it has connected until it has given way.
    while not second.lines(WAITS):
        assert mqtt.statuses(mute="TOGGLE") == {"ok"}
    assert mqtt.statuses(power="OFF") == {"ok"}
    assert (projector["power"], other_room.console()["executed"]) == ("OFF", {})
    assert "offline" not in mqtt.history(ONLINE)
    assert "has to wait" in bridge.wait_for_log("This one keeps it")

    status = run("status", "-c", second.file)
    assert (status.returncode, WAITS in status.stdout) == (1, True)
    report = json.loads(run("status", "--json", "-c", second.file).stdout)
    assert (len(report["bridge"]["conflicts"]), report["projectors"][0]["hours"]) == (1, None)
    refused = run("set", "-c", second.file, "power", "on")
    assert (refused.returncode, "Another bridge" in refused.stderr) == (1, True)
    assert projector["power"] == "OFF"

    bridge.stop(signal.SIGKILL)
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["model"] == "4220")
    assert mqtt.statuses(power="OFF") == {"ok"}
    assert other_room["power"] == "OFF"


@pytest.mark.long
def test_namesakes_never_remove_each_others_devices(bridge, start_second, broker, mqtt):
    theirs = topics_of(broker, "cinema")
    second = start_second("hall")
    second.wait_for_log(WAITS)
    assert run("forget", "--yes", "-c", second.file).returncode == 1
    assert WAITS in run("home-assistant", "remove", "-c", second.file).stderr
    assert (topics_of(broker, "cinema"), topics_of(broker, "hall")) == (theirs, set())
    assert mqtt.statuses(volume=1) == {"ok"}

    bridge.stop(signal.SIGKILL)
    mqtt.wait_for(ONLINE, "offline")
    mqtt.wait_for(ONLINE, "online")
    assert mqtt.latest["projector/cinema/availability"] == "offline"
    assert mqtt.latest["projector/cinema/state/status"] == "None"
    assert topics_of(broker, "cinema") == theirs

    command = second.wait_for_log("forget --bridge").split('"')[1].split()
    assert run(*command[1:], "-c", second.file).returncode == 0
    assert topics_of(broker, "cinema") == set()
    mqtt.wait_for_json(HEALTH, lambda health: not health["leftovers"])
    assert mqtt.statuses("hall", volume=1) == {"ok"}


def test_a_bridge_that_answers_its_namesake_late_gets_its_id_back(
    bridge, start_second, broker, mqtt
):
    bridge.send_signal(signal.SIGSTOP)
    second = start_second("hall")
    mqtt.wait_for("projector/hall/availability", "online")
    assert "projector/cinema/info" in retained(broker)
    bridge.send_signal(signal.SIGCONT)
    second.wait_for_log(WAITS)
    mqtt.wait_for("projector/hall/state/power", "None")
    mqtt.wait_for("projector/cinema/state/power", "ON")
    mqtt.wait_for("projector/cinema/availability", "online")
    mqtt.wait_for(ONLINE, "online")


def test_renaming_a_duplicate_hands_the_id_over(bridge, start_second, mqtt, projector):
    start_second(bridge_id="attic").wait_for_log(WAITS)
    bridge.reload(projectors=[projector.entry("lounge")])
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["bridge_id"] == "attic")
    mqtt.wait_for_json("projector/bridge/attic/health", lambda health: not health["conflicts"])


@pytest.mark.parametrize("host", ["pi", "new-pi"])
def test_a_backup_on_a_new_machine_takes_over_by_itself(
    world, bridge, broker, mqtt, projector, host
):
    assert mqtt.statuses(power="OFF") == {"ok"}
    bridge.stop()
    shutil.copytree(world.state_dir("pi"), world.state_dir("copy"))
    # As after a power cut that the broker has not noticed.
    mqtt.publish(ONLINE, "online", retain=True)
    mqtt.messages.clear()
    new = world.bridge(
        broker, projector.entry(), bridge_id=host, state_dir=str(world.state_dir("copy"))
    )
    mqtt.wait_for(f"projector/bridge/{host}/availability", "online")
    wait_until(lambda: mqtt.history("projector/cinema/state/lamp_hours") == ["800"], "the hours")
    assert mqtt.statuses(power="OFF") == {"ok"}
    assert {topic.split("/")[2] for topic in topics_of(broker, "/bridge/")} == {host}
    assert new.complaints() == []


def test_a_second_process_with_the_same_store_waits_for_the_first(
    world, bridge, broker, mqtt, projector
):
    second = world.bridge(broker, projector.entry())
    second.wait_for_log("waits until it stops")
    assert mqtt.statuses(volume=1) == {"ok"}
    bridge.stop()
    second.wait_for_log("The projector answers")
    mqtt.wait_for(ONLINE, "online")


def test_a_new_name_keeps_the_device_of_a_projector_without_an_id(world, broker, mqtt, projector):
    def named(name):
        return {"name": name, "model": "7700FullHD", "port": projector.port}

    bridge = world.bridge(broker, named("Cinema"))
    mqtt.wait_for(ONLINE, "online")
    bridge.reload(projectors=[named("Kino")])
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["name"] == "Kino")
    bridge.stop()
    bridge = world.bridge(broker, named("Film room"))
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["name"] == "Film room")
    assert run("set", "-c", bridge.file, "volume", "3").returncode == 0
    assert "id: cinema" in run("check", "-c", bridge.file).stdout
    assert "switch.cinema_power" in run("export", "dashboard", "-c", bridge.file).stdout
    time.sleep(1)
    assert "" not in mqtt.history("homeassistant/device/projector-bridge_cinema/config")
    assert topics_of(broker, "kino") | topics_of(broker, "film") == set()


def test_setup_writes_ids_that_are_free_on_the_broker(world, bridge, broker, other_room):
    file = world.folder / "new.yaml"
    flags = ["-c", file, "--yes", "--port", other_room.port, "--model", "4220", "--no-probe"]
    flags += ["--broker", broker.url, "--name", "Cinema"]
    same_host = {"PROJECTOR_BRIDGE_BRIDGE_ID": "pi"}

    refused = run("setup", *flags, "--id", "cinema", env=same_host)
    assert (refused.returncode, "is running with" in refused.stderr) == (2, True)
    assert run("setup", *flags, env=same_host).returncode == 0
    saved = yaml.safe_load(file.read_text())
    assert (saved["bridge"]["id"], saved["projectors"][0]["id"]) == ("pi-2", "cinema_2")
