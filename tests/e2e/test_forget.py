"""`forget` reports only what the broker has really let go of."""

import pytest
from harness.mqtt import password_file, retained
from harness.process import run

ONLINE = "projector/bridge/pi/availability", "online"
BRIDGE = {"username": "bridge", "password": "one"}
OTHER = {"PROJECTOR_BRIDGE_MQTT_USERNAME": "other", "PROJECTOR_BRIDGE_MQTT_PASSWORD": "two"}


def restricted_broker(world, rules):
    """The login "bridge" may do everything, and "other" what the rules say."""
    acl = world.folder / "acl"
    acl.write_text(f"user bridge\ntopic #\nuser other\n{rules}\n")
    logins = password_file(world.folder / "passwords", bridge="one", other="two")
    return world.broker(f"{logins}\nacl_file {acl}")


@pytest.mark.parametrize("version", ["5", "3.1.1"])
@pytest.mark.parametrize("words", [["cinema"], []])
def test_a_login_that_may_only_read_fails_and_says_what_stays(world, projector, version, words):
    broker = restricted_broker(world, "topic read #")
    mqtt = world.listener(broker, login=("bridge", "one"))
    bridge = world.bridge(broker, projector.entry(), mqtt=BRIDGE | {"protocol": version})
    mqtt.wait_for(*ONLINE)
    bridge.stop()
    before = retained(broker, ("bridge", "one"))

    done = run("forget", "--yes", "-c", bridge.file, *words, env=OTHER)
    assert (done.returncode, done.stdout) == (1, "")
    assert "still retains" in done.stderr
    assert retained(broker, ("bridge", "one")) == before

    done = run("forget", "--yes", "-c", bridge.file, *words)
    after = retained(broker, ("bridge", "one"))
    removed = [topic for topic in before if "cinema" in topic]
    assert done.returncode == 0
    assert f"cinema: removed {len(removed)} retained topics." in done.stdout
    assert after.keys() == (before.keys() - removed if words else set())


def test_it_says_when_there_was_nothing_to_remove(world, broker):
    done = run("forget", "--yes", "-c", world.configure(broker))
    assert (done.returncode, "Removed" in done.stdout) == (0, False)
    assert 'nothing of the bridge "pi"' in done.stdout


def test_after_a_power_cut_and_a_new_host_name_the_log_leads_to_a_clean_broker(
    world, start_bridge, broker, mqtt, projector
):
    hall = world.simulator(name="b")
    start_bridge(projector.entry(), hall.entry("hall"), bridge_id="old").stop()
    # A broker that loses its power along with the bridge publishes no last will.
    mqtt.wait_for("projector/bridge/old/availability", "offline")
    mqtt.publish("projector/bridge/old/availability", "online", retain=True)

    bridge = start_bridge(projector.entry())
    advice = bridge.wait_for_log("projector/bridge/old/")
    assert bridge.lines("[error]") == []
    health = mqtt.wait_for_json("projector/bridge/pi/health", lambda health: health["leftovers"])
    assert health["conflicts"] == []
    assert health["leftovers"][0] in run("status", "-c", bridge.file).stdout

    words = advice.split('"projector-bridge ')[1].split('"')[0].split()
    assert run(*words, "--yes", "-c", bridge.file).returncode == 0
    mqtt.wait_for_json("projector/bridge/pi/health", lambda health: not health["leftovers"])
    assert [topic for topic in retained(broker) if "old" in topic or "hall" in topic] == []
    assert mqtt.statuses(volume=1) == {"ok"}


@pytest.mark.parametrize("rules", ["", "topic #\ntopic deny projector/bridge/pi/control"])
def test_it_fails_if_it_may_not_tell_a_running_bridge(world, projector, rules):
    broker = restricted_broker(world, rules)
    bridge = world.bridge(broker, projector.entry(), mqtt=BRIDGE)
    world.listener(broker, login=("bridge", "one")).wait_for(*ONLINE)
    done = run("forget", "-c", bridge.file, "cinema", env=OTHER)
    assert (done.returncode, done.stdout) == (1, "")
    assert "projector/bridge/pi/control" in done.stderr


def test_it_clears_the_topics_of_a_claim_that_it_may_not_read(world, projector):
    rules = "topic write #\ntopic projector/bridge/#\ntopic projector/+/info"
    broker = restricted_broker(world, rules)
    bridge = world.bridge(broker, projector.entry(), mqtt=BRIDGE)
    world.listener(broker, login=("bridge", "one")).wait_for(*ONLINE)
    bridge.stop()
    assert run("forget", "--yes", "-c", bridge.file, env=OTHER).returncode == 0
    assert retained(broker, ("bridge", "one")) == {}


def test_a_bridge_that_starts_without_a_moved_projector_is_no_conflict(
    world, start_bridge, mqtt, projector
):
    start_bridge(projector.entry(), bridge_id="old").stop()
    mqtt.wait_for("projector/bridge/old/availability", "offline")
    bridge = start_bridge(projector.entry(), bridge={"id": "pi", "health_interval": "7s"})
    start_bridge(bridge_id="old")
    health = mqtt.wait_for_json("projector/bridge/pi/health", lambda now: now["uptime_s"] >= 7)
    assert (health["conflicts"], health["leftovers"], bridge.lines("[error]")) == ([], [], [])
