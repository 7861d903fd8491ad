"""A small server of HTTP and WebSocket on loopback, for what stands before Home Assistant."""

import base64
import contextlib
import hashlib
import http.server
import json
import ssl
import threading

from harness.process import free_port

WEBSOCKET_GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
TEXT_FRAME = 0x81


class Exchange(http.server.BaseHTTPRequestHandler):
    """One request, which the server's `answer` gets."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with contextlib.suppress(OSError):
            self.server.answer(self)
            return
        self.close_connection = True

    do_POST = do_DELETE = do_GET

    def log_message(self, *_):
        pass

    @property
    def wants_websocket(self):
        return "Sec-WebSocket-Key" in self.headers

    def reply(self, status, body=b"", **headers):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def accept_websocket(self):
        digest = hashlib.sha1((self.headers["Sec-WebSocket-Key"] + WEBSOCKET_GUID).encode())
        self.send_response(101)
        self.send_header("Upgrade", "websocket")
        self.send_header("Connection", "Upgrade")
        self.send_header("Sec-WebSocket-Accept", base64.b64encode(digest.digest()).decode())
        self.end_headers()
        self.close_connection = True

    def send_message(self, message):
        text = json.dumps(message).encode()
        size = len(text)
        if size < 126:
            length = bytes([size])
        else:
            length = b"\x7e" + size.to_bytes(2) if size < 65536 else b"\x7f" + size.to_bytes(8)
        self.wfile.write(bytes([TEXT_FRAME]) + length + text)

    def read_message(self):
        """Raises ConnectionError once the client has gone."""
        text, is_last = b"", False
        while not is_last:
            head = self.rfile.read(2)
            if len(head) < 2:
                raise ConnectionError
            is_last, size = head[0] & 0x80, head[1] & 0x7F
            if size > 125:
                size = int.from_bytes(self.rfile.read(2 if size == 126 else 8))
            mask = self.rfile.read(4)
            text += bytes(byte ^ mask[i % 4] for i, byte in enumerate(self.rfile.read(size)))
        return json.loads(text)


class WebServer(http.server.ThreadingHTTPServer):
    """`certificate` is a path without .pem and .key, and turns TLS on."""

    def __init__(self, answer, certificate=None):
        super().__init__(("127.0.0.1", free_port()), Exchange)
        self.answer = answer
        self.stopped = threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(f"{certificate}.pem", f"{certificate}.key")
            self.socket = context.wrap_socket(self.socket, server_side=True)
            self.url = f"https://localhost:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def stop(self):
        self.stopped.set()
        self.shutdown()
        self.server_close()
