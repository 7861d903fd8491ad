"""The ways to `home-assistant install`: its questions, `setup` and the add-on."""

import json
import os
from pathlib import Path

from harness.empty_home import DASHBOARD
from harness.home_assistant import time_of_day_in
from harness.process import PROGRAM, ROOT, Process, free_port, run
from harness.relays import RelayUnderPath, Supervisor


def files_that_hold(text, folder):
    return [path for path in folder.rglob("*") if path.is_file() and text in path.read_bytes()]


def test_on_a_terminal_it_asks_for_the_address_and_the_token(home, new_bridge, world, terminal):
    bridge = new_bridge("asked")
    terminal.start(PROGRAM, "home-assistant", "install", "-c", bridge.file)
    terminal.answer("address [homeassistant.local]", "ftp://127.0.0.1")
    terminal.answer("address", f"127.0.0.1:{free_port()}")
    terminal.answer("address", f"{home.hass.url}/home/overview")
    terminal.answer("Token", "two words")
    terminal.answer("Token", home.token)
    assert terminal.exit_status() == 0
    for text in "starts with http://", "refused", f"{home.hass.url}/profile/security", "one long":
        assert text in terminal.screen
    assert home.token[-20:] not in terminal.screen
    assert files_that_hold(home.token.encode(), world.folder) == []
    assert len(home.players("asked")) == 1


def test_the_proposed_address_finds_a_home_assistant_on_port_80(
    home, new_bridge, terminal, moved_ports
):
    bridge = new_bridge("eighty")
    ports = {8123: free_port(), 80: home.hass.port, home.broker.port: home.broker.port}
    variables = [f"{name}={value}" for name, value in moved_ports(ports).items()]
    for action, players in ("install", 1), ("remove", 0):
        flags = "-c", bridge.file, "--token-file", home.token_file
        terminal.start("env", *variables, PROGRAM, "home-assistant", action, *flags)
        terminal.answer("address [homeassistant.local]")
        assert terminal.exit_status() == 0
        assert len(home.players("eighty")) == players
    assert f"address is http://homeassistant.local/{DASHBOARD}" in terminal.screen


def test_a_proxys_path_is_kept_and_a_pages_is_dropped(home, new_bridge, world, certificates):
    bridge, trust = new_bridge("proxied"), ("--ca-file", certificates / "ca.pem")
    url = world.adopt(RelayUnderPath(home.hass, "/ha", certificates / "good")).url + "/ha"
    assert f"is {url}/{DASHBOARD}\n" in home.install(bridge, *trust, url=f"{url}/")
    assert len(home.players("proxied")) == 1
    for page in "lovelace/0", "config/devices/dashboard?historyBack=1", f"{DASHBOARD}/proxied":
        output = home.install(bridge, url=f"{home.hass.url}/{page}")
        assert f"is {home.hass.url}/{DASHBOARD}\n" in output
    home.remove(bridge, *trust, url=f"{url}/lovelace/0")
    assert not any(home.contents().values())


def test_setup_offers_it_last_once_the_bridge_runs(home, new_bridge, terminal):
    bridge = new_bridge("offered")
    home.mqtt.wait_for("projector/bridge/for-offered/availability", "online")
    setup = "setup", "-c", bridge.file, "--port", bridge.entries[0]["port"]
    for flags in ("--yes",), ():
        assert "home-assistant install -c" in run(*setup, *flags, input="").stdout
    assert "home-assistant" not in run(*setup, "--no-home-assistant", input="y\n").stdout
    assert home.players() == []

    terminal.start(PROGRAM, *setup)
    terminal.answer("Change its name or model? [y/N]")
    terminal.answer("to Home Assistant? [Y/n]")
    terminal.answer("address", home.hass.url)
    terminal.answer("Token", home.token)
    assert terminal.exit_status() == 0
    assert len(home.players("offered")) == 1

    flags = "--home-assistant", home.hass.url, "--token-file", home.token_file
    assert run(*setup, "--yes", *flags, "--night-off", "2:30").returncode == 0
    home.hass.wait_for("text.offered_auto_off_at", "02:30")
    home.remove(bridge)
    home.hass.wait_for("text.offered_auto_off_at", "never")
    assert home.token not in bridge.file.read_text()


