"""Automations that build on the state in other ways. Each has a room of its own."""

import pytest
from harness.home_assistant import note, step

POWER_ON = "01"


def automation(alias, trigger, *actions, mode="queued"):
    return {"alias": alias, "mode": mode, "triggers": [trigger], "actions": list(actions)}


def when(entity, **details):
    return {"trigger": "state", "entity_id": entity} | details


def test_the_screen_stays_down_for_a_change_of_mind(house, hass, automate, new_room):
    room = new_room("screen", cooling="15s").wait_until_ready()
    automate(automation("up", when(room.power, to="off", **{"for": 8}), note("screen", "up")))
    hass.run(step("switch.turn_off", room.power), {"delay": 3}, step("switch.turn_on", room.power))
    room.wait_for("cooling")
    room.wait_for("on")
    assert house.seen("screen") == []


def test_the_lights_dim_once_the_picture_is_there(house, hass, automate, new_room):
    room = new_room("lights", on=False).wait_until_ready()
    picture = when(room.status, to="on", **{"from": "warming_up"})
    automate(automation("dim", picture, note("lights", "dim")))
    hass.call("switch.turn_on", room.power)
    room.wait_for("on")
    house.silence(room.id, room.projector, 1)
    room.wait_for("on")
    house.wait_until_seen("lights", ["dim"])


def test_a_limit_on_screen_time_counts_through_an_outage(house, hass, automate, new_room):
    room = new_room("children", on=False, served=True).wait_until_ready()
    enough = when(room.power, to="on", **{"for": 20})
    automate(automation("enough", enough, note("children", "enough")))
    room.projector.console("remote power on")
    room.wait_for("on")
    room.server.stop()
    house.wait_until_seen("children", ["enough"])


def test_the_receiver_follows_the_source_from_the_first_moment(house, hass, automate, new_room):
    room = new_room("receiver", on=False, warm_up="12s").wait_until_ready()
    chosen = when(room.source, not_to=["unknown", "unavailable"])
    automate(automation("input", chosen, note("receiver", "{{ trigger.to_state.state }}")))
    hass.run(
        step("switch.turn_on", room.power), step("select.select_option", room.source, option="HDMI")
    )
    room.wait_for_results()
    # The projector starts on VGA-A, which the receiver must not be switched to in passing.
    house.wait_until_seen("receiver", ["HDMI"])


def test_a_volume_limit_acts_before_anything_is_heard(house, hass, automate, new_room):
    room = new_room("limit", on=False, warm_up="15s").wait_until_ready()
    too_loud = {"trigger": "numeric_state", "entity_id": room.volume, "above": 12}
    automate(automation("limit", too_loud, step("number.set_value", room.volume, value=12)))
    hass.run(step("switch.turn_on", room.power), step("number.set_value", room.volume, value=20))
    room.projector.wait_for("volume", 12, 60)
    room.wait_for_results()
    assert "20" not in house.mqtt.history("projector/limit/state/volume")


def test_buttons_that_count_from_the_state_add_up_in_warm_up(hass, new_room):
    room = new_room("dial", warm_up="20s").wait_until_ready()
    room.projector.console("remote power off")
    room.wait_for("standby")
    louder = step(
        "number.set_value", room.volume, value=f"{{{{ states('{room.volume}') | int + 2 }}}}"
    )
    hass.run(step("switch.turn_on", room.power), *[louder, {"delay": 3}] * 3)
    room.wait_for_results()
    assert room.projector["volume"] == 16


def test_a_lamp_that_goes_out_is_tried_once_more(house, hass, automate, new_room):
    room = new_room("worn", on=False, warm_up="20s").wait_until_ready()
    lamp_failed = "{{ trigger.to_state.attributes.reason == 'warm_up_failed' }}"
    automate(
        automation(
            "again",
            when(room.failures, not_to=["unknown", "unavailable"]),
            {"condition": "template", "value_template": lamp_failed},
            step("switch.turn_on", room.power),
        )
    )
    hass.call("switch.turn_on", room.power)
    room.wait_for_results()
    room.projector.console("mains off")
    room.projector.console("mains on")
    room.wait_for("on")
    room.wait_for_results()
    assert room.projector.presses(POWER_ON) == 2
    assert house.mqtt.history("projector/worn/result/alert") != []


def test_a_motion_sensor_that_cannot_decide_spares_the_lamp(hass, automate, new_room):
    room = new_room("motion", cooling="20s").wait_until_ready()
    automate(
        *(
            automation(
                event,
                {"trigger": "event", "event_type": event},
                {"condition": "state", "entity_id": room.power, "state": before},
                step(action, room.power),
            )
            for event, before, action in [
                ("occupied", "off", "switch.turn_on"),
                ("vacant", "on", "switch.turn_off"),
            ]
        )
    )
    events = ["vacant", "occupied", "vacant", "occupied", "vacant"]
    hass.run(*(each for event in events for each in ({"event": event}, {"delay": 3})))
    room.wait_for("standby")
    room.wait_for_results()
    assert (len(room.commands("power")), room.projector.presses(POWER_ON)) == (5, 0)


@pytest.mark.parametrize("saved_in", ["standby", "cooling"])
def test_a_scene_saved_while_it_is_off_switches_it_off_again(hass, new_room, saved_in):
    room = new_room(f"saved_{saved_in}", cooling="10s").wait_until_ready()
    room.projector.console("remote power off")
    room.wait_for(saved_in)
    saved = [room.power, room.volume, room.mute, room.blank]
    hass.run(
        {"action": "scene.create", "data": {"scene_id": room.id, "snapshot_entities": saved}},
        step("switch.turn_on", room.power),
        step("number.set_value", room.volume, value=18),
        {"delay": 3},
        step("scene.turn_on", f"scene.{room.id}"),
    )
    room.wait_for_results()
    room.wait_for("standby")
    assert room.projector["volume"] == 10
    assert hass.entity(room.failures)["state"] == "unknown"


def test_a_pause_that_outlasts_the_film_does_not_blank_the_next(hass, new_room):
    room = new_room("pause").wait_until_ready()
    freeze = "switch.pause_freeze"
    hass.wait_for(freeze, "unknown")
    hass.call("switch.turn_on", [room.blank, freeze])
    room.wait_for_results()
    room.projector.console("remote power off")
    room.wait_for("standby")
    hass.call("switch.turn_on", room.power)
    room.wait_for("on")
    hass.call("switch.toggle", [room.blank, freeze])
    room.wait_for_results()
    assert room.commands("blank") == room.commands("freeze") == ["ON", "ON"]


def test_leaving_home_during_an_outage_still_switches_it_off(hass, new_room):
    room = new_room("away", served=True).wait_until_ready()
    room.server.stop()
    room.wait_for("unknown")
    hass.run(
        {"condition": "state", "entity_id": room.power, "state": "on"},
        step("switch.turn_off", room.power),
    )
    room.start_server()
    room.wait_for("standby")
