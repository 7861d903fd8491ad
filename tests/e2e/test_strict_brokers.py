"""When the broker says no, the bridge says why, and what is still possible keeps working."""

import json
import os
import resource
import time
from pathlib import Path

import pytest
from harness.mqtt import password_file, retained
from harness.process import PROGRAM, Process, run, wait_until
from harness.proxies import RecordingProxy

ONLINE = "projector/bridge/pi/availability", "online"
HEALTH = "projector/bridge/pi/health"
DISCOVERY = "homeassistant/device/projector-bridge_cinema/config"
both_versions = pytest.mark.parametrize("version", ["5", "3.1.1"])


def refusals(mqtt):
    return mqtt.wait_for_json(HEALTH, lambda health: health["refusals"])["refusals"]


@pytest.mark.parametrize(("configured", "spoken"), [("auto", "5"), ("3.1.1", "3.1.1")])
def test_it_speaks_mqtt_5_unless_told_otherwise(
    world, start_bridge, broker, mqtt, projector, configured, spoken
):
    proxy = world.adopt(RecordingProxy(broker))
    start_bridge(projector.entry(), mqtt={"url": proxy.url, "protocol": configured})
    assert mqtt.wait_for_json(HEALTH)["protocol"] == spoken
    protocol_name_and_level = {"5": b"MQTT\x05", "3.1.1": b"MQTT\x04"}[spoken]
    assert protocol_name_and_level in proxy.packets[0]
    assert mqtt.statuses(volume=1) == {"ok"}


@both_versions
def test_a_refused_subscription_is_named_until_a_reload_gets_it(world, projector, version):
    libraries = Path(os.environ.get("MOSQUITTO_LIBRARIES", "/usr/lib"))
    (plugin,) = libraries.glob("*/mosquitto_dynamic_security.so")
    rules = world.folder / "rules.json"
    denial = {"acltype": "subscribePattern", "topic": "projector/+/set/#", "allow": False}
    allowed = ["publishClientSend", "publishClientReceive", "subscribe", "unsubscribe"]
    control = {"acltype": "publishClientSend", "topic": "$CONTROL/#", "allow": True}
    rules.write_text(
        json.dumps(
            {
                "defaultACLAccess": dict.fromkeys(allowed, True),
                "anonymousGroup": "all",
                "groups": [{"groupname": "all", "roles": [{"rolename": "strict"}]}],
                "roles": [{"rolename": "strict", "acls": [denial, control]}],
            }
        )
    )
    broker = world.broker(f"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {rules}")
    mqtt = world.listener(broker, topic=[(HEALTH, 0), (ONLINE[0], 0), ("+/+/result", 0)])
    bridge = world.bridge(broker, projector.entry(), mqtt={"protocol": version})
    (refusal,) = refusals(mqtt)
    assert "subscription to projector/cinema/set/#" in refusal
    (complaint,) = bridge.complaints()
    assert refusal in complaint

    lift = {"command": "removeRoleACL", "rolename": "strict"} | denial
    mqtt.publish("$CONTROL/dynamic-security/v1", {"commands": [lift]})
    bridge.reload()
    bridge.wait_for_log("no longer refuses projector/cinema/set/#")
    mqtt = world.listener(broker)
    mqtt.wait_for_json(HEALTH, lambda health: not health["refusals"])
    assert mqtt.statuses(power="OFF") == {"ok"}


def test_a_topic_that_an_acl_forbids_is_named_until_a_reload_gets_through(world, projector):
    acl = world.folder / "acl"
    acl.write_text("topic projector/#\ntopic marker/#\ntopic read #\n")
    broker = world.broker(f"allow_anonymous true\nacl_file {acl}")
    mqtt, bridge = world.listener(broker), world.bridge(broker, projector.entry())
    (refusal,) = refusals(mqtt)
    assert f"{DISCOVERY} (not authorised)" in refusal
    assert mqtt.statuses(volume=1) == {"ok"}
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["firmware"])
    assert len(bridge.complaints()) == 1

    acl.write_text("topic #\n")
    broker.reload()
    bridge.reload()
    mqtt.wait_for_json(DISCOVERY)
    mqtt.wait_for_json(HEALTH, lambda health: not health["refusals"])


@both_versions
@pytest.mark.parametrize("qos", [0, 1])
@pytest.mark.breaks_connection
def test_a_message_beyond_the_size_limit_is_named_and_the_rest_works(
    world, projector, version, qos
):
    broker = world.broker("allow_anonymous true\nmax_packet_size 16000")
    mqtt = world.listener(broker)
    bridge = world.bridge(broker, projector.entry(), mqtt={"protocol": version, "qos": qos})
    (refusal,) = refusals(mqtt)
    limit = {"5": "takes at most 16000", "3.1.1": "hangs up on"}[version]
    assert DISCOVERY in refusal
    assert limit in refusal
    assert int(refusal.split("it has ")[1].split()[0]) > 16000
    assert len(bridge.lines(DISCOVERY)) == 1
    mqtt.wait_for(*ONLINE)
    assert mqtt.statuses(power="OFF") == {"ok"}
    mqtt.wait_for("projector/cinema/state/power", "OFF")
    assert mqtt.wait_for_json(HEALTH)["connections"] == {"5": 1, "3.1.1": 5}[version]


