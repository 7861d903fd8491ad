"""The real program against firmware that is slow, busy or deaf."""

import time

import pytest
from harness.process import run, wait_until

POWER_ON = "01"
HEALTH = "projector/bridge/pi/health/cinema"


@pytest.mark.parametrize("busy", ["1500ms", "3s", "8s"])
def test_on_does_not_put_out_a_lamp_that_is_too_busy_for_its_status(world, broker, mqtt, busy):
    projector = world.simulator(dialect="power-toggle")
    mqtt.client.message_callback_add(
        "projector/bridge/pi/availability",
        lambda *_: mqtt.client.publish("projector/cinema/set", "ON"),
    )
    projector.console(f"busy {busy}")
    world.bridge(broker, projector.entry())
    assert wait_until(lambda: mqtt.results, "the result")[0]["status"] == "ok"
    assert (projector["status"], projector.presses(POWER_ON)) == ("on", 0)


@pytest.mark.parametrize("deaf", ["13s", "25s", "60s"])
@pytest.mark.long
def test_a_scene_outlasts_a_deaf_warm_up(world, start_bridge, mqtt, deaf):
    projector = world.simulator(on=False, dialect="deaf-warm-up", warm_up=deaf)
    bridge = start_bridge(projector.entry())
    assert mqtt.statuses(power="ON", source="HDMI-A", volume=8, timeout=120) == {"ok"}
    assert (projector["source"], projector["volume"]) == ("HDMI-A", 8)
    assert bridge.complaints() == []


def test_off_is_ok_although_cooling_shows_late(world, start_bridge, mqtt):
    projector = world.simulator(dialect="late-cooling", cooling="20s")
    bridge = start_bridge(projector.entry())
    assert mqtt.statuses(power="OFF") == {"ok"}
    assert mqtt.latest["projector/cinema/state/status"] == "cooling"
    assert bridge.complaints() == []


@pytest.mark.long
def test_reads_that_are_never_answered_are_rarely_asked(world, start_bridge, mqtt):
    projector = world.simulator(dialect="ignored-reads")
    bridge = start_bridge(projector.entry(), bridge={"health_interval": "1s"})
    bridge.wait_for_log("so it is rarely asked", count=2, timeout=90)
    before = mqtt.wait_for_json(HEALTH)["timeouts"]
    time.sleep(12)
    # Beyond the one that was under way, two would come every two seconds.
    assert mqtt.wait_for_json(HEALTH)["timeouts"] <= before + 1
    assert mqtt.statuses(volume=3) == {"ok"}


@pytest.mark.long
def test_silence_while_on_is_a_fault_even_where_standby_is_silent(world, start_bridge, mqtt):
    projector = world.simulator(dialect="silent-standby", cooling="4s")
    bridge = start_bridge(projector.entry())
    assert mqtt.statuses(power="OFF") == {"ok"}
    bridge.wait_for_log("Silent since it cooled down")
    assert mqtt.statuses(power="ON", volume=3) == {"ok"}
    assert bridge.complaints() == []
    projector.console("mains off")
    assert "[warning]" in bridge.wait_for_log("does not answer")
    mqtt.wait_for_json(HEALTH, lambda health: "does not answer" in (health["last_error"] or ""))


@pytest.mark.long
@pytest.mark.parametrize("dialect", ["silent-standby", "standby-refusal"])
def test_a_standby_that_is_declared_silent_is_no_fault(world, broker, mqtt, dialect):
    projector = world.simulator(on=False, dialect=dialect)
    bridge = world.bridge(broker, projector.entry(silent_in_standby=True))
    mqtt.wait_for("projector/cinema/state/status", "standby")
    assert mqtt.statuses(power="OFF") == {"ok"}
    asked = run("get", "-c", bridge.file, "power")
    assert (asked.returncode, asked.stdout) == (0, "OFF\n"), asked.stderr
    assert bridge.complaints() == []


def test_a_status_that_is_refused_in_standby_is_called_that(world, broker, mqtt):
    projector = world.simulator(on=False, dialect="standby-refusal")
    bridge = world.bridge(broker, projector.entry())
    bridge.wait_for_log("refuses to tell its status")
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    assert mqtt.statuses(power="ON", volume=3) == {"ok"}
    assert bridge.lines("19200") + bridge.lines("ground") == []
