"""From an empty Home Assistant to a film, with what `home-assistant install` has made."""

import json
import signal

import pytest
from harness.browser import Browser
from harness.empty_home import DASHBOARD
from harness.home_assistant import follow, step
from harness.house import ODD_NAME, ODD_SOURCES, every_model
from harness.process import wait_until
from harness.web import request

# Home Assistant's MediaPlayerEntityFeature.
POWER, VOLUME, MUTE, SOURCE = 128 + 256, 4 + 1024, 8, 2048
VOLUME_STEP = 1024
WORD_JOINER = "\u2060"


def announce(home, id, area, **component):
    """Another device in a room. Returns its id."""
    document = {
        "device": {"identifiers": [f"projector-bridge:{id}"], "name": id, "suggested_area": area},
        "origin": {"name": "test"},
        "components": {id: {"unique_id": id, "state_topic": id} | component},
    }
    home.mqtt.publish(f"homeassistant/device/{id}/config", json.dumps(document), retain=True)
    return wait_until(lambda: home.hass.device(id), id)["id"]


def speaker_in(home, area):
    return announce(home, f"speaker_{area.split()[0].lower()}", area, platform="sensor")


def test_what_is_said_in_the_room_starts_a_film(home, new_bridge):
    hass, here = home.hass, {"device_id": speaker_in(home, "Living room")}
    cinema = new_bridge("cinema", on=False, name="Home cinema", area="Living room")
    office = new_bridge("office", on=False, name="Slides", area="Office")
    home.install(cinema)
    home.install(office)
    projector, other = cinema.projectors["cinema"], office.projectors["office"]
    player = home.player("cinema")
    hass.wait_for(player, "off")
    assert hass.entity(player)["attributes"]["device_class"] == "projector"

    hass.say("turn on the projector", **here)
    hass.say("set the volume to 30 percent", **here)
    hass.say("mute", **here)
    projector.wait_for("status", "on")
    projector.wait_for("volume", 6)
    projector.wait_for("mute", "ON")
    hass.wait_for_attribute(player, "is_volume_muted", True)
    hass.say("unmute", **here)
    hass.say("turn off the home cinema")
    projector.wait_for("power", "OFF")
    assert other.console()["executed"] == {}

    hass.say("turn on the projector", device_id=speaker_in(home, "Office"))
    other.wait_for("power", "ON")


@pytest.mark.parametrize("name", ["Projector", "Beamer"])
def test_the_word_projector_keeps_the_meaning_that_it_has(home, new_bridge, name):
    if name == "Beamer":
        announce(home, "Projector", "Attic", platform="switch", name=None, command_topic="plug")
        home.hass.wait_for("switch.attic_projector", "unknown")
    bridge = new_bridge(name.lower() + "-1", on=False, name=name)
    output = home.install(bridge)
    assert ("call the media player by its name" in output) == (name == "Beamer")
    home.hass.wait_for(home.player(name.lower() + "-1"), "off")
    home.hass.say("turn on the projector")
    if name == "Beamer":
        home.mqtt.wait_for("plug", "ON")
        home.mqtt.publish("homeassistant/device/Projector/config", "", retain=True)
    else:
        bridge.projectors["projector-1"].wait_for("power", "ON")


def test_a_script_needs_no_waits_and_names_stay_text(home, new_bridge):
    bridge = new_bridge(
        "odd", model="7700FullHD", on=False, name=ODD_NAME, source_names=ODD_SOURCES
    )
    home.install(bridge)
    hass, projector, player = home.hass, bridge.projectors["odd"], home.player("odd")
    hass.wait_for(player, "off")
    hass.run(
        step("media_player.turn_on", player),
        step("media_player.select_source", player, source="VGA-A"),
        step("media_player.volume_set", player, volume_level=0.4),
    )
    projector.wait_for("volume", 8)
    hass.run(
        *[step("media_player.volume_up", player)] * 3, step("media_player.volume_down", player)
    )
    projector.wait_for("volume", 10)
    hass.wait_for_attribute(player, "volume_level", 0.5)

    attributes = hass.entity(player)["attributes"]
    assert attributes["friendly_name"] == home.views()[0]["title"] == ODD_NAME
    for label, name in ODD_SOURCES.items():
        shown = name + WORD_JOINER * (name == "1.50")
        assert shown in attributes["source_list"]
        for asked in name, shown:
            hass.call("media_player.select_source", player, source="VGA-A")
            projector.wait_for("source", "VGA-A")
            hass.call("media_player.select_source", player, source=asked)
            projector.wait_for("source", label)
            hass.wait_for_attribute(player, "source", shown)
    assert "nothing to change" in home.install(bridge)


def test_a_player_saved_without_a_signal_gets_its_volume_back(home, new_bridge):
    bridge = new_bridge("dark", model="7700FullHD")
    home.install(bridge)
    hass, projector, player = home.hass, bridge.projectors["dark"], home.player("dark")
    hass.wait_for_attribute(player, "source", "VGA-A")
    projector.console("signal off")
    hass.wait_for_attribute(player, "source", None)
    hass.wait_for_attribute(player, "volume_level", 0.5)
    hass.call("scene.create", scene_id="dark", snapshot_entities=[player])
    projector.console("signal on")
    projector.console("remote volume 2")
    hass.call("scene.turn_on", "scene.dark")
    projector.wait_for("volume", 10)


