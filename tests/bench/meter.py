"""The measuring client. It is single-threaded, and adds no TCP delay of its own."""

import json
import select
import socket
import time

from harness.mqtt import new_paho_client

now = time.perf_counter


class Meter:
    def __init__(self, broker, *topics):
        self.inbox = []
        self.client = new_paho_client()
        self.client.on_message = lambda _client, _data, message: self.inbox.append((now(), message))
        self.client.connect("127.0.0.1", broker.port, keepalive=3600)
        self.client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.client.subscribe([(topic, 0) for topic in topics])
        self.pause(0.3)

    def stop(self):
        self.client.disconnect()

    def _poll(self, timeout):
        if select.select([self.client.socket()], [], [], max(timeout, 0))[0]:
            self.client.loop_read()
            self.client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)

    def pause(self, seconds):
        end = now() + seconds
        while now() < end:
            self._poll(end - now())

    def publish(self, topic, payload="", qos=1):
        sent = now()
        self.client.publish(topic, payload, qos)
        return sent

    def wait(self, matches, timeout=60):
        """When the first matching message arrived. It and all before it are consumed."""
        end = now() + timeout
        while now() < end:
            for index, (arrived, message) in enumerate(self.inbox):
                if matches(message):
                    del self.inbox[: index + 1]
                    return arrived
            self.inbox.clear()
            self._poll(end - now())
        raise TimeoutError

    def confirmed(self, value):
        def is_it(message):
            result = json.loads(message.payload) if message.topic.endswith("/result") else {}
            return result.get("value") == value and result["status"] == "ok"

        return self.wait(is_it)

    def set_volume(self, value, projector="cinema"):
        """Milliseconds from publishing to the confirmed result."""
        self.inbox.clear()
        sent = self.publish(f"projector/{projector}/set/volume", value)
        return 1000 * (self.confirmed(value) - sent)
