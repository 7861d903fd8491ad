"""The automations of docs/recipes.md, with the page's entity ids replaced as an owner would.

Each case has a room of its own, so that the cases of one test take place at the same time."""

import re
import signal
import time
from functools import partial

import pytest
import yaml
from harness.home_assistant import HomeAssistant, note, step
from harness.house import MARKER, House
from harness.manual import examples
from harness.process import run, wait_until
from harness.room import Room
from harness.world import World

(NOTIFICATION,) = examples("recipes", "A notification")
(SCREEN,) = examples("recipes", "Screen and lights")
(RECEIVER,) = examples("recipes", "AV receiver")
(DOORBELL,) = examples("recipes", "Doorbell")
PAUSE = int(re.search(r"^  - delay: (\d+)", DOORBELL, re.M)[1])
# The rooms that have a receiver, and the seconds for which it ignores commands as it starts.
RECEIVERS = {"quick": 0, "slow": 3, "music": 1, "film": 0, "idle": 0}
RECEIVERS |= {f"undo{n}": 2 for n in range(4)}


def receivers():
    """Configuration for Home Assistant, which has no media player for MQTT."""

    def player(id, seconds):
        power, source = f"input_boolean.{id}", f"input_text.{id}"
        return {
            "name": f"{id} receiver",
            "state": f"{{{{ states('{power}') }}}}",
            "source": f"{{{{ states('{source}') }}}}",
            "source_list": "{{ ['Radio', 'Blu-ray'] }}",
            "turn_on": [
                note(f"{id}/receiver", "on"),
                step("script.turn_on", "script.boot", variables={"id": id, "seconds": seconds}),
            ],
            "turn_off": [note(f"{id}/receiver", "off"), step("input_boolean.turn_off", power)],
            "select_source": [
                {"condition": "state", "entity_id": power, "state": "on"},
                step("input_text.set_value", source, value="{{ source }}"),
            ],
        }

    boot = [{"delay": "{{ seconds }}"}, step("input_boolean.turn_on", "input_boolean.{{ id }}")]
    return {
        "input_boolean": dict.fromkeys(RECEIVERS),
        "input_text": {id: {"initial": "Radio"} for id in RECEIVERS},
        "script": {"boot": {"mode": "parallel", "sequence": boot}},
        "template": [{"media_player": [player(*each) for each in RECEIVERS.items()]}],
    }


class Household:
    catch_up, seen = House.catch_up, House.seen

    def __init__(self, world):
        self.broker = world.broker()
        self.mqtt = world.listener(self.broker)
        configuration = MARKER + yaml.safe_dump(receivers())
        self.hass = world.adopt(HomeAssistant(world.folder, self.broker, configuration))
        self.hass.start()


class Cinema(Room):
    """A room with a screen, a light that is on, and a doorbell."""

    def __init__(self, house, world, id, **options):
        super().__init__(house, world, id, **options)
        self.light, self.receiver = f"light.{id}_ceiling", f"media_player.{id}_receiver"
        self.bell = f"binary_sensor.{id}_doorbell"
        light = {"schema": "json", "supported_color_modes": ["brightness"], "brightness_scale": 100}
        # The light reports each command as its new state.
        light |= dict.fromkeys(["command_topic", "state_topic"], f"seen/{id}/light")
        for platform, name, details in [
            ("cover", "screen", {"command_topic": f"seen/{id}/screen"}),
            ("light", "ceiling", light | {"retain": True}),
            ("binary_sensor", "doorbell", {"state_topic": f"{id}/bell"}),
        ]:
            topic = f"homeassistant/{platform}/{id}_{name}/config"
            house.mqtt.publish(topic, {"name": f"{id} {name}"} | details, retain=True)
        house.mqtt.publish(f"seen/{id}/light", {"state": "ON", "brightness": 80}, retain=True)
        house.mqtt.publish(f"{id}/bell", "OFF", retain=True)

    def wait_until_ready(self):
        self.hass.wait_for(self.light, "on")
        self.hass.wait_for(self.bell, "off")
        return super().wait_until_ready()

    def pasted(self, recipe):
        text = recipe.replace(".cinema_", f".{self.id}_")
        text = re.sub(r"\.(screen|ceiling|receiver|doorbell)\b", rf".{self.id}_\1", text)
        return yaml.safe_load(text) | {"alias": f"{self.id}_{len(recipe)}"}

    def switch(self, state):
        self.hass.call(f"switch.turn_{state}", self.power)

    def ring(self):
        for state in "ON", "OFF":
            self.house.mqtt.publish(f"{self.id}/bell", state)

    def moves(self):
        return self.house.seen(f"{self.id}/screen")

    def brightnesses(self):
        """What the light has been told since the start."""
        told = self.house.seen(f"{self.id}/light")[1:]
        return [yaml.safe_load(command).get("brightness") for command in told]

    def receiver_shows(self):
        entity = self.hass.entity(self.receiver)
        return entity["attributes"].get("source", entity["state"])

    def blank_and_mute(self):
        return [self.projector[name] for name in ("blank", "mute")]


