import signal
import socket
import time

import pytest
from harness.mqtt import retained
from harness.process import wait_until

ONLINE = "projector/bridge/pi/availability", "online"


def assert_one_line_each(bridge, why, recovery="Connected again"):
    bridge.wait_for_log(recovery)
    assert len(bridge.complaints()) == 1, bridge.log
    assert why in bridge.complaints()[0]
    assert "Check" in bridge.complaints()[0]


def test_it_starts_without_a_broker(world, projector):
    broker = world.broker(start=False)
    bridge = world.bridge(broker, projector.entry())
    bridge.wait_for_log("Cannot connect")
    time.sleep(2)
    mqtt = world.listener(broker.start())
    mqtt.wait_for(*ONLINE)
    assert mqtt.statuses(volume=1) == {"ok"}
    assert_one_line_each(bridge, "Connection refused", "Connected to")


def test_a_broker_that_starts_along_with_it_is_not_taken_for_an_old_one(world, projector):
    broker = world.broker(start=False)
    with socket.create_server(("127.0.0.1", broker.port)) as starting:
        starting.settimeout(30)
        bridge = world.bridge(broker, projector.entry())
        attempt, _ = starting.accept()
    with attempt:
        broker.start()
    assert bridge.wait_for_log("Connected").endswith("with MQTT 5.")


@pytest.mark.breaks_connection
def test_a_broker_that_lost_everything_gets_it_all_again(world, bridge, broker, projector):
    before = retained(broker)
    broker.stop()
    projector.console("remote mute ON")
    time.sleep(2.5)
    mqtt = world.listener(broker.start())
    mqtt.wait_for(*ONLINE)
    assert retained(broker).keys() == before.keys()
    mqtt.wait_for("projector/cinema/state/mute", "ON")
    assert mqtt.statuses(volume=1) == {"ok"}
    assert_one_line_each(bridge, "Lost the connection")


@pytest.mark.parametrize("wills", [0, 1, 3, 10, 30, 100])
@pytest.mark.breaks_connection
def test_what_a_dying_connection_left_unsent_stays_unsent(world, bridge, broker, mqtt, wills):
    # Mosquitto hands the bridge its own last will on the way out, and the bridge says "online".
    # More of them make it likelier that this meets the closed socket.
    bridge.send_signal(signal.SIGSTOP)
    for _ in range(wills):
        mqtt.publish(ONLINE[0], "offline")
    broker.stop()
    bridge.send_signal(signal.SIGCONT)
    bridge.wait_for_log("Lost the connection")
    bridge.send_signal(signal.SIGSTOP)
    later = world.listener(broker.start())
    bridge.send_signal(signal.SIGCONT)
    later.wait_for(*ONLINE)
    topics = [message.topic for message in later.messages]
    assert "projector/cinema/state" in topics[: topics.index(ONLINE[0])]


@pytest.mark.parametrize("publication", [1, 4, 8, 12, 16, 24, 32, 40])
@pytest.mark.breaks_connection
def test_a_hang_up_during_the_announcement_loses_nothing(world, bridge, broker, publication):
    everything = retained(broker).keys()
    other = world.broker()
    mqtt = world.listener(other)
    proxy = world.cutting_proxy(other, publication)
    bridge.reload(mqtt={"url": proxy.url})
    bridge.wait_for_log("Connected again")
    wait_until(lambda: retained(other).keys() == everything, "every retained topic")
    mqtt.wait_for(*ONLINE)
    assert mqtt.statuses(volume=1) == {"ok"}
    # Paho starts afresh, and only then can a leak check see what the broken connection left.
    connections = len(bridge.lines("Connected"))
    bridge.reload(mqtt={"url": proxy.url, "keep_alive": "20s"})
    bridge.wait_for_log("Connected", connections + 1)


