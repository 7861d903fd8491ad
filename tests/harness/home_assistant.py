import contextlib
import datetime
import json
import os
import re
import shutil
import time
import urllib.parse
from pathlib import Path

import websocket
import yaml

from harness.process import ROOT, Process, free_port, is_listening, wait_until
from harness.web import request

CONFIGURATION = """
homeassistant: {name: Home, time_zone: UTC, country: GB}
recorder: {commit_interval: 30}
history:
logbook:
automation: !include automations.yaml
"""
# What Home Assistant says of its own connection while the broker is away.
BROKER_AWAY = (
    "[homeassistant.components.mqtt.client]",
    "components/mqtt/client.py",
    # The error that follows depends on whether it was reading or writing at that moment.
    "[paho.mqtt.client] failed to receive on socket",
)


def step(action, entity, **data):
    """One line of a script."""
    return {"action": action, "target": {"entity_id": entity}, "data": data}


def note(topic, text):
    """A step that a test can see, as a message under `seen/`."""
    return {"action": "mqtt.publish", "data": {"topic": f"seen/{topic}", "payload": text}}


def follow(name, entity, **limits):
    """An automation that notes each new state of an entity."""
    return {
        "alias": name,
        "mode": "queued",
        "triggers": [{"trigger": "state", "entity_id": entity, "to": None} | limits],
        "actions": [note(name, "{{ trigger.to_state.state }}")],
    }


def side_by_side(*scripts):
    return {"parallel": [{"sequence": list(script)} for script in scripts]}


def from_blueprint(blueprint, alias=None, folder="projector-bridge", **inputs):
    return {
        "alias": alias or blueprint,
        "use_blueprint": {"path": f"{folder}/{blueprint}.yaml", "input": inputs},
    }


def time_of_day_in(**delay):
    return f"{datetime.datetime.now(datetime.UTC) + datetime.timedelta(**delay):%H:%M:%S}"


