"""ioBroker keeps every message as a state, and hands the states out again."""

import itertools
import time

import pytest
from harness.other_brokers import IoBroker

POWER = "projector/cinema/set/power"
POWER_ON = "01"
SWITCHES = ("publishOnSubscribe", "publishAllOnStart", "noRetain")


def case(version, **settings):
    name = "-".join([str(version), *(f"{key}={value}" for key, value in settings.items())])
    return pytest.param((version, settings), id=name)


def on(*cases):
    return pytest.mark.parametrize("broker", cases, indirect=True)


def defensible_cases():
    for version, *values in itertools.product((6, 8), *[(True, False)] * len(SWITCHES)):
        settings = dict(zip(SWITCHES, values, strict=True))
        if not (version == 6 and settings["publishAllOnStart"] and settings["noRetain"]):
            yield case(version, **settings)


@pytest.fixture
def broker(world, request):
    version, settings = request.param
    return world.adopt(IoBroker(world.folder, version, **settings)).start()


@pytest.fixture
def projector(world):
    return world.simulator(on=False, warm_up="1s", cooling="1s")


def sit_out_the_replays():
    """The last one starts 2 s after the connect, and takes 10 ms for each state."""
    time.sleep(4)


def rename(bridge, mqtt, projector):
    """A reload that makes the bridge subscribe anew."""
    bridge.reload(projectors=[projector.entry(name="Renamed")])
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["name"] == "Renamed")


@on(case(6), case(8))
@pytest.mark.parametrize("event", ["restart", "reload", "broker_restart"])
def test_the_last_command_does_not_run_again(start_bridge, broker, mqtt, projector, event):
    bridge = start_bridge(projector.entry())
    mqtt.publish(POWER, "ON")
    mqtt.wait_for("projector/cinema/state/status", "on")
    projector.console("remote power OFF")
    mqtt.wait_for("projector/cinema/state/status", "standby")

    if event == "restart":
        bridge.stop()
        mqtt.wait_for("projector/bridge/pi/availability", "offline")
        bridge = start_bridge(projector.entry())
    elif event == "reload":
        rename(bridge, mqtt, projector)
    else:
        broker.stop()
        broker.start()
        bridge.wait_for_log("Connected again")
    sit_out_the_replays()
    assert (projector["power"], projector.presses(POWER_ON)) == ("OFF", 1)
    assert bridge.lines("Another bridge") == []


@on(*defensible_cases())
def test_under_any_settings_only_new_commands_run(start_bridge, broker, mqtt, projector):
    # As the oldest state, it is replayed before anything that could warn the bridge.
    mqtt.publish(POWER, "ON")
    bridge = start_bridge(projector.entry())
    sit_out_the_replays()
    rename(bridge, mqtt, projector)
    assert mqtt.statuses(volume=3) == {"refused"}
    assert projector.presses(POWER_ON) == 0

    if broker.version == 6 and not broker.settings["noRetain"]:
        broker.send_message(POWER, "ON")
    else:
        broker.set_state(POWER, "ON")
    mqtt.wait_for("projector/cinema/state/status", "on")
    mqtt.publish(POWER, "OFF")
    mqtt.wait_for("projector/cinema/state/status", "standby")
    assert bridge.lines("[error]") == []


@on(case(6), case(8))
@pytest.mark.parametrize("bridge_id", ["pi", "attic"])
def test_a_second_bridge_gives_way(world, start_bridge, broker, mqtt, projector, bridge_id):
    first, other = start_bridge(projector.entry()), world.simulator(name="hall")
    folder = str(world.state_dir("second"))
    second = world.bridge(broker, other.entry(), bridge_id=bridge_id, state_dir=folder)
    second.wait_for_log("neither publishes nor obeys")
    first.wait_for_log("has to wait")
    assert mqtt.statuses(volume=3) == {"refused"}
    assert other.console()["executed"] == {}


@on(case(6))
def test_version_6_flags_a_state_set_in_iobroker_and_the_log_names_the_cure(
    start_bridge, broker, projector
):
    bridge = start_bridge(projector.entry())
    broker.set_state("projector/cinema/set", "ON")
    assert "switch on noRetain" in bridge.wait_for_log("Ignoring the command")
    assert projector.presses(POWER_ON) == 0


# Later than the usual 2 s, by which a busy machine may still be ignoring all commands.
@on(case(6, noRetain=True, sendOnStartInterval=10000))
def test_version_6_with_no_retain_alone_does_run_the_last_command(start_bridge, mqtt, projector):
    """The limit that docs/security.md warns of."""
    mqtt.publish(POWER, "ON")
    start_bridge(projector.entry())
    projector.wait_for("power", "ON")
