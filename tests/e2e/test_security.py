import signal

import pytest
import yaml
from harness.manual import examples
from harness.mqtt import password_file, retained
from harness.process import free_port, run, wait_until

ONLINE = "projector/bridge/pi/availability", "online"


def test_setup_asks_for_a_private_ca_and_saves_its_whole_path(world, certificates):
    port, file = free_port(), world.folder / "bridge.yaml"
    world.broker(
        f"allow_anonymous true\nlistener {port} 127.0.0.1\n"
        f"certfile {certificates}/good.pem\nkeyfile {certificates}/good.key\n"
    )
    flags = ["--port", "/dev/hall", "--name", "Hall", "--model", "4220", "--no-probe"]
    answers = f"mqtts://localhost:{port}\nca.pem\n\n"
    done = run("setup", "-c", file, *flags, input=answers, cwd=certificates)
    assert (done.returncode, "there and back" in done.stdout) == (0, True), done.stdout
    saved = yaml.safe_load(file.read_text())["mqtt"]["tls"]
    assert saved == {"ca_file": str(certificates / "ca.pem")}


@pytest.fixture
def connect(world, certificates, projector):
    """Starts a bridge on a broker's second listener, and watches through the first."""

    def start(scheme, certificate="good", listener="", env=None, host="localhost", **tls):
        port = free_port()
        settings = f"allow_anonymous true\nlistener {port} 127.0.0.1\n{listener}\n"
        if scheme.startswith("ws"):
            settings += "protocol websockets\nsocket_domain ipv4\n"
        if scheme != "ws":
            own = certificates / certificate
            settings += f"cafile {certificates}/ca.pem\ncertfile {own}.pem\nkeyfile {own}.key\n"
        broker = world.broker(settings)
        files = {
            key: str(certificates / name) if key.endswith("_file") else name
            for key, name in tls.items()
        }
        mqtt = {"url": f"{scheme}://{host}:{port}", "tls": files}
        return world.listener(broker), world.bridge(broker, projector.entry(), mqtt=mqtt, env=env)

    return start


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        ("mqtts", {"ca_file": "ca.pem"}),
        (
            "mqtts",
            {
                "ca_file": "ca.pem",
                "cert_file": "client.pem",
                "key_file": "client.key",
                "listener": "require_certificate true",
            },
        ),
        ("mqtts", {"certificate": "misnamed", "insecure": True}),
        ("ws", {}),
        ("wss", {"ca_file": "ca.pem"}),
    ],
)
def test_it_works_over(connect, scheme, options):
    mqtt, _ = connect(scheme, **options)
    mqtt.wait_for(*ONLINE)
    assert mqtt.statuses(volume=1) == {"ok"}


def test_openssl_stays_usable_for_a_thread_that_outlives_main(connect, preload):
    mqtt, bridge = connect("mqtts", ca_file="ca.pem", env=preload("late_openssl"))
    mqtt.wait_for(*ONLINE)
    assert bridge.stop() == 0
    assert "OpenSSL is still usable." in bridge.log


def test_the_systems_trust_is_the_default(connect, certificates):
    mqtt, _ = connect("mqtts", env={"SSL_CERT_FILE": str(certificates / "ca.pem")})
    mqtt.wait_for(*ONLINE)


@pytest.mark.parametrize(
    ("scheme", "options", "why"),
    [
        (
            "mqtts",
            {"certificate": "misnamed", "ca_file": "ca.pem"},
            'not for the host name localhost (it is for "other.test")',
        ),
        (
            "wss",
            {"certificate": "misnamed", "ca_file": "ca.pem"},
            'not for the host name localhost (it is for "other.test")',
        ),
        ("mqtts", {"host": "127.0.0.1", "ca_file": "ca.pem"}, "not for the host name 127.0.0.1"),
        ("mqtts", {"certificate": "expired", "ca_file": "ca.pem"}, "has expired"),
        ("mqtts", {"ca_file": "stranger.pem"}, "not signed by a trusted CA"),
        ("mqtts", {}, "not signed by a trusted CA"),
        (
            "mqtts",
            {"ca_file": "ca.pem", "listener": "require_certificate true"},
            "client certificate",
        ),
        (
            "mqtts",
            {"ca_file": "ca.pem", "cert_file": "client.pem", "key_file": "good.key"},
            "must match",
        ),
    ],
)
def test_a_bad_certificate_is_refused_with_its_cause(connect, scheme, options, why):
    mqtt, bridge = connect(scheme, **options)
    bridge.wait_for_log(why)
    assert mqtt.messages == []


