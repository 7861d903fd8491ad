import json

from harness.house import ODD_NAME
from harness.node_red import NodeRed
from harness.process import run, wait_until
from harness.web import request


def test_the_exported_flow_does_its_job(world, start_bridge, mqtt):
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry(name=ODD_NAME))
    flow = json.loads(run("export", "node-red", "-c", bridge.file).stdout)
    nodes = {node["id"].removeprefix("projector-cinema-"): node for node in flow}
    # Four minutes are too long to wait for here.
    nodes["watch"] |= {"duration": "3", "units": "s"}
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

    # The schedule itself fires, brought forward to every second, once.
    scheduled = [
        node | {"crontab": "* * * * * *"} if node is nodes["night"] else node for node in flow
    ]
    request(f"{node_red.url}/flows", scheduled, {"Node-RED-Deployment-Type": "nodes"})
    projector.wait_for("status", "standby")
    request(f"{node_red.url}/flows", flow, {"Node-RED-Deployment-Type": "nodes"})
    assert node_red.lines("wire a notification") == []

    projector.stop()
    mqtt.wait_for("projector/cinema/availability", "offline")
    node_red.inject(nodes["night"]["id"])
    node_red.wait_for_log("power failed: ")
    assert node_red.lines("did not answer the night") == []
    bridge.stop()
    node_red.inject(nodes["night"]["id"])
    node_red.wait_for_log("did not answer the night")
    assert node_red.lines("[error]") == []
