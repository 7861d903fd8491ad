"""Mosquitto, and a client that records what it hears."""

import getpass
import json
import shutil
import signal
import subprocess
import threading
import uuid
from collections import namedtuple

import paho.mqtt.client as paho

from harness.process import Process, free_port, is_listening, wait_until

Message = namedtuple("Message", "topic payload retained")


def new_paho_client():
    version = [paho.CallbackAPIVersion.VERSION2] if hasattr(paho, "CallbackAPIVersion") else []
    return paho.Client(*version)


def password_file(file, **passwords):
    """Writes one, and returns the line that makes Mosquitto use it."""
    file.write_text("".join(f"{user}:{password}\n" for user, password in passwords.items()))
    file.chmod(0o600)
    subprocess.run(["mosquitto_passwd", "-U", file], check=True)
    return f"password_file {file}"


class Broker:
    """Stock settings but for the listener, and no persistence."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.file = folder / f"mosquitto-{self.port}.conf"
        self.file.write_text(
            f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n{settings}\n"
        )
        self.process = None

    def start(self):
        program = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
        self.process = Process([program, "-c", self.file], self.file.with_suffix(".log"))
        self.process.wait_for_log(" running")
        wait_until(lambda: is_listening(self.port), "Mosquitto")
        return self

    def reload(self):
        reloads = len(self.process.lines("Reloading config"))
        self.process.send_signal(signal.SIGHUP)
        self.process.wait_for_log("Reloading config", reloads + 1)

    def stop(self):
        if self.process:
            self.process.stop()


class Listener:
    def __init__(self, broker, topic="#", login=None, qos=0, keep_alive=60):
        self.messages = []
        self.latest = {}
        self.results = []
        subscribed = threading.Event()
        self.client = new_paho_client()
        if login:
            self.client.username_pw_set(*login)
        self.client.on_connect = lambda client, *_: client.subscribe(topic, qos)
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = self._on_message
        self.client.reconnect_delay_set(1, 1)
        self.client.connect("127.0.0.1", broker.port, keep_alive)
        self.client.loop_start()
        assert subscribed.wait(30)

    def _on_message(self, _client, _data, message):
        payload = message.payload.decode(errors="replace")
        self.messages.append(Message(message.topic, payload, bool(message.retain)))
        self.latest[message.topic] = payload
        if message.topic.endswith("/result"):
            self.results.append(json.loads(payload))

    def stop(self):
        self.client.disconnect()
        self.client.loop_stop()

    def publish(self, topic, payload="", retain=False, timeout=30):
        text = json.dumps(payload) if isinstance(payload, dict) else payload
        message = self.client.publish(topic, text, qos=1, retain=retain)
        message.wait_for_publish(timeout)
        assert message.is_published(), f"the broker did not acknowledge the message on {topic}"

    def history(self, topic):
        return [message.payload for message in self.messages if message.topic == topic]

    def wait_for(self, topic, payload, timeout=30):
        wait_until(
            lambda: self.latest.get(topic) == payload,
            lambda: f"{topic} = {payload!r}, not {self.latest.get(topic)!r}",
            timeout,
        )

    def wait_for_json(self, topic, condition=bool):
        def matching():
            document = json.loads(self.latest.get(topic) or "null")
            return document is not None and condition(document) and document

        return wait_until(matching, lambda: f"other JSON on {topic} than {self.latest.get(topic)}")

    def scene(self, projector="cinema", timeout=60, **settings):
        """Returns each setting's result."""
        transaction = uuid.uuid4().hex
        self.publish(f"projector/{projector}/set", settings | {"transaction": transaction})

        def results():
            return {
                result["name"]: result
                for result in self.results
                if result["transaction"] == transaction
            }

        wait_until(
            lambda: len(results()) == len(settings),
            lambda: f"results of {settings}: {results()}",
            timeout,
        )
        return results()

    def statuses(self, projector="cinema", **settings):
        return {result["status"] for result in self.scene(projector, **settings).values()}


def retained(broker, login=None):
    """Everything that the broker retains."""
    listener = Listener(broker, login=login)
    marker = f"marker/{uuid.uuid4().hex}"
    listener.publish(marker, "end")
    listener.wait_for(marker, "end")
    listener.stop()
    return {message.topic: message.payload for message in listener.messages if message.retained}


def identities(discovery):
    """What Home Assistant knows a device by, and the entity id for each unique id."""
    document = json.loads(discovery)
    return document["device"]["identifiers"], {
        entity["unique_id"]: entity["default_entity_id"]
        for entity in document["components"].values()
        if "unique_id" in entity
    }