@pytest.mark.breaks_connection
def test_a_frozen_broker_is_noticed(start_bridge, broker, mqtt, projector):
    bridge = start_bridge(projector.entry(), mqtt={"keep_alive": "2s"})
    broker.process.send_signal(signal.SIGSTOP)
    bridge.wait_for_log("Lost the connection")
    polls = projector.console()["requests"]
    wait_until(lambda: projector.console()["requests"] > polls + 30, "polling to go on")
    broker.process.send_signal(signal.SIGCONT)
    mqtt.wait_for_json("projector/bridge/pi/health", lambda health: health["connections"] > 1)
    mqtt.wait_for(*ONLINE)
    assert mqtt.statuses(volume=1) == {"ok"}
    assert_one_line_each(bridge, "Lost the connection")


@pytest.mark.breaks_connection
def test_shutdown_does_not_wait_for_a_frozen_broker(bridge, broker):
    broker.process.send_signal(signal.SIGSTOP)
    assert bridge.stop() == 0
    broker.process.send_signal(signal.SIGCONT)


@pytest.mark.breaks_connection
def test_a_result_waits_for_the_broker_even_through_a_reload(world, start_bridge, broker, mqtt):
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry())
    mqtt.publish("projector/cinema/set", {"power": "ON", "volume": 3})
    projector.wait_for("status", "warming_up")
    broker.stop()
    projector.wait_for("volume", 3)
    time.sleep(1)
    bridge.reload(mqtt={"url": broker.url, "keep_alive": "20s"})
    bridge.send_signal(signal.SIGSTOP)
    later = world.listener(broker.start())
    bridge.send_signal(signal.SIGCONT)
    wait_until(lambda: [result["status"] for result in later.results] == ["ok", "ok"], "results")


def test_commands_for_a_killed_bridge_are_never_executed(bridge, start_bridge, mqtt, projector):
    bridge.stop(signal.SIGKILL)
    mqtt.wait_for("projector/bridge/pi/availability", "offline")
    mqtt.publish("projector/cinema/set/volume", "1")
    mqtt.publish("projector/cinema/set", "OFF", retain=True)
    again = start_bridge(projector.entry())
    assert mqtt.statuses(mute="ON") == {"ok"}
    assert projector.console()["executed"] == {"0d": 1}
    assert "retained command" in again.complaints()[0]


def test_power_off_gets_through_a_flood(world, projector):
    # With its usual limit, Mosquitto itself may drop messages for a busy client.
    broker = world.broker("allow_anonymous true\nmax_queued_messages 0")
    mqtt, bridge = world.listener(broker), world.bridge(broker, projector.entry())
    mqtt.wait_for("projector/cinema/availability", "online")
    for _ in range(5000):
        mqtt.client.publish("projector/cinema/set/key", "down")
    assert mqtt.statuses(power="OFF") == {"ok"}
    assert projector["power"] == "OFF"
    assert any("queue is full" in (result["error"] or "") for result in mqtt.results)
    assert bridge.complaints() == []


def test_a_stock_broker_does_not_drop_the_power_off_behind_a_flood(world, start_bridge, mqtt):
    projector, other = world.simulator(), world.simulator(name="hall")
    bridge = start_bridge(projector.entry(), other.entry("hall"))
    mqtt.client.unsubscribe("#")
    # However fast this machine is, the bridge falls behind.
    bridge.send_signal(signal.SIGSTOP)
    for _ in range(2000):
        mqtt.client.publish("projector/hall/set", '{"volumme":1}', qos=1)
    mqtt.publish("projector/cinema/set", "OFF")
    bridge.send_signal(signal.SIGCONT)
    projector.wait_for("power", "OFF")


def test_an_oversized_payload_is_refused(world, projector):
    # Unless it is told otherwise, Mosquitto 2.1 does not let such a message through.
    broker = world.broker("allow_anonymous true\nmax_packet_size 6000000")
    mqtt = world.listener(broker)
    world.bridge(broker, projector.entry())
    mqtt.wait_for(*ONLINE)
    mqtt.wait_for("projector/cinema/availability", "online")
    mqtt.publish("projector/cinema/set", "{" * 5_000_000)
    assert "16 KiB" in wait_until(lambda: mqtt.results, "a result")[0]["error"]
    assert mqtt.statuses(volume=1) == mqtt.statuses(volume=2) == {"ok"}
    mqtt.wait_for_json(
        "projector/bridge/pi/health",
        lambda health: health["projectors"]["cinema"]["results"]["rejected"] == 1,
    )
