"""The subflow "Projector command". `TappedFlow` checks that each message leaves it exactly once."""

import json
import signal

import pytest
from harness.house import ODD_NAME
from harness.node_red_flow import TappedFlow, caller
from harness.process import wait_until


@pytest.fixture
def room(world):
    """Starts a projector, and returns its entry. The simulators are in `room.projectors`."""

    def start(id, *groups, name=None, **options):
        start.projectors[id] = world.simulator(name=id, unthrottled=True, **options)
        return start.projectors[id].entry(id, name=name or id.upper(), groups=list(groups))

    start.projectors = {}
    return start


def test_a_room_answers_each_of_many_commands(world, start_bridge, room, mqtt):
    bridge = start_bridge(room("a", name=ODD_NAME), room("group"), room("constructor", on=False))
    flow = world.adopt(TappedFlow(world.folder, bridge, *caller("fixed", room="group")))

    film = flow.send({"volume": 3, "power": "ON"}, room="constructor")
    given = {"room": ODD_NAME, "topic": "mine", "retain": True, "action": "disconnect"}
    by_name = flow.send('{"volume":4}', **given)
    fixed = flow.send({"volume": 5}, through="fixed", room="a")
    wrong = flow.send({"mute": True, "volume": 99}, room="a")
    assert flow.outcomes(by_name) == {ODD_NAME: None}
    assert flow.answer(by_name).items() >= (given | {"payload": '{"volume":4}'}).items()
    assert flow.outcomes(fixed) == {"GROUP": None}
    assert flow.outcomes(wrong) == {ODD_NAME: "bad_value"}
    assert flow.answer(wrong)["result"]["text"].startswith(f"{ODD_NAME}: ")
    assert flow.outcomes(film) == {"CONSTRUCTOR": None}
    assert [projector["volume"] for projector in room.projectors.values()] == [4, 5, 3]

    assert flow.reason("TOGGLE", room="a") is None
    assert flow.reason({"power": "OFF", "volume": 1}, room="a") is None
    assert "switched_off" in [result.get("reason") for result in mqtt.results]
    assert flow.reason({"volume": 1}, room="a") == "projector_off"

    sent = len([message for message in mqtt.messages if message.topic.endswith("/set")])
    assert flow.reason("ON", room="attic") == "unknown_room"
    assert flow.reason("ON", group="attic") == "unknown_group"
    assert flow.reason("ON") == flow.reason("ON", room="a", group="all") == "bad_address"
    for payload in None, {}, ["ON"], {"volume": {"a": 1}}, {"source": "x" * 20000}:
        assert flow.reason(payload, room="a") == "bad_payload"
    assert len([message for message in mqtt.messages if message.topic.endswith("/set")]) == sent


def test_a_group_is_merged_over_its_bridges(world, start_bridge, room):
    east = start_bridge(room("a", "floor1"), room("b", "floor1", on=False), bridge_id="east")
    west = start_bridge(room("c", "floor1"), room("d", on=False, warm_up="60s"), bridge_id="west")
    flow = world.adopt(TappedFlow(world.folder, east, *caller("floor", group="floor1")))

    quiet = flow.send({"volume": 2}, through="floor")
    assert flow.outcomes(quiet) == {"A": None, "B": "projector_off", "C": None}
    toggle = flow.send({"volume": 99, "power": "TOGGLE"}, group="all")
    assert flow.outcomes(toggle) == dict.fromkeys("ABCD", "not_for_group")

    # D is still warming up when its bridge dies, and C has finished.
    film = flow.send({"power": "ON", "volume": 6}, group="all")
    alone = flow.send({"power": "ON", "mute": True}, room="d")
    room.projectors["b"].wait_for("volume", 6)
    west.stop(signal.SIGKILL)
    assert flow.outcomes(film) == {"A": None, "B": None, "C": None, "D": "bridge_offline"}
    assert flow.outcomes(alone) == {"D": "bridge_offline"}

    assert flow.reason("OFF", room="c") == "bridge_offline"
    night = flow.send("OFF", through="floor")
    assert flow.outcomes(night) == {"A": None, "B": None, "C": "bridge_offline"}
    assert flow.answer(night)["result"]["text"] == 'C: Its bridge "west" is offline.'
    assert [room.projectors[id]["power"] for id in "abc"] == ["OFF", "OFF", "ON"]


