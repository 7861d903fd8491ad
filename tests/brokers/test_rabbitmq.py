"""RabbitMQ replays nothing to a filter with a wildcard, and hangs up on whatever it forbids."""

import json

import pytest
from harness.process import run, wait_until
from harness.rabbitmq import RabbitMq

ONLINE = "projector/bridge/pi/availability", "online"
HEALTH = "projector/bridge/pi/health"
LOGIN = {"username": "bridge", "password": "secret"}
both_versions = pytest.mark.parametrize("version", ["5", "3.1.1"])


@pytest.fixture
def broker(world, request):
    return world.adopt(RabbitMq(world.folder, **getattr(request, "param", {}))).start()


def stored(world, broker, mqtt):
    """Of all topics that `mqtt` has heard of, those that the broker retains."""
    topics = [(topic, 0) for topic in list(mqtt.latest) if topic != "marker"]
    newcomer = world.listener(broker, topic=[*topics, ("marker", 0)])
    newcomer.publish("marker", "end")
    newcomer.wait_for("marker", "end")
    return {message.topic for message in newcomer.messages if message.retained}


@both_versions
def test_the_bridge_and_the_command_line_need_no_wildcard_replay(
    world, start_bridge, broker, mqtt, projector, version
):
    settings = {"mqtt": {"protocol": version}}
    hall, attic = (world.simulator("4220", name=name) for name in ("hall", "attic"))
    bridge = start_bridge(projector.entry(), hall.entry("hall"), attic.entry("attic"), **settings)
    assert run("status", "-c", bridge.file).returncode == 0
    assert run("set", "-c", bridge.file, "--id", "cinema", "volume", "3").stdout == "ok\n"
    group = run("set", "-c", bridge.file, "--group", "all", "brightness", "3")
    assert (group.stdout, "covers only" in group.stderr) == ("3 projectors: 3 ok.\n", True)
    state = json.loads(run("get", "-c", bridge.file, "--id", "cinema", "--json").stdout)
    assert (state["volume"], state["lamp_hours"]) == (3, 800)
    assert mqtt.statuses(power="OFF") == {"ok"}
    mqtt.wait_for("projector/cinema/state/status", "standby")
    bridge.stop()
    mqtt.wait_for(ONLINE[0], "offline")

    # A restart keeps the hours, which standby does not tell, and removes what is gone.
    bridge = start_bridge(projector.entry(), hall.entry("hall"), **settings)
    mqtt.wait_for("projector/attic/info", "")
    assert mqtt.latest["projector/cinema/state/lamp_hours"] == "800"
    assert [topic for topic in stored(world, broker, mqtt) if "attic" in topic] == []
    assert bridge.complaints() == []
    bridge.stop()

    assert run("forget", "--yes", "-c", world.configure(broker, **settings)).returncode == 0
    assert stored(world, broker, mqtt) == set()


def test_forget_removes_a_projector_that_the_bridge_has_lost_track_of(
    world, start_bridge, broker, mqtt, projector
):
    attic = world.simulator("4220", name="attic")
    start_bridge(projector.entry(), attic.entry("attic")).stop()
    mqtt.wait_for(ONLINE[0], "offline")
    # Just after a change of the bridge's id, there is no health that names its projectors.
    mqtt.publish(HEALTH, "", retain=True)
    mqtt.wait_for(HEALTH, "")
    assert "projector/attic/info" in stored(world, broker, mqtt)

    assert run("forget", "-c", world.configure(broker, projector.entry()), "attic").returncode == 0
    left = stored(world, broker, mqtt)
    assert [topic for topic in left if "attic" in topic] == []
    assert "projector/cinema/info" in left


@both_versions
@pytest.mark.parametrize(
    "broker", [{"writes": "^(?!.*result)", "reads": "^(?!.*[.]get)"}], indirect=True
)
def test_a_forbidden_topic_and_filter_are_named_and_cost_only_a_few_connections(
    world, broker, mqtt, projector, version
):
    bridge = world.bridge(broker, projector.entry(), mqtt=LOGIN | {"protocol": version})
    mqtt.wait_for(*ONLINE)
    mqtt.publish("projector/cinema/set/mute", "ON")
    health = mqtt.wait_for_json(HEALTH, lambda health: len(health["refusals"]) == 2)
    for subject in "messages on projector/cinema/result", "subscription to projector/cinema/get/#":
        assert [refusal for refusal in health["refusals"] if subject in refusal]
        assert len(bridge.lines(subject)) == 1
    assert health["connections"] <= 9
    mqtt.wait_for(*ONLINE)
    mqtt.publish("projector/cinema/set/power", "OFF")
    mqtt.wait_for("projector/cinema/state/power", "OFF")


@pytest.mark.parametrize("broker", [{"writes": "^$"}], indirect=True)
def test_forget_with_a_login_that_may_only_read_fails(bridge, broker, mqtt):
    login = {f"PROJECTOR_BRIDGE_MQTT_{key.upper()}": value for key, value in LOGIN.items()}
    done = run("forget", "--yes", "-c", bridge.file, env=login)
    assert (done.returncode, done.stdout) == (1, "")
    assert "access rules" in done.stderr
    assert mqtt.statuses(volume=1) == {"ok"}


def test_it_all_works_again_after_a_restart_of_the_broker(world, bridge, broker, mqtt):
    mqtt.stop()
    broker.stop()
    broker.start()
    bridge.wait_for_log("Connected again")
    wait_until(lambda: run("status", "-c", bridge.file).returncode == 0, "the bridge")
    assert world.listener(broker).statuses(volume=1) == {"ok"}
