"""Scripts and scenes as people write them: no step waits for the one before."""

import itertools

import pytest
from harness.home_assistant import step
from harness.house import Watch
from harness.world import MODELS

SIX = [f"m{model.lower()}" for model in MODELS[:6]]


def picture(projector):
    return [projector[name] for name in ("status", "source", "volume")]


def movie_by_entities(house, id):
    return [
        step("switch.turn_on", f"switch.{id}_power"),
        step("select.select_option", f"select.{id}_source", option="VGA-B"),
        step("number.set_value", f"number.{id}_volume", value=8),
    ]


def movie_by_media_player(house, id):
    return [
        step("media_player.turn_on", house.player(id)),
        step("media_player.select_source", house.player(id), source="VGA-B"),
        step("media_player.volume_set", house.player(id), volume_level=0.4),
    ]


def scenes_in_every_order(power, source, volume):
    """One order for each of six projectors."""
    for id, order in zip(SIX, itertools.permutations(range(3)), strict=True):
        states = [
            (f"switch.{id}_power", power),
            (f"select.{id}_source", source),
            (f"number.{id}_volume", volume),
        ]
        yield {"action": "scene.apply", "data": {"entities": dict(states[i] for i in order)}}


def save_scene(hass, *entities):
    hass.call("scene.create", scene_id="before", snapshot_entities=entities)
    hass.wait_for_attribute("scene.before", "entity_id", list(entities))


def test_a_script_from_standby(house, hass):
    house.preset(SIX[:2], on=False)
    watch = Watch(house)
    hass.run(*movie_by_entities(house, SIX[0]), *movie_by_media_player(house, SIX[1]))
    assert watch.statuses() == {"ok"}
    assert [picture(house.projectors[id]) for id in SIX[:2]] == [["on", "VGA-B", 8]] * 2
    hass.wait_for(f"select.{SIX[0]}_source", "VGA-B")
    hass.wait_for_attribute(house.player(SIX[1]), "volume_level", 0.4)


@pytest.mark.parametrize("movie", [movie_by_entities, movie_by_media_player])
def test_a_script_while_it_cools(house, hass, movie):
    projector = house.preset(["den"], on=True)
    watch = Watch(house)
    projector.console("remote power off")
    hass.wait_for("sensor.den_status", "cooling")
    hass.run(*movie(house, "den"))
    assert watch.statuses() == {"ok"}
    assert picture(projector) == ["on", "VGA-B", 8]


def test_a_scene_in_every_order(house, hass):
    house.preset(SIX, on=False)
    watch = Watch(house)
    hass.run(*scenes_in_every_order("on", "VGA-B", "8"))
    assert watch.statuses() == {"ok"}
    assert [picture(house.projectors[id]) for id in SIX] == [["on", "VGA-B", 8]] * 6


def test_a_scene_that_ends_with_the_projector_off_raises_no_alarm(house, hass):
    house.preset(SIX, on=True)
    # The second time it is off already, so Home Assistant sends the settings alone.
    for volume in ("3", "4"):
        watch = Watch(house)
        hass.run(*scenes_in_every_order("off", "VGA-B", volume))
        assert watch.alarms() == {}
        for id in SIX:
            hass.wait_for(f"sensor.{id}_status", "standby")


def test_a_scene_saved_while_on_is_restored_from_standby(house, hass):
    first, second = ids = SIX[:2]
    house.preset(ids, on=True, source="VGA-B", volume=8)
    hass.wait_for_attribute(house.player(second), "volume_level", 0.4)
    save_scene(
        hass,
        f"number.{first}_volume",
        f"select.{first}_source",
        f"switch.{first}_mute",
        f"switch.{first}_power",
        house.player(second),
    )
    house.preset(ids, on=False)
    watch = Watch(house)
    hass.call("scene.turn_on", "scene.before")
    assert watch.statuses() == {"ok"}
    assert [picture(house.projectors[id]) for id in ids] == [["on", "VGA-B", 8]] * 2


def test_a_scene_saved_while_off_switches_it_off_again(house, hass):
    first, second = ids = SIX[:2]
    house.preset(ids, on=False)
    save_scene(hass, f"number.{first}_volume", f"switch.{first}_power", house.player(second))
    watch = Watch(house)
    hass.run(*movie_by_entities(house, first), *movie_by_media_player(house, second))
    assert watch.statuses() == {"ok"}
    hass.call("scene.turn_on", "scene.before")
    for id in ids:
        hass.wait_for(f"sensor.{id}_status", "standby")
    assert watch.alarms() == {}


def test_home_assistant_warns_of_a_source_that_was_saved_while_off(house, hass):
    house.switch(SIX[0], False)
    save_scene(hass, f"select.{SIX[0]}_source")
    warning = f"Invalid state specified for select.{SIX[0]}_source: unknown"
    house.expected_complaints = [warning]
    hass.call("scene.turn_on", "scene.before")
    hass.process.wait_for_log(warning)


def test_a_setting_without_power_is_refused_shown_truly_and_not_kept(house, hass):
    projector = house.preset(["cinema"], on=True)
    assert house.mqtt.statuses(auto_source="OFF") == {"ok"}
    house.switch("cinema", False)
    watch = Watch(house)
    hass.run(
        step("number.set_value", "number.cinema_volume", value=3),
        step("switch.turn_on", "switch.cinema_auto_source"),
    )
    assert watch.statuses() == {"refused"}
    assert watch.alarms() == {}
    # This one cannot be read, so Home Assistant has shown the wish as its state.
    hass.wait_for("switch.cinema_auto_source", "off")
    hass.wait_for("number.cinema_volume", 10)
    watch = Watch(house)
    hass.call("switch.turn_on", "switch.cinema_power")
    assert watch.statuses() == {"ok"}
    hass.wait_for("sensor.cinema_status", "on")
    assert house.mqtt.statuses(mute="OFF") == {"ok"}
    assert (projector["volume"], projector["auto_source"]) == (10, "OFF")
