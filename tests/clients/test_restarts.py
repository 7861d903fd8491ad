import itertools
import json
import signal

import pytest
from harness.home_assistant import BROKER_AWAY, step
from harness.process import ROOT, run, wait_until
from harness.world import World

PARTS = ["Home Assistant", "broker", "bridge"]


def assert_works(house, volume):
    house.switch("cinema", True)
    house.hass.wait_for("number.cinema_volume", house.projectors["cinema"]["volume"])
    house.hass.call("number.set_value", "number.cinema_volume", value=volume)
    house.projectors["cinema"].wait_for("volume", volume)
    house.hass.wait_for("number.cinema_volume", volume)


@pytest.mark.parametrize(
    "order", [(part,) for part in PARTS] + list(itertools.permutations(PARTS)), ids=", ".join
)
def test_it_survives_restarts_in_any_order(house, hass, order):
    house.expected_complaints = BROKER_AWAY
    before = {entry["entity_id"] for entry in hass.registry("cinema").values()}
    stop = {
        "Home Assistant": hass.stop,
        "broker": house.broker.stop,
        "bridge": lambda: house.bridge.stop(signal.SIGKILL),
    }
    start = {
        "Home Assistant": hass.start,
        "broker": house.broker.start,
        "bridge": house.start_bridge,
    }
    for part in order:
        stop[part]()
    # Seen only once all three are back.
    volume = (house.projectors["cinema"]["volume"] + 1) % 20
    house.projectors["cinema"].console(f"remote volume {volume}")
    for part in order:
        start[part]()
    assert_works(house, volume + 1)
    assert {entry["entity_id"] for entry in hass.registry("cinema").values()} == before


@pytest.mark.parametrize("home_assistant_is_up", [True, False])
def test_a_new_model_and_a_new_id_leave_nothing_behind(house, hass, home_assistant_is_up):
    old, new, third = (f"{word}{int(home_assistant_is_up)}" for word in ("old", "new", "third"))
    big, small, renamed = (
        house.world.simulator(model, name)
        for model, name in [("7700FullHD", old), ("1609WX", new), ("4220", third)]
    )
    house.bridge.reload(projectors=[*house.entries.values(), big.entry(third), renamed.entry(old)])
    wait_until(
        lambda: {"pip", "speaker"} <= hass.registry(third).keys() and hass.device(old),
        "the devices",
    )

    if not home_assistant_is_up:
        hass.stop()
    house.bridge.reload(
        projectors=[*house.entries.values(), small.entry(third), renamed.entry(new)]
    )
    house.mqtt.wait_for(f"projector/{old}/info", "")
    if not home_assistant_is_up:
        hass.start()
    hass.wait_for(f"switch.{new}_power", "on")
    wait_until(
        lambda: not {"pip", "speaker"} & hass.registry(third).keys(),
        "the old model's entities to go",
        60,
    )
    wait_until(lambda: not hass.registry(old) and not hass.device(old), "the old device to go", 60)
    assert hass.device(third)["model"] == "1609WX"
    hass.wait_for(f"number.{third}_volume", 10)


def test_an_upgrade_from_the_first_release_keeps_every_entity(house, hass, tmp_path):
    def identities():
        fields = (
            "id",
            "entity_id",
            "device_id",
            "original_name",
            "disabled_by",
            "entity_category",
        )
        return {
            key: [entry[field] for field in fields]
            for key, entry in hass.registry("upgraded").items()
        }

    document = (ROOT / "tests/clients/data/discovery-0.1.json").read_text()
    for topic, payload in {
        "projector/bridge/upgraded/availability": "online",
        "projector/upgraded/state/power": "OFF",
        "homeassistant/device/projector-bridge_upgraded/config": document,
    }.items():
        house.mqtt.publish(topic, payload, retain=True)
    wait_until(lambda: len(identities()) == document.count("unique_id"), "the old entities")
    hass.wait_for("number.upgraded_volume", "unavailable")
    before = identities()
    # docs/upgrading.md tells of these two new names.
    before["signal"][3], before["power_saving"][3] = "Input signal", "Power saving delay"

    with World(tmp_path) as world:
        projector = world.simulator(on=False)
        bridge = world.bridge(house.broker, projector.entry("upgraded"), bridge_id="upgraded")
        hass.wait_for("sensor.upgraded_status", "standby")
        hass.wait_for("number.upgraded_volume", "unknown")
        house.catch_up()
        hass.run(
            step("switch.turn_on", "switch.upgraded_power"),
            step("number.set_value", "number.upgraded_brightness", value=8),
            step("button.press", "button.upgraded_key_menu"),
        )
        hass.wait_for("number.upgraded_brightness", 8)
        wait_until(lambda: projector.presses("02") == 1, "the key")
        assert {key: identities()[key] for key in before} == before

        # Home Assistant takes on a new category only when it sets an entity up.
        hass.call("homeassistant.reload_config_entry", entry_id=hass.mqtt_entry)
        hass.wait_for("switch.upgraded_mute", "off")
        house.catch_up()
        for key in "mute", "blank", "freeze":
            before[key][-1] = "config"
        assert {key: identities()[key] for key in before} == before
        assert run("forget", "--yes", "-c", bridge.file).returncode == 0


def test_a_deleted_device_returns_but_a_forgotten_one_does_not(house, hass):
    house.bridge.reload(
        projectors=[*house.entries.values(), house.world.simulator(name="spare").entry("spare")]
    )
    topic = "homeassistant/device/projector-bridge_spare/config"

    def is_whole():
        house.catch_up()
        components = json.loads(house.mqtt.latest.get(topic) or "{}").get("components", {})
        present = {entry["entity_id"] for entry in hass.registry("spare").values()}
        return present and present == {each["default_entity_id"] for each in components.values()}

    wait_until(is_whole, "the device", 60, 0.5)
    # Home Assistant blanks the topic once for each entity, and then warns of its own repeats.
    # If it is slow, the device is back before it has finished, and it renames the entities twice.
    house.expected_complaints = ["No device components to cleanup", "Cannot migrate history"]
    hass.ask("config/device_registry/remove", device_id=hass.device("spare")["id"])
    wait_until(lambda: "" in house.mqtt.history(topic), "Home Assistant to blank the topic")
    wait_until(is_whole, "the device to return", 60, 0.5)
    hass.wait_for("switch.spare_power", "on")

    def repeats():
        return hass.process.lines("No device components to cleanup")

    before = repeats()
    assert run("forget", "-c", house.bridge.file, "spare").returncode == 0
    wait_until(lambda: not hass.registry("spare") and not hass.device("spare"), "the device to go")
    assert_works(house, 5)
    assert hass.device("spare") is None
    assert repeats() == before
