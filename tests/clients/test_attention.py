"""The blueprint "Projector needs attention". Each case has its room."""

import datetime
import json
import time

import pytest
from harness.home_assistant import from_blueprint, note
from harness.house import ODD_NAME
from harness.process import wait_until

QUICK = {"timings": {"poll_slow": "1s", "outage_hold": "1s"}}


def attention(hass, id, **inputs):
    return from_blueprint("needs_attention", id, projector=hass.device(id)["id"], **inputs)


def noting(room):
    return attention(room.hass, room.id, notify=[note(room.id, "{{ reason }}")])


def wait_for_notes(house, room, *reasons, timeout=90):
    wait_until(lambda: len(house.seen(room.id)) >= len(reasons), reasons, timeout, 0.5)
    assert sorted(house.seen(room.id)) == sorted(reasons)


def test_it_names_the_projector_and_the_problem(house, hass, automate):
    projector = house.switch("odd-one", True)
    automate(attention(hass, "odd-one") | {"alias": "odd"})
    projector.console("force overheating 1")
    (message,) = wait_until(hass.notifications, "the notification", 30)
    assert message.startswith(f"{ODD_NAME} is too hot.")


@pytest.mark.long
def test_it_tells_once_of_each_episode_even_across_restarts(house, hass, automate, new_room):
    stuck = new_room("stuck", served=True, entry=QUICK).wait_until_ready()
    stuck.server.stop()
    hass.call("text.set_value", "text.stuck_auto_off_after", value="1s")
    hot = new_room("hot", entry=QUICK | {"lamp_life": "3000h"}).wait_until_ready()
    unseen = new_room("unseen", entry=QUICK).wait_until_ready()
    # As the editor saves them, with an id, so that a restart finds them again.
    automate(*(noting(room) | {"id": room.id} for room in (stuck, hot, unseen)))
    wait_for_notes(house, stuck, "out_of_reach")
    hot.projector.console("force lamp_hours 3000")
    hot.projector.console("force overheating 1")
    wait_for_notes(house, hot, "lamp_due", "too_hot")

    hass.stop()
    unseen.projector.console("force overheating 1")
    time.sleep(3)
    hass.start()
    wait_for_notes(house, unseen, "too_hot")
    hot.stop_bridge()
    hot.start_bridge()
    hass.call("automation.reload")

    hot.projector.console("force overheating 0")
    sensor = "binary_sensor.hot_needs_attention"
    wait_until(lambda: list(hass.entity(sensor)["attributes"]["problems"]) == ["lamp_due"], sensor)
    hot.projector.console("force overheating 1")
    wait_for_notes(house, hot, "lamp_due", "too_hot", "too_hot")

    wait_for_notes(house, stuck, "out_of_reach", "still_on", timeout=300)
    stuck.start_server()
    hass.wait_for("binary_sensor.stuck_needs_attention", "off")
    assert stuck.projector["power"] == "OFF"
    assert [len(house.seen(room.id)) for room in (stuck, hot, unseen)] == [2, 3, 1]


def test_it_tells_of_a_bridge_that_has_long_been_gone_from_a_lit_lamp(
    house, hass, automate, new_room
):
    rooms = gone, brief = new_room("gone").wait_until_ready(), new_room("brief").wait_until_ready()
    topic = "projector/bridge/gone/health/gone"
    health = house.mqtt.wait_for_json(topic, lambda health: health["last_seen_lit"])
    automate(*map(noting, rooms))
    for room in rooms:
        room.stop_bridge()
    # Ten minutes are too long to wait for here.
    earlier = datetime.datetime.fromisoformat(health["last_seen_lit"]) - datetime.timedelta(hours=1)
    house.mqtt.publish(topic, json.dumps(health | {"last_seen_lit": earlier.isoformat()}), True)
    wait_for_notes(house, gone, "bridge_offline")
    # It looks every ten seconds.
    time.sleep(11)
    assert (house.seen("gone"), house.seen("brief")) == (["bridge_offline"], [])
