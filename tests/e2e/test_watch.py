"""`watch` shows changes and results as they come."""

import json
import os
import re
import subprocess
from datetime import datetime
from pathlib import Path

import pytest
from harness.process import PROGRAM, Process, run, wait_until
from harness.proxies import HangingUpProxy


@pytest.fixture
def watch(world):
    def start(file, *options):
        command = [PROGRAM, "watch", "-c", file, *options]
        watching = world.adopt(Process(command, world.folder / f"watch{len(options)}.log"))
        watching.wait_for_log("Press Ctrl-C")
        return watching

    return start


def test_it_shows_why_a_command_did_nothing(bridge, projector, mqtt, watch):
    watching = watch(bridge.file)
    watching.wait_for_log("cinema: status is on")
    assert watching.lines("The bridge is online.") and not watching.lines("lamp_hours")
    mqtt.publish("projector/cinema/set", {"volume": 7, "source": "HMDI-A\x1b[2J"})
    assert re.match(
        r"\d\d:\d\d:\d\d cinema: command source HMDI-A\\x1b\[2J: rejected\. .* is not valid",
        watching.wait_for_log("command source"),
    )
    watching.wait_for_log("cinema: command volume 7: ok")
    watching.wait_for_log("cinema: volume is 7")
    projector.console("remote mute ON")
    watching.wait_for_log("cinema: mute is ON")
    projector.stop()
    assert projector.port in watching.wait_for_log("cinema: link is down")
    watching.wait_for_log("cinema: availability is offline")
    assert "\x1b" not in watching.log


def test_what_others_publish_stays_text(bridge, mqtt, watch):
    watching = watch(bridge.file)
    mqtt.publish("projector/cinema/result", {"event": "bridge", "projector": "other"})
    mqtt.publish("projector/cinema/set/volume", "\x9b31m")
    watching.wait_for_log("cinema: command: unknown")
    assert "\x9b" not in watching.wait_for_log("rejected") and not watching.lines("offline")


def test_no_output_lets_a_payload_steer_the_terminal(world, start_bridge, mqtt, watch):
    steering, escaped = "\x9b\u2028\u202e", r"\u009b\u2028\u202e"
    bridge = start_bridge(world.simulator(on=False).entry(), log={"level": "debug"})
    watching, as_json = watch(bridge.file), watch(bridge.file, "--json")
    mqtt.publish("projector/cinema/set/volume", f"a{steering}")
    mqtt.publish("projector/cinema/set", {"power": "ON", "transaction": steering})
    assert escaped in bridge.wait_for_log("Rejected")
    assert escaped in watching.wait_for_log("rejected")
    assert json.loads(as_json.wait_for_log("rejected"))["value"] == f"a{steering}"

    def printed(*words):
        return run(*words, "-c", bridge.file).stdout

    wait_until(lambda: escaped in printed("history"), "the transaction in the history")
    mqtt.wait_for("projector/cinema/state/status", "on")
    history = printed("history", "--json")
    assert steering in [event["transaction"] for event in json.loads(history)]
    health = "projector/bridge/pi/health/cinema"
    mqtt.publish(health, mqtt.wait_for_json(health) | {"last_error": steering}, retain=True)
    mqtt.wait_for_json(health, lambda now: now["last_error"] == steering)
    table, report = printed("status"), printed("status", "--json")
    assert escaped in table and escaped in report
    everything = bridge.log + watching.log + as_json.log + history + table + report
    assert not set(steering) & set(everything)


def test_json_has_one_event_a_line_and_id_chooses_the_projector(world, start_bridge, mqtt, watch):
    hall = world.simulator(name="a", on=False, warm_up="5min")
    bridge = start_bridge(hall.entry("hall"), world.simulator(name="b").entry("attic"))
    watching = watch(bridge.file, "--json", "--id", "hall")
    mqtt.publish("projector/attic/set/volume", 3)
    mqtt.publish("projector/hall/set", {"power": "ON", "transaction": 7})
    watching.wait_for_log('"event":"result"')
    hall.console("mains off")
    hall.console("mains on")
    watching.wait_for_log('"event":"alert"')

    events = [json.loads(line) for line in watching.lines('{"time"')]
    assert all(datetime.fromisoformat(event.pop("time")).tzinfo for event in events)
    assert {event["projector"] for event in events} == {None, "hall"}
    about = {"projector": "hall"}
    for expected in [
        {"projector": None, "event": "bridge", "online": True},
        about | {"event": "availability", "online": True},
        about | {"event": "link", "link": "up", "error": None},
        about | {"event": "state", "name": "status", "value": "warming_up"},
        about | {"event": "result"} | json.loads(mqtt.history("projector/hall/result")[0]),
    ]:
        assert expected in events


def test_it_follows_a_projector_that_a_reload_adds(world, bridge, projector, mqtt, watch):
    watching = watch(bridge.file)
    bridge.reload(projectors=[projector.entry(), world.simulator(name="b").entry("attic")])
    watching.wait_for_log("attic: status is on")
    mqtt.publish("projector/attic/set/volume", 3)
    watching.wait_for_log("attic: command volume 3: ok")