def test_a_room_with_another_rooms_id_fails_its_groups(world, broker, start_bridge, room, mqtt):
    bridge = start_bridge(room("a", "floor1"))
    world.bridge(broker, room("twin", "floor2") | {"id": "a"}, bridge_id="shed")
    mqtt.wait_for("projector/bridge/shed/availability", "online")
    flow = world.adopt(TappedFlow(world.folder, bridge))
    assert flow.outcomes(flow.send("OFF", group="all")) == {"A": None, "shed/a": "withheld"}
    assert flow.reason("OFF", group="floor1") is None


def test_a_command_ends_whatever_happens_meanwhile(world, broker, start_bridge, room):
    bridge = start_bridge(room("a"), room("slow", on=False, warm_up="120s"))
    flow = world.adopt(TappedFlow(world.folder, bridge))
    flow.wait_for_powers(a="ON", slow="OFF")

    # An instance that is deployed later gets no retained message of its own.
    flow.flow += caller("hasty", timeout=1)
    flow.deploy(flow.flow)
    assert flow.reason({"power": "ON", "volume": 1}, through="hasty", room="slow") == "no_result"

    waiting = flow.send({"volume": 2}, room="slow")
    flow.deploy_all()
    assert flow.reason({"volume": 3}, room="a") is None
    assert flow.outcomes(waiting) == {"SLOW": "broker_away"}

    waiting = flow.send({"volume": 4}, room="slow")
    broker.process.stop(signal.SIGKILL)
    assert flow.outcomes(waiting) == {"SLOW": "broker_away"}
    assert flow.reason("OFF", room="a") == "broker_away"
    broker.start()
    flow.wait_for_powers(a="ON", slow="ON")
    assert flow.reason({"volume": 5}, room="a") is None
    assert room.projectors["a"]["power"] == "ON"

    flow.deploy([node | {"disabled": node["id"] == "projectors-tab"} for node in flow.flow])
    assert flow.reason("OFF", room="a") == "not_tracking"


def test_a_groups_answer_decides_for_rooms_whose_results_are_lost(world, start_bridge, room, mqtt):
    """The test plays a bridge that has had to drop them."""
    bridge = start_bridge(room("a", "floor1"))
    mqtt.publish("projector/bridge/busy/availability", "online", retain=True)
    for id in "xyz":
        info = {"bridge_id": "busy", "groups": ["floor1"]}
        mqtt.publish(f"projector/{id}/info", info, retain=True)
    flow = world.adopt(TappedFlow(world.folder, bridge))

    night = flow.send("OFF", group="floor1")
    (sent,) = wait_until(lambda: mqtt.history("projector/group/floor1/set"), "the command")
    answer = {"bridge_id": "busy", "ok": ["x"], "failed": {"y": "no_answer"}}
    mqtt.publish("projector/group/floor1/result", answer | json.loads(sent))
    assert flow.outcomes(night) == {"A": None, "x": None, "y": "no_answer", "z": "unknown_room"}


def test_a_bridge_without_groups_and_last_still_takes_commands(world, start_bridge, room, mqtt):
    """The test plays that bridge."""
    bridge = start_bridge(room("a"))
    mqtt.publish("projector/bridge/old/availability", "online", retain=True)
    mqtt.publish("projector/attic/info", {"bridge_id": "old"}, retain=True)
    flow = world.adopt(TappedFlow(world.folder, bridge))

    scene = flow.send({"mute": True, "volume": 1}, room="attic")
    (sent,) = wait_until(lambda: mqtt.history("projector/attic/set"), "the command")
    own = {"transaction": json.loads(sent)["transaction"]}
    mqtt.publish("projector/attic/result", own | {"name": "mute", "status": "ok"})
    refusal = {"name": "volume", "status": "refused", "reason": "not_possible", "error": "No."}
    mqtt.publish("projector/attic/result", own | refusal)
    assert flow.outcomes(scene) == {"attic": "not_possible"}
    assert flow.outcomes(flow.send("OFF", group="all")) == {"A": None, "attic": "bridge_too_old"}
