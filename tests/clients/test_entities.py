import pytest
from harness.house import ODD_NAME, ODD_SOURCES, every_model
from harness.process import wait_until

CONTROLS = ("switch", "select", "number", "button", "text")
TEXTS = {"password": ("1234", "56"), "change_password": ("1234:1234", "57"), "raw": ("02", "02")}
RULES = {
    "auto_off_at": ("sun 4:07:09 am", "sun 04:07:09"),
    "auto_off_no_signal": ("90", "90min"),
    "auto_off_after": ("1 day", "24h"),
}
INPUTS_WITHOUT_A_CODE = {"WiDi": 0x0A, "Internal Memory": 0x0B}


@pytest.fixture(scope="module")
def everything_enabled(whole_house):
    hass = whole_house.hass
    whole_house.catch_up()
    marker_set_at = hass.entity("sensor.marker")["last_changed"]
    for id in every_model():
        for entry in hass.registry(id).values():
            if entry["disabled_by"]:
                hass.ask(
                    "config/entity_registry/update", entity_id=entry["entity_id"], disabled_by=None
                )
    # Home Assistant reloads by itself 30 s later, which must not fall into a test.
    wait_until(
        lambda: hass.entity("sensor.marker").get("last_changed") != marker_set_at, "the reload", 120
    )
    for id in every_model():
        hass.wait_for(f"text.{id}_raw", "unknown", 120)
    whole_house.catch_up()


def test_discovery_left_the_log_clean(hass):
    assert hass.complaints() == []


def test_the_device_reads_like_a_hand_made_one(hass):
    device = hass.device("cinema")
    assert [device[key] for key in ("name", "manufacturer", "model", "sw_version", "area_id")] == [
        "Home cinema",
        "Dell",
        "7700FullHD",
        "M0R001",
        "living_room",
    ]
    entities = hass.registry("cinema")
    category = {key: entry["entity_category"] for key, entry in entities.items()}
    assert {key for key in category if category[key] is None} - {"media-player"} == {
        "power",
        "source",
        "volume",
        "status",
    }
    assert {category[key] for key in ("mute", "blank", "freeze", "brightness")} == {"config"}
    assert {category[key] for key in ("lamp_hours", "firmware", "overheating", "link-state")} == {
        "diagnostic"
    }
    assert entities["tint"]["disabled_by"] == "integration"
    assert "factory_reset" not in entities
    assert hass.entity("switch.cinema_auto_source")["attributes"]["assumed_state"] is True
    assert "assumed_state" not in hass.entity("switch.cinema_mute")["attributes"]
    assert (
        hass.entity("sensor.cinema_lamp_hours")["attributes"]["state_class"] == "total_increasing"
    )


def operate(hass, projector, name, component):
    entity, platform = component["default_entity_id"], component["platform"]
    if name in RULES:
        for typed, shown in RULES[name], ("", "never"):
            hass.call("text.set_value", entity, value=typed)
            hass.wait_for(entity, shown)
        return
    if name in ("keep_on", "one-more-hour"):
        hold = entity.replace("button.", "text.").replace("one_more_hour", "keep_on")
        if platform == "button":
            hass.call("button.press", entity)
        else:
            hass.call("text.set_value", entity, value="2h")
        wait_until(lambda: hass.entity(hold)["state"].startswith("20"), "the end of the hold")
        hass.call("text.set_value", hold, value="")
        hass.wait_for(hold, "")
        return
    if platform in ("button", "text"):
        before = projector.console()["executed"]
        if platform == "text":
            hass.call("text.set_value", entity, value=TEXTS[name][0])
        else:
            hass.call("button.press", entity)
        wait_until(
            lambda: sum(projector.console()["executed"].values()) == sum(before.values()) + 1,
            f"{entity} to arrive",
        )
        if platform == "text":
            assert projector.presses(TEXTS[name][1]) == before.get(TEXTS[name][1], 0) + 1
            assert hass.entity(entity)["state"] == "unknown"
        return
    values = {
        "switch": ["ON", "OFF"],
        "number": [component.get("max"), component.get("min")],
        "select": component.get("options", [])[::-1],
    }
    for value in values[platform]:
        if value in INPUTS_WITHOUT_A_CODE:
            projector.console(f"force {name} {INPUTS_WITHOUT_A_CODE[value]}")
            hass.wait_for(entity, value)
            continue
        if platform == "switch":
            hass.call(f"switch.turn_{value.lower()}", entity)
        elif platform == "number":
            hass.call("number.set_value", entity, value=value)
        else:
            hass.call("select.select_option", entity, option=value)
        projector.wait_for(name, value)
        hass.wait_for(entity, value.lower() if platform == "switch" else value)


