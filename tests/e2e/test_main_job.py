"""From MQTT to the serial line and back."""

import json
import re
import signal
import subprocess
import time

import pytest
from harness.mqtt import retained
from harness.process import PROGRAM, Process, run, wait_until
from harness.world import MODELS


@pytest.mark.parametrize("link", ["pty", "ser2net"])
def test_a_scene_takes_it_from_standby_to_hdmi_and_off_again(world, start_bridge, mqtt, link):
    projector = world.simulator(on=False)
    start_bridge(
        projector.entry(port=world.ser2net(projector).port if link == "ser2net" else projector.port)
    )
    assert mqtt.statuses(volume=3) == {"refused"}
    assert mqtt.statuses(volume=8, source="hdmi_a", power="ON") == {"ok"}
    assert (projector["source"], projector["volume"]) == ("HDMI-A", 8)
    assert json.loads(mqtt.latest["projector/cinema/state"])["volume"] == 8

    mqtt.publish("projector/cinema/set", "OFF")
    mqtt.wait_for("projector/cinema/state/status", "standby")
    phases = [phase for phase in mqtt.history("projector/cinema/state/status") if phase != "None"]
    assert phases == ["standby", "warming_up", "on", "cooling", "standby"]
    assert mqtt.history("projector/cinema/state/power")[-3:] == ["OFF", "ON", "OFF"]
    assert mqtt.latest["projector/cinema/state/source"] == "None"
    assert mqtt.latest["projector/cinema/state/volume"] == "8"


@pytest.mark.parametrize("model", MODELS)
def test_every_value_that_info_offers_can_be_set(world, start_bridge, mqtt, model):
    projector = world.simulator(model, unthrottled=True)
    bridge = start_bridge(projector.entry(), timings={"reply_gap": "10ms"})
    settings = mqtt.wait_for_json("projector/cinema/info")["settings"]
    for name, setting in settings.items():
        if not setting["writable"] or "guard" in setting or name == "power":
            continue
        # These are the bridge's own rules.
        if setting["type"] == "text":
            continue
        assert mqtt.statuses(source="S-Video" if name == "tint" else "VGA-A") == {"ok"}
        for value in setting.get("options") or [setting["min"], setting["max"]]:
            assert mqtt.statuses(**{name: value}) == {"ok"}, (name, value)
            if name != "key":
                assert projector[name] == value
                assert mqtt.latest[f"projector/cinema/state/{name}"] == str(value)
    assert bridge.complaints() == []


def test_it_publishes_everything_retained_and_then_only_changes(bridge, broker, mqtt, projector):
    kept = retained(broker)
    state = json.loads(kept["projector/cinema/state"])
    assert {
        name for name, value in projector.console()["state"].items() if value != state[name]
    } == {*("tint", "auto_source", "closed_captions", "quick_shutdown", "wireless")}
    assert all(
        kept[f"projector/cinema/state/{name}"] == str(value) for name, value in state.items()
    )
    assert "projector/bridge/pi/health" in kept

    mqtt.messages.clear()
    projector.console("remote volume 3")
    mqtt.wait_for_json("projector/cinema/state", lambda state: state["volume"] == 3)
    time.sleep(2.5)
    assert [message.topic for message in mqtt.messages if "/cinema/" in message.topic] == [
        "projector/cinema/state/volume",
        "projector/cinema/state",
    ]


def test_get_reads_now_and_answers_even_without_a_change(start_bridge, mqtt, projector):
    start_bridge(projector.entry(), timings={"poll_slow": "24h"})
    mqtt.wait_for("projector/cinema/state/pip_size", "Small")
    projector.console("remote contrast 7")
    mqtt.publish("projector/cinema/get/contrast")
    mqtt.wait_for("projector/cinema/state/contrast", "7")
    mqtt.messages.clear()
    mqtt.publish("projector/cinema/get")
    wait_until(lambda: mqtt.history("projector/cinema/state"), "state")
    mqtt.publish("projector/cinema/get/colour")
    assert wait_until(lambda: mqtt.results, "a result")[0]["status"] == "rejected"


def test_a_slider_gets_one_result_for_each_value(bridge, mqtt, projector):
    for value in range(101):
        mqtt.client.publish("projector/cinema/set/brightness", value, qos=1)
    wait_until(lambda: len(mqtt.results) == 101, "results")
    assert sorted(result["value"] for result in mqtt.results) == list(range(101))
    assert {result["status"] for result in mqtt.results} == {"ok", "superseded"}
    assert projector["brightness"] == 100