@pytest.fixture(scope="module")
def whole_house(tmp_path_factory):
    with World(tmp_path_factory.mktemp("household")) as world:
        yield Household(world)


@pytest.fixture
def cinema(house, tmp_path):
    with World(tmp_path) as world:
        yield partial(Cinema, house, world)


@pytest.fixture
def paste(automate):
    def paste(rooms, *recipes):
        for room in rooms:
            room.wait_until_ready()
        automate(*(room.pasted(recipe) for room in rooms for recipe in recipes))

    return paste


def play(*events):
    """Each event is a number of seconds from now, and what happens then."""
    began = time.monotonic()
    for seconds, happen in sorted(events, key=lambda event: event[0]):
        time.sleep(max(0, began + seconds - time.monotonic()))
        happen()


def eventually(observe, expected):
    wait_until(lambda: observe() == expected, lambda: f"{expected}, not {observe()}", 60, 0.2)


def wait_for_automations(house):
    def running():
        states = house.hass.ask("get_states")
        return [each["entity_id"] for each in states if each["attributes"].get("current")]

    house.catch_up()
    eventually(running, [])


def test_screen_and_lights_follow_the_projector(hass, cinema, paste):
    rooms = app, remote, dark = [cinema(id, on=False) for id in ("app", "remote", "dark")]
    paste(rooms, SCREEN)
    hass.call("light.turn_off", dark.light)
    app.switch("on")
    dark.switch("on")
    remote.projector.console("remote power on")
    for room in rooms:
        room.wait_for("on")
        eventually(room.moves, ["CLOSE"])
    app.switch("off")
    dark.switch("off")
    remote.projector.console("remote power off")
    for room in rooms:
        eventually(room.moves, ["CLOSE", "OPEN"])
    wait_for_automations(app.house)
    assert app.brightnesses() == remote.brightnesses() == [10, 100]
    assert hass.entity(dark.light)["state"] == "off"


def test_the_receiver_follows_the_projector_and_a_change_of_mind(house, hass, cinema, paste):
    rooms = quick, slow, music = [cinema(id, on=False) for id in ("quick", "slow", "music")]
    undone = {cinema(f"undo{n}", on=False): after for n, after in enumerate((0, 0.5, 2, 4))}
    paste([*rooms, *undone], RECEIVER, SCREEN)
    play(
        *[(0, partial(room.switch, "on")) for room in [*rooms, *undone]],
        *[(after, partial(room.switch, "off")) for room, after in undone.items()],
    )
    for room in rooms:
        eventually(room.receiver_shows, "Blu-ray")
    wait_for_automations(house)
    hass.call("media_player.select_source", music.receiver, source="Radio")
    for room in rooms:
        room.switch("off")
    for room in [*rooms, *undone]:
        room.wait_for_results()
        hass.wait_for(room.power, "off")
    wait_for_automations(house)
    assert [room.receiver_shows() for room in (quick, slow, music)] == ["off", "off", "Radio"]
    assert [room.receiver_shows() for room in undone] == ["off"] * len(undone)
    # An OFF that comes at once can replace the ON before anything has moved.
    for room in undone:
        assert room.moves() in ([], ["CLOSE", "OPEN"])


