"""Two faults of Paho whose cures could undo each other: it frees its trace buffer with its last
client, and its WebSocket code keeps half a message for as long as any client lives."""

import socket

import pytest
from harness.process import free_port, run, wait_until
from harness.proxies import ByteProxy

AVAILABILITY = "projector/bridge/pi/availability"
ANOTHER_STAYS = "A client of Paho is destroyed, and another stays."


@pytest.fixture
def connect(world, certificates, projector, preload):
    """Starts a bridge behind a proxy. The bridge aborts if it destroys Paho's last client."""

    def start(scheme, **options):
        port = free_port()
        settings = f"allow_anonymous true\nlistener {port} 127.0.0.1\n"
        if scheme.startswith("ws"):
            settings += "protocol websockets\nsocket_domain ipv4\n"
        if scheme in ("mqtts", "wss"):
            settings += f"certfile {certificates}/good.pem\nkeyfile {certificates}/good.key\n"
        broker = world.broker(settings)
        mqtt, proxy = world.listener(broker), world.adopt(ByteProxy(port, **options))
        url = f"{scheme}://localhost:{proxy.port}"
        tls = {"ca_file": str(certificates / "ca.pem")} if scheme in ("mqtts", "wss") else {}
        bridge = world.bridge(
            broker, projector.entry(), mqtt={"url": url, "tls": tls}, env=preload("last_client")
        )
        mqtt.wait_for(AVAILABILITY, "online")
        return mqtt, proxy, bridge

    return start


def listening_addresses(bridge):
    return [row[1] for row in bridge.sockets() if row[3] == "0A"]


@pytest.mark.breaks_connection
@pytest.mark.parametrize("scheme", ["ws", "wss", "mqtt", "mqtts"])
def test_it_comes_back_after_a_break_within_a_message(connect, scheme):
    mqtt, proxy, bridge = connect(scheme)
    for breaks, size in enumerate([1, 100, 900, 20_000], 1):
        proxy.bytes_until_cut = size
        mqtt.publish("projector/cinema/set/volume", "x" * 60_000)
        mqtt.wait_for(AVAILABILITY, "offline")
        bridge.wait_for_log("Connected again", breaks)
        mqtt.wait_for(AVAILABILITY, "online")
        assert mqtt.statuses(volume=breaks) == {"ok"}
    assert listening_addresses(bridge) == []
    assert bridge.stop() == 0
    assert len(bridge.lines(ANOTHER_STAYS)) > 4


@pytest.mark.parametrize(
    ("cookie", "first_segment"), [(1200, 10_000), (6000, 10_000), (0, 1), (0, 40), (1200, 600)]
)
def test_the_answer_to_the_upgrade_may_be_long_or_divided(connect, cookie, first_segment):
    def opening(answer):
        answer = answer.replace(b"\r\n", b"\r\nSet-Cookie: a=" + b"b" * cookie + b"\r\n", 1)
        return answer[:first_segment], answer[first_segment:]

    mqtt, _, bridge = connect("ws", opening=opening)
    assert mqtt.statuses(volume=1) == {"ok"}
    assert bridge.complaints() == []


@pytest.mark.parametrize("scheme", ["ws", "wss", "mqtt"])
def test_a_command_a_reload_and_the_exit_each_leave_cleanly(connect, preload, scheme):
    mqtt, _, bridge = connect(scheme)
    done = run("set", "-c", bridge.file, "volume", "3", env=preload("last_client"))
    assert (done.returncode, ANOTHER_STAYS in done.stderr) == (0, True)
    bridge.reload(bridge={"id": "other"})
    mqtt.wait_for("projector/bridge/other/availability", "online")
    assert bridge.stop() == 0
    mqtt.wait_for("projector/bridge/other/availability", "offline")
    # A last will would have followed the clearing of the old topic.
    assert mqtt.latest[AVAILABILITY] == ""


def test_no_other_process_gets_into_the_websocket(world, projector, preload):
    port = free_port()
    broker = world.broker(
        f"allow_anonymous true\nlistener {port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4"
    )
    mqtt, gate = world.listener(broker), world.folder / "gate"
    environment = preload("late_connect") | {"CONNECT_GATE": str(gate)}
    settings = {"url": f"ws://127.0.0.1:{port}"}
    bridge = world.bridge(broker, projector.entry(), mqtt=settings, env=environment)
    (address,) = wait_until(lambda: listening_addresses(bridge), "the port for Paho")
    host, _, number = address.partition(":")
    assert host == "0100007F"
    with socket.create_connection(("127.0.0.1", int(number, 16)), timeout=30) as stranger:
        assert stranger.recv(1) == b""
    gate.touch()
    mqtt.wait_for(AVAILABILITY, "online")
    assert (bridge.complaints(), listening_addresses(bridge)) == ([], [])
