"""Owners' copies of the retired blueprints must still get a lamp off. Each case has its room."""

import time

import pytest
from harness.home_assistant import from_blueprint, time_of_day_in
from harness.process import wait_until


def night(room, folder="0.3.0", **inputs):
    entities = {"power": room.power, "failures": room.failures}
    return from_blueprint(
        "power_off_at_night", room.id, folder, at=time_of_day_in(hours=12), **entities, **inputs
    )


def start(hass, *rooms):
    """Unlike `hass.trigger`, this does not wait for the end."""
    for room in rooms:
        hass.ask("fire_event", event_type="night", event_data={"id": room.id})
    for room in rooms:
        wait_until(
            lambda r=room: hass.entity(f"automation.{r.id}")["attributes"].get("last_triggered"),
            "the night to begin",
        )


def wait_for_end(hass, *rooms):
    for room in rooms:
        wait_until(
            lambda r=room: hass.entity(f"automation.{r.id}")["attributes"]["current"] == 0,
            f"the night in {room.id} to end",
            120,
        )


NIGHTFALL = {
    "alias": "nightfall",
    "mode": "parallel",
    "triggers": [{"trigger": "event", "event_type": "night"}],
    "actions": [
        {
            "action": "automation.trigger",
            "target": {"entity_id": "automation.{{ trigger.event.data.id }}"},
            "data": {"skip_condition": False},
        }
    ],
}


def test_it_keeps_trying_while_the_bridge_or_the_link_is_away(hass, automate, new_room):
    bridges = {seconds: new_room(f"bridge{seconds}") for seconds in (1, 9, 31)}
    links = {seconds: new_room(f"link{seconds}", served=True) for seconds in (5, 21, 35)}
    rooms = [room.wait_until_ready() for room in [*bridges.values(), *links.values()]]
    automate(NIGHTFALL, *map(night, rooms))
    for room in bridges.values():
        room.stop_bridge()
    for room in links.values():
        room.server.stop()
    start(hass, *rooms)
    began = time.monotonic()
    for seconds in sorted(bridges | links):
        time.sleep(max(0, began + seconds - time.monotonic()))
        if seconds in bridges:
            bridges[seconds].start_bridge()
        else:
            links[seconds].start_server()
    wait_for_end(hass, *rooms)
    assert {room.projector["power"] for room in rooms} == {"OFF"}
    assert hass.notifications() == []


def test_it_goes_by_the_status_and_not_by_the_switch(hass, automate, new_room):
    warming, stuck = (
        new_room(id, on=False, warm_up=warm_up).wait_until_ready()
        for id, warm_up in [("warming", "15s"), ("stuck", "5m")]
    )
    automate(NIGHTFALL, night(warming), night(stuck, patience="00:00:10"))
    for room in warming, stuck:
        room.projector.console("remote power on")
        room.wait_for("warming_up")
    start(hass, warming, stuck)
    wait_for_end(hass, warming)
    assert warming.projector["power"] == "OFF"
    wait_for_end(hass, stuck)
    assert hass.entity(stuck.power)["state"] == "off"
    assert hass.notifications() == ['stuck was not switched off. Its status is still "warming up".']


def test_a_silent_standby_raises_no_alarm_once_it_is_known(hass, automate, new_room):
    options = {"on": False, "dialect": "silent-standby"}
    known = new_room("known", entry={"silent_in_standby": True}, **options).wait_until_ready()
    unknown = new_room("unknown", entry={"timings": {"power_wait": "1s"}}, **options)
    hass.wait_for(unknown.failures, "unknown")
    hass.wait_for(unknown.power, "unknown")
    automate(NIGHTFALL, *(night(room, patience={"seconds": 25}) for room in (known, unknown)))
    start(hass, known, unknown)
    wait_for_end(hass, known, unknown)
    (message,) = hass.notifications()
    assert message.startswith("unknown was not switched off.")
    assert "silent_in_standby: true" in message


@pytest.mark.parametrize("folder", ["0.2", "0.3.0"])
def test_an_automation_saved_with_0_2_works_with_either_file(hass, automate, new_room, folder):
    sound = new_room(f"sound{len(folder)}").wait_until_ready()
    cut = new_room(f"cut{len(folder)}", served=True, entry={"timings": {"power_wait": "1s"}})
    cut.wait_until_ready()
    patience = {"hours": 0, "minutes": 0, "seconds": 15}
    automate(NIGHTFALL, *(night(room, folder=folder, patience=patience) for room in (sound, cut)))
    cut.server.stop()
    start(hass, sound, cut)
    wait_for_end(hass, sound, cut)
    assert sound.projector["power"] == "OFF"
    (message,) = hass.notifications()
    assert message.startswith(f"{cut.id} was not switched off. Cannot connect")


def test_off_without_a_signal_outlasts_an_outage(hass, automate, new_room):
    room = new_room("idle", served=True, entry={"timings": {"power_wait": "1s"}}).wait_until_ready()
    signal = "binary_sensor.idle_signal"
    hass.wait_for(signal, "on")
    automate(
        from_blueprint(
            "power_off_without_signal",
            folder="0.3.0",
            signal=signal,
            power=room.power,
            minutes=0.15,
        )
    )
    room.projector.console("signal off")
    hass.wait_for(signal, "off")
    room.server.stop()
    hass.wait_for_attribute(room.failures, "reason", "link_down")
    room.start_server()
    room.projector.wait_for("power", "OFF", 60)
