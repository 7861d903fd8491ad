"""What the other tests take for granted."""

from harness.node_red import NodeRed


def on_event(alias, event, *actions):
    triggers = [{"trigger": "event", "event_type": event}]
    return {"alias": alias, "mode": "restart", "triggers": triggers, "actions": list(actions)}


def test_automations_can_be_replaced_in_the_middle_of_a_restart(hass, automate):
    # One after the other, so that each turn of the event loop finds one of them restarting.
    names = [f"restless_{number}" for number in range(10)]
    nudges = [each for name in names for each in ({"event": name}, {"delay": 0.000001})]
    nudger = on_event("nudger", "nudge", {"repeat": {"count": 500, "sequence": nudges}})
    for _ in range(10):
        automate(nudger, *(on_event(name, name, {"delay": 60}) for name in names))
        hass.run({"event": "nudge"})
        hass.wait_for_attribute(f"automation.{names[-1]}", "current", 1)
        automate()
        assert hass.entity("automation.nudger")["state"] is None


def test_a_node_can_be_clicked_as_soon_as_it_is_deployed(world):
    def flow(text):
        button = {"payload": text, "payloadType": "str", "wires": [["log"]]}
        return [
            {"id": "tab", "type": "tab"},
            {"id": "button", "type": "inject", "z": "tab"} | button,
            {"id": "log", "type": "debug", "z": "tab", "console": True},
        ]

    node_red = world.adopt(NodeRed(world.folder, flow("first")))
    node_red.wait_until_started()
    for number in range(50):
        node_red.deploy(flow(f"click {number}."))
        node_red.inject("button")
        node_red.wait_for_log(f"click {number}.")
