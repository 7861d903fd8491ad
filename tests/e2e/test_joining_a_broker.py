"""The bridge joins every broker that can serve it, and names the cause where it cannot."""

import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from harness.mqtt import retained
from harness.process import free_port, run
from harness.proxies import AttemptDroppingProxy, RecoveringProxy

ONLINE = "projector/bridge/pi/availability", "online"
HEALTH = "projector/bridge/pi/health"
both_versions = pytest.mark.parametrize("version", ["auto", "3.1.1"])


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


needs_ipv6 = pytest.mark.skipif(not has_ipv6(), reason="this machine has no IPv6 loopback")


def tls_settings(certificates):
    return f"certfile {certificates}/good.pem\nkeyfile {certificates}/good.key\n"


@pytest.mark.parametrize("scheme", ["mqtt", "mqtts"])
@pytest.mark.parametrize("address", ["127.0.0.2", pytest.param("::1", marks=needs_ipv6)])
def test_it_finds_the_broker_on_the_second_address_of_its_name(
    world, projector, certificates, hanging_lookup, scheme, address
):
    port = free_port()
    settings = {"url": f"{scheme}://localhost:{port}"}
    listener = f"allow_anonymous true\nlistener {port} {address}\n"
    if scheme == "mqtts":
        listener += tls_settings(certificates)
        settings["tls"] = {"ca_file": str(certificates / "ca.pem")}
    broker = world.broker(listener)
    mqtt = world.listener(broker)
    environment = hanging_lookup | {"SECOND_ADDRESS_OF_LOCALHOST": address}
    bridge = world.bridge(broker, projector.entry(), mqtt=settings, env=environment)
    mqtt.wait_for(*ONLINE)
    assert mqtt.statuses(volume=1) == {"ok"}
    assert bridge.lines("Connected")[0].endswith("with MQTT 5.")
    assert bridge.complaints() == []


@pytest.mark.parametrize(
    ("version", "qos", "max_qos"),
    [("auto", 1, 0), ("auto", 2, 0), ("auto", 2, 1), ("3.1.1", 0, 0), ("3.1.1", 2, 0)],
)
def test_it_keeps_within_the_brokers_highest_qos(world, projector, version, qos, max_qos):
    port = free_port()
    broker = world.broker(f"allow_anonymous true\nlistener {port} 127.0.0.1\nmax_qos {max_qos}")
    mqtt = world.listener(broker)
    settings = {"url": f"mqtt://127.0.0.1:{port}", "protocol": version, "qos": qos}
    bridge = world.bridge(broker, projector.entry(), mqtt=settings)
    mqtt.wait_for(*ONLINE)
    assert mqtt.statuses(volume=1) == {"ok"}
    assert mqtt.wait_for_json(HEALTH)["protocol"] == {"auto": "5", "3.1.1": "3.1.1"}[version]
    assert bridge.complaints() == []
    bridge.popen.kill()
    mqtt.wait_for(ONLINE[0], "offline")


@both_versions
def test_the_commands_keep_within_the_brokers_highest_qos(world, projector, version):
    port = free_port()
    broker = world.broker(f"allow_anonymous true\nlistener {port} 127.0.0.1\nmax_qos 0")
    mqtt = world.listener(broker)
    settings = {"url": f"mqtt://127.0.0.1:{port}", "protocol": version}
    bridge = world.bridge(broker, projector.entry(), mqtt=settings)
    mqtt.wait_for(*ONLINE)
    mqtt.wait_for("projector/cinema/availability", "online")
    for words, output in [
        ("set volume 3", "ok"),
        ("set --group all volume +1", "1 ok"),
        ("get volume", "4"),
        ("status", "cinema"),
        ("forget --yes", "cinema"),
    ]:
        done = run(*words.split(), "-c", bridge.file)
        assert (done.returncode, done.stderr) == (0, ""), words
        assert output in done.stdout
    assert retained(broker) == {}