def test_guarded_commands_need_allowing_and_a_password_shows_nowhere(world, start_bridge, mqtt):
    closed, opened = world.simulator(name="a"), world.simulator(name="b", dialect="echo,ack-value")
    bridge = start_bridge(
        closed.entry("closed"),
        opened.entry(allow=["factory_reset", "passwords", "raw"]),
        log={"level": "trace"},
    )
    assert mqtt.statuses("closed", factory_reset="PRESS", password="1234", raw="ff") == {"rejected"}
    assert closed.console()["executed"] == {}

    assert mqtt.scene(raw="2f")["raw"]["reply"] == "00 2f 20 03"
    assert mqtt.statuses(change_password="1234:QZ7X", factory_reset=True) == {"ok"}
    assert mqtt.statuses(password="QZ7X", raw="56 51 5a 37 58") == {"ok"}
    assert mqtt.statuses(password="QZ7Y") == {"refused"}
    published = "".join(
        message.payload for message in mqtt.messages if not message.topic.endswith("/set")
    )
    assert "be ef 10 05 00 46 7e" in bridge.log
    assert not re.search("QZ7|51 5a|5a 37", bridge.log + published)


def test_hours_and_firmware_outlive_a_restart_in_standby(bridge, start_bridge, mqtt, projector):
    assert mqtt.statuses(power="OFF") == {"ok"}
    bridge.stop()
    mqtt.wait_for("projector/bridge/pi/availability", "offline")
    start_bridge(projector.entry())
    state = json.loads(mqtt.latest["projector/cinema/state"])
    assert (state["lamp_hours"], state["operating_hours"], state["firmware"]) == (
        800,
        1234,
        "M0R001",
    )
    assert state["volume"] is None


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_shutdown_is_clean_and_answers_what_was_waiting(world, start_bridge, mqtt, number):
    bridge = start_bridge(world.simulator(on=False, warm_up="5min").entry())
    mqtt.publish("projector/cinema/set", {"power": "ON", "volume": 3})
    mqtt.wait_for("projector/cinema/state/power", "ON")
    assert bridge.stop(number) == 0
    wait_until(lambda: len(mqtt.results) == 2, "results")
    assert "shutting down" in mqtt.results[1]["error"]
    mqtt.wait_for("projector/bridge/pi/availability", "offline")
    mqtt.wait_for("projector/cinema/availability", "offline")


def test_run_works_from_flags_alone(world, broker, mqtt, projector):
    flags = [
        "--port",
        projector.port,
        "--model",
        "dell 7700 fullhd",
        "--id",
        "cinema",
        "--broker",
        broker.url,
    ]
    world.adopt(Process([PROGRAM, "run", *flags], world.folder / "run.log"))
    mqtt.wait_for("projector/cinema/availability", "online")
    assert mqtt.statuses(mute="ON") == {"ok"}


def test_the_demo_does_what_its_printed_lines_say(world):
    demo = world.adopt(Process([PROGRAM, "demo"], world.folder / "demo.log"))
    watching = world.adopt(
        Process(
            ["sh", "-c", "exec " + demo.wait_for_log("mosquitto_sub")], world.folder / "sub.log"
        )
    )
    watching.wait_for_log("state/status standby")
    subprocess.run(demo.wait_for_log("mosquitto_pub"), shell=True, check=True)
    watching.wait_for_log("state/source HDMI-A")
    watching.wait_for_log("state/volume 8")
    assert demo.stop(signal.SIGINT) == 0
    assert demo.lines("[warning]") == []


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["--version"], 0, "projector-bridge 0."),
        (["--help"], 0, "simulate"),
        ([], 2, "Usage"),
        (["prob"], 2, 'Did you mean "probe"'),
        (["run", "--port", "/dev/null"], 2, "--model"),
        (["check", "-c", "/nonexistent.yaml"], 2, "No such file"),
        (["models"], 0, "mini-DIN-6"),
        (["models", "S320"], 0, "0 to 120 in steps of 5"),
        (["simulate", "--model", "4220", "--pty", "/tmp/x", "--dialect", "eco"], 2, '"echo"'),
    ],
)
def test_the_command_line_explains_itself(arguments, status, text):
    done = run(*arguments)
    assert done.returncode == status
    assert text in done.stdout + done.stderr
