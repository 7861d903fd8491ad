"""What stands between the program and a real Home Assistant: a proxy, or the Supervisor."""

import contextlib
import http.client
import json

import websocket

from harness.web_server import WebServer


class Relay(WebServer):
    """Passes every request on, and lists each in `requests`. It can claim another `version`, and
    hang up in place of the answer to the request for which `cuts` is true."""

    def __init__(self, hass, certificate=None):
        self.hass = hass
        self.version = None
        self.requests = []
        self.cuts = lambda request: False
        super().__init__(self._pass_on, certificate)

    def token_for(self, token):
        return token

    def _note(self, request):
        self.requests.append(request)
        if self.cuts(request):
            raise ConnectionError

    def _pass_on(self, exchange):
        if exchange.wants_websocket and exchange.path == "/api/websocket":
            self._pass_messages_on(exchange)
            return
        token = self.token_for(exchange.headers.get("Authorization", "").removeprefix("Bearer "))
        headers = {"Content-Type": "application/json"}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.hass.port)) as link:
            link.request(exchange.command, exchange.path, exchange.body, headers)
            answer = link.getresponse()
            body = answer.read()
        self._note(f"{exchange.command} {exchange.path}")
        exchange.reply(answer.status, body)

    def _pass_messages_on(self, exchange):
        address = f"ws://127.0.0.1:{self.hass.port}/api/websocket"
        with contextlib.closing(
            websocket.create_connection(address, http_no_proxy=["127.0.0.1"])
        ) as link:
            exchange.accept_websocket()
            exchange.send_message(json.loads(link.recv()))
            while message := exchange.read_message():
                if message["type"] == "auth":
                    message["access_token"] = self.token_for(message["access_token"])
                link.send(json.dumps(message))
                answer = json.loads(link.recv())
                self._note(message["type"])
                if self.version and "ha_version" in answer:
                    answer["ha_version"] = self.version
                exchange.send_message(answer)


class RelayUnderPath(Relay):
    """Serves Home Assistant under `path`, and nothing elsewhere."""

    def __init__(self, hass, path, certificate=None):
        super().__init__(hass, certificate)
        self.path = path

    def _pass_on(self, exchange):
        if not exchange.path.startswith(f"{self.path}/api/"):
            exchange.reply(404, b"404: Not Found")
        elif self.hass is None:
            exchange.reply(502, b"502: Bad Gateway")
        else:
            exchange.path = exchange.path.removeprefix(self.path)
            super()._pass_on(exchange)


class Supervisor(RelayUnderPath):
    """A stand-in, after the real one's source. To a caller with its token, it offers the broker
    in `service` and the Home Assistant in `hass`, once each is set."""

    TOKEN = "token-of-the-add-on"

    def __init__(self):
        super().__init__(None, "/core")
        self.service = None

    def token_for(self, token):
        return self.hass.tokens["access_token"] if token == self.TOKEN else "wrong"

    def _pass_on(self, exchange):
        if exchange.path == "/services/mqtt":
            if self.service and exchange.headers["Authorization"] == f"Bearer {self.TOKEN}":
                exchange.reply(200, {"result": "ok", "data": self.service})
            else:
                exchange.reply(400, {"result": "error"})
        else:
            super()._pass_on(exchange)
