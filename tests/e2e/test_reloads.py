"""A reload loses no command and no stored value, and holds nothing up."""

import signal
import time

import pytest
from harness.mqtt import retained
from harness.process import wait_until

AVAILABILITY = "projector/bridge/pi/availability"
FASTER = {"poll_slow": "10s"}


@pytest.fixture
def in_standby(bridge, mqtt):
    """A bridge that knows hours and firmware, which its projector no longer tells."""
    assert mqtt.statuses(power="OFF") == {"ok"}
    mqtt.wait_for("projector/cinema/state/status", "standby")
    return bridge


def assert_hours_kept(mqtt):
    assert mqtt.history("projector/cinema/state/lamp_hours")[-1] == "800"
    for name, value in ("lamp_hours", "800"), ("firmware", "M0R001"):
        history = mqtt.history(f"projector/cinema/state/{name}")
        assert "None" not in history[history.index(value) :]


@pytest.mark.parametrize(
    "change",
    [
        {"bridge": {"id": "pi", "health_interval": "30s"}},
        {"timings": FASTER},
        {"home_assistant": {"enabled": False}},
    ],
    ids=["health_interval", "timings", "discovery"],
)
def test_no_command_is_lost_and_nothing_flaps(bridge, mqtt, change):
    mqtt.messages.clear()
    for number in range(150):
        mqtt.client.publish("projector/cinema/set", f'{{"volume":{number % 20}}}', qos=1)
        time.sleep(0.01)
        if number == 50:
            bridge.reload(wait=False, **change)
    wait_until(lambda: len(mqtt.results) == 150, lambda: f"150 results, not {len(mqtt.results)}")
    bridge.wait_for_log("Reloaded")
    assert {result["status"] for result in mqtt.results} <= {"ok", "superseded"}
    assert "offline" not in [message.payload for message in mqtt.messages]


@pytest.mark.parametrize("reconnects", [False, True])
def test_hours_and_firmware_outlive_new_timings(in_standby, broker, mqtt, reconnects):
    in_standby.reload(
        timings=FASTER,
        bridge={"id": "pi", "health_interval": "1s"},
        mqtt={"url": broker.url, "keep_alive": "20s" if reconnects else "10s"},
    )
    reports = len(mqtt.history("projector/bridge/pi/health"))
    wait_until(lambda: len(mqtt.history("projector/bridge/pi/health")) > reports + 2, "health")
    assert_hours_kept(mqtt)


@pytest.mark.parametrize("reconnects", [False, True])
def test_switching_discovery_off_along_with_timings_removes_the_device(
    bridge, broker, mqtt, reconnects
):
    bridge.reload(
        timings=FASTER,
        home_assistant={"enabled": False},
        mqtt={"url": broker.url, "keep_alive": "20s" if reconnects else "10s"},
    )
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["discovery_topic"] is None)
    assert [topic for topic in retained(broker) if topic.startswith("homeassistant")] == []


def test_a_reload_during_a_hanging_lookup_holds_up_nothing(
    world, broker, mqtt, projector, hanging_lookup
):
    bridge = world.bridge(broker, projector.entry(), mqtt={"url": "hangs.test"}, env=hanging_lookup)
    bridge.wait_for_log("The projector answers")
    bridge.reload(mqtt={"url": "hangs.test", "keep_alive": "20s"})
    polls = projector.console()["requests"]
    wait_until(lambda: projector.console()["requests"] > polls + 60, "polling to go on", 60)
    bridge.reload(mqtt={"url": broker.url})
    mqtt.wait_for(AVAILABILITY, "online")
    assert mqtt.statuses(volume=1) == {"ok"}


@pytest.mark.parametrize("stall", [0.15, 0.3, 0.6, 1.2])
def test_hours_outlive_a_restart_on_a_network_that_stalls_after_each_suback(
    world, in_standby, broker, mqtt, projector, stall
):
    in_standby.stop()
    mqtt.wait_for(AVAILABILITY, "offline")
    world.bridge(world.stalling_proxy(broker, stall), projector.entry())
    mqtt.wait_for(AVAILABILITY, "online")
    assert_hours_kept(mqtt)


def test_a_restart_keeps_the_silence_after_power_on(world, start_bridge, mqtt):
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry())
    mqtt.publish("projector/cinema/set", "ON")
    projector.wait_for("status", "warming_up")
    bridge.stop(signal.SIGTERM)
    start_bridge(projector.entry())
    mqtt.wait_for("projector/cinema/state/status", "on")
    assert projector.console()["breaches"] == []
