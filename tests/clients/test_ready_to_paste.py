"""The media player and the blueprints."""

import datetime

import pytest
import yaml
from harness.house import ODD_NAME, ODD_SOURCES
from harness.process import wait_until


@pytest.fixture
def automate(hass):
    def install(blueprint, **inputs):
        automation = {
            "alias": blueprint,
            "use_blueprint": {"path": f"projector-bridge/{blueprint}.yaml", "input": inputs},
        }
        (hass.home / "automations.yaml").write_text(yaml.safe_dump([automation]))
        hass.call("automation.reload")
        hass.wait_for(f"automation.{blueprint}", "on")

    hass.call("persistent_notification.dismiss_all")
    yield install
    (hass.home / "automations.yaml").write_text("[]")
    hass.call("automation.reload")


def notifications(hass):
    return [notification["message"] for notification in hass.ask("persistent_notification/get")]


def schedule_night(automate):
    soon = datetime.datetime.now(datetime.UTC) + datetime.timedelta(seconds=5)
    automate(
        "power_off_at_night",
        power="switch.odd_one_power",
        failures="event.odd_one_command_failed",
        at=f"{soon:%H:%M:%S}",
    )


def test_the_media_player_has_power_source_volume_and_mute(house, hass):
    projector = house.switch("odd-one", False)
    player = hass.registry("odd-one")["media-player"]["entity_id"]

    def wait_for_attribute(name, value):
        wait_until(
            lambda: hass.entity(player)["attributes"].get(name) == value,
            lambda: f"{name} = {value}: {hass.entity(player)}",
        )

    hass.wait_for(player, "off")
    hass.call("media_player.turn_on", player)
    hass.wait_for(player, "on")
    wait_for_attribute("friendly_name", ODD_NAME)
    for label, name in ODD_SOURCES.items():
        assert name in hass.entity(player)["attributes"]["source_list"]
        hass.call("media_player.select_source", player, source=name)
        projector.wait_for("source", label)
        wait_for_attribute("source", name)
    for action, data, volume in [
        ("volume_set", {"volume_level": 0.4}, 8),
        ("volume_up", {}, 9),
        ("volume_down", {}, 8),
    ]:
        hass.call(f"media_player.{action}", player, **data)
        projector.wait_for("volume", volume)
        wait_for_attribute("volume_level", volume / 20)
    for muted in (True, False):
        hass.call("media_player.volume_mute", player, is_volume_muted=muted)
        projector.wait_for("mute", "ON" if muted else "OFF")
        wait_for_attribute("is_volume_muted", muted)
    hass.call("media_player.turn_off", player)
    projector.wait_for("power", "OFF")


def test_off_at_night_switches_it_off(house, hass, automate):
    projector = house.switch("odd-one", True)
    schedule_night(automate)
    projector.wait_for("status", "standby")
    wait_until(
        lambda: hass.entity("automation.power_off_at_night")["attributes"]["current"] == 0,
        "the automation to end",
    )
    assert notifications(hass) == []


def test_off_at_night_notifies_if_the_projector_is_silent(house, hass, automate):
    projector = house.switch("odd-one", True)
    projector.console("mains off")
    schedule_night(automate)
    (message,) = wait_until(lambda: notifications(hass), "a notification", 60)
    projector.console("mains on")
    assert message.startswith(f"{ODD_NAME} was not switched off.")
    assert "does not answer. Check the mains" in message


def test_off_at_night_notifies_if_the_bridge_is_down(house, hass, automate):
    house.bridge.stop()
    hass.wait_for("switch.odd_one_power", "unavailable")
    schedule_night(automate)
    (message,) = wait_until(lambda: notifications(hass), "a notification")
    house.start_bridge()
    assert "bridge is offline" in message


def test_off_without_signal(house, automate):
    projector = house.switch("cinema", True)
    automate(
        "power_off_without_signal",
        signal="binary_sensor.cinema_signal",
        power="switch.cinema_power",
        minutes=0.05,
    )
    house.hass.wait_for("binary_sensor.cinema_signal", "on")
    projector.console("signal off")
    projector.wait_for("power", "OFF")
    projector.console("signal on")


def test_lamp_hours_reminder(house, hass, automate):
    projector = house.switch("odd-one", True)
    automate("lamp_hours_reminder", lamp_hours="sensor.odd_one_lamp_hours", limit=2000)
    projector.console("force lamp_hours 2001")
    assert wait_until(lambda: notifications(hass), "a notification") == [
        f"The lamp of {ODD_NAME} has run for 2001 hours."
    ]