def test_both_of_mosquittos_size_limits_are_named(world, projector):
    broker = world.broker("allow_anonymous true\nmessage_size_limit 16000")
    mqtt = world.listener(broker)
    world.bridge(broker, projector.entry())
    (refusal,) = refusals(mqtt)
    assert DISCOVERY in refusal
    assert "max_packet_size and message_size_limit" in refusal


def test_the_size_limit_that_the_docs_suggest_takes_everything(world, projector):
    broker = world.broker("allow_anonymous true\nmax_packet_size 32768")
    mqtt = world.listener(broker)
    bridge = world.bridge(broker, projector.entry())
    mqtt.wait_for_json(DISCOVERY, lambda document: "sw_version" in document["device"])
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    assert mqtt.statuses(power="OFF") == {"ok"}
    assert bridge.complaints() == []


def test_it_keeps_within_a_small_receive_maximum(world, projector):
    broker = world.broker("allow_anonymous true\nmax_inflight_messages 2")
    mqtt, bridge = world.listener(broker), world.bridge(broker, projector.entry())
    mqtt.wait_for("projector/cinema/state/pip_size", "Small")
    assert mqtt.statuses(volume=1) == {"ok"}
    assert bridge.complaints() == []


@both_versions
def test_a_broker_that_goes_by_the_client_id_takes_ours(world, projector, version):
    acl = world.folder / "acl"
    acl.write_text("pattern projector/bridge/%c/#\ntopic read #\n")
    broker = world.broker(f"allow_anonymous true\nacl_file {acl}")
    mqtt = world.listener(broker)
    bridge = world.bridge(broker, projector.entry(), mqtt={"client_id": "pi", "protocol": version})
    mqtt.wait_for(*ONLINE)
    run("status", "-c", bridge.file)
    assert broker.process.lines("as pi-cli ")
    assert len(broker.process.lines("as pi ")) == 1


def test_a_refused_client_id_is_named(world, projector):
    broker = world.broker("allow_anonymous true\nclientid_prefixes house-")
    bridge = world.bridge(broker, projector.entry(), mqtt={"client_id": "pi"})
    assert "mqtt.client_id" in bridge.wait_for_log("Cannot connect")


def test_no_subscribe_packet_has_more_than_eight_filters(world):
    broker = world.broker("allow_anonymous true\nlog_type all")
    absent = [{"id": f"p{n}", "model": "4220", "port": f"{world.folder}/{n}"} for n in range(5)]
    mqtt = world.listener(broker)
    world.bridge(broker, *absent)
    mqtt.wait_for(*ONLINE)
    packets = broker.process.log.split("Received SUBSCRIBE from projector-bridge-")[1:]
    counts = [packet.split("Sending SUBACK")[0].count("(QoS ") for packet in packets]
    assert sum(counts) > 15
    assert max(counts) <= 8


@pytest.mark.parametrize("password", ["${MQTT_SECRET}", "!secret mqtt_secret"])
def test_a_refused_login_says_that_a_reference_is_taken_literally(world, projector, password):
    broker = world.broker(password_file(world.folder / "passwords", bridge="007"))
    login = {"username": "bridge", "password": password}
    bridge = world.bridge(broker, projector.entry(), mqtt=login)
    assert "taken literally" in bridge.wait_for_log("refuses the login")
    assert "mqtt_secret" not in bridge.log.lower()


def test_only_keep_alive_and_health_cross_the_wire_while_no_projector_is_on(world):
    broker = world.broker("allow_anonymous true\nlog_type all")
    mqtt, projector = world.listener(broker), world.simulator()
    world.bridge(broker, projector.entry(), bridge={"health_interval": "2s"})

    def packets():
        return [line for line in broker.process.lines("Received") if "from projector-b" in line]

    mqtt.wait_for("projector/cinema/state/pip_size", "Small")
    nudges = sum("UNSUBSCRIBE" in packet for packet in packets())
    wait_until(lambda: sum("UNSUBSCRIBE" in each for each in packets()) > nudges + 2, "nudges")
    assert mqtt.statuses(power="OFF") == {"ok"}
    mqtt.wait_for("projector/cinema/state/status", "standby")
    time.sleep(1)
    before = len(packets())
    time.sleep(5)
    later = packets()[before:]
    assert later
    assert [packet for packet in later if HEALTH not in packet and "PINGREQ" not in packet] == []


def test_each_projector_has_a_health_topic_of_its_own(world, start_bridge, broker, mqtt, projector):
    hall = world.simulator(name="b")
    bridge = start_bridge(projector.entry(), hall.entry("hall"))
    own = mqtt.wait_for_json(f"{HEALTH}/hall", lambda health: health["link"] == "up")
    assert own.keys() == mqtt.wait_for_json(HEALTH)["projectors"]["hall"].keys()
    hall.stop()
    down = mqtt.wait_for_json(f"{HEALTH}/hall", lambda health: health["link"] == "down")
    assert "Check" in down["last_error"]
    bridge.reload(projectors=[projector.entry()])
    mqtt.wait_for("projector/hall/info", "")
    assert [topic for topic in retained(broker) if "hall" in topic] == []


def test_it_raises_its_limit_on_descriptors(world, broker, projector):
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    command = ["prlimit", "--nofile=1024:", PROGRAM, "run", "-c"]
    file = world.configure(broker, projector.entry())
    bridge = world.adopt(Process([*command, file], world.folder / "log"))
    bridge.wait_for_log("Connected")
    assert resource.prlimit(bridge.popen.pid, resource.RLIMIT_NOFILE)[0] == min(hard, 4096)
