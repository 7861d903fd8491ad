"""Importing the flow, as a user does."""

import pytest
from harness.node_red import NodeRed
from harness.node_red_editor import Editor
from harness.process import run
from harness.web import request


@pytest.fixture
def imported(world):
    """An editor in which the bridge's export has been imported and deployed."""

    def start(bridge, **options):
        node_red = world.adopt(NodeRed(world.folder, [], **options))
        node_red.wait_until_started()
        editor = world.adopt(Editor(node_red, world.folder / "chromium"))
        editor.paste(run("export", "node-red", "-c", bridge.file).stdout)
        editor.deploy()
        return node_red, editor

    return start


def commands(mqtt):
    return [message.topic for message in mqtt.messages if message.topic.endswith("/set")]


def test_a_second_import_doubles_no_command(bridge, mqtt, imported):
    node_red, editor = imported(bridge)
    editor.paste(run("export", "node-red", "-c", bridge.file).stdout)
    editor.press("//button[text()='Import copy']")
    editor.deploy("modified-nodes")
    editor.driver.execute_script("RED.workspaces.show('projectors-tab')")
    editor.screenshot("node-red-editor", 1000)
    flow = request(f"{node_red.url}/flows")
    assert [node["type"] for node in flow].count("mqtt-broker") == 1
    buttons = [node for node in flow if node.get("name") == "Movie scene"]
    assert len(buttons) == 2

    for clicks, button in enumerate(buttons, 1):
        node_red.inject(button["id"])
        node_red.wait_for_status(button["wires"][0][0], "done")
        assert commands(mqtt) == ["projector/cinema/set"] * clicks

    # The copy carries on alone.
    node_red.deploy([node for node in flow if "projectors-tab" not in (node["id"], node.get("z"))])
    (off,) = (n for n in flow if n.get("name") == "All off" and n["z"] != "projectors-tab")
    node_red.inject(off["id"])
    mqtt.wait_for("projector/cinema/state/status", "standby")
    assert commands(mqtt)[2:] == ["projector/group/all/set"]
    assert node_red.lines("[error]") == []
