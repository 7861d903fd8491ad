"""`status`, and `get` and `set` through the broker."""

import json
import re
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml
from harness.manual import examples
from harness.mqtt import password_file
from harness.process import PROGRAM, Process, run


def outcome(bridge, command, *arguments, **options):
    done = run(command, "-c", bridge.file, *arguments, **options)
    return done.returncode, done.stdout.strip() or done.stderr.strip()


@pytest.mark.long
def test_get_and_set_go_through_the_running_bridge(world, start_bridge):
    projector = world.simulator(on=False, warm_up="13s")
    entry = projector.entry(source_names={"HDMI-B": "Apple TV"}, allow=["raw"])
    bridge = start_bridge(entry, timings={"poll_slow": "1h"})
    assert outcome(bridge, "get", "status") == (0, "standby")
    assert outcome(bridge, "get", "volume") == (1, "None")
    assert outcome(bridge, "get", "key") == (2, "The model 7700FullHD cannot read key.")
    assert outcome(bridge, "set", "volume", "3")[0] == 1
    assert outcome(bridge, "set", "volume", "30")[0] == 2
    assert outcome(bridge, "set", "factory_reset")[0] == 2
    assert outcome(bridge, "set", "power", "on") == (0, "ok")
    waited = run("set", "-c", bridge.file, "v_keystone", "-3", "--json")
    assert "Waiting for warm-up" in waited.stderr
    assert json.loads(waited.stdout) == {
        "name": "v_keystone",
        "value": -3,
        "status": "ok",
        "reason": None,
        "error": None,
        "transaction": None,
        "last": True,
    }
    assert outcome(bridge, "set", "source", "apple tv") == (0, "ok")
    assert outcome(bridge, "set", "raw", "2f") == (0, "00 2f 20 03")
    assert (projector["v_keystone"], projector["source"]) == (-3, "HDMI-B")

    # No poll would notice these within the hour.
    for number in range(3):
        projector.console(f"remote contrast {number}")
        assert outcome(bridge, "get", "--json", "contrast") == (0, f'{{"contrast":{number}}}')
        projector.console(f"remote brightness {number}")
        projector.console(f"remote zoom {number}")
        state = json.loads(outcome(bridge, "get", "--json")[1])
        assert (state["brightness"], state["zoom"], state["tint"]) == (number, number, None)
    assert re.search(r"^lamp_hours +800 h$", outcome(bridge, "get")[1], re.M)


def test_id_chooses_among_several_and_each_caller_gets_its_own_result(world, start_bridge):
    hall, laser = world.simulator(name="a"), world.simulator("S718QL", name="b")
    bridge = start_bridge(hall.entry("hall"), laser.entry("laser"))
    assert outcome(bridge, "get") == (
        2,
        "There are several projectors. Give --id, one of hall, laser.",
    )
    assert "one of hall, laser." in outcome(bridge, "get", "--id", "lasr")[1]
    assert outcome(bridge, "get", "--port", "", "--id", "hall")[0] == 2
    assert outcome(bridge, "get", "--id", "laser", "operating_hours") == (0, "1234")
    commands = [("hall", "tint", 5), ("hall", "volume", 5), ("laser", "aspect_ratio", "16:10")]
    with ThreadPoolExecutor() as pool:
        statuses = pool.map(lambda words: outcome(bridge, "set", "--id", *words)[0], commands)
    assert list(statuses) == [1, 0, 0]
    assert (hall["volume"], laser["aspect_ratio"]) == (5, "16:10")


