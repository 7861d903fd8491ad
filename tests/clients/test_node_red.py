import json

import pytest
from harness.house import ODD_NAME, every_model
from harness.node_red import NodeRed
from harness.process import ROOT, run, wait_until
from harness.web import request


def test_the_exported_flow_does_its_job(world, start_bridge, mqtt):
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry(name=ODD_NAME), timings={"power_wait": "1s"})
    flow = json.loads(run("export", "node-red", "-c", bridge.file).stdout)
    nodes = {node["id"].removeprefix("projector-cinema-"): node for node in flow}
    assert [node for node in flow if node.get("crontab") or node["type"] == "trigger"] == []
    node_red = world.adopt(NodeRed(world.folder, flow))
    node_red.wait_until_connected()
    assert f"Projector: {ODD_NAME}" in [
        node.get("name") for node in request(f"{node_red.url}/flows")
    ]

    node_red.inject(nodes["movie"]["id"])
    wait_until(lambda: len(mqtt.results) == 4, "the scene")
    assert [projector[name] for name in ("source", "video_mode", "volume")] == [
        "HDMI-A",
        "Movie Mode",
        8,
    ]

    for node, text in [("done", "volume: ok"), ("shown", "on")]:
        wait_until(lambda n=node, t=text: node_red.status_text(nodes[n]["id"]) == t, text)
    assert node_red.status_text(nodes["countdown"]["id"]) == "no time is set"
    assert mqtt.statuses(auto_off_after="4h") == {"ok"}
    off_at = mqtt.wait_for_json("projector/cinema/state", lambda state: state["off_at"])["off_at"]
    wait_until(lambda: node_red.status_text(nodes["countdown"]["id"]) == off_at, off_at)

    node_red.inject(nodes["off"]["id"])
    projector.wait_for("status", "standby")
    assert node_red.lines("wire a notification") == []

    projector.stop()
    mqtt.wait_for("projector/cinema/availability", "offline")
    node_red.inject(nodes["off"]["id"])
    node_red.wait_for_log("power failed: ")
    assert node_red.lines("[error]") == []
    page = (ROOT / "docs/node-red.md").read_text()
    version, node = (
        node_red.lines(text)[0].split(": v")[1] for text in ("RED version", "Node.js  version")
    )
    assert f"Node-RED {version} on Node.js {node.split('.')[0]} " in page


@pytest.mark.long
def test_the_alert_of_a_lamp_that_stays_on_is_a_problem(world, start_bridge, mqtt):
    projector = world.simulator()
    server = world.ser2net(projector)
    bridge = start_bridge(projector.entry(port=server.port))
    server.stop()
    assert mqtt.statuses(auto_off_after="1s") == {"ok"}
    flow = json.loads(run("export", "node-red", "-c", bridge.file).stdout)
    node_red = world.adopt(NodeRed(world.folder, flow))
    node_red.wait_for_log("power failed: The projector was due to be switched off", timeout=300)
    assert run("status", "-c", bridge.file).returncode == 1
    world.ser2net(projector, server.number)
    projector.wait_for("status", "standby", 60)
    assert len(mqtt.history("projector/cinema/result/alert")) == 1
    assert node_red.lines("[error]") == []


def test_the_movie_scene_suits_every_model(world, start_bridge, mqtt):
    models = every_model()
    bridge = start_bridge(*(world.simulator(models[id], id).entry(id) for id in models))
    flow = json.loads(run("export", "node-red", "-c", bridge.file).stdout)
    node_red = world.adopt(NodeRed(world.folder, flow))
    node_red.wait_until_connected()
    scenes = [node for node in flow if node.get("name") == "Movie scene"]
    assert len(scenes) == len(models)
    for scene in scenes:
        node_red.inject(scene["id"])
    commands = sum(len(json.loads(scene["payload"])) - 1 for scene in scenes)
    wait_until(lambda: len(mqtt.results) == commands, lambda: mqtt.results, 60)
    assert [result for result in mqtt.results if result["status"] != "ok"] == []


def test_the_exported_flow_has_the_address_but_no_login(world, broker, projector):
    login = {"username": "operator", "password": "swordfish"}
    file = world.configure(broker, projector.entry(), mqtt=login)
    text = run("export", "node-red", "-c", file).stdout
    (node,) = (node for node in json.loads(text) if node["type"] == "mqtt-broker")
    assert (node["name"], node["broker"], node["port"]) == (
        "Projector broker",
        "127.0.0.1",
        str(broker.port),
    )
    assert [word for word in login.values() if word in text] == []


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
