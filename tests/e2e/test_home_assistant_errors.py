"""`home-assistant` against everything but a working Home Assistant, which the client tests have."""

import json
import socket

import pytest
from harness.process import free_port, run
from harness.web_server import WebServer

TOKEN = "eyJhbGciOiJIUzI1NiJ9.eyJpc3MiOiJ0ZXN0In0.c2lnbmF0dXJl"
PAGE = b"<html>\x1b[2J<h1>A page of the proxy</h1></html>"


@pytest.fixture
def file(world):
    path = world.folder / "bridge.yaml"
    path.write_text("projectors: [{name: Hall, model: '4220', port: /dev/hall}]")
    return path


@pytest.fixture
def serve(world):
    return lambda answer, **options: world.adopt(WebServer(answer, **options))


@pytest.fixture
def failure(file):
    """Runs `install`, and returns its error."""

    def fail(url, *flags, status=1, token=TOKEN, **options):
        arguments = "home-assistant", "install", "-c", file, "--url", url, "--token-file", "-"
        done = run(*arguments, *flags, input=token, **options)
        assert done.returncode == status, done.stderr
        assert TOKEN[-12:].lower() not in (done.stdout + done.stderr).lower()
        assert "<h1>" not in done.stderr and "\x1b" not in done.stderr
        return done.stderr

    return fail


def signing_in(answer_to):
    """A server that takes any token for an administrator's. `answer_to` gets each later message."""

    def answer(exchange):
        exchange.accept_websocket()
        exchange.send_message({"type": "auth_required"})
        exchange.read_message()
        exchange.send_message({"type": "auth_ok", "ha_version": "2026.12.2"})
        first = exchange.read_message()
        exchange.send_message({"id": first["id"], "success": True, "result": {"is_admin": True}})
        while True:
            answer_to(exchange, exchange.read_message())

    return answer


def refusing_the_token(heard):
    """A Home Assistant that notes the path under which it gets a token."""

    def answer(exchange):
        exchange.accept_websocket()
        exchange.send_message({"type": "auth_required"})
        if exchange.read_message()["access_token"] == TOKEN:
            heard.append(exchange.path)
        exchange.send_message({"type": "auth_invalid"})

    return answer


@pytest.mark.parametrize("other", ["closed", "a page", "a redirect"])
@pytest.mark.parametrize("port, found", [(80, "http://home.test"), (8123, "http://home.test:8123")])
@pytest.mark.parametrize("typed", ["home.test", "http://home.test/"])
def test_without_a_port_both_are_tried(failure, serve, moved_ports, typed, port, found, other):
    heard, overheard = [], []

    def something_else(exchange):
        overheard.append(str(exchange.headers))
        exchange.reply(200 if other == "a page" else 307, PAGE, Location=found)

    elsewhere = free_port() if other == "closed" else serve(something_else).server_port
    ports = {80: elsewhere, 8123: elsewhere, port: serve(refusing_the_token(heard)).server_port}
    assert f"at {found}: it does not accept the token" in failure(typed, env=moved_ports(ports))
    assert heard == ["/api/websocket"]
    assert TOKEN not in "".join(overheard)


def test_each_port_that_was_tried_is_named(failure, serve, moved_ports):
    ports = {8123: free_port(), 80: serve(lambda exchange: exchange.reply(404)).server_port}
    first, second = failure("home.test/ha", env=moved_ports(ports)).splitlines()
    assert "at http://home.test:8123/ha: Connection refused" in first
    assert "at http://home.test/ha: the answer is HTTP status 404" in second
    (both,) = failure("home.test", env=moved_ports({})).splitlines()
    assert "at http://home.test:8123 or http://home.test: the name lookup failed" in both


@pytest.mark.parametrize(
    "typed, port",
    [("home.test:8123", 8123), ("http://home.test:80", 80), ("https://home.test", 443)],
)
def test_a_given_port_or_https_is_never_left(failure, serve, moved_ports, typed, port):
    requests = []
    ports = dict.fromkeys([80, 8123], serve(requests.append).server_port) | {port: free_port()}
    assert "Connection refused" in failure(typed, env=moved_ports(ports))
    assert requests == []


@pytest.fixture
def proxy(serve):
    """Has a Home Assistant or a status under each path, and a page everywhere else."""

    def start(heard, paths, page=200):
        def answer(exchange):
            served = paths.get(exchange.path.removesuffix("/api/websocket"), page)
            if served == "Home Assistant":
                refusing_the_token(heard)(exchange)
            else:
                exchange.reply(served, PAGE)

        return serve(answer).url

    return start


