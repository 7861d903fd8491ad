"""What must work on any broker, with its default settings and ours."""

import functools
from collections import namedtuple

import pytest
from harness.mqtt import Broker
from harness.other_brokers import Aedes, Amqtt, IoBroker
from harness.process import run, wait_until

DISCOVERY = "homeassistant/device/projector-bridge_{}/config"
POWER_ON = "01"

# ioBroker takes an empty payload for a number, and cannot delete a topic.
Kind = namedtuple("Kind", "make speaks settings cleared", defaults=[{}, ""])
KINDS = {
    "mosquitto-5": Kind(Broker, "5"),
    "mosquitto-3.1.1": Kind(Broker, "3.1.1", {"protocol": "3.1.1"}),
    "aedes": Kind(Aedes, "3.1.1"),
    "amqtt": Kind(Amqtt, "3.1.1"),
    "iobroker-6": Kind(functools.partial(IoBroker, version=6), "3.1.1", cleared="NaN"),
    "iobroker-8": Kind(functools.partial(IoBroker, version=8), "5", cleared="NaN"),
}


@pytest.fixture(params=KINDS)
def kind(request):
    return KINDS[request.param]


@pytest.fixture
def broker(world, kind):
    return world.adopt(kind.make(world.folder)).start()


def stored(world, broker, *topics):
    """A new client, once it has been given these topics."""
    newcomer = world.listener(broker)
    wait_until(
        lambda: set(topics) <= set(newcomer.latest),
        lambda: f"stored {set(topics) - set(newcomer.latest)}",
    )
    return newcomer


def test_a_scene_takes_it_from_standby_to_hdmi_and_off_again(world, start_bridge, mqtt, kind):
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry(), mqtt=kind.settings)
    assert mqtt.statuses(volume=3) == {"refused"}
    assert mqtt.statuses(volume=8, source="hdmi_a", power="ON") == {"ok"}
    assert (projector["source"], projector["volume"]) == ("HDMI-A", 8)
    mqtt.wait_for_json("projector/cinema/state", lambda state: state["volume"] == 8)
    mqtt.wait_for_json(DISCOVERY.format("cinema"), lambda found: "power" in found["components"])

    mqtt.publish("projector/cinema/set/power", "OFF")
    mqtt.wait_for("projector/cinema/state/status", "standby")
    assert (projector["power"], projector.presses(POWER_ON)) == ("OFF", 1)
    assert bridge.lines("[error]") == []
    (connected,) = bridge.lines("Connected")
    assert connected.endswith(f"with MQTT {kind.speaks}.")


def test_a_group_command_runs_once_and_not_again_after_a_restart(
    start_bridge, projector, mqtt, kind
):
    entry = projector.entry(groups=["floor1"])
    bridge = start_bridge(entry, mqtt=kind.settings)
    done = run("set", "-c", bridge.file, "--group", "floor1", "volume", "+2")
    assert (done.returncode, done.stdout) == (0, "1 projector: 1 ok.\n"), done.stdout
    bridge.stop()
    mqtt.wait_for("projector/bridge/pi/availability", "offline")
    start_bridge(entry, mqtt=kind.settings)
    assert mqtt.statuses(brightness=7) == {"ok"}
    assert projector["volume"] == 12


def test_after_a_broker_restart_all_is_there_again(
    world, start_bridge, broker, mqtt, projector, kind
):
    bridge = start_bridge(projector.entry(), mqtt=kind.settings)
    assert mqtt.statuses(volume=3) == {"ok"}
    mqtt.stop()
    broker.stop()
    bridge.wait_for_log("Lost the connection")
    projector.console("remote volume 5")
    broker.start()

    assert bridge.wait_for_log("Connected again").endswith(f"with MQTT {kind.speaks}.")
    after = stored(world, broker, DISCOVERY.format("cinema"), "projector/cinema/info")
    after.wait_for("projector/cinema/state/volume", "5")
    assert after.statuses(brightness=7) == {"ok"}
    after.wait_for("projector/cinema/availability", "online")
    after.wait_for("projector/bridge/pi/availability", "online")
    assert (projector["brightness"], projector["volume"]) == (7, 5)


@pytest.mark.parametrize("by", ["reload", "restart"])
def test_a_removed_projector_leaves_nothing(world, start_bridge, broker, mqtt, projector, kind, by):
    hall = world.simulator("4220", name="hall", on=False)
    bridge = start_bridge(projector.entry(), hall.entry("hall"), mqtt=kind.settings)
    mqtt.wait_for_json(DISCOVERY.format("hall"))
    if by == "reload":
        bridge.reload(projectors=[projector.entry()])
    else:
        bridge.stop()
        mqtt.wait_for("projector/bridge/pi/availability", "offline")
        start_bridge(projector.entry(), mqtt=kind.settings)
    mqtt.wait_for("projector/hall/info", kind.cleared)
    assert mqtt.statuses(volume=3) == {"ok"}

    newcomer = stored(world, broker, DISCOVERY.format("cinema"), "projector/cinema/info")
    assert newcomer.statuses(volume=4) == {"ok"}
    left = {topic: payload for topic, payload in newcomer.latest.items() if "hall" in topic}
    assert set(left.values()) == ({kind.cleared} if kind.cleared else set()), left