def test_a_wrong_password_is_named_once_and_shown_nowhere(world, projector):
    file = world.folder / "passwords"
    broker = world.broker(password_file(file, bridge="other", admin="a"))
    mqtt = world.listener(broker, login=("admin", "a"))
    url = broker.url.replace("//", "//bridge:hunter2@")
    bridge = world.bridge(broker, projector.entry(), mqtt={"url": url}, log={"level": "trace"})
    broker.process.wait_for_log("not authorised", 3)
    password_file(file, bridge="hunter2", admin="a")
    broker.process.send_signal(signal.SIGHUP)
    mqtt.wait_for(*ONLINE)
    assert len(bridge.complaints()) == 1
    assert "password" in bridge.complaints()[0]
    printed = [
        run(*words, "-c", bridge.file).stdout for words in (["check"], ["export", "node-red"])
    ]
    assert all(printed)
    assert "hunter2" not in f"{bridge.log} {printed} {mqtt.messages}"


@pytest.mark.parametrize(
    ("password", "status", "words"),
    [
        ("${HUNTER2}", 0, "taken literally"),
        ('"${hunter2:-x}"', 0, "taken literally"),
        ("'!secret hunter2'", 0, "taken literally"),
        ("!secret hunter2", 2, "is a YAML tag, and none is supported; for a secret, use password_"),
        ("$hunter2}", 0, None),
        ("'!secrethunter2'", 0, None),
    ],
)
def test_check_points_out_a_password_that_looks_like_a_reference(tmp_path, password, status, words):
    file = tmp_path / "bridge.yaml"
    file.write_text(
        f"mqtt:\n  username: u\n  password: {password}\n"
        "projectors: [{id: a, model: generic, port: /dev/null}]"
    )
    done = run("check", "-c", file)
    assert done.returncode == status
    assert words in done.stderr if words else done.stderr == ""
    assert "hunter2" not in (done.stdout + done.stderr).lower()


def test_everything_works_under_the_documented_acl(world, projector):
    documented, _ = examples("security", "A Mosquitto ACL")
    acl = world.folder / "acl"
    acl.write_text(f"{documented.replace('hall-pi', 'pi')}\nuser admin\ntopic #\n")
    passwords = password_file(world.folder / "passwords", bridge="007", admin="a")
    broker = world.broker(f"{passwords}\nacl_file {acl}\nlog_type all")
    admin = ("admin", "a")
    mqtt = world.listener(broker, login=admin)
    (world.folder / "secret").write_bytes(b"\xef\xbb\xbf007\r\n")
    bridge = world.bridge(
        broker, projector.entry(), mqtt={"username": "bridge", "password_file": "secret"}
    )
    mqtt.wait_for(*ONLINE)
    assert mqtt.statuses(volume=1) == {"ok"}

    mqtt.wait_for_json("projector/cinema/info", lambda info: info["firmware"])
    discovery = "homeassistant/device/projector-bridge_cinema/config"
    mqtt.publish(discovery, retain=True)
    wait_until(lambda: "" in mqtt.history(discovery)[:-1], "a new announcement")
    assert run("forget", "--yes", "-c", bridge.file).returncode == 0
    assert retained(broker, admin) == {}
    assert broker.process.lines("Denied") == []


def test_the_bridge_listens_on_no_port(bridge):
    established = "01"
    assert [row[3] for row in bridge.sockets()] == [established]
