"""The exported flow's outputs "Overview" and "Problems"."""

import signal

from harness.house import ODD_NAME
from harness.node_red_flow import TappedFlow


def test_the_overview_follows_the_building(world, broker, start_bridge, mqtt):
    a, b, c, d = (world.simulator(name=id, on=id != "b").entry(id) for id in "abcd")
    a |= {"name": ODD_NAME, "area": "East wing", "groups": ["floor1"]}
    east = start_bridge(a, bridge_id="east")
    west = start_bridge(b, bridge_id="west")
    flow = world.adopt(TappedFlow(world.folder, east))
    flow.wait_for_powers(a="ON", b="OFF")
    overview = flow.tapped("overview")[-1]
    assert overview["summary"] == "1 on, 1 off, 0 unknown"
    assert overview["payload"][1] == {
        "id": "a",
        "name": ODD_NAME,
        "area": "East wing",
        "groups": ["floor1"],
        "bridge_id": "east",
        "power": "ON",
        "status": "on",
        "off_at": None,
    }

    east.reload(projectors=[a, c, d])
    flow.wait_for_powers(a="ON", b="OFF", c="ON", d="ON")
    assert flow.reason({"volume": 1}, room="c") is None
    east.reload(projectors=[a, d])
    flow.wait_for_powers(a="ON", b="OFF", d="ON")

    west.stop(signal.SIGKILL)
    flow.wait_for_powers(a="ON", b="unknown", d="ON")
    assert mqtt.latest["projector/b/state/power"] == "OFF"

    # Node-RED never hears of this removal, and the broker forgets the dead bridge.
    broker.process.stop(signal.SIGKILL)
    flow.wait_for_powers(a="unknown", b="unknown", d="unknown")
    east.reload(projectors=[a])
    broker.start()
    flow.wait_for_powers(a="ON", b="unknown")


def test_each_problem_is_told_once_and_names_its_room(world, start_bridge, mqtt):
    hot, worn = world.simulator(name="hot"), world.simulator(name="worn", on=False, warm_up="20s")
    entries = hot.entry("hot", name=ODD_NAME), worn.entry("worn", name="Worn")
    timings = {"poll_slow": "1s"}
    bridge = start_bridge(*entries, timings=timings)
    hot.console("force overheating 1")
    mqtt.wait_for_json("projector/bridge/pi/health/hot", lambda health: health["attention"])
    flow = world.adopt(TappedFlow(world.folder, bridge))
    told = []

    def expect(*news):
        told.extend(news)
        flow.wait_for_problems(*told)

    expect(("hot", "too_hot"))
    assert mqtt.statuses("worn", volume=1, mute=True) == {"refused"}
    assert mqtt.statuses("worn", volume=1) == {"refused"}
    expect(("worn", "projector_off"), ("worn", "projector_off"))
    assert mqtt.statuses("worn", volume=1, power="OFF") == {"ok", "superseded"}

    # The second failure has an alert, but is no new episode.
    for _ in range(2):
        assert mqtt.statuses("worn", power="ON") == {"ok"}
        worn.console("mains off")
        worn.console("mains on")
        expect(("worn", "warm_up_failed"))

    flow.deploy_all()
    assert flow.reason({"volume": 1}, room="hot") is None
    bridge.stop(signal.SIGKILL)
    expect(("worn", "bridge_offline"), ("hot", "bridge_offline"))
    start_bridge(*entries, timings=timings)
    hot.console("force overheating 0")
    mqtt.wait_for_json("projector/bridge/pi/health/hot", lambda health: not health["attention"])
    hot.console("force overheating 1")
    expect(("hot", "too_hot"))

    names = {"hot": ODD_NAME, "worn": "Worn"}
    for msg in flow.tapped("problems"):
        assert msg["payload"] == f"{names[msg['problem']['id']]}: {msg['problem']['error']}"
