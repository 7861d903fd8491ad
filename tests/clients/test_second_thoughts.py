"""A command that waits shows at once, so that it can be taken back. Each timing has its room."""

from harness.home_assistant import side_by_side, step

POWER_ON, POWER_OFF = "01", "18"
GAPS_S = (3, 5, 8)
# Long enough for every press to fall into it, however busy the machine is.
PHASE = "25s"


def presses(count, press, gap):
    return [press, {"delay": gap}] * (count - 1) + [press]


def test_three_presses_of_a_toggle_button(house, hass, new_room):
    lit = [new_room(f"lit{gap}", cooling=PHASE) for gap in GAPS_S]
    dark = [new_room(f"dark{gap}", on=False, warm_up=PHASE) for gap in GAPS_S]
    flow = new_room("flow", cooling=PHASE)
    for room in [*lit, *dark, flow]:
        room.wait_until_ready()
    toggle = {
        "action": "mqtt.publish",
        "data": {"topic": "projector/flow/set/power", "payload": "TOGGLE"},
    }
    hass.run(
        side_by_side(
            *(
                presses(3, step("switch.toggle", room.power), gap)
                for room, gap in zip(lit + dark, GAPS_S * 2, strict=True)
            ),
            [toggle] * 3,
        )
    )
    for room in [*lit, flow]:
        room.wait_for_results()
        room.wait_for("standby")
        assert room.projector.presses(POWER_ON) == 0
    for room in dark:
        room.wait_for_results()
        room.wait_for("on")
        assert (room.projector.presses(POWER_ON), room.projector.presses(POWER_OFF)) == (1, 0)


def test_if_it_is_on_switch_it_off(hass, new_room):
    rooms = [new_room(f"leaving{gap}", cooling=PHASE) for gap in GAPS_S]
    for room in rooms:
        room.wait_until_ready()
    hass.run(
        side_by_side(
            *(
                [
                    step("switch.turn_off", room.power),
                    {"delay": 3},
                    step("switch.turn_on", room.power),
                    {"delay": gap},
                    {"condition": "state", "entity_id": room.power, "state": "on"},
                    step("switch.turn_off", room.power),
                ]
                for room, gap in zip(rooms, GAPS_S, strict=True)
            )
        )
    )
    for room in rooms:
        room.wait_for_results()
        room.wait_for("standby")
        assert room.commands("power") == ["OFF", "ON", "OFF"]
        assert room.projector.presses(POWER_ON) == 0


def test_a_doorbell_during_warm_up_leaves_picture_and_sound(hass, new_room):
    """The last room's bell rings in warm-up, and its pause ends after it."""
    rooms = {ring: new_room(f"bell{ring}", warm_up="20s") for ring in (2, 6, 14)}
    for room in rooms.values():
        room.wait_until_ready()
        room.projector.console("remote power off")
    for room in rooms.values():
        room.wait_for("standby")
        # The bell must work with what the bridge remembers, too.
        room.stop_bridge()
        room.start_bridge()
    for room in rooms.values():
        room.wait_until_ready()
        hass.wait_for(room.mute, "off")
        hass.wait_for(room.volume, 10)

    def doorbell(ring, room):
        paused = [room.mute, room.blank]
        return [
            step("switch.turn_on", room.power),
            {"delay": ring},
            {"action": "scene.create", "data": {"scene_id": room.id, "snapshot_entities": paused}},
            step("switch.turn_on", paused),
            {"delay": 10},
            step("scene.turn_on", f"scene.{room.id}"),
        ]

    hass.run(side_by_side(*(doorbell(*each) for each in rooms.items())))
    for room in rooms.values():
        room.wait_for_results()
        assert room.commands("blank") == room.commands("mute") == ["ON", "OFF"]
        assert [room.projector[name] for name in ("status", "mute", "blank")] == [
            "on",
            "OFF",
            "OFF",
        ]


def test_a_command_that_expires_goes_back(hass, new_room):
    room = new_room("patient", cooling="5m", entry={"timings": {"command_wait": "10s"}})
    room.wait_until_ready().projector.console("remote power off")
    room.wait_for("cooling")
    hass.call("switch.turn_on", room.power)
    hass.wait_for(room.power, "on")
    hass.wait_for_attribute(room.failures, "reason", "timed_out")
    hass.wait_for(room.power, "off")
