"""Importing the flow and the recipe for Dashboard 2, as a user does."""

import json
import os
import signal

import pytest
from harness.house import ODD_NAME
from harness.node_red import NodeRed
from harness.node_red_editor import Editor
from harness.process import ROOT, run, wait_until
from harness.web import request

PAGE = (ROOT / "docs/node-red.md").read_text()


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


def test_the_recipe_for_dashboard_2(world, start_bridge, mqtt, imported):
    odd = f"{ODD_NAME} <b>"
    hall, lab, far = (world.simulator(name=id, on=id != "lab") for id in ("hall", "lab", "far"))
    east = start_bridge(hall.entry("hall", name=odd), lab.entry("lab", name="Lab"))
    west = start_bridge(far.entry("far", name="Gym"), bridge_id="west")
    node_red, browser = imported(east, dashboard=True)
    browser.paste((ROOT / "docs/node-red-dashboard.json").read_text())
    browser.deploy()
    browser.open("/dashboard/projectors")

    def shown():
        return " ".join(browser.driver.execute_script("return document.body.innerText").split())

    def wait_for_text(*texts):
        wait_until(lambda: all(text in shown() for text in texts), lambda: f"{texts} in {shown()}")

    wait_for_text("2 on, 1 off, 0 unknown", "Gym on", "Lab standby", f"{odd} on")
    browser.press("//tr[td='Lab']//button[normalize-space()='On']")
    wait_for_text("Lab on")
    west.stop(signal.SIGKILL)
    wait_for_text("Gym unknown", 'Gym: Its bridge "west" is offline.')
    browser.screenshot("node-red-dashboard")
    browser.driver.refresh()
    wait_for_text("Gym unknown")
    assert "offline." not in shown()
    browser.press("//button[normalize-space()='All off']")
    wait_for_text("0 on, 2 off, 1 unknown", 'Gym: Its bridge "west" is offline.')
    assert commands(mqtt) == ["projector/lab/set", "projector/group/all/set"]
    assert node_red.lines("[error]") == []

    package = "node_modules/@flowfuse/node-red-dashboard/package.json"
    with open(f"{os.environ['NODE_RED_DASHBOARD_DIR']}/{package}") as file:
        assert f"(tested with {json.load(file)['version']})" in PAGE
