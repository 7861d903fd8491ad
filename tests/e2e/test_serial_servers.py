"""The ways to write a serial server's address."""

import contextlib
import select
import socket
import socketserver
import threading

import pytest
import yaml
from harness.process import run, wait_until


@pytest.mark.parametrize("scheme", ["socket://", ""])
def test_each_form_of_an_address_reaches_ser2net(world, projector, start_bridge, mqtt, scheme):
    port = f"{scheme}127.0.0.1:{world.ser2net(projector).number}"
    start_bridge(projector.entry(port=port))
    assert mqtt.statuses(volume=3) == {"ok"}
    assert projector["volume"] == 3


def test_setup_knows_one_server_in_all_its_forms(world):
    file = world.folder / "bridge.yaml"
    for port in "127.0.0.1:1", "socket://127.0.0.1:1", "tcp://127.0.0.1:1":
        flags = ["--port", port, "--model", "4220", "--no-probe", "--no-broker-test", "--yes"]
        assert run("setup", "-c", file, *flags).returncode == 0
    (entry,) = yaml.safe_load(file.read_text())["projectors"]
    assert entry["port"] == "tcp://127.0.0.1:1"


@pytest.mark.parametrize(("scheme", "remedy"), [("rfc2217", "raw TCP"), ("esphome", "uart_tcp")])
def test_another_protocol_is_refused_by_name(scheme, remedy):
    done = run("probe", "--port", f"{scheme}://127.0.0.1:1")
    assert done.returncode == 2
    assert f"{scheme}://" in done.stderr and remedy in done.stderr


@pytest.mark.parametrize(
    "host", ["projector.local", "Projector.LOCAL.", "hangs.local", "local.test"]
)
def test_a_local_name_that_is_not_found_is_explained(preload, host):
    done = run("probe", "--port", f"{host}:4001", env=preload("no_mdns"))
    assert (done.returncode, "name lookup" in done.stdout) == (1, True)
    for advice in "container image", "IP address":
        assert (advice in done.stdout) == (host != "local.test")


def test_a_brokers_local_name_gets_the_same_explanation(world, preload):
    file = world.folder / "bridge.yaml"
    file.write_text("projectors: []\n")
    done = run("status", "-c", file, "--broker", "broker.local", env=preload("no_mdns"))
    assert (done.returncode, "container image" in done.stderr) == (1, True)


class LaggingServer(socketserver.BaseRequestHandler):
    """Once the test says so, a connection gives each request the reply to the one before."""

    def handle(self):
        self.is_behind, held = False, b""
        self.server.connections.append(self)
        address = "127.0.0.1", int(self.server.projector.port.rpartition(":")[2])
        with contextlib.suppress(OSError), socket.create_connection(address) as line:
            while True:
                (source, *_), _, _ = select.select([self.request, line], [], [])
                if not (data := source.recv(4096)):
                    return
                if source is self.request:
                    self.request.sendall(held)
                    held = b""
                    line.sendall(data)
                elif self.is_behind:
                    held += data
                else:
                    self.request.sendall(data)


@pytest.mark.long
@pytest.mark.parametrize("model", ["7700FullHD", "1609WX"])
def test_a_server_that_falls_one_reply_behind_gets_a_new_connection(
    world, start_bridge, mqtt, model
):
    server = world.enter_context(socketserver.TCPServer(("127.0.0.1", 0), LaggingServer))
    server.projector, server.connections = world.simulator(model, tcp=True), []
    threading.Thread(target=server.serve_forever, daemon=True).start()
    world.callback(server.shutdown)
    start_bridge(server.projector.entry(port=f"tcp://127.0.0.1:{server.server_address[1]}"))
    assert mqtt.statuses(volume=3) == {"ok"}
    before = len(mqtt.history("projector/cinema/state/volume"))

    server.connections[0].is_behind = True
    wait_until(lambda: len(server.connections) == 2, "a new connection", 60)
    mqtt.wait_for("projector/cinema/availability", "online")
    assert mqtt.statuses(volume=4) == {"ok"}
    mqtt.wait_for("projector/cinema/state/volume", "4")
    assert set(mqtt.history("projector/cinema/state/volume")[before:]) <= {"3", "4"}
