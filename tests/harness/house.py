from harness.home_assistant import HomeAssistant
from harness.process import run
from harness.world import MODELS

ODD_NAME = 'Зал "A": {{ 1 + 1 }} {% x %} #1 ${HOME} it\'s \\n'
ODD_SOURCES = {"HDMI-A": 'Kid\'s "TV": {{ 2 * 3 }} \\ 映画', "HDMI-B": "1.50", "VGA-B": "{% raw %}"}


class House:
    """One Home Assistant and one bridge, with a projector of each model, one set up as people
    would (`cinema`), and one with the worst names (`odd-one`)."""

    def __init__(self, world):
        self.world = world
        self.broker = world.broker()
        self.mqtt = world.listener(self.broker)
        models = {f"m{model.lower()}": model for model in MODELS} | {
            "cinema": "7700FullHD",
            "odd-one": "7700FullHD",
        }
        self.projectors = {
            id: world.simulator(model, id, unthrottled=True) for id, model in models.items()
        }
        self.entries = {
            id: projector.entry(id, allow=["factory_reset", "passwords", "raw"])
            for id, projector in self.projectors.items()
        }
        self.entries["cinema"] |= {
            "name": "Home cinema",
            "area": "Living room",
            "allow": [],
            "source_names": {"HDMI-A": "Apple TV"},
        }
        self.entries["odd-one"] |= {"name": ODD_NAME, "area": ODD_NAME, "source_names": ODD_SOURCES}
        self.start_bridge()
        self.hass = world.adopt(
            HomeAssistant(world.folder, self.broker, self.export("media-player"))
        ).start()
        for id in models:
            self.hass.wait_for(f"switch.{id.replace('-', '_')}_power", "on", 180)

    def start_bridge(self):
        timings = {"poll_slow": "2s", "poll_fast": "500ms", "reply_gap": "10ms"}
        self.bridge = self.world.bridge(self.broker, *self.entries.values(), timings=timings)

    def export(self, what):
        done = run("export", what, "-c", self.bridge.file)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def switch(self, id, on):
        """With the remote control, and until Home Assistant knows."""
        projector = self.projectors[id]
        if projector["status"] in ("warming_up", "cooling"):
            projector.wait_for("status", "on" if projector["power"] == "ON" else "standby")
        projector.console(f"remote power {on}")
        self.hass.wait_for(f"sensor.{id.replace('-', '_')}_status", "on" if on else "standby")
        return projector
