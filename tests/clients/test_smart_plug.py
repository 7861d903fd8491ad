"""The smart plug blueprint. Each room has its own projector, bridge and plug."""

import signal

import pytest
from harness.home_assistant import from_blueprint, step, time_of_day_in
from harness.process import wait_until
from harness.smart_plug import SmartPlug
from harness.world import World

COUNTDOWN_S = 5


class Room:
    def __init__(self, house, world, id, model="4220", server_boot=None, timings=None, **simulator):
        self.hass, self.id = house.hass, id
        self.projector = world.simulator(model, id, unthrottled=True, **simulator)
        self.plug = world.adopt(SmartPlug(world, house.broker, id, self.projector, server_boot))
        entry = self.projector.entry(id, port=self.plug.port, timings=timings or {})
        self.bridge = world.bridge(house.broker, entry, bridge_id=id)
        self.entities = {
            "plug": f"switch.{id}_plug",
            "power": f"switch.{id}_power",
            "failures": f"event.{id}_command_failed",
        }
        self.power = self.entities["power"]

    def automation(self, **inputs):
        self.wait_for(self.projector["status"])
        self.hass.wait_for(self.entities["plug"], "on")
        self.hass.wait_for(self.entities["failures"], "unknown")
        if "power" not in inputs:
            inputs["projector"] = self.hass.device(self.id)["id"]
        inputs = {"plug": self.entities["plug"], "minutes": COUNTDOWN_S / 60} | inputs
        return from_blueprint("smart_plug", self.id, **inputs)

    def saved_automation(self, **inputs):
        """As version 0.3.0 had it saved, with each entity and without a projector."""
        return self.automation(status=f"sensor.{self.id}_status", **self.entities, **inputs)

    def wait_for(self, status):
        self.hass.wait_for(f"sensor.{self.id}_status", status)

    def switch_off(self, until="standby"):
        self.projector.console("remote power off")
        self.wait_for(until)

    def wait_for_cut(self):
        self.hass.wait_for(self.entities["plug"], "off")

    def wait_for_countdown(self, running):
        self.hass.wait_for_attribute(f"automation.{self.id}", "current", int(running))


@pytest.fixture
def room(house, tmp_path):
    with World(tmp_path) as world:
        yield lambda id, **options: Room(house, world, id, **options)


@pytest.fixture(scope="module", autouse=True)
def broken(whole_house, tmp_path_factory):
    """Made first, so that its plug has long been on when its test comes."""
    with World(tmp_path_factory.mktemp("broken")) as world:
        yield Room(whole_house, world, "broken", server_boot=1, timings={"power_wait": "1s"})


def test_movie_time_brings_the_mains_and_they_go_only_after_cooling(hass, room, automate):
    rooms = [
        room("direct", on=False, cooling=f"{COUNTDOWN_S + 3}s"),
        room("served", on=False, cooling=f"{COUNTDOWN_S + 3}s", server_boot=3),
    ]
    automate(rooms[0].automation(), rooms[1].saved_automation())
    for each in rooms:
        each.wait_for_cut()
        each.wait_for("unknown")
    for each in rooms:
        hass.run(
            step("switch.turn_on", each.power),
            step("select.select_option", f"select.{each.id}_source", option="HDMI"),
            step("number.set_value", f"number.{each.id}_volume", value=8),
        )
    for each in rooms:
        each.projector.wait_for("volume", 8, 60)
        assert each.projector["source"] == "HDMI"
        hass.call("switch.turn_off", each.power)
    for each in rooms:
        each.wait_for_cut()
        assert each.plug.cuts == ["standby", "standby"]
        assert hass.entity(each.entities["failures"])["state"] == "unknown"


def test_it_never_cuts_a_lamp_that_may_be_warm(house, hass, room, automate):
    dozing, unheard, orphaned, relit = map(room, ("dozing", "unheard", "orphaned", "relit"))
    # The bridge and the test must see these cool, however busy the machine is.
    recalled = room("recalled", cooling="15s")
    silent = room("silent", dialect="silent-standby", cooling="15s")
    trusted = room("trusted", dialect="silent-standby", cooling="15s")
    old = room("old", model="1800MP")
    spared = [dozing, unheard, old, orphaned, relit, recalled]
    # These countdowns cannot run out during the test, which looks at whether they run instead.
    automate(
        *(each.automation(minutes=60) for each in spared),
        silent.automation(),
        # The blueprint of version 0.3.0 had this input, and saved automations still hold it.
        trusted.saved_automation(silent_in_standby=True),
    )

    dozing.projector.console("doze")
    for each in (unheard, old):
        each.projector.send_signal(signal.SIGSTOP)
    for each in (silent, trusted):
        each.projector.console("remote power off")
    recalled.switch_off(until="cooling")
    hass.call("switch.turn_on", recalled.power)
    for each in (orphaned, relit):
        each.switch_off()
        each.wait_for_countdown(running=True)
    orphaned.bridge.stop(signal.SIGKILL)
    for each in (orphaned, relit):
        each.projector.console("remote power on")

    for each, status in [
        (dozing, "power_saving"),
        (unheard, "unknown"),
        (old, "unknown"),
        (orphaned, "unavailable"),
        (relit, "on"),
        (recalled, "on"),
    ]:
        each.wait_for(status)
    house.catch_up()
    for each in spared:
        each.wait_for_countdown(running=False)
    for each in (silent, trusted):
        each.wait_for_cut()
        assert each.plug.cuts == ["standby"]
    for each in (unheard, old):
        each.projector.send_signal(signal.SIGCONT)
    assert {each.id: hass.entity(each.entities["plug"])["state"] for each in spared} == {
        each.id: "on" for each in spared
    }
    assert [each.id for each in spared if each.plug.cuts] == []


def test_on_is_repeated_after_a_slow_boot_and_when_it_came_over_mqtt(house, hass, room, automate):
    impatient = {"power_wait": "2s"}
    slow = room("slow", on=False, server_boot=5, timings=impatient)
    flow = room("flow", on=False, server_boot=1, timings=impatient)
    night = room("night", on=False)
    automate(slow.automation(), flow.saved_automation(), night.saved_automation(folder="0.3.0"))
    for each in (slow, flow, night):
        each.wait_for_cut()
        each.wait_for("unknown")
    hass.call("switch.toggle", slow.power)
    house.mqtt.publish("projector/flow/set", "ON")
    for each in (slow, flow):
        each.projector.wait_for("power", "ON", 60)
        assert each.plug.cuts == ["standby"]

    # The night blueprint has nothing to do while the mains are off.
    at = time_of_day_in(hours=12)
    automate(
        from_blueprint("power_off_at_night", folder="0.3.0", at=at, **night.entities)
        | {"id": "night"}
    )
    hass.trigger("power_off_at_night")
    traces = hass.ask("trace/list", domain="automation", item_id="night")
    assert traces[0]["script_execution"] == "failed_conditions"


def test_on_is_not_repeated_once_the_mains_have_been_on_for_a_minute(house, hass, broken, automate):
    automate(broken.automation())
    broken.plug.server.stop()
    broken.wait_for("unknown")
    age = f"{{{{ (now() - states.{broken.entities['plug']}.last_changed).total_seconds() }}}}"
    wait_until(
        lambda: float(hass.rest("template", {"template": age})) > 60, "the minute to end", 90, 0.5
    )
    hass.call("switch.turn_on", broken.power)
    hass.wait_for_attribute(broken.entities["failures"], "event_type", "failed")
    house.catch_up()
    hass.wait_for_attribute("automation.broken", "current", 0)
    house.catch_up()
    assert house.mqtt.history("projector/broken/set/power") == ["ON"]