@pytest.mark.breaks_connection
def test_it_outlasts_the_broker_and_the_bridge(broker, bridge, projector, watch):
    watching = watch(bridge.file)
    watching.wait_for_log("status is on")
    broker.stop()
    watching.wait_for_log("Trying again")
    projector.console("remote volume 2")
    broker.start()
    watching.wait_for_log("cinema: volume is 2")
    offline = len(watching.lines("The bridge is offline."))
    bridge.stop()
    watching.wait_for_log("The bridge is offline.", offline + 1)


@pytest.mark.breaks_connection
@pytest.mark.parametrize("has_broker", [True, False])
def test_it_ends_with_its_reader_though_it_has_nothing_more_to_print(world, broker, has_broker):
    file = world.configure(broker, {"id": "hall", "model": "generic", "port": "/dev/hall"})
    command = [PROGRAM, "watch", "-c", file]
    watching = world.adopt(Process(command, world.folder / "watch.log", stdout=subprocess.PIPE))
    watching.wait_for_log("Press Ctrl-C")
    if not has_broker:
        broker.stop()
        watching.wait_for_log("Trying again")
    watching.popen.stdout.close()
    assert watching.popen.wait(30) == 0


def test_it_fails_at_once_without_a_broker(world):
    broker = world.broker(start=False)
    file = world.configure(broker, {"id": "hall", "model": "generic", "port": "/dev/hall"})
    done = run("watch", "-c", file)
    assert (done.returncode, broker.url in done.stderr) == (1, True)


def test_it_names_the_right_topic_for_a_slightly_wrong_one(bridge, mqtt, watch):
    watching = watch(bridge.file)
    power = "projector/cinema/set/power"
    slips = {
        "projector/cinmea/set/power": power,
        "projector/Cinema/set/power": power,
        "Projector/cinema/set/power": power,
        "projectors/cinema/set/power": power,
        "projector/cinema/Set/power": power,
        "projector/cinema/power/set": power,
        "projector/set/cinema/power": power,
        "projector/cinema/power": power,
        "projector/set/power": power,
        "projector//cinema/set/power": power,
        "/projector/cinema/set/power": power,
        "projector/kino/set": "projector/cinema/set",
        "projector/all/set": "projector/group/all/set",
        "projector/group/All/set": "projector/group/all/set",
        "projector/group/all/power/set": "projector/group/all/set/power",
    }
    for wrong, right in slips.items():
        mqtt.publish(wrong, "hunter2")
        assert watching.wait_for_log(f'"{wrong}"').endswith(f"The right topic is {right}.")
    assert (len(watching.lines("went to")), watching.lines("hunter2")) == (len(slips), [])


def test_it_takes_no_right_topic_for_a_wrong_one(world, start_bridge, mqtt, watch):
    main = start_bridge(*(world.simulator(name=id).entry(id) for id in ("r1", "r2")))
    start_bridge(world.simulator(name="r3").entry("r3"), bridge_id="annex")
    watching = watch(main.file, "--json")
    for topic in "r3/set/volume", "r1/set/Volume", "r1/get/volume", "r9/set/volume":
        mqtt.publish(f"projector/{topic}", 3)
    assert watching.wait_for_log("r9").endswith("ID/set/volume, where ID is one of r1, r2.")
    watching.wait_for_log('"event":"result"')
    assert (len(watching.lines("went to")), len(watching.lines('"event":"result"'))) == (1, 1)


def test_it_names_the_group_of_a_command(bridge, mqtt, watch):
    watching = watch(bridge.file)
    mqtt.publish("projector/group/others/set/volume", 4)
    mqtt.publish("projector/group/all/set/volume", 3)
    watching.wait_for_log("cinema: command volume 3: ok")
    assert [line[9:] for line in watching.lines("went to")] == [
        "A command went to the group all, and so to cinema."
    ]


@pytest.mark.breaks_connection
def test_it_does_without_the_filters_that_a_broker_hangs_up_on(world, broker, bridge, mqtt, watch):
    proxy = world.adopt(HangingUpProxy(broker, "/projector/#"))
    watching = watch(bridge.file, "--broker", proxy.url)
    mqtt.publish("projector/cinema/set/volume", 3)
    watching.wait_for_log("cinema: command volume 3: ok")
    assert len(watching.lines("Trying again")) == 1


def test_the_filters_that_a_broker_refuses_cost_one_warning(world, watch):
    libraries = Path(os.environ.get("MOSQUITTO_LIBRARIES", "/usr/lib"))
    (plugin,) = libraries.glob("*/mosquitto_dynamic_security.so")
    own = [
        {"acltype": "subscribePattern", "topic": f"projector/{owner}/#", "allow": True}
        for owner in ("hall", "bridge")
    ]
    rules = world.folder / "rules.json"
    group = {"groupname": "all", "roles": [{"rolename": "own"}]}
    rules.write_text(
        json.dumps(
            {
                "anonymousGroup": "all",
                "groups": [group],
                "roles": [{"rolename": "own", "acls": own}],
            }
        )
    )
    broker = world.broker(f"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {rules}")
    watching = watch(world.configure(broker, {"id": "hall", "model": "4220", "port": "/dev/hall"}))
    assert (len(watching.lines("may not show")), watching.lines("refuses")) == (1, [])