def test_each_models_player_offers_what_the_model_has(home, new_bridge):
    bridges = {id: new_bridge(id, model=model) for id, model in every_model().items()}
    for id, bridge in bridges.items():
        home.install(bridge)
        entities = {entry["entity_id"] for entry in home.hass.registry(id).values()}
        extras = {f"number.{id}_volume": VOLUME, f"switch.{id}_mute": MUTE}
        extras[f"select.{id}_source"] = SOURCE
        features = POWER + sum(bit for entity, bit in extras.items() if entity in entities)
        has_only_keys = id.endswith("mp")
        home.hass.wait_for(home.player(id), "on")
        home.hass.wait_for_attribute(
            home.player(id), "supported_features", features + has_only_keys * VOLUME_STEP
        )
        if has_only_keys:
            home.hass.call("media_player.volume_up", home.player(id))
            wait_until(lambda p=bridge.projectors[id]: p.presses("09") == 1, "the key")


@pytest.mark.parametrize(
    "id, settings, features",
    [
        ("only_up", {"key": {"options": {"volume_down": None}}}, POWER + SOURCE),
        ("only_down", {"key": {"options": {"volume_up": None}}}, POWER + SOURCE),
        ("no_source", {"source": None}, POWER + VOLUME_STEP),
    ],
)
def test_a_model_file_gets_both_halves_of_a_pair_or_neither(
    home, new_bridge, tmp_path, id, settings, features
):
    model = tmp_path / "mine.json"
    model.write_text(
        json.dumps({"format": 1, "name": "Mine", "extends": "2400MP", "settings": settings})
    )
    home.install(new_bridge(id, model=model))
    home.hass.wait_for_attribute(home.player(id), "supported_features", features)


@pytest.mark.parametrize(
    "id, entity, fields",
    [
        ("no_up", "button.no_up_volume_up", {"volume_up", "volume_down"}),
        ("no_list", "select.no_list_source", {"source", "source_list", "select_source"}),
    ],
)
def test_a_disabled_entity_takes_all_that_needs_it_off_the_player(
    home, new_bridge, id, entity, fields
):
    bridge = new_bridge(id)
    home.install(bridge)
    before = set(home.options_of(*home.players(id)))
    home.hass.ask("config/entity_registry/update", entity_id=entity, disabled_by="user")
    home.install(bridge)
    assert before - set(home.options_of(*home.players(id))) == fields


def test_no_outage_restart_or_repair_switches_the_player(home, new_bridge, world):
    bridge, hass = new_bridge("steady"), home.hass
    home.install(bridge)
    player, projector, entries = home.player("steady"), bridge.projectors["steady"], bridge.entries
    hass.wait_for(player, "on")
    hass.automate(
        follow("any", player),
        follow("went_off", player, to="off"),
        follow("came_on", player, **{"from": "off"}),
    )
    for seconds in 0, 5:
        home.silence("steady", projector, seconds)
    assert home.seen("any") == []

    hass.stop()
    hass.start()
    hass.wait_for(player, "on")
    for ending in signal.SIGKILL, signal.SIGTERM:
        bridge.stop(ending)
        hass.wait_for(player, "unavailable")
        bridge = world.bridge(home.broker, *entries, bridge_id="for-steady")
        hass.wait_for(player, "on")
    hass.ask(
        "config/entity_registry/update", entity_id="switch.steady_power", new_entity_id="switch.new"
    )
    assert "Updated the media player" in home.install(bridge)
    hass.wait_for(player, "on")
    assert home.seen("went_off") == home.seen("came_on") == []
    projector.console("remote power off")
    hass.wait_for(player, "off")
    home.wait_until_seen("went_off", ["off"])


@pytest.mark.parametrize("screen, size", [("desktop", (1400, 720)), ("phone", (390, 844))])
def test_the_sidebar_the_overview_and_the_area_show_it(home, new_bridge, world, screen, size):
    id, area = f"on-{screen}", "Living room"
    bridge = new_bridge(
        id, model="7700FullHD", name="Cinema", area=area, source_names={"HDMI-A": "Apple TV"}
    )
    home.install(bridge)
    home.hass.wait_for(home.player(id), "on")
    film = {"source": "Apple TV", "volume": 8, "video_mode": "Movie", "aspect_ratio": "16:9"}
    assert home.mqtt.statuses(id, **film) == {"ok"}
    browser = world.adopt(Browser(home.hass, world.folder / "chromium", sidebar="docked"))
    browser.resize(*size)

    def check_page(name):
        assert browser.find_all("hui-error-card") + browser.find_all("hui-warning") == []
        assert (
            browser.driver.execute_script("return document.documentElement.scrollWidth") <= size[0]
        )
        browser.screenshot(f"{screen}-{name}")

    browser.open("/home/overview")
    browser.find("hui-area-card", "living_room")
    check_page("overview")
    browser.click("hui-area-card", "living_room")
    browser.find("hui-tile-card", home.player(id))
    check_page("area")

    browser.open("/home/overview")
    if screen == "phone":
        browser.click("ha-menu-button", "")
    browser.follow_link(f"/{DASHBOARD}")
    # Projectors of earlier tests may have put an overview first.
    browser.find("hui-sections-view")
    browser.open(f"/{DASHBOARD}/projector-{id}")
    browser.click("hui-button-card", f"button.on_{screen}_key_down")
    wait_until(lambda: bridge.projectors[id].presses("04") == 1, "the key")
    check_page("dashboard")


def test_a_user_without_an_administrators_rights_can_step_the_volume(home, new_bridge):
    bridge = new_bridge("shared")
    home.install(bridge)
    home.hass.wait_for("number.shared_volume", 10)
    guest = {"Authorization": f"Bearer {home.hass.token_of_a_guest()}"}
    player = {"entity_id": home.player("shared")}
    for _ in range(3):
        request(f"{home.hass.url}/api/services/media_player/volume_up", player, guest)
    bridge.projectors["shared"].wait_for("volume", 13)
