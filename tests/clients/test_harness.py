"""What the other tests take for granted."""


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