def test_status_shows_each_projector_and_fails_unless_every_link_is_open(world, start_bridge, mqtt):
    hall, laser = world.simulator(name="a"), world.simulator("S718QL", name="b")
    bridge = start_bridge(hall.entry("hall"), laser.entry("laser"))
    mqtt.wait_for("projector/hall/state/lamp_hours", "800")
    mqtt.wait_for("projector/laser/state/operating_hours", "1234")
    code, text = outcome(bridge, "status")
    assert code == 0
    assert re.search(
        r'"pi" is online.*\nhall +up +on +VGA-A +800( +-){3}\nlaser .* 1234 ', text, re.S
    )

    def links(expected):
        mqtt.wait_for_json(
            "projector/bridge/pi/health",
            lambda health: [each["link"] for each in health["projectors"].values()] == expected,
        )
        code, text = outcome(bridge, "status", "--json")
        report = json.loads(text)
        assert [each["link"] for each in report["projectors"]] == expected
        assert report["ok"] == (code == 0)
        return report

    hall.console("mains off")
    report = links(["silent", "up"])
    assert not report["ok"]
    assert [each["may_be_lit"] for each in report["projectors"]] == [True, False]
    assert "hall is out of reach, and its lamp may be on" in outcome(bridge, "status")[1]
    hall.console("mains on")
    mqtt.wait_for("projector/hall/state/status", "standby")
    assert links(["up", "up"])["ok"]
    hall.console("mains off")
    assert links(["silent", "up"])["ok"]
    laser.stop()
    report = links(["silent", "down"])
    assert not report["ok"] and laser.port in report["projectors"][1]["last_error"]
    code, text = outcome(bridge, "get", "--id", "laser")
    assert code == 1 and laser.port in text

    bridge.stop(signal.SIGKILL)
    mqtt.wait_for("projector/bridge/pi/availability", "offline")
    code, text = outcome(bridge, "status")
    assert code == 1 and re.search(r"is offline.*\nhall +unknown +- +- +800", text, re.S)
    code, text = outcome(bridge, "set", "--id", "hall", "power", "on")
    assert (code, "is offline" in text, mqtt.history("projector/hall/set")) == (1, True, [])


def test_status_fails_for_a_projector_that_has_never_answered(world, broker, mqtt):
    bridge = world.bridge(broker, world.simulator("1800MP", on=False).entry())
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    code, text = outcome(bridge, "status", "--json")
    assert (code, json.loads(text)["ok"]) == (1, False)


def test_status_fails_while_an_id_is_in_conflict(world, start_bridge, mqtt):
    bridge = start_bridge(world.simulator(name="a").entry())
    start_bridge(world.simulator(name="b").entry(), bridge_id="other")
    mqtt.wait_for_json("projector/bridge/pi/health", lambda health: health["conflicts"])
    code, text = outcome(bridge, "status", "--json")
    assert (code, json.loads(text)["ok"]) == (1, False)


def test_they_find_the_bridge_from_another_host_and_notice_a_missing_reload(bridge):
    settings = yaml.safe_load(bridge.file.read_text())
    del settings["bridge"]
    bridge.file.write_text(yaml.safe_dump(settings))
    assert outcome(bridge, "status")[0] == outcome(bridge, "set", "mute", "on")[0] == 0

    settings["projectors"].append({"id": "new", "model": "generic", "port": "/dev/new"})
    bridge.file.write_text(yaml.safe_dump(settings))
    code, text = outcome(bridge, "status")
    assert code == 1 and re.search("new +not running.*Reload", text, re.S)
    advice = f'Reload the bridge with "kill -HUP {bridge.popen.pid}".'
    assert text.endswith(advice)
    assert outcome(bridge, "set", "--id", "new", "mute", "on") == (
        1,
        f"The bridge does not run the projector new yet. {advice}",
    )
    again = ("--yes", "--port", "/dev/new", "--no-broker-test")
    assert f"\n  kill -HUP {bridge.popen.pid}\n" in outcome(bridge, "setup", *again)[1]
    subprocess.run(advice.split('"')[1], shell=True, check=True)
    bridge.wait_for_log("Reloaded")


@pytest.mark.parametrize("command", [["status"], ["get"], ["set", "power", "on"]])
def test_they_say_when_there_is_no_broker_or_no_bridge(world, command):
    broker = world.broker(start=False)
    file = world.configure(broker, {"id": "hall", "model": "generic", "port": "/dev/hall"})
    done = run(*command, "-c", file)
    assert (done.returncode, broker.url in done.stderr) == (1, True)
    broker.start()
    done = run(*command, "-c", file)
    assert (done.returncode, '"pi" is unknown' in done.stdout + done.stderr) == (1, True)
    assert f'run -c {file}".' in done.stdout + done.stderr


def test_the_advice_for_a_forgotten_bridge_brings_it_back(bridge, mqtt):
    assert outcome(bridge, "forget", "--yes")[0] == 0
    command = re.search(r'"(kill .*?)" brings it back', outcome(bridge, "status")[1])[1]
    subprocess.run(command, shell=True, check=True)
    mqtt.wait_for("projector/bridge/pi/availability", "online")