@pytest.mark.parametrize("page", [200, 302, 401, 404])
@pytest.mark.parametrize(
    "typed, path", [("/ha/", "/ha"), ("/ha/lovelace/0?edit=1", "/ha"), ("/lovelace/0", "")]
)
def test_the_token_goes_to_the_longest_path_with_an_api(failure, proxy, typed, path, page):
    heard = []
    url = proxy(heard, dict.fromkeys(["", "/ha"], "Home Assistant"), page)
    assert f"at {url}{path}: it does not accept the token" in failure(url + typed)
    assert heard == [f"{path}/api/websocket"]


def test_another_home_assistant_gets_no_token_while_the_named_one_is_down(failure, proxy):
    heard = []
    url = proxy(heard, {"": "Home Assistant", "/ha": 502})
    assert f"at {url}/ha: the answer is HTTP status 502" in failure(f"{url}/ha/")
    assert heard == []


@pytest.mark.parametrize("path", ["", "/ha"])
def test_the_error_is_of_the_path_that_has_more_than_a_page(failure, proxy, path):
    url = proxy([], {path: 400})
    assert f"at {url}{path}: the answer is HTTP status 400" in failure(f"{url}/ha/lovelace/0")


def test_a_wrong_address_is_named(failure, broker):
    closed = f"http://127.0.0.1:{free_port()}"
    assert f"at {closed}: Connection refused. Check the address" in failure(closed)
    assert "that the port and http:// or https://" in failure(f"http://127.0.0.1:{broker.port}")


@pytest.mark.parametrize(
    "status, page, advice",
    [
        (200, PAGE, "not Home Assistant's API"),
        (200, PAGE * 300_000, "not Home Assistant's API"),
        (404, PAGE, "not Home Assistant's API"),
        (400, PAGE, "must pass WebSockets on"),
        (401, PAGE, "a login of its own"),
        (502, PAGE, "cannot reach Home Assistant"),
        (503, b"", "cannot reach Home Assistant"),
    ],
    ids=lambda value: len(value) if isinstance(value, bytes) else value,
)
def test_a_proxys_page_is_explained_and_gets_no_token(failure, serve, status, page, advice):
    heard = []

    def answer(exchange):
        heard.append(str(exchange.headers))
        exchange.reply(status, page)

    error = failure(serve(answer).url)
    assert f"HTTP status {status}" in error and advice in error
    assert heard and TOKEN not in "".join(heard)


def test_every_request_names_the_program(failure, serve, file):
    agents = {}

    def answer(exchange):
        agents[exchange.path, exchange.wants_websocket] = exchange.headers["User-Agent"]
        exchange.reply(404)

    url = serve(answer).url
    failure(url)
    broker = url.replace("http", "ws") + "/mqtt"
    assert "HTTP status 404" in run("get", "--broker", broker, "-c", file).stderr
    requests = ("/api/websocket", True), ("/api/websocket", False), ("/mqtt", True)
    assert agents == dict.fromkeys(requests, "/".join(run("--version").stdout.split()))


def test_a_redirect_is_named_and_not_followed(failure, serve):
    followed = []
    elsewhere = serve(followed.append).url
    error = failure(serve(lambda exchange: exchange.reply(301, Location=elsewhere)).url)
    assert f'redirects to "{elsewhere}"' in error
    assert followed == []


