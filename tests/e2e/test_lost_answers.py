"""A request that the broker never answers, or hangs up on, does not get the bridge stuck."""

import pytest
from harness.process import run, wait_until
from harness.proxies import PUBACK, SUBACK, UNSUBACK, HangingUpProxy, LosingProxy

ONLINE = "projector/bridge/pi/availability", "online"
HEALTH = "projector/bridge/pi/health"
DISCOVERY = "homeassistant/device/projector-bridge_cinema/config"
both_versions = pytest.mark.parametrize("version", ["5", "3.1.1"])
pytestmark = pytest.mark.breaks_connection


@pytest.mark.long
@pytest.mark.parametrize(("kind", "after"), [(SUBACK, 0), (SUBACK, 3), (UNSUBACK, 0), (PUBACK, 0)])
def test_it_comes_online_although_one_answer_is_lost(world, broker, mqtt, projector, kind, after):
    proxy = world.adopt(LosingProxy(broker))
    proxy.lose(kind, count=1, after=after)
    bridge = world.bridge(proxy, projector.entry())
    mqtt.wait_for(*ONLINE, timeout=60)
    assert mqtt.statuses(volume=1) == {"ok"}
    (complaint,) = bridge.complaints()
    assert "has not answered" in complaint


@pytest.mark.long
def test_it_publishes_again_after_a_whole_window_of_acknowledgements_is_lost(
    world, broker, mqtt, projector
):
    proxy = world.adopt(LosingProxy(broker))
    world.bridge(proxy, projector.entry())
    mqtt.wait_for(*ONLINE)
    proxy.lose(PUBACK, count=16)
    for volume in range(8):
        assert mqtt.statuses(volume=volume) == {"ok"}
        mqtt.wait_for_json("projector/cinema/state", lambda state, v=volume: state["volume"] == v)
        mqtt.wait_for(*ONLINE)


@pytest.mark.long
@both_versions
def test_three_drops_during_the_announcement_do_not_withhold_discovery(
    world, broker, mqtt, projector, version
):
    proxy = world.adopt(HangingUpProxy(broker, DISCOVERY, times=3))
    bridge = world.bridge(proxy, projector.entry(), mqtt={"protocol": version})
    wait_until(lambda: mqtt.latest.get(DISCOVERY), "the discovery document", 60)
    mqtt.wait_for_json(HEALTH, lambda health: not health["refusals"])
    mqtt.wait_for(*ONLINE)
    assert not bridge.lines("size limit")


@both_versions
@pytest.mark.parametrize("qos", [0, 1])
@pytest.mark.parametrize("subject", ["cinema/result", "cinema/state/volume", "cinema/get/#"])
def test_what_the_broker_hangs_up_on_is_named_and_the_rest_works(
    world, broker, mqtt, projector, version, qos, subject
):
    proxy = world.adopt(HangingUpProxy(broker, f"projector/{subject}"))
    world.bridge(proxy, projector.entry(), mqtt={"protocol": version, "qos": qos})
    mqtt.wait_for(*ONLINE)
    mqtt.publish("projector/cinema/set/mute", "ON")
    (refusal,) = mqtt.wait_for_json(HEALTH, lambda health: health["refusals"])["refusals"]
    assert "hangs up on" in refusal
    assert f"projector/{subject}" in refusal
    mqtt.wait_for(*ONLINE)
    mqtt.publish("projector/cinema/set/power", "OFF")
    mqtt.wait_for("projector/cinema/state/power", "OFF")


def test_the_command_line_names_what_the_broker_hung_up_on(world, broker, bridge):
    proxy = world.adopt(HangingUpProxy(broker, "projector/cinema/set"))
    done = run("set", "-c", bridge.file, "--broker", proxy.url, "mute", "on")
    assert done.returncode == 1
    assert "projector/cinema/set " in done.stderr
    assert "access rules" in done.stderr
