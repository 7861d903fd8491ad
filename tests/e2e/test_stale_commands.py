"""Commands with the retain flag, which a broker may hand out again at any time."""

import signal
import time

import pytest
from harness.process import wait_until

POWER = "projector/cinema/set/power"
POWER_ON = "01"


@pytest.mark.parametrize("settings", [{"retained_commands": "run"}, {"protocol": "3.1.1"}])
def test_a_live_command_with_the_flag_runs_on_request_or_if_the_flag_is_hidden(
    start_bridge, mqtt, projector, settings
):
    bridge = start_bridge(projector.entry(), mqtt=settings)
    for volume in 3, 4:
        mqtt.publish("projector/cinema/set/volume", str(volume), retain=True)
        projector.wait_for("volume", volume)
    assert bridge.complaints() == []


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_no_number_of_stored_commands_gets_through(world, start_bridge, mqtt, version):
    projector = world.simulator(on=False)
    # More than Mosquitto sends before it waits for acknowledgements.
    for number in range(100):
        mqtt.publish(f"projector/cinema/set/a{number}", "1", retain=True)
    mqtt.publish(POWER, "ON", retain=True)
    bridge = start_bridge(projector.entry(), mqtt={"protocol": version})
    bridge.reload(projectors=[projector.entry(name="Renamed")])
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["name"] == "Renamed")
    assert mqtt.statuses(volume=1) == {"refused"}
    assert (len(mqtt.results), projector.presses(POWER_ON)) == (1, 0)


@pytest.fixture
def link_up(world, broker, tmp_path):
    """Links a second Mosquitto, which holds a retained ON, to the bridge's."""
    # The ON is stored before the link exists, because Mosquitto forwards a retained message twice
    # if it arrives while the link is still connecting.
    settings = f"allow_anonymous true\npersistence true\npersistence_location {tmp_path}/\n"
    unlinked = world.broker(settings)
    world.listener(unlinked).publish(POWER, "ON", retain=True)
    unlinked.stop()

    return lambda: world.broker(
        f"{settings}connection near\naddress 127.0.0.1:{broker.port}\n"
        "topic projector/+/set/# out\nrestart_timeout 1\nnotifications false"
    )


@pytest.mark.parametrize("stall", [0, 0.1, 0.5])
def test_a_linked_brokers_stored_command_is_rejected(
    world, broker, start_bridge, mqtt, link_up, stall
):
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry())
    # A busy broker is slow to accept the link.
    broker.process.send_signal(signal.SIGSTOP)
    link_up()
    time.sleep(stall)
    broker.process.send_signal(signal.SIGCONT)
    result = wait_until(lambda: mqtt.results, "a result")[0]
    assert (result["name"], result["status"]) == ("power", "rejected")
    assert "retain flag" in result["error"]
    assert projector.presses(POWER_ON) == 0
    assert mqtt.statuses(power="ON") == {"ok"}
    assert [result["status"] for result in mqtt.results] == ["rejected", "ok"]
    assert "mqtt.retained_commands" in bridge.wait_for_log("carries the retain flag")
    assert len(bridge.complaints()) == 1


def test_it_is_rejected_each_time_the_link_reconnects(world, start_bridge, mqtt, link_up):
    projector = world.simulator(on=False)
    start_bridge(projector.entry())
    for count in 1, 2, 3:
        far = link_up()
        wait_until(lambda count=count: len(mqtt.results) >= count, "a result")
        far.stop()
    assert {result["reason"] for result in mqtt.results} == {"retain_flag"}
    assert projector.presses(POWER_ON) == 0


def test_it_is_rejected_although_the_broker_forbids_the_control_topic(world, tmp_path):
    acl = tmp_path / "acl"
    acl.write_text("topic deny projector/bridge/pi/control\ntopic readwrite #\n")
    broker = world.broker(f"allow_anonymous true\nacl_file {acl}")
    mqtt, projector = world.listener(broker), world.simulator(on=False)
    world.bridge(broker, projector.entry())
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    mqtt.publish(POWER, "ON", retain=True)
    assert wait_until(lambda: mqtt.results, "a result")[0]["reason"] == "retain_flag"
