import signal
import socket
import time

import pytest
from harness.process import free_port, run, wait_until

AVAILABILITY = "projector/cinema/availability"


def assert_recovered(bridge, mqtt, why):
    bridge.wait_for_log("answers again", timeout=45)
    mqtt.wait_for(AVAILABILITY, "online")
    assert mqtt.statuses(volume=1) == {"ok"}
    assert len(bridge.complaints()) == 1, bridge.log
    assert why in bridge.complaints()[0]
    assert "Check" in bridge.complaints()[0]


def test_it_announces_a_projector_that_is_not_there_yet(world, broker, mqtt):
    bridge = world.bridge(
        broker, {"id": "cinema", "model": "7700FullHD", "port": str(world.folder / "tty")}
    )
    mqtt.wait_for_json("homeassistant/device/projector-bridge_cinema/config")
    mqtt.wait_for(AVAILABILITY, "offline")
    assert "no device" in mqtt.scene(volume=1)["volume"]["error"]
    world.simulator()
    assert_recovered(bridge, mqtt, "no device")


def test_an_adapter_is_unplugged_and_comes_back(world, bridge, mqtt, projector):
    projector.stop()
    mqtt.wait_for(AVAILABILITY, "offline")
    assert not [path for path in bridge.descriptors() if "/dev/pts" in path]
    assert mqtt.statuses(volume=1) == {"failed"}
    time.sleep(2)
    world.simulator()
    assert_recovered(bridge, mqtt, "plugged in")


def test_the_port_is_locked_against_a_second_user(bridge, projector):
    done = run("get", "--port", projector.port, "--model", "7700FullHD")
    assert (done.returncode, "in use" in done.stderr) == (1, True)


@pytest.mark.long
def test_the_mains_are_cut(bridge, mqtt, projector):
    projector.console("mains off")
    mqtt.wait_for(AVAILABILITY, "offline")
    assert mqtt.latest["projector/cinema/state/power"] == "None"
    time.sleep(12)
    projector.console("mains on")
    mqtt.wait_for("projector/cinema/state/status", "standby")
    assert mqtt.statuses(power="ON") == {"ok"}
    assert_recovered(bridge, mqtt, "mains")


def test_a_serial_server_hangs_up(world, start_bridge, mqtt, projector):
    server = world.ser2net(projector)
    bridge = start_bridge(projector.entry(port=server.port))
    server.stop()
    mqtt.wait_for(AVAILABILITY, "offline")
    time.sleep(2)
    world.ser2net(projector, server.number)
    assert_recovered(bridge, mqtt, "hung up")


def test_a_serial_server_is_busy(world, broker, mqtt, projector):
    server = world.ser2net(projector)
    with socket.create_connection(("127.0.0.1", server.number)):
        time.sleep(0.5)
        bridge = world.bridge(broker, projector.entry(port=server.port))
        bridge.wait_for_log("busy")
        time.sleep(3)
    assert_recovered(bridge, mqtt, "in use")


@pytest.mark.parametrize("accepter", ["telnet,tcp", "telnet(rfc2217),tcp"])
def test_a_serial_server_in_telnet_mode_is_named(world, broker, mqtt, projector, accepter):
    # Telnet garbles the first request, for which the simulator would blame the bridge.
    server = world.ser2net(None, accepter=accepter, device="/dev/ptmx")
    bridge = world.bridge(broker, projector.entry(port=server.port))
    bridge.wait_for_log("Telnet or RFC 2217")
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    assert mqtt.statuses(volume=2) == {"failed"}
    assert "online" not in mqtt.history(AVAILABILITY)
    server.stop()
    world.ser2net(projector, server.number)
    bridge.wait_for_log("answers again", timeout=45)
    assert mqtt.statuses(volume=1) == {"ok"}
    assert len(bridge.lines("Telnet")) == 1, bridge.log


def test_a_serial_server_without_its_device_is_named(world, broker, mqtt, projector):
    device = world.folder / "unplugged"
    server = world.ser2net(projector, device=device)
    bridge = world.bridge(broker, projector.entry(port=server.port))
    bridge.wait_for_log("cannot open its serial port")
    assert "another client" not in bridge.log
    device.symlink_to(projector.port)
    assert_recovered(bridge, mqtt, "Device open failure")


def test_a_half_open_connection_is_replaced(world, broker, mqtt):
    port = free_port()
    with socket.create_server(("127.0.0.1", port)) as listening:
        bridge = world.bridge(
            broker, {"id": "cinema", "model": "4220", "port": f"tcp://127.0.0.1:{port}"}
        )
        listening.settimeout(30)
        never_answered, _ = listening.accept()
    with never_answered:
        world.simulator("4220", tcp=port)
        assert_recovered(bridge, mqtt, "does not answer")


def test_a_stuck_projector_delays_no_other(world, start_bridge, mqtt, projector):
    stuck = world.simulator(name="stuck")
    start_bridge(projector.entry(), stuck.entry("stuck", timings={"reply_timeout": "10s"}))
    # Its port stays open, but takes nothing and gives nothing.
    stuck.send_signal(signal.SIGSTOP)
    mqtt.publish("projector/stuck/set", {"volume": 1})
    for volume in range(10):
        assert mqtt.statuses(volume=volume) == {"ok"}
    assert mqtt.history("projector/stuck/result") == []
    stuck.stop(signal.SIGKILL)


@pytest.mark.long
def test_polling_recovers_from_any_length_of_silence(world, start_bridge, mqtt):
    lengths = [10 + step / 2 for step in range(12)]
    projectors = {f"p{index}": world.simulator(name=f"p{index}") for index in range(len(lengths))}
    start_bridge(*(projector.entry(id) for id, projector in projectors.items()))
    for projector in projectors.values():
        projector.console("mains off")
    cut = time.monotonic()
    for length, projector in zip(lengths, projectors.values(), strict=True):
        time.sleep(max(0, cut + length - time.monotonic()))
        projector.console("mains on")
    for id in projectors:
        mqtt.wait_for(f"projector/{id}/state/status", "standby")


@pytest.mark.long
def test_a_lookup_that_hangs_stalls_no_other_projector(world, broker, mqtt, hanging_lookup):
    projector = world.simulator(tcp=True)
    hanging = {"id": "attic", "model": "4220", "port": "tcp://hangs.test:4001"}
    bridge = world.bridge(
        broker,
        hanging,
        projector.entry(port=projector.port.replace("127.0.0.1", "works.test")),
        env=hanging_lookup,
    )
    mqtt.wait_for(AVAILABILITY, "online")
    assert mqtt.statuses(volume=1) == {"ok"}
    assert "name lookup" in mqtt.scene("attic", power="ON")["power"]["error"]
    assert bridge.stop() == 0


def test_a_hanging_lookup_of_the_broker_stalls_neither_polling_nor_shutdown(
    world, broker, projector, hanging_lookup
):
    bridge = world.bridge(broker, projector.entry(), mqtt={"url": "hangs.test"}, env=hanging_lookup)
    wait_until(lambda: projector.console()["requests"] > 60, "polling")
    assert bridge.stop(signal.SIGTERM) == 0