def test_another_programs_websocket_gets_no_token(failure, serve):
    heard = []

    def answer(exchange):
        exchange.accept_websocket()
        exchange.send_message(["hello"])
        heard.append(exchange.read_message())

    assert "something else answers there" in failure(serve(answer).url)
    assert heard == []


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_server_that_never_answers_is_given_up(failure, scheme):
    with socket.create_server(("127.0.0.1", free_port())) as deaf:
        assert "no answer within 10s" in failure(f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_name_lookup_that_hangs_is_given_up(failure, hanging_lookup):
    assert "no answer within 10s" in failure("hangs.test:8123", env=hanging_lookup)


def test_an_answer_that_trickles_in_for_ever_is_given_up(failure, serve):
    def answer(exchange):
        exchange.wfile.write(b"HTTP/1.1 101 Switching Protocols\r\nServer: ")
        while not exchange.server.stopped.wait(0.5):
            exchange.wfile.write(b"x")

    assert "no answer within 10s" in failure(serve(answer).url)


@pytest.mark.long
def test_a_server_that_stalls_after_the_sign_in_is_given_up(failure, serve):
    def chatter(exchange, _):
        while not exchange.server.stopped.wait(0.5):
            exchange.send_message({"id": 999, "type": "event"})

    assert "no answer within 30s" in failure(serve(signing_in(chatter)).url)


def test_a_refusal_is_quoted_without_the_token(failure, serve):
    def refuse(exchange, message):
        error = {"code": "x", "message": f"No \x1b[2J{TOKEN} here"}
        exchange.send_message({"id": message["id"], "success": False, "error": error})

    assert 'refuses get_config: "No \\x1b[2J******** here"' in failure(
        serve(signing_in(refuse)).url
    )


@pytest.mark.parametrize(
    "result, cause",
    [
        ({"state": "STARTING"}, "is starting or stopping"),
        ({"state": "RUNNING", "recovery_mode": True}, "recovery mode"),
        ({"state": "RUNNING", "components": ["http"]}, "has no MQTT integration yet"),
        ({"state": "RUNNING", "components": 7}, "does not expect"),
    ],
)
def test_a_home_assistant_that_is_not_ready_is_explained(failure, serve, result, cause):
    def reply(exchange, message):
        exchange.send_message({"id": message["id"], "success": True, "result": result})

    assert cause in failure(serve(signing_in(reply)).url, "--wait", "200ms")


@pytest.mark.parametrize(
    "name, authority, cause",
    [
        ("good", None, "not signed by a trusted authority"),
        ("good", "stranger", "not signed by a trusted authority"),
        ("misnamed", "ca", 'not for localhost (it is for "other.test")'),
        (
            "crowded",
            "ca",
            '(it is for "192.0.2.1", "2001:db8::1", ' + '"*.a.test", ' * 6 + "and 3 more)",
        ),
        ("garbled", "ca", r'(it is for "a\x1b[2J\u009b2Jb")'),
        ("unlisted", "ca", 'only the common name "unlisted"'),
        ("expired", "ca", "out of date"),
        ("good", "ca", "HTTP status 404"),
    ],
)
def test_a_certificate_is_verified(failure, serve, certificates, name, authority, cause):
    server = serve(lambda exchange: exchange.reply(404), certificate=certificates / name)
    flags = ("--ca-file", certificates / f"{authority}.pem") if authority else ()
    assert cause in failure(server.url, *flags)


def test_the_wrong_scheme_and_a_bare_address_for_a_certificate_are_explained(
    failure, serve, certificates
):
    secure = serve(lambda exchange: exchange.reply(404), certificate=certificates / "good").url
    plain = serve(lambda exchange: exchange.reply(404)).url
    assert "http:// or https://" in failure(secure.replace("https", "http"))
    assert "TLS handshake fails" in failure(plain.replace("http", "https"))
    trust = "--ca-file", certificates / "ca.pem"
    error = failure(secure.replace("localhost", "127.0.0.1"), *trust)
    assert 'not for 127.0.0.1 (it is for "localhost")' in error


def test_bad_usage_is_explained_before_any_connection(failure, serve, file):
    requests = []
    url = serve(requests.append).url
    for flags, cause in [
        (("--night-off", "1"), '--night-off: "1" is ambiguous'),
        (("--wait", "30"), "--wait: Write a time"),
        (("--ca-file", "missing.pem"), "Cannot read missing.pem"),
        (("--ca-file", file), "holds no certificate"),
        (("--token", TOKEN), 'Unknown option "--token"'),
    ]:
        assert cause in failure(url, *flags, status=2)
    assert "looks like the token" in failure(TOKEN, status=2)
    assert "is empty" in failure(url, token="", status=2)
    for arguments, cause in [
        ((), "install"),
        (("instal",), "home-assistant install"),
        (("install", "-c", file), "Give --url"),
        (("remove", "-c", file, "--url", url, "--token-file", TOKEN), "--token-file: Cannot read"),
    ]:
        done = run("home-assistant", *arguments, input="")
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
        assert TOKEN not in done.stderr
    file.write_text(json.dumps({"home_assistant": {"enabled": False}, "projectors": []}))
    assert "home_assistant.enabled is false" in failure(url, status=2)
    assert requests == []


def test_setup_keeps_its_file_if_only_the_last_step_fails(world):
    file = world.folder / "new.yaml"
    answers = "setup", "-c", file, "--port", "/dev/hall", "--model", "4220", "--yes"
    answers += "--no-probe", "--no-broker-test", "--token-file", "-", "--home-assistant"
    assert run(*answers, "ftp://127.0.0.1", input=TOKEN).returncode == 2
    assert not file.exists()
    done = run(*answers, f"127.0.0.1:{free_port()}", input=TOKEN)
    assert (done.returncode, file.exists()) == (1, True)
    assert "Connection refused" in done.stderr and "home-assistant install -c" in done.stderr
