"""Other things that owners do in Home Assistant, again with no waits between steps."""

import signal

import pytest
from harness.home_assistant import step
from harness.house import Watch
from harness.process import wait_until

POWER, SOURCE, VOLUME = "switch.cinema_power", "select.cinema_source", "number.cinema_volume"
MOVIE = [
    step("switch.turn_on", POWER),
    step("select.select_option", SOURCE, option="Apple TV"),
    step("number.set_value", VOLUME, value=8),
]


def on_event(alias, *steps, event="button", **more):
    triggers = [{"trigger": "event", "event_type": event}]
    return {"alias": alias, "triggers": triggers, "actions": list(steps)} | more


def picture(projector):
    return [projector[name] for name in ("status", "source", "volume")]


def test_the_voice_assistant(house, hass):
    projector = house.preset(["cinema"], on=False)
    watch = Watch(house)
    hass.say("turn on the home cinema")
    hass.say("set the home cinema volume to 40 percent")
    hass.say("turn up the home cinema volume")
    hass.say("mute the home cinema")
    assert watch.alarms() == {}
    assert [projector[name] for name in ("status", "volume", "mute")] == ["on", 9, "ON"]
    hass.say("unmute the home cinema")
    projector.wait_for("mute", "OFF")
    hass.say("turn off the home cinema")
    projector.wait_for("status", "standby")


def test_two_automations_at_once(house, hass, automate):
    projector = house.preset(["cinema"], on=False)
    automate(
        on_event("sound", MOVIE[2], step("media_player.turn_on", house.player("cinema"))),
        on_event("picture", MOVIE[0], MOVIE[1]),
    )
    watch, power_ons = Watch(house), projector.presses("01")
    hass.ask("fire_event", event_type="button")
    wait_until(lambda: len(watch.commands()) == 4, "both automations")
    assert watch.alarms() == {}
    assert picture(projector) == ["on", "HDMI-A", 8]
    assert projector.presses("01") == power_ons + 1


def test_a_slider_that_is_dragged_ends_where_it_is_let_go(house, hass):
    projector = house.switch("cinema", True)
    watch = Watch(house)
    values = [*range(50, 100), *range(100, 70, -1)]
    hass.run(*[step("number.set_value", "number.cinema_brightness", value=v) for v in values])
    assert watch.alarms() == {}
    assert projector["brightness"] == 71
    hass.wait_for("number.cinema_brightness", 71)


def test_the_doorbell_pauses_the_film_and_a_scene_resumes_it(house, hass):
    projector = house.preset(["cinema"], on=True)
    assert house.mqtt.statuses(mute="OFF", blank="OFF") == {"ok"}
    paused = ["switch.cinema_blank", "switch.cinema_mute"]
    watch = Watch(house)
    hass.run(
        {"action": "scene.create", "data": {"scene_id": "film", "snapshot_entities": paused}},
        step("switch.turn_on", paused),
    )
    for entity in paused:
        hass.wait_for(entity, "on")
    hass.call("scene.turn_on", "scene.film")
    assert watch.alarms() == {}
    assert (projector["blank"], projector["mute"]) == ("OFF", "OFF")


def test_a_media_player_saved_without_a_signal_gets_its_volume_back(house, hass):
    projector, player = house.preset(["cinema"], on=True), house.player("cinema")
    projector.console("signal off")
    hass.wait_for_attribute(player, "source", "unknown")
    hass.wait_for_attribute(player, "volume_level", 0.5)
    hass.call("scene.create", scene_id="dark", snapshot_entities=[player])
    projector.console("signal on")
    projector.console("remote volume 2")
    hass.call("scene.turn_on", "scene.dark")
    projector.wait_for("volume", 10)


def test_leaving_the_room_switches_everything_in_it_off(house, hass):
    projector = house.switch("cinema", True)
    # Once more, for a room that is dark already.
    for _ in range(2):
        watch = Watch(house)
        hass.run({"action": "homeassistant.turn_off", "target": {"area_id": "living_room"}})
        assert watch.alarms() == {}
        hass.wait_for("sensor.cinema_status", "standby")
    assert projector["power"] == "OFF"


