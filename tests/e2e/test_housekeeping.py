"""Nothing stale stays on the broker, and nothing of another bridge's is touched."""

import json
import signal
import time

import pytest
from harness.mqtt import retained
from harness.process import PROGRAM, Process, run, wait_until

DISCOVERY = "homeassistant/device/projector-bridge_cinema/config"


def topics_of(broker, word):
    return {topic for topic in retained(broker) if word in topic}


def stop(bridge, mqtt):
    bridge.stop()
    mqtt.wait_for("projector/bridge/pi/availability", "offline")


def test_a_new_model_removes_what_it_lacks(world, bridge, start_bridge, broker, mqtt):
    stop(bridge, mqtt)
    mqtt.messages.clear()
    start_bridge(world.simulator("1609WX", name="b", on=False).entry())
    stub, final = (json.loads(document)["components"] for document in mqtt.history(DISCOVERY))
    assert stub["pip"] == {"platform": "switch"}
    assert "pip" not in final
    assert topics_of(broker, "pip") == set()
    assert mqtt.latest["projector/cinema/state/lamp_hours"] == "None"


def test_a_renamed_projector_leaves_no_ghost(world, bridge, start_bridge, broker, mqtt, projector):
    neighbour = start_bridge(world.simulator(name="b").entry("hall"), bridge_id="attic")
    neighbour.stop()
    theirs = topics_of(broker, "hall")
    stop(bridge, mqtt)
    start_bridge(projector.entry("lounge"))
    mqtt.wait_for("projector/cinema/info", "")
    assert topics_of(broker, "cinema") == set()
    assert topics_of(broker, "hall") == theirs


def test_switching_home_assistant_off_removes_the_device(
    bridge, start_bridge, broker, mqtt, projector
):
    stop(bridge, mqtt)
    start_bridge(projector.entry(), home_assistant={"enabled": False})
    assert topics_of(broker, "homeassistant") == set()


def test_forget_removes_everything_even_from_a_running_bridge(
    world, start_bridge, broker, mqtt, projector
):
    bridge = start_bridge(projector.entry(), world.simulator(name="b").entry("lounge"))
    start_bridge(world.simulator(name="c").entry("hall"), bridge_id="attic")
    theirs = topics_of(broker, "hall") | topics_of(broker, "attic")
    mqtt.publish("projector/cinema/set/mute", "ON", retain=True)

    refused = run("forget", "-c", bridge.file, "hall")
    assert (refused.returncode, '"attic"' in refused.stderr) == (1, True)
    assert run("forget", "-c", bridge.file, "cinema").returncode == 0
    time.sleep(2)
    assert topics_of(broker, "cinema") == set()
    assert mqtt.statuses("lounge", volume=1) == {"ok"}

    assert run("forget", "--yes", "-c", bridge.file).returncode == 0
    time.sleep(2)
    bridge.stop()
    assert retained(broker).keys() == theirs


def test_forget_says_why_it_cannot_reach_the_broker(world):
    done = run("forget", "--yes", "-c", world.configure(world.broker(start=False)))
    assert (done.returncode, "Connection refused" in done.stderr) == (1, True)


def test_a_reload_disturbs_only_what_changed(world, start_bridge, broker, mqtt, projector):
    busy, leaving, new = (
        world.simulator(name=name, on=name != "busy") for name in ("busy", "leaving", "new")
    )
    bridge = start_bridge(projector.entry(), busy.entry("busy"), leaving.entry("leaving"))
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["firmware"])
    time.sleep(0.5)
    mqtt.publish("projector/busy/set", {"power": "ON", "volume": 3})
    busy.wait_for("status", "warming_up")
    mqtt.messages.clear()

    bridge.reload(
        projectors=[projector.entry(), busy.entry("busy", name="Renamed"), new.entry("new")]
    )
    mqtt.wait_for("projector/new/availability", "online")
    mqtt.wait_for_json("projector/busy/info", lambda info: info["name"] == "Renamed")
    mqtt.wait_for("projector/leaving/info", "")
    wait_until(lambda: [result["status"] for result in mqtt.results] == ["ok", "ok"], "results")
    assert [message for message in mqtt.messages if "cinema" in message.topic] == []
    assert topics_of(broker, "leaving") == set()
    assert bridge.complaints() == []