def test_restarts_and_outages_move_nothing(house, hass, cinema, paste):
    rooms = film, idle = cinema("film", served=True), cinema("idle", on=False)
    paste(rooms, SCREEN, RECEIVER)

    def wait_until_back():
        for room, power in (film, "on"), (idle, "off"):
            room.wait_for(room.projector["status"])
            hass.wait_for(room.power, power)

    for how in signal.SIGTERM, signal.SIGKILL:
        for room in rooms:
            room.bridge.stop(how)
            room.wait_for("unavailable")
            room.start_bridge()
        wait_until_back()
    for seconds in 0, 0.3, 3:
        film.server.stop()
        time.sleep(seconds)
        film.start_server()
    wait_until_back()
    hass.stop()
    hass.start()
    wait_until_back()
    wait_for_automations(house)
    assert [room.moves() + room.brightnesses() for room in rooms] == [[], []]
    assert house.seen("film/receiver") + house.seen("idle/receiver") == []

    film.projector.console("remote power off")
    eventually(film.moves, ["OPEN"])


def test_the_doorbell(house, hass, cinema, paste):
    # The second ring comes at once, in the pause, and around each step of putting things back.
    delays = 0, 0.1, 2, PAUSE - 0.1, PAUSE + 0.1, PAUSE + 2.5
    twice = {cinema(f"twice{n}"): after for n, after in enumerate(delays)}
    off, warming = cinema("off", on=False), cinema("warming", on=False)
    blanked, both, bedtime, restart = map(cinema, ("blanked", "both", "bedtime", "restart"))
    outage = cinema("outage", served=True)
    restored = [*twice, bedtime, restart, outage]
    rooms = [*restored, off, warming, blanked, both]
    paste(rooms, DOORBELL)
    for switch in blanked.blank, both.blank, both.mute:
        hass.call("switch.turn_on", switch)
        hass.wait_for(switch, "on")
    warming.switch("on")
    hass.wait_for(warming.power, "on")
    # Home Assistant says so if the automation acts in the instant in which the bridge goes.
    house.expected_complaints = ["Referenced entities switch.restart_"]

    def all_are_interrupted():
        for room in [*restored, blanked]:
            eventually(room.blank_and_mute, ["ON", "ON"])

    play(
        *[(0, room.ring) for room in rooms],
        *[(after, room.ring) for room, after in twice.items()],
        (3, all_are_interrupted),
        (4, partial(bedtime.switch, "off")),
        (PAUSE - 3, restart.bridge.stop),
        (PAUSE - 3, outage.server.stop),
        (PAUSE + 4, restart.start_bridge),
        (PAUSE + 4, outage.start_server),
        (PAUSE + 4, partial(bedtime.switch, "on")),
    )
    wait_for_automations(house)
    for room in [*restored, warming]:
        eventually(room.blank_and_mute, ["OFF", "OFF"])
    assert [blanked.blank_and_mute(), both.blank_and_mute()] == [["ON", "OFF"], ["ON", "ON"]]
    assert off.commands("blank") + off.commands("mute") == []
    for room, after in twice.items():
        if after <= 2:
            assert room.commands("blank").count("ON") == 1


def install_as_the_manual_does(room):
    """The blueprints come with it."""
    (transcript,) = examples("home-assistant", "Set it up")
    found = re.fullmatch(r"\$ sudo projector-bridge (.*?)\n...\n(.*)", transcript, re.S)
    token = room.hass.ask("auth/long_lived_access_token", client_name="Readme", lifespan=1)
    answers = "-c", room.bridge.file, "--url", room.hass.url, "--token-file", "-"
    done = run(*found[1].split(), *answers, input=token)
    # This house has more projectors than the manual's.
    output = done.stdout.replace("Added the overview of all projectors.\n", "")
    assert output.endswith(found[2].replace("http://homeassistant.local:8123", room.hass.url))
    uninstall = examples("installation", "Uninstall")[0].partition("#")[0].split()[2:]
    assert "media player" in run(*uninstall, *answers, "--dry-run", input=token).stdout


def test_a_notification(house, hass, cinema, paste):
    room = cinema("cinema", on=False, warm_up="5m")
    paste([room])
    install_as_the_manual_does(room)
    hass.automate(room.pasted(NOTIFICATION.replace("DEVICE_ID", hass.device("cinema")["id"])))
    assert house.mqtt.statuses(power="ON") == {"ok"}
    room.projector.console("mains off")
    room.projector.console("mains on")
    (message,) = wait_until(hass.notifications, "the notification", 90, 0.5)
    assert "went out while it was warming up" in message
