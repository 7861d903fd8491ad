"""RabbitMQ with its MQTT plugin, as scripts/test-brokers installs it."""

import json
import os
from pathlib import Path

import pytest

from harness.process import Process, free_port, is_listening, wait_until


class RabbitMq:
    """Stands wherever a `Broker` does.

    A client without a login may do anything. The user "bridge", with the password "secret", may
    write and read the topics that match `writes` and `reads`. In those, a dot stands for each slash
    and a star for each plus sign.
    """

    def __init__(self, folder, writes=".*", reads=".*"):
        if not Path(os.environ["RABBITMQ_DIR"], ".complete").exists():
            pytest.skip("installing RabbitMQ needs micromamba")
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.folder = folder / f"rabbitmq-{self.port}"
        self.process = self.port_mapper = None
        self.folder.mkdir()
        users = {"guest": "guest", "bridge": "secret"}
        everything = {"vhost": "/", "configure": ".*", "write": ".*", "read": ".*"}
        rules = {"vhost": "/", "exchange": "amq.topic", "write": writes, "read": reads}
        definitions = {
            "vhosts": [{"name": "/"}],
            "users": [{"name": name, "password": word, "tags": []} for name, word in users.items()],
            "permissions": [everything | {"user": name} for name in users],
            "topic_permissions": [rules | {"user": "bridge"}],
        }
        (self.folder / "definitions.json").write_text(json.dumps(definitions))
        (self.folder / "enabled_plugins").write_text("[rabbitmq_mqtt].")
        (self.folder / "rabbitmq.conf").write_text(
            f"listeners.tcp = none\nmqtt.listeners.tcp.1 = 127.0.0.1:{self.port}\n"
            f"load_definitions = {self.folder}/definitions.json\n"
        )

    def start(self):
        programs = Path(os.environ["RABBITMQ_DIR"]) / "bin"
        # Erlang would start a port mapper that listens on every interface and outlives the test.
        mapper_port = free_port()
        self.port_mapper = Process(
            [programs / "epmd", "-address", "127.0.0.1", "-port", mapper_port],
            self.folder / "epmd.log",
        )
        wait_until(lambda: is_listening(mapper_port), "Erlang's port mapper")
        options = "-kernel inet_dist_use_interface {127,0,0,1} +S 1 +sbwt none"
        environment = {
            "PATH": f"{programs}:{os.environ['PATH']}",
            "HOME": str(self.folder),
            "ERL_EPMD_ADDRESS": "127.0.0.1",
            "ERL_EPMD_PORT": str(mapper_port),
            "RABBITMQ_NODENAME": f"rabbit{self.port}@localhost",
            "RABBITMQ_DIST_PORT": str(free_port()),
            "RABBITMQ_CONFIG_FILE": str(self.folder / "rabbitmq.conf"),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(self.folder / "enabled_plugins"),
            "RABBITMQ_MNESIA_BASE": str(self.folder / "data"),
            "RABBITMQ_LOG_BASE": str(self.folder),
            "RABBITMQ_LOGS": "-",
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": options,
        }
        server = programs.parent / "lib/rabbitmq/sbin/rabbitmq-server"
        self.process = Process([server], self.folder / "log", environment)
        self.process.wait_for_log("Server startup complete", timeout=180)
        wait_until(lambda: is_listening(self.port), "RabbitMQ")
        return self

    def stop(self):
        for process in filter(None, [self.process, self.port_mapper]):
            process.stop()