@pytest.mark.parametrize("on", [False, True])
@pytest.mark.parametrize("whole", ["area_id", "device_id"])
def test_turning_on_the_room_gives_a_picture_with_sound(house, hass, whole, on):
    projector = house.switch("cinema", True)
    assert house.mqtt.statuses(mute="OFF", blank="OFF", freeze="OFF") == {"ok"}
    house.switch("cinema", on)
    target = {"area_id": "living_room", "device_id": hass.device("cinema")["id"]}[whole]
    watch = Watch(house)
    hass.run({"action": "homeassistant.turn_on", "target": {whole: target}})
    assert watch.alarms() == {}
    assert {command.topic for command in watch.commands()} == {"projector/cinema/set/power"}
    assert [projector[name] for name in ("power", "mute", "blank")] == ["ON", "OFF", "OFF"]


def test_a_toggle_button_pressed_again_during_warm_up(house, hass, automate):
    projector = house.switch("cinema", False)
    automate(on_event("toggle", step("switch.toggle", POWER)))
    watch, power_ons = Watch(house), projector.presses("01")
    hass.ask("fire_event", event_type="button")
    hass.wait_for(POWER, "on")
    hass.ask("fire_event", event_type="button")
    hass.wait_for("sensor.cinema_status", "standby")
    assert watch.alarms() == {}
    assert projector.presses("01") == power_ons + 1


def test_a_script_that_goes_on_into_the_menu(house, hass):
    projector = house.switch("cinema", False)
    keys = {"menu": "02", "down": "04", "enter": "40"}
    before = {key: projector.presses(code) for key, code in keys.items()}
    watch = Watch(house)
    hass.run(
        MOVIE[0],
        *[
            step("button.press", f"button.cinema_key_{k}")
            for k in ("menu", "down", "down", "enter")
        ],
    )
    assert watch.statuses() == {"ok"}
    assert [projector.presses(code) - before[key] for key, code in keys.items()] == [1, 2, 1]


def test_a_change_of_mind_straight_after_movie_time(house, hass):
    projector = house.switch("cinema", False)
    watch = Watch(house)
    hass.run(*MOVIE, step("switch.turn_off", POWER))
    assert watch.alarms() == {}
    assert projector["power"] == "OFF"


def test_an_automation_that_follows_the_remote_control(house, hass, automate):
    projector = house.preset(["cinema"], on=False)
    triggers = [{"trigger": "state", "entity_id": POWER, "from": "off", "to": "on"}]
    automate({"alias": "follow", "triggers": triggers, "actions": MOVIE[1:]})
    watch = Watch(house)
    projector.console("remote power on")
    wait_until(lambda: len(watch.commands()) == 2, "the automation")
    assert watch.statuses() == {"ok"}
    assert picture(projector) == ["on", "HDMI-A", 8]


def test_home_assistant_restarts_in_mid_scene(house, hass):
    projector = house.preset(["cinema"], on=False)
    hass.run(*MOVIE)
    hass.stop()
    hass.start()
    hass.wait_for(SOURCE, "Apple TV")
    hass.wait_for(VOLUME, 8)
    assert picture(projector) == ["on", "HDMI-A", 8]


def test_the_bridge_restarts_in_mid_scene_and_says_what_was_lost(house, hass):
    projector = house.preset(["cinema"], on=False)
    watch, power_ons = Watch(house), projector.presses("01")
    hass.run(*MOVIE)
    hass.wait_for(POWER, "on")
    house.bridge.stop(signal.SIGTERM)
    assert watch.alarms()["cinema"]["event_type"] == "failed"
    # A new process cannot know of the 5 s of silence that are owed to Power On.
    projector.wait_for("status", "on")
    house.start_bridge()
    hass.wait_for("sensor.cinema_status", "on")
    hass.wait_for(SOURCE, "VGA-A")
    assert projector.presses("01") == power_ons + 1