@pytest.mark.parametrize("id", every_model())
def test_every_entity_exists_and_works_in_every_phase(house, hass, everything_enabled, id):
    projector, components = house.projectors[id], house.announced(id)
    registered = {
        key: entry["entity_id"] for key, entry in hass.registry(id).items() if key != "media-player"
    }
    assert registered == {
        key: component["default_entity_id"] for key, component in components.items()
    }

    sources = components.get("source", {}).get("options", [])
    for name, component in components.items():
        if component["platform"] in CONTROLS and name != "power":
            if (source := "S-Video" if name == "tint" else "VGA-A") in sources:
                projector.console(f"remote source {source}")
            operate(hass, projector, name, component)
        elif name in projector.console()["state"] and name != "power":
            value = str(projector[name])
            hass.wait_for(registered[name], value.lower() if value in ("ON", "OFF") else value)
    assert hass.entity(registered["command-failed"])["state"] == "unknown"
    hass.wait_for(registered["link-state"], "on")
    assert float(hass.entity(registered["link-reply-time"])["state"]) >= 0
    assert int(hass.entity(registered["link-timeouts"])["state"]) >= 0

    hass.call("switch.turn_off", registered["power"])
    hass.wait_for(registered["status"], "standby")
    house.catch_up()
    states = {name: hass.entity(entity)["state"] for name, entity in registered.items()}
    assert "unavailable" not in states.values()
    assert (states["power"], states.get("source", "unknown")) == ("off", "unknown")
    for name in {"volume", "lamp_hours", "operating_hours"} & states.keys():
        assert states[name] == str(projector[name])
    hass.call("switch.turn_on", registered["power"])
    hass.wait_for(registered["status"], "warming_up")


def test_values_that_no_document_lists_show_as_unknown(house, hass, everything_enabled):
    projector = house.switch("ms320", True)
    for name, raw, entity in [
        ("source", 66, "select"),
        ("volume", 99, "number"),
        ("mute", 7, "switch"),
        ("sharpness", 100, "number"),
        ("v_keystone", 55, "number"),
        ("h_sync_polarity", 9, "sensor"),
    ]:
        wait_until(lambda id=f"{entity}.ms320_{name}": hass.entity(id)["state"] != "unknown", name)
        projector.console(f"force {name} {raw}")
        hass.wait_for(f"{entity}.ms320_{name}", "unknown")
    projector.console("doze")
    hass.wait_for("sensor.ms320_status", "power_saving")


def test_a_volume_beyond_the_models_range_shows_as_full_in_the_player(house, hass):
    projector = house.switch("mgeneric", True)
    for volume, level in (10, 0.5), (60, 1), (0, 0):
        projector.console(f"force volume {volume}")
        hass.wait_for_attribute(house.player("mgeneric"), "volume_level", level)


def test_a_silent_projector_keeps_its_switch_and_hours_and_shows_a_failure(house, hass):
    projector = house.switch("cinema", True)
    projector.console("mains off")
    hass.wait_for("binary_sensor.cinema_link_state", "off")
    hass.wait_for("sensor.cinema_status", "unknown")
    assert hass.entity("switch.cinema_power")["state"] == "on"
    assert hass.entity("sensor.cinema_lamp_hours")["state"] == "800"
    hass.call("switch.turn_off", "switch.cinema_power")
    event = wait_until(
        lambda: (event := hass.entity("event.cinema_command_failed")["attributes"]).get("setting")
        == "power"
        and event,
        "the event",
        60,
    )
    assert (event["event_type"], "does not answer" in event["error"]) == ("failed", True)
    projector.console("mains on")


def test_odd_names_stay_text(house, hass):
    projector = house.switch("odd-one", True)
    assert hass.device("odd-one")["name"] == ODD_NAME
    for label, name in ODD_SOURCES.items():
        hass.call("select.select_option", "select.odd_one_source", option=name)
        hass.wait_for("select.odd_one_source", name)
        assert projector["source"] == label