def test_a_bad_file_leaves_the_old_configuration_running(bridge, mqtt):
    bridge.file.write_text("projector: []\n")
    bridge.send_signal(signal.SIGHUP)
    assert 'Did you mean "projectors"' in bridge.wait_for_log("old configuration stays")
    assert mqtt.statuses(volume=1) == {"ok"}


def test_a_reload_can_move_the_topics_and_the_broker(world, bridge, broker, mqtt):
    bridge.reload(mqtt={"url": broker.url, "base_topic": "av/beamers"})
    mqtt.wait_for("av/beamers/bridge/pi/availability", "online")
    assert topics_of(broker, "projector/") == set()
    assert "av/beamers/cinema/set/power" in mqtt.latest[DISCOVERY]

    other = world.broker()
    elsewhere = world.listener(other)
    bridge.reload(mqtt={"url": other.url})
    elsewhere.wait_for("projector/bridge/pi/availability", "online")
    assert elsewhere.statuses(volume=1) == {"ok"}
    assert len(bridge.lines("The projector answers")) == 1


def test_a_reload_that_also_changes_the_bridge_id_leaves_no_ghost(bridge, broker, mqtt, projector):
    bridge.reload(bridge={"id": "attic"}, projectors=[projector.entry("lounge")])
    mqtt.wait_for("projector/bridge/attic/availability", "online")
    assert topics_of(broker, "cinema") | topics_of(broker, "bridge/pi") == set()


def test_a_reload_keeps_the_silence_after_power_on(world, start_bridge, mqtt):
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry())
    mqtt.publish("projector/cinema/set", "ON")
    projector.wait_for("status", "warming_up")
    bridge.reload(timings={"poll_slow": "10s"})
    mqtt.wait_for("projector/cinema/state/status", "on")
    assert projector.console()["breaches"] == []


def test_a_try_with_flags_spares_the_services_projectors(world, bridge, broker, mqtt, projector):
    stop(bridge, mqtt)
    before = topics_of(broker, "cinema")
    same_host = {"PROJECTOR_BRIDGE_BRIDGE_ID": "pi"}
    flags = [
        "--port",
        projector.port,
        "--model",
        "7700FullHD",
        "--id",
        "try",
        "--broker",
        broker.url,
    ]
    trying = world.adopt(Process([PROGRAM, "run", *flags], world.folder / "run.log", same_host))
    mqtt.wait_for("projector/try/availability", "online")
    time.sleep(2)
    trying.stop()
    assert run("forget", "--broker", broker.url, "try", env=same_host).returncode == 0
    assert (topics_of(broker, "cinema"), topics_of(broker, "try")) == (before, set())


def test_forget_touches_nothing_under_an_unknown_id(world, broker, mqtt):
    mqtt.publish("projector/kitchen/light", "on", retain=True)
    assert run("forget", "-c", world.configure(broker), "kitchen").returncode == 1
    assert retained(broker) == {"projector/kitchen/light": "on"}


@pytest.mark.parametrize("request_topic", ["homeassistant/status", "projector/cinema/get"])
def test_deleted_topics_return_on_request(bridge, broker, mqtt, request_topic):
    before = retained(broker).keys()
    for topic in before - {DISCOVERY, "projector/cinema/info", "projector/bridge/pi/availability"}:
        mqtt.publish(topic, retain=True)
    mqtt.publish(request_topic, "online")
    wait_until(
        lambda: retained(broker).keys() == before, lambda: f"{before - retained(broker).keys()}"
    )
