"""The export itself, its examples, and flows that users already have."""

import json

import pytest
from harness.node_red import NodeRed
from harness.node_red_flow import TappedFlow, export
from harness.process import ROOT, run, wait_until


def test_the_export_depends_on_no_projector_and_has_no_login(world, broker):
    rooms = [
        {"id": f"r{n}", "model": "4220", "port": f"/dev/ttyS{n}", "groups": ["floor1"]}
        for n in range(24)
    ]
    login = {"username": "operator", "password": "swordfish"}
    flow = export(world.configure(broker, *rooms, bridge_id="school", mqtt=login))
    assert flow == export(world.configure(broker, rooms[0]))
    (node,) = (node for node in flow if node["type"] == "mqtt-broker")
    assert (node["name"], node["broker"], node["port"]) == (
        "Projector broker",
        "127.0.0.1",
        str(broker.port),
    )


def test_the_examples_do_their_job_under_an_odd_base_topic(world, broker, mqtt):
    base = 'a "b"/${HOME}/`c` \\ {{d}}'
    projector = world.simulator(on=False)
    bridge = world.bridge(broker, projector.entry(), mqtt={"base_topic": base})
    mqtt.wait_for(f"{base}/cinema/availability", "online")
    flow = world.adopt(TappedFlow(world.folder, bridge))

    flow.inject("projectors-movie")
    flow.wait_for_status("projectors-example", "done")
    scene = [projector[name] for name in ("source", "video_mode", "volume")]
    assert scene == ["HDMI-A", "Movie Mode", 8]
    flow.wait_for_status("projectors-list", "1 on, 0 off, 0 unknown")

    flow.inject("projectors-all-off")
    flow.wait_for_status("projectors-list", "0 on, 1 off, 0 unknown")
    assert flow.problems() == []
    version, node = (
        flow.lines(text)[0].split(": v")[1] for text in ("RED version", "Node.js  version")
    )
    page = (ROOT / "docs/node-red.md").read_text()
    assert f"Node-RED {version} on Node.js {node.split('.')[0]}." in page


@pytest.mark.long
def test_the_alert_of_a_lamp_that_stays_on_is_a_problem(world, start_bridge, mqtt):
    projector = world.simulator()
    server = world.ser2net(projector)
    bridge = start_bridge(projector.entry(port=server.port))
    server.stop()
    assert mqtt.statuses(auto_off_after="1s") == {"ok"}
    flow = world.adopt(TappedFlow(world.folder, bridge))
    expected = [("cinema", "out_of_reach"), ("cinema", "still_on")]
    flow.wait_for_problems(*expected, timeout=300)
    assert run("status", "-c", bridge.file).returncode == 1
    world.ser2net(projector, server.number)
    projector.wait_for("status", "standby", 60)
    assert len(mqtt.history("projector/cinema/result/alert")) == 1
    assert flow.problems() == expected


def test_a_flow_from_the_export_for_each_projector_keeps_working(world, broker, start_bridge):
    projector = world.simulator(on=False)
    start_bridge(projector.entry(), timings={"power_wait": "1s"})
    flow = json.loads((ROOT / "tests/clients/data/node-red-for-each-projector.json").read_text())
    next(node for node in flow if node["type"] == "mqtt-broker")["port"] = broker.port
    node_red = world.adopt(NodeRed(world.folder, flow))
    node_red.wait_until_connected()

    node_red.inject("projector-cinema-movie")
    node_red.wait_for_status("projector-cinema-done", "volume: ok")
    node_red.wait_for_status("projector-cinema-shown", "on")
    assert (projector["source"], projector["volume"]) == ("HDMI-A", 8)
    node_red.inject("projector-cinema-off")
    node_red.wait_for_status("projector-cinema-shown", "standby")
    assert node_red.lines("wire a notification") == []

    projector.stop()
    node_red.inject("projector-cinema-movie")
    node_red.wait_for_log("power failed: ")
    assert node_red.lines("[error]") == []


def home_made_flow(broker, **buttons):
    """An inject node for each button, wired to a change node for each of its messages."""

    def node(id, type, wires=(), **properties):
        return {"id": id, "type": type, "z": "tab", "wires": [list(wires)]} | properties

    flow = [
        {"id": "tab", "type": "tab"},
        {"id": "broker", "type": "mqtt-broker", "broker": "127.0.0.1", "port": broker.port},
        node("out", "mqtt out", broker="broker", topic="", qos="", retain=""),
    ]
    for button, messages in buttons.items():
        ids = [f"{button}{number}" for number in range(len(messages))]
        flow.append(node(button, "inject", ids, props=[]))
        for id, (topic, payload) in zip(ids, messages, strict=True):
            values = {"topic": f"projector/cinema/{topic}", "payload": payload}
            rules = [
                {"t": "set", "p": name, "pt": "msg", "to": json.dumps(value), "tot": "json"}
                for name, value in values.items()
            ]
            flow.append(node(id, "change", ["out"], rules=rules))
    return flow


def test_a_home_made_flow_with_one_message_for_each_setting(world, broker, start_bridge, mqtt):
    projector = world.simulator(on=False)
    start_bridge(projector.entry())
    buttons = {
        "movie": [("set/volume", 8), ("set/source", "HDMI-B"), ("set/power", True)],
        "dial": [("set/volume", "+2"), ("set/volume", "up"), ("set/volume", -1)],
        "quiet": [("set/volume", 2)],
        "tagged": [("set", {"mute": True, "transaction": "mine"})],
        "night": [("set", {"state": "OFF"}), ("set/mute", False)],
    }
    node_red = world.adopt(NodeRed(world.folder, home_made_flow(broker, **buttons)))
    node_red.wait_until_connected()

    def press(button):
        mqtt.results.clear()
        node_red.inject(button)
        wait_until(lambda: len(mqtt.results) == len(buttons[button]), lambda: mqtt.results, 60)
        assert {result["status"] for result in mqtt.results} <= {"ok", "superseded"}
        return [projector[name] for name in ("power", "source", "volume")]

    assert press("movie") == ["ON", "HDMI-B", 8]
    assert press("dial") == ["ON", "HDMI-B", 10]
    assert press("quiet") == ["ON", "HDMI-B", 2]
    press("tagged")
    assert (mqtt.results[0]["transaction"], projector["mute"]) == ("mine", "ON")
    assert press("night")[0] == "OFF"
    assert node_red.lines("[error]") == []