@pytest.mark.parametrize("attempt", range(1, 5))
def test_one_dropped_attempt_does_not_spoil_the_search_for_the_highest_qos(
    world, projector, attempt
):
    broker = world.broker("allow_anonymous true\nmax_qos 1")
    mqtt = world.listener(broker)
    proxy = world.adopt(AttemptDroppingProxy(broker, [attempt]))
    bridge = world.bridge(proxy, projector.entry(), mqtt={"protocol": "3.1.1", "qos": 2})
    mqtt.wait_for(*ONLINE)
    assert len(proxy.attempts) >= attempt
    assert proxy.latest_will_qos() == 1
    assert bridge.complaints() == []


@pytest.mark.parametrize("dropped", [[1], [1, 2], [1, 2, 3], [1, *range(3, 8)]], ids=str)
def test_a_broker_that_comes_and_goes_does_not_cost_the_qos(
    world, broker, mqtt, projector, dropped
):
    proxy = world.adopt(AttemptDroppingProxy(broker, dropped))
    world.bridge(proxy, projector.entry(), mqtt={"protocol": "3.1.1"})
    mqtt.wait_for(*ONLINE)
    assert proxy.latest_will_qos() == 1


@pytest.mark.long
def test_it_pings_as_often_as_the_broker_asks(world):
    broker = world.broker("allow_anonymous true\nmax_keepalive 10")
    mqtt = world.listener(broker, keep_alive=10)
    bridge = world.bridge(broker, mqtt={"keep_alive": "2min"})
    mqtt.wait_for(*ONLINE)
    # The broker gives up on a silent client after one and a half times its own value.
    time.sleep(25)
    # The first connection only learns the limit. On a busy machine, it may end with its last will.
    assert mqtt.history(ONLINE[0]) in (["online"], ["offline", "online"])
    assert len(bridge.lines("Connected")) == 1


def test_a_keep_alive_that_is_too_long_for_the_broker_is_named(world):
    broker = world.broker("allow_anonymous true\nmax_keepalive 10")
    if broker.process.lines("version 2.0.11"):
        pytest.skip("this Mosquitto limits the keep-alive only under MQTT 5")
    bridge = world.bridge(broker, mqtt={"keep_alive": "2min", "protocol": "3.1.1"})
    assert "mqtt.keep_alive, now 2min," in bridge.wait_for_log("Cannot connect")


@both_versions
def test_a_broker_without_retained_messages_is_named_as_such(world, projector, version):
    broker = world.broker("allow_anonymous true\nretain_available false")
    bridge = world.bridge(broker, projector.entry(), mqtt={"protocol": version})
    assert "retain_available" in bridge.wait_for_log("Cannot connect")


@pytest.mark.parametrize("query", ["user=me@example.org", "token=a:b"])
def test_a_websocket_query_may_hold_any_sign(world, projector, query):
    port = free_port()
    broker = world.broker(
        f"allow_anonymous true\nlistener {port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4"
    )
    mqtt = world.listener(broker)
    world.bridge(broker, projector.entry(), mqtt={"url": f"ws://127.0.0.1:{port}/mqtt?{query}"})
    mqtt.wait_for(*ONLINE)


@pytest.mark.parametrize(
    ("status", "advice"),
    [(404, "Check the path"), (401, "does not pass"), (502, "cannot reach the broker")],
)
def test_a_web_proxys_answer_is_named(world, broker, projector, status, advice):
    class Refusal(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(status)

    with HTTPServer(("127.0.0.1", free_port()), Refusal) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        url = f"ws://127.0.0.1:{proxy.server_port}/mqtt?token=hunter2"
        bridge = world.bridge(broker, projector.entry(), mqtt={"url": url})
        try:
            complaint = bridge.wait_for_log("Cannot connect", timeout=60)
        finally:
            proxy.shutdown()
    assert f"HTTP status {status}" in complaint
    assert advice in complaint
    assert "hunter2" not in bridge.log


@pytest.mark.breaks_connection
def test_an_outage_that_ends_between_two_attempts_does_not_cost_mqtt_5(world, broker, projector):
    proxy = world.adopt(RecoveringProxy(broker))
    bridge = world.bridge(proxy, projector.entry())
    bridge.wait_for_log("with MQTT 5")
    proxy.is_down = True
    broker.stop()
    broker.start()
    assert "with MQTT 5" in bridge.wait_for_log("Connected again", timeout=90)
