"""Automations as people write them: one message a setting, with no waits between."""

import itertools
import time

import pytest
from harness.process import free_port, wait_until

FILM = {"power": "ON", "source": "HDMI-A", "volume": 8}


def send(mqtt, id, settings, pause=0):
    for name, value in settings:
        mqtt.publish(f"projector/{id}/set/{name}", value)
        time.sleep(pause)


def statuses(mqtt, count):
    wait_until(lambda: len(mqtt.results) >= count, lambda: f"{count} results: {mqtt.results}", 60)
    return [result["status"] for result in mqtt.results]


@pytest.mark.parametrize("pause", [0, 0.2])
def test_a_burst_works_from_standby_in_any_order(world, start_bridge, mqtt, pause):
    orders = list(itertools.permutations(FILM.items()))
    projectors = [world.simulator(name=f"p{index}", on=False) for index in range(len(orders))]
    start_bridge(*(projector.entry(f"p{index}") for index, projector in enumerate(projectors)))
    for index, order in enumerate(orders):
        send(mqtt, f"p{index}", order, pause)
    assert set(statuses(mqtt, 3 * len(orders))) == {"ok"}
    assert {(each["source"], each["volume"]) for each in projectors} == {("HDMI-A", 8)}


def test_steps_add_up(bridge, mqtt, projector):
    send(mqtt, "cinema", [("volume", "+1"), *[("volume", "up")] * 4, ("volume", "-2")])
    assert statuses(mqtt, 6) == ["ok"] * 6
    assert [result["value"] for result in mqtt.results] == [11, 12, 13, 14, 15, 13]
    assert projector["volume"] == 13


def test_state_means_power(bridge, mqtt, projector):
    mqtt.publish("projector/cinema/set", {"state": "OFF"})
    assert statuses(mqtt, 1) == ["ok"]
    assert projector["power"] == "OFF"


@pytest.mark.parametrize("boot_seconds", [0.5, 3, 12])
def test_on_waits_for_a_serial_server_that_is_still_booting(world, broker, mqtt, boot_seconds):
    projector, port = world.simulator(on=False), free_port()
    bridge = world.bridge(broker, projector.entry(port=f"tcp://127.0.0.1:{port}"))
    bridge.wait_for_log("Cannot connect to tcp")
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    send(mqtt, "cinema", reversed(FILM.items()))
    time.sleep(boot_seconds)
    world.ser2net(projector, port)
    assert statuses(mqtt, 3) == ["ok"] * 3
    assert (projector["source"], projector["volume"]) == ("HDMI-A", 8)


def test_a_refused_setting_is_published_again_and_not_saved(bridge, mqtt, projector):
    assert mqtt.statuses(power="OFF") == {"ok"}
    mqtt.messages.clear()
    time.sleep(2.1)
    assert mqtt.statuses(volume=3) == {"refused"}
    assert mqtt.history("projector/cinema/state/volume") == ["10"]
    assert mqtt.statuses(power="ON", mute="ON") == {"ok"}
    assert projector["volume"] == 10
