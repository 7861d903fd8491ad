"""What automations see while a link, the bridge or Home Assistant is away for a moment."""

import signal
import time

from harness.home_assistant import follow, note
from harness.process import wait_until


def screen(hass, id):
    """Moves a screen, as the device triggers "turned on" and "turned off" do."""
    power = {"device_id": hass.device(id)["id"], "entity_id": f"switch.{id}_power"}
    return {
        "alias": f"screen_{id}",
        "mode": "queued",
        "triggers": [
            {"trigger": "device", "domain": "switch", "type": kind} | power
            for kind in ("turned_on", "turned_off")
        ],
        "actions": [note(id, "{{ trigger.to_state.state }}")],
    }


def test_a_silent_link_moves_neither_screen_nor_player(house, hass, automate):
    projector = house.switch("cinema", True)
    hass.wait_for(house.player("cinema"), "on")
    hass.wait_for("select.cinema_source", "VGA-A")
    automate(
        screen(hass, "cinema"),
        follow("player", house.player("cinema")),
        follow("source", "select.cinema_source"),
    )
    for seconds in (5, 12):
        house.silence("cinema", projector, seconds)
    assert [house.seen(name) for name in ("cinema", "player", "source")] == [[], [], []]
    house.switch("cinema", False)
    house.wait_until_seen("cinema", ["off"])
    house.wait_until_seen("player", ["off"])


def test_a_serial_server_that_reconnects_moves_no_screen(house, hass, automate, new_room):
    room = new_room("served", served=True).wait_until_ready()
    automate(screen(hass, "served"), follow("link", "binary_sensor.served_link_state"))
    for number, seconds in enumerate((0, 0.3, 3), 1):
        room.server.stop()
        time.sleep(seconds)
        room.start_server()
        wait_until(lambda n=number: house.seen("link") == ["off", "on"] * n, "the link", 60, 0.5)
    assert house.seen("served") == []


def test_a_command_for_a_dead_link_does_not_show_and_the_hold_ends(house, hass, automate, new_room):
    timings = {"outage_hold": "8s", "power_wait": "3s"}
    room = new_room("cut", served=True, entry={"timings": timings}).wait_until_ready()
    automate(follow("cut", room.power))
    room.server.stop()
    room.wait_for("unknown")
    hass.call("switch.turn_off", room.power)
    hass.wait_for_attribute(room.failures, "reason", "link_down")
    hass.wait_for(room.power, "unknown")
    house.wait_until_seen("cut", ["unknown"])


def test_the_player_is_a_projector_that_no_restart_switches_off(house, hass, automate):
    house.switch("cinema", True)
    player = house.player("cinema")
    hass.wait_for(player, "on")
    assert hass.entity(player)["attributes"]["device_class"] == "projector"
    automate(follow("player_off", player, to="off"))
    for _ in range(2):
        hass.stop()
        hass.start()
        hass.wait_for(player, "on")
    house.bridge.stop(signal.SIGKILL)
    hass.wait_for(player, "unavailable")
    house.start_bridge()
    hass.wait_for(player, "on")
    assert house.seen("player_off") == []
    house.switch("cinema", False)
    house.wait_until_seen("player_off", ["off"])


def test_a_silent_standby_is_remembered_across_a_restart(house, hass, automate, new_room):
    room = new_room("quiet", dialect="silent-standby", cooling="8s").wait_until_ready()
    room.projector.console("remote power off")
    room.wait_for("standby")
    room.stop_bridge()
    room.start_bridge()
    room.wait_for("standby")
    automate(follow("quiet", room.power, **{"from": "off", "to": "on"}))
    hass.call("switch.turn_off", room.power)
    room.wait_for_results()
    assert hass.entity(room.failures)["state"] == "unknown"
    room.projector.console("remote power on")
    house.wait_until_seen("quiet", ["on"])
