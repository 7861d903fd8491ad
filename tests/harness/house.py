import json
import signal
import time
import uuid

from harness.home_assistant import HomeAssistant
from harness.process import run, wait_until

ODD_NAME = 'Зал "A": {{ 1 + 1 }} {% x %} #1 ${HOME} it\'s \\n'
ODD_SOURCES = {"HDMI-A": 'Kid\'s "TV": {{ 2 * 3 }} \\ 映画', "HDMI-B": "1.50", "VGA-B": "{% raw %}"}
MARKER = "mqtt: {sensor: {name: Marker, state_topic: marker}}\n"


def every_model():
    """By the id of its projector in the house."""
    names = [model["name"] for model in json.loads(run("models", "--json").stdout)]
    return {f"m{name.lower()}": name for name in names}


class House:
    """One Home Assistant and one bridge, with a projector of each model, one set up as people
    would (`cinema`), one that cools slowly (`den`), and one with the worst names (`odd-one`)."""

    def __init__(self, world):
        self.world = world
        self.broker = world.broker()
        self.mqtt = world.listener(self.broker)
        models = every_model() | {
            "cinema": "7700FullHD",
            "odd-one": "7700FullHD",
        }
        self.projectors = {
            id: world.simulator(model, id, unthrottled=True) for id, model in models.items()
        }
        self.projectors["den"] = world.simulator("4220", "den", unthrottled=True, cooling="5s")
        self.entries = {
            id: projector.entry(id, allow=["factory_reset", "passwords", "raw"])
            for id, projector in self.projectors.items()
        }
        for id, model in models.items():
            if model.endswith("MP"):
                self.entries[id]["timings"] = {"cooling_time": "5s"}
        self.entries["cinema"] |= {
            "name": "Home cinema",
            "area": "Living room",
            "allow": [],
            "source_names": {"HDMI-A": "Apple TV"},
        }
        self.entries["odd-one"] |= {"name": ODD_NAME, "area": ODD_NAME, "source_names": ODD_SOURCES}
        self.start_bridge()
        self.hass = world.adopt(
            HomeAssistant(world.folder, self.broker, self.export("media-player") + MARKER)
        )
        self.hass.copy_blueprints().start()
        for id in self.projectors:
            self.hass.wait_for(f"switch.{id.replace('-', '_')}_power", "on", 180)
            wait_until(lambda id=id: self._is_discovered(id), f"every entity of {id}", 60, 0.2)

    def announced(self, id):
        """A projector's entities in its discovery document."""
        topic = f"homeassistant/device/projector-bridge_{id}/config"
        return self.mqtt.wait_for_json(topic)["components"]

    def _is_discovered(self, id):
        """The firmware's version comes last, in a second discovery document."""
        announced = self.announced(id)
        return announced.keys() <= self.hass.registry(id).keys() and (
            "firmware" not in announced or self.hass.device(id)["sw_version"]
        )

    def start_bridge(self):
        timings = {"poll_slow": "2s", "poll_fast": "500ms", "reply_gap": "10ms", "power_wait": "5s"}
        self.bridge = self.world.bridge(self.broker, *self.entries.values(), timings=timings)

    def export(self, what):
        done = run("export", what, "-c", self.bridge.file)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def player(self, id):
        return self.hass.registry(id)["media-player"]["entity_id"]

    def catch_up(self):
        """Until Home Assistant has read all that the broker has had so far, and our listener all
        that Home Assistant has sent in return."""
        marker = f"m{uuid.uuid4().hex}"
        self.mqtt.publish("marker", marker, retain=True)
        self.hass.wait_for("sensor.marker", marker)
        # The broker keeps messages in order only for each sender.
        self.hass.call("mqtt.publish", topic="marker/answer", payload=marker)
        self.mqtt.wait_for("marker/answer", marker)

    def seen(self, name):
        """What automations have noted under this name so far."""
        self.catch_up()
        return self.mqtt.history(f"seen/{name}")

    def wait_until_seen(self, name, expected):
        """An automation's note comes some time after the state that triggers it."""
        wait_until(lambda: len(self.seen(name)) >= len(expected), name, 90, 0.5)
        assert self.seen(name) == expected

    def silence(self, id, projector, seconds):
        """For at least so long, and until Home Assistant has seen the link go and come back."""
        projector.send_signal(signal.SIGSTOP)
        time.sleep(seconds)
        self.hass.wait_for(f"binary_sensor.{id}_link_state", "off")
        projector.send_signal(signal.SIGCONT)
        self.hass.wait_for(f"binary_sensor.{id}_link_state", "on")

    def switch_all(self, ids, on):
        """With the remote control, and until Home Assistant knows."""
        for projector in (self.projectors[id] for id in ids):
            if projector["status"] in ("warming_up", "cooling"):
                projector.wait_for("status", "on" if projector["power"] == "ON" else "standby")
            projector.console(f"remote power {on}")
        for id in ids:
            self.projectors[id].wait_for("status", "on" if on else "standby")
            self.hass.wait_for(f"sensor.{id.replace('-', '_')}_status", "on" if on else "standby")

    def switch(self, id, on):
        self.switch_all([id], on)
        return self.projectors[id]

    def preset(self, ids, on, source="VGA-A", volume=10):
        """A known start, which Home Assistant has seen."""
        unready = [
            id
            for id in ids
            if on
            or self.projectors[id]["source"] != source
            or self.hass.entity(f"number.{id}_volume")["state"] != str(volume)
        ]
        self.switch_all(unready, True)
        for id in unready:
            assert self.mqtt.statuses(id, source=source, volume=volume) == {"ok"}
            self.hass.wait_for(f"number.{id}_volume", volume)
        self.switch_all(ids, on)
        return self.projectors[ids[0]]


class Watch:
    """The commands, results and alarms from now on."""

    def __init__(self, house):
        self.house = house
        house.catch_up()
        self.first_message = len(house.mqtt.messages)
        self.first_result = len(house.mqtt.results)
        self.earlier_failures = self._failures()

    def _failures(self):
        states = {
            id: f"event.{id.replace('-', '_')}_command_failed" for id in self.house.projectors
        }
        return {id: self.house.hass.entity(entity) for id, entity in states.items()}

    def commands(self):
        messages = self.house.mqtt.messages[self.first_message :]
        return [message for message in messages if "/set/" in message.topic]

    def statuses(self):
        """Once each command on a setting's own topic has its result."""

        def results():
            return self.house.mqtt.results[self.first_result :]

        self.house.catch_up()
        wait_until(
            lambda: 0 < len(self.commands()) <= len(results()),
            lambda: f"the results of {self.commands()}: {results()}",
            60,
        )
        return {result["status"] for result in results()}

    def alarms(self):
        """The same, but what made a `command_failed` event fire."""
        self.statuses()
        self.house.catch_up()
        return {
            id: failure["attributes"]
            for id, failure in self._failures().items()
            if failure["state"] != self.earlier_failures[id]["state"]
        }