class HomeAssistant:
    """The pinned Home Assistant, set up through the same API that its own pages use."""

    def __init__(self, folder, broker, more_configuration=""):
        self.home = folder / "home-assistant"
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = self.tokens = self.socket = None
        self.past_logs = ""
        self.broker = broker
        self.blueprints = self.home / "blueprints/automation"
        self.home.mkdir()
        (self.home / "configuration.yaml").write_text(CONFIGURATION + more_configuration)
        (self.home / "automations.yaml").write_text("[]")
        (self.home / ".storage").mkdir()
        self._store("http", 1, {"server_host": ["127.0.0.1"], "server_port": self.port})
        # These steps of onboarding would set up services on the internet.
        self._store("onboarding", 4, {"done": ["core_config", "analytics", "integration"]})

    def copy_blueprints(self):
        shutil.copytree(ROOT / "packaging/blueprints", self.blueprints / "projector-bridge")
        for version in "0.2", "0.3.0":
            shutil.copytree(
                ROOT / f"tests/clients/data/blueprints-{version}", self.blueprints / version
            )
        return self

    def _store(self, key, version, data):
        (self.home / ".storage" / key).write_text(
            json.dumps({"key": key, "version": version, "data": data})
        )

    def start(self):
        python = Path(os.environ["HOME_ASSISTANT_DIR"]) / "python"
        self.process = Process(
            [python, "-m", "homeassistant", "-c", self.home, "--skip-pip"],
            self.home / "output",
            {"PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": ""},
        )
        wait_until(lambda: is_listening(self.port), lambda: self.process.log, 300)
        first_start = self.tokens is None
        if first_start:
            self.tokens = wait_until(self._create_owner, "onboarding", 120, 0.5)
        self._connect()
        wait_until(lambda: self.ask("get_config")["state"] == "RUNNING", "start-up", 300, 0.5)
        if first_start:
            self._add_mqtt()
        return self

    def _connect(self):
        self.socket = websocket.create_connection(
            f"ws://127.0.0.1:{self.port}/api/websocket", timeout=120, http_no_proxy=["127.0.0.1"]
        )
        self.socket.recv()
        self.socket.send(json.dumps({"type": "auth", "access_token": self.tokens["access_token"]}))
        assert json.loads(self.socket.recv())["type"] == "auth_ok"
        self.last_id = 0
        self.last_answer = time.monotonic()

    def stop(self):
        if self.socket:
            self.socket.close()
        if self.process:
            self.process.stop()
            self.past_logs += self.process.log
        self.process = self.socket = None

    @contextlib.contextmanager
    def configured_with(self, text):
        """Restarts with more text in configuration.yaml, and in the end without it."""
        file = self.home / "configuration.yaml"
        plain = file.read_text()
        self.stop()
        file.write_text(plain + text)
        try:
            yield self.start()
        finally:
            self.stop()
            file.write_text(plain)
            self.start()

    def _create_owner(self):
        owner = {
            "name": "Owner",
            "username": "owner",
            "password": "test",
            "language": "en",
            "client_id": f"{self.url}/",
        }
        try:
            code = request(f"{self.url}/api/onboarding/users", owner)["auth_code"]
        except OSError:
            return None
        form = {"grant_type": "authorization_code", "code": code, "client_id": owner["client_id"]}
        return request(f"{self.url}/auth/token", urllib.parse.urlencode(form).encode())

    def token_of_a_guest(self):
        user = self.ask("config/auth/create", name="Guest", group_ids=["system-users"])["user"]
        login = {"username": "guest", "password": "test"}
        self.ask("config/auth_provider/homeassistant/create", user_id=user["id"], **login)
        client = {"client_id": f"{self.url}/"}
        start = client | {"handler": ["homeassistant", None], "redirect_uri": f"{self.url}/"}
        flow = request(f"{self.url}/auth/login_flow", start)["flow_id"]
        code = request(f"{self.url}/auth/login_flow/{flow}", client | login)["result"]
        form = urllib.parse.urlencode(client | {"grant_type": "authorization_code", "code": code})
        return request(f"{self.url}/auth/token", form.encode())["access_token"]

    def _add_mqtt(self):
        flow = self.rest("config/config_entries/flow", {"handler": "mqtt"})
        other = {"set_client_cert": False, "set_ca_cert": "off", "transport": "tcp"}
        form = {
            "broker": "127.0.0.1",
            "port": self.broker.port,
            "protocol": "5",
            "other_settings": other,
        }
        self.mqtt_entry = self.rest(f"config/config_entries/flow/{flow['flow_id']}", form)[
            "result"
        ]["entry_id"]

    def rest(self, path, body=None, method=None):
        return request(
            f"{self.url}/api/{path}",
            body,
            {"Authorization": f"Bearer {self.tokens['access_token']}"},
            method,
        )

    def ask(self, type, **fields):
        # Home Assistant hangs up on a client that has left its pings unanswered for a while.
        if time.monotonic() - self.last_answer > 45:
            self.socket.close()
            self._connect()
        self.last_id += 1
        self.socket.send(json.dumps({"id": self.last_id, "type": type} | fields))
        answer = json.loads(self.socket.recv())
        self.last_answer = time.monotonic()
        assert answer["success"], (type, fields, answer)
        return answer["result"]

    def call(self, action, entity=None, **data):
        domain, service = action.split(".")
        self.ask(
            "call_service",
            domain=domain,
            service=service,
            service_data=data,
            target={"entity_id": entity} if entity else {},
        )

    def run(self, *steps):
        """As a script, to its end."""
        self.ask("execute_script", sequence=steps)

    def say(self, sentence, **source):
        """To the voice assistant. A `device_id` says in which room."""
        answer = self.ask("conversation/process", text=sentence, language="en", **source)[
            "response"
        ]
        assert answer["response_type"] != "error", (sentence, answer)
        return answer["speech"]["plain"]["speech"]

    def automate(self, *automations):
        """Replaces all automations."""
        # Home Assistant fails to unload an automation in the instant in which it restarts.
        self.call("automation.turn_off", "all")
        # A reload would leave an unchanged one off, and restore "off" to one of the same name.
        for wanted in [], [each | {"initial_state": True} for each in automations]:
            (self.home / "automations.yaml").write_text(yaml.safe_dump(wanted))
            self.call("automation.reload")
        for automation in automations:
            self.wait_for(f"automation.{automation['alias']}", "on")

    def trigger(self, alias):
        """Runs an automation to its end as its trigger would, so its conditions apply."""
        self.call("automation.trigger", f"automation.{alias}", skip_condition=False)

    def notifications(self):
        return [each["message"] for each in self.ask("persistent_notification/get")]

    def wait_for_attribute(self, entity_id, name, value):
        wait_until(
            lambda: self.entity(entity_id)["attributes"].get(name) == value,
            lambda: f"{name} = {value}: {self.entity(entity_id)}",
        )

    def entity(self, entity_id):
        try:
            return self.rest(f"states/{entity_id}")
        except OSError:
            return {"state": None, "attributes": {}}

    def wait_for(self, entity_id, state, timeout=60):
        # Home Assistant shows a negative number with a decimal point.
        forms = (str(state), f"{state}.0")
        wait_until(
            lambda: self.entity(entity_id)["state"] in forms,
            lambda: f"{entity_id} = {state}: {self.entity(entity_id)}",
            timeout,
            0.05,
        )

    def registry(self, projector):
        """A projector's entities, by the end of their unique id."""
        prefix = f"projector-bridge:{projector}:"
        entries = self.ask("config/entity_registry/list")
        return {
            entry["unique_id"].removeprefix(prefix): entry
            for entry in entries
            if entry["unique_id"].startswith(prefix)
        }

    def device(self, projector):
        wanted = [["mqtt", f"projector-bridge:{projector}"]]
        return next(
            (
                device
                for device in self.ask("config/device_registry/list")
                if device["identifiers"] == wanted
            ),
            None,
        )

    def complaints(self):
        """Warnings and errors, but for those that an offline, minimal installation causes."""
        not_ours = (
            "ffmpeg",
            "turbojpeg",
            "Skipping pip",
            "zlib_ng",
            "marketplace",
            "SyntaxWarning",
            # It says so of any entity when the machine is busy.
            "Updating state for",
            # With loopback as the only network.
            "enabled IPv4 addresses",
            "components/zeroconf/__init__.py",
        )
        # A record includes its traceback.
        lines = re.split(r"\n(?=\d{4}-)", (self.past_logs + self.process.log).strip())
        return [
            line
            for line in lines
            if (" WARNING " in line or " ERROR " in line)
            and not any(word in line for word in not_ours)
        ]