class AddOn:
    """The add-on's own start script, with its folders under a test's."""

    def __init__(self, home, world, id):
        self.world, self.root = world, world.folder / "add-on"
        for folder in "data", "config", "tmp":
            (self.root / folder).mkdir(parents=True)
        self.supervisor = world.adopt(Supervisor())
        self.supervisor.service = {"host": "127.0.0.1", "port": home.broker.port}
        self.projector = world.simulator("4220", unthrottled=True)
        self.entry = {"name": id, "model": "4220", "device": self.projector.port}
        self.process = None

    def start(self, **options):
        if self.process:
            assert self.process.stop() == 0
        options = {"log_level": "info", "projectors": [self.entry], "bridge_id": "add-on"} | options
        (self.root / "data/options.json").write_text(json.dumps(options))
        environment = {
            "PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}",
            "ADD_ON_ROOT": str(self.root),
            "TZ": "UTC",
            "SUPERVISOR_API": self.supervisor.url,
            "SUPERVISOR_TOKEN": self.supervisor.TOKEN,
        }
        script, log = ROOT / "packaging/add-on/start", self.root / "log"
        self.process = self.world.adopt(Process(["bash", script], log, environment))
        return self.process


def test_a_new_add_on_sets_home_assistant_up_by_itself(home, world):
    add_on = AddOn(home, world, "fresh")
    started = add_on.start(home_assistant_setup="auto", night_off="1:00")
    # Home Assistant is not up yet, which keeps no projector waiting.
    started.wait_for_log("HTTP status 502")
    home.mqtt.wait_for("projector/fresh/availability", "online")
    add_on.supervisor.hass = home.hass
    assert started.wait_for_log("dashboard's address", timeout=120).endswith(f" /{DASHBOARD}")
    home.hass.wait_for(home.player("fresh"), "on")
    home.hass.say("set the projector volume to 30 percent")
    add_on.projector.wait_for("volume", 6)
    assert (home.automations(), len(home.views())) == ([], 1)
    home.hass.wait_for("text.fresh_auto_off_at", "01:00")
    assert files_that_hold(Supervisor.TOKEN.encode(), add_on.root) == []

    # The bridge itself holds the serial port and one connection, which is the broker's.
    peers = [int(row[2].split(":")[1], 16) for row in started.sockets()]
    assert peers == [home.broker.port]

    add_on.start(home_assistant_setup="auto", night_off="").wait_for_log("nothing to change")
    home.hass.wait_for("text.fresh_auto_off_at", "never")
    add_on.start(home_assistant_setup="remove").wait_for_log("Removed the blueprint", 2)
    assert not any(home.contents().values())


def test_an_updated_add_on_waits_for_the_owners_word(home, world):
    add_on = AddOn(home, world, "updated")
    add_on.supervisor.hass = home.hass
    (add_on.root / "config/exports").mkdir()
    (add_on.root / "config/exports/media-player.yaml").write_text(
        "media_player:\n  - platform: universal\n    device_class: tv\n"
    )
    for options in {}, {"home_assistant_setup": "auto"}:
        started = add_on.start(**options)
        started.wait_for_log("set the option home_assistant_setup to install")
        started.wait_for_log("Connected")
    assert add_on.supervisor.requests == []
    add_on.start(home_assistant_setup="install").wait_for_log("dashboard's address", timeout=120)
    assert len(home.players("updated")) == 1
    assert home.automations() == []


def test_a_reinstalled_add_on_sets_home_assistant_up(home, world):
    add_on = AddOn(home, world, "again")
    add_on.supervisor.hass = home.hass
    add_on.start(home_assistant_setup="skip").wait_for_log("Connected")
    # Uninstalling deletes /data, and keeps /config.
    for file in (add_on.root / "data").iterdir():
        file.unlink()
    add_on.start(home_assistant_setup="auto").wait_for_log("dashboard's address")
    assert len(home.players("again")) == 1


def test_the_add_on_switches_off_while_it_waits_for_a_broker(home, world):
    add_on = AddOn(home, world, "alone")
    service, add_on.supervisor.service = add_on.supervisor.service, None
    options = {"home_assistant_setup": "skip", "night_off": time_of_day_in(seconds=15)}
    add_on.start(**options).wait_for_log("Waiting for a broker")
    add_on.projector.wait_for("status", "standby", 60)
    add_on.start(**options).wait_for_log("Waiting for a broker")
    add_on.supervisor.service = service
    home.mqtt.wait_for("projector/alone/state/power_cause", "auto_off")