def test_set_ends_when_the_bridge_dies_under_it(world, start_bridge, mqtt):
    bridge = start_bridge(world.simulator(on=False, warm_up="5min").entry())
    assert outcome(bridge, "set", "power", "on") == (0, "ok")
    command = [PROGRAM, "set", "-c", bridge.file, "volume", "3"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as waiting:
        assert "Waiting for warm-up" in waiting.stderr.readline()
        bridge.stop(signal.SIGKILL)
        assert (waiting.wait(30), "went offline" in waiting.stderr.read()) == (1, True)


def test_they_work_with_the_documented_acl_and_fail_clearly_without(world, projector):
    service, operator = examples("security", "A Mosquitto ACL")
    service = service.replace("hall-pi", "pi")
    acl = world.folder / "acl"
    acl.write_text(operator + service)
    logins = password_file(world.folder / "passwords", bridge="one", operator="two")
    broker = world.broker(f"{logins}\nacl_file {acl}")
    login = {"username": "bridge", "password": "one"}
    bridge = world.bridge(broker, projector.entry(), mqtt=login)
    bridge.wait_for_log("Connected")

    def all_work(volume, env=None):
        assert outcome(bridge, "setup", "--yes", "--port", projector.port, env=env)[0] == 0
        assert outcome(bridge, "status", env=env)[0] == 0
        command = [PROGRAM, "watch", "-c", bridge.file]
        watching = world.adopt(Process(command, world.folder / f"watch-{volume}.log", env))
        watching.wait_for_log("Watching")
        assert outcome(bridge, "set", "volume", volume, env=env) == (0, "ok")
        watching.wait_for_log(f"command volume {volume}: ok")
        assert json.loads(outcome(bridge, "get", "--json", env=env)[1])["volume"] == volume

    all_work(
        3, {"PROJECTOR_BRIDGE_MQTT_USERNAME": "operator", "PROJECTOR_BRIDGE_MQTT_PASSWORD": "two"}
    )

    client = world.listener(broker, login=("operator", "two"))
    client.wait_for_json("homeassistant/device/projector-bridge_cinema/config")
    for volume, owner in enumerate(["cinema", "group/all"]):
        client.publish(f"projector/{owner}/set/volume", str(volume))
        client.wait_for("projector/cinema/state/volume", str(volume))

    assert outcome(bridge, "setup", "--yes", "--port", projector.port)[0] == 0
    assert outcome(bridge, "status")[0] == 0
    with ThreadPoolExecutor() as pool:
        setting = pool.submit(outcome, bridge, "set", "volume", "5")
        getting = pool.submit(outcome, bridge, "get", "volume")
    assert setting.result()[0] == getting.result()[0] == 1
    assert "publish to projector/cinema/set and read projector/cinema/result" in setting.result()[1]
    assert "publish to projector/cinema/get/volume" in getting.result()[1]
    for _, said in setting.result(), getting.result():
        assert "reload" not in said and "Waiting for cinema: 6 s" not in said

    # These lines let the bridge's own login do it, and users have them from version 0.3.0.
    commanding = ["write %s/set", "write %s/get/#", "read %s/result/#"]
    acl.write_text(service + "".join(f"topic {line % 'projector/cinema'}\n" for line in commanding))
    broker.process.send_signal(signal.SIGHUP)
    broker.process.wait_for_log("Reloading config")
    all_work(4)


def test_commands_at_once_do_not_share_a_configured_client_id(start_bridge, projector):
    bridge = start_bridge(projector.entry(), mqtt={"client_id": "pi"})
    commands = [("set", "volume", 3), ("set", "mute", "on"), ("get", "lamp_hours"), ("status",)]
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(lambda words: outcome(bridge, *words), commands))
    assert [status for status, _ in outcomes] == [0] * 4, outcomes


def test_status_reads_the_health_of_a_large_fleet(world, broker, mqtt):
    health = {"version": "9.9.9", "padding": "x" * 1_500_000, "projectors": {}}
    mqtt.publish("projector/bridge/pi/health", health, retain=True)
    mqtt.publish("projector/bridge/pi/availability", "online", retain=True)
    assert "version 9.9.9" in run("status", "-c", world.configure(broker)).stdout
