"""Aedes, amqtt and ioBroker's MQTT adapter, as scripts/test-brokers installs them."""

import json
import os
import subprocess
from pathlib import Path

from harness.process import ROOT, Process, free_port, is_listening, wait_until

SERVERS = ROOT / "tests/brokers/servers"


def installed(path):
    return Path(os.environ["BROKERS_DIR"]) / path


def node(script, *arguments):
    return [installed("node_modules/node/bin/node"), SERVERS / script, *arguments]


class OtherBroker:
    """Stands wherever a `Broker` does."""

    def __init__(self, folder):
        self.folder = folder
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.process = None

    def start(self):
        self.process = Process(
            self.command(),
            self.folder / f"broker-{self.port}.log",
            {"NODE_PATH": str(installed("node_modules"))},
            stdin=subprocess.PIPE,
            text=True,
        )
        wait_until(lambda: is_listening(self.port), lambda: f"the broker: {self.process.log}", 120)
        return self

    def stop(self):
        if self.process:
            self.process.stop()


class Aedes(OtherBroker):
    def command(self):
        return node("aedes.js", self.port)


class Amqtt(OtherBroker):
    def command(self):
        settings = {
            "listeners": {"default": {"type": "tcp", "bind": f"127.0.0.1:{self.port}"}},
            "plugins": {
                "amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}
            },
        }
        file = self.folder / "amqtt.yaml"
        file.write_text(json.dumps(settings))
        return [installed("python/bin/amqtt"), "-c", file]


class IoBroker(OtherBroker):
    """Its states outlive a restart, as they do in ioBroker's database."""

    def __init__(self, folder, version, **settings):
        super().__init__(folder)
        self.version = version
        self.settings = settings | {
            "type": "server",
            "bind": "127.0.0.1",
            "port": self.port,
            "doNotCheckPublicIP": True,
        }

    def command(self):
        database = self.folder / "iobroker.json"
        return node("iobroker.js", f"iobroker-{self.version}", database, json.dumps(self.settings))

    def set_state(self, topic, value):
        """As a script or a dashboard in ioBroker does. The topic must have been used before."""
        self._script(setState=[topic.replace("/", "."), value])

    def send_message(self, topic, payload):
        self._script(sendTo=["sendMessage2Client", {"topic": topic, "message": payload}])

    def _script(self, **call):
        print(json.dumps(call), file=self.process.popen.stdin, flush=True)
