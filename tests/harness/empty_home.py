"""A Home Assistant with nothing but MQTT, for `home-assistant install` to fill."""

import yaml

from harness.home_assistant import HomeAssistant
from harness.house import MARKER, House
from harness.process import run

DASHBOARD = "projector-bridge"


class EmptyHome:
    catch_up, seen, silence = House.catch_up, House.seen, House.silence
    wait_until_seen = House.wait_until_seen

    def __init__(self, world):
        self.world = world
        self.broker = world.broker()
        self.mqtt = world.listener(self.broker)
        self.hass = world.adopt(HomeAssistant(world.folder, self.broker, MARKER)).start()
        self.token = self.hass.ask("auth/long_lived_access_token", client_name="Test", lifespan=1)
        self.token_file = world.folder / "token"
        self.token_file.write_text(self.token + "\n")

    def command(self, action, file, *flags, url=None, status=0):
        """Returns all that it has printed."""
        done = run(
            *["home-assistant", action, "-c", file, "--url", url or self.hass.url],
            *["--token-file", self.token_file, *flags],
        )
        output = done.stdout + done.stderr
        assert done.returncode == status, output
        assert self.token not in output
        return output

    def install(self, bridge, *flags, **options):
        return self.command("install", bridge.file, *flags, **options)

    def remove(self, bridge, *flags, **options):
        return self.command("remove", bridge.file, *flags, **options)

    def players(self, id=None):
        """The template players' registry entries; with an id, those on that projector's device."""
        device = id and self.hass.device(id)["id"]
        return [
            entry
            for entry in self.hass.ask("config/entity_registry/list")
            if entry["platform"] == "template" and device in (None, entry["device_id"])
        ]

    def player(self, id):
        (entry,) = self.players(id)
        return entry["entity_id"]

    def options_of(self, entry):
        """A player's form, as Home Assistant shows it to the owner."""
        flows = "config/config_entries/options/flow"
        flow = self.hass.rest(flows, {"handler": entry["config_entry_id"]})
        self.hass.rest(f"{flows}/{flow['flow_id']}", method="DELETE")
        return {
            field["name"]: field["description"]["suggested_value"]
            for field in flow["data_schema"]
            if "description" in field
        }

    def edit_player(self, entry, **changes):
        flows = "config/config_entries/options/flow"
        form = self.options_of(entry) | changes
        flow = self.hass.rest(flows, {"handler": entry["config_entry_id"]})
        assert self.hass.rest(f"{flows}/{flow['flow_id']}", form)["type"] == "create_entry"

    def dashboard(self):
        listed = self.hass.ask("lovelace/dashboards/list")
        return next((entry for entry in listed if entry["url_path"] == DASHBOARD), None)

    def views(self):
        return self.hass.ask("lovelace/config", url_path=DASHBOARD)["views"]

    def save_views(self, views):
        """As the editor does, it keeps the rest of the dashboard."""
        try:
            config = self.hass.ask("lovelace/config", url_path=DASHBOARD)
        except AssertionError:
            config = {}
        self.hass.ask("lovelace/config/save", url_path=DASHBOARD, config=config | {"views": views})

    def blueprint_files(self):
        folder = self.hass.blueprints / "projector-bridge"
        return {path.name: path.read_text() for path in folder.glob("*")}

    def automations(self):
        return yaml.safe_load((self.hass.home / "automations.yaml").read_text())

    def contents(self):
        """Everything that `install` touches."""
        return {
            "players": [self.options_of(entry) for entry in self.players()],
            "entries": [entry["title"] for entry in self.config_entries()],
            "views": self.dashboard() and self.views(),
            "blueprints": self.blueprint_files(),
            "automations": self.automations(),
        }

    def config_entries(self):
        return self.hass.ask("config_entries/get", domain="template")

    def wipe(self):
        """Removes it all, whoever made it, and without the program's help."""
        (self.hass.home / "automations.yaml").write_text("[]")
        for path in (self.hass.blueprints / "projector-bridge").glob("*"):
            path.unlink()
        self.hass.call("automation.reload")
        for entry in self.config_entries():
            self.hass.rest(f"config/config_entries/entry/{entry['entry_id']}", method="DELETE")
        if self.dashboard():
            self.hass.ask("lovelace/dashboards/delete", dashboard_id=self.dashboard()["id"])
