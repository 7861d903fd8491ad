"""The media player, and owners' copies of the retired blueprints."""

import signal
import time

import yaml
from harness.home_assistant import BROKER_AWAY, from_blueprint, note, step, time_of_day_in
from harness.house import ODD_NAME, ODD_SOURCES, Watch, every_model
from harness.manual import examples
from harness.process import ROOT, wait_until
from harness.world import World

PAGE = (ROOT / "docs/home-assistant.md").read_text()


def off_at_night(patience=240, **delay):
    return from_blueprint(
        "power_off_at_night",
        folder="0.3.0",
        power="switch.odd_one_power",
        failures="event.odd_one_command_failed",
        at=time_of_day_in(**delay),
        patience={"seconds": patience},
    )


def let_night_fall(hass, automate, patience=60):
    automate(off_at_night(patience, hours=12))
    hass.trigger("power_off_at_night")


def schedule_night(automate):
    """On a busy machine, the time may pass before the automation is ready. It is then set anew."""
    for seconds in (3, 10, 30, 100):
        # The time of day has no fractions, so it may come a second early.
        deadline = time.time() + seconds - 1
        automate(off_at_night(seconds=seconds))
        if time.time() < deadline:
            return seconds
    raise AssertionError("Home Assistant takes too long to load an automation")


def test_the_page_lists_each_blueprint_and_its_minimum_version(hass):
    loaded = hass.ask("blueprint/list", domain="automation")
    files = sorted((ROOT / "packaging/blueprints").iterdir())
    assert len(files) == PAGE.count("\n| Projector ")
    for file in files:
        about = loaded[f"projector-bridge/{file.name}"]["metadata"]
        assert f"| {about['name']} |" in PAGE
        assert about["homeassistant"]["min_version"] == "2025.10.0"
    assert "Home Assistant 2025.10 or later" in PAGE
    assert f"Tested with {hass.ask('get_config')['version']}" in PAGE


def test_the_script_on_the_page_works(house, hass):
    projector = house.preset(["cinema"], on=False)
    watch = Watch(house)
    hass.run(*yaml.safe_load(*examples("home-assistant", "Scripts and scenes"))["sequence"])
    assert watch.statuses() == {"ok"}
    assert [projector[name] for name in ("power", "source", "volume")] == ["ON", "HDMI-A", 8]


def test_the_automation_on_the_page_tells_of_each_kind_of_failure(house, hass, automate):
    projector = house.preset(["cinema"], on=True)
    automation = yaml.safe_load(*examples("home-assistant", "Failures")) | {"alias": "tell"}
    automation["actions"][0]["action"] = "persistent_notification.create"
    automate(automation)
    # Tint does not apply to a computer's input.
    for setting, value, status in [("volume", 99, "rejected"), ("tint", 5, "refused")]:
        result = house.mqtt.scene(**{setting: value})[setting]
        hass.wait_for_attribute("event.cinema_command_failed", "setting", setting)
        event = hass.entity("event.cinema_command_failed")["attributes"]
        assert (event["event_type"], event["value"]) == (status, value)
        assert event["reason"] == result["reason"]
        wait_until(lambda error=result["error"]: error in hass.notifications(), "the notification")

    # A reload brings the last event back, which is no new failure.
    hass.call("homeassistant.reload_config_entry", entry_id=hass.mqtt_entry)
    hass.wait_for("number.cinema_volume", projector["volume"])
    house.catch_up()
    assert len(hass.notifications()) == 2


def test_a_command_that_expires_fires_the_event(house, hass, tmp_path):
    with World(tmp_path) as world:
        projector = world.simulator("4220", on=False, warm_up="5m")
        entry = projector.entry("tardy", timings={"command_wait": "1s"})
        world.bridge(house.broker, entry, bridge_id="tardy")
        hass.wait_for("sensor.tardy_status", "standby")
        projector.console("remote power on")
        hass.wait_for("sensor.tardy_status", "warming_up")
        hass.wait_for("event.tardy_command_failed", "unknown")
        house.mqtt.publish("projector/tardy/set/volume", "8")
        hass.wait_for_attribute("event.tardy_command_failed", "event_type", "expired")


def test_the_media_player_has_power_source_volume_and_mute(house, hass):
    projector = house.switch("odd-one", False)
    player = house.player("odd-one")
    hass.wait_for(player, "off")
    hass.call("media_player.turn_on", player)
    hass.wait_for(player, "on")
    hass.wait_for_attribute(player, "friendly_name", ODD_NAME)
    for label, name in ODD_SOURCES.items():
        assert name in hass.entity(player)["attributes"]["source_list"]
        hass.call("media_player.select_source", player, source=name)
        projector.wait_for("source", label)
        hass.wait_for_attribute(player, "source", name)
    for action, data, volume in [
        ("volume_set", {"volume_level": 0.4}, 8),
        ("volume_up", {}, 9),
        ("volume_down", {}, 8),
    ]:
        hass.call(f"media_player.{action}", player, **data)
        projector.wait_for("volume", volume)
        hass.wait_for_attribute(player, "volume_level", volume / 20)
    for muted in (True, False):
        hass.call("media_player.volume_mute", player, is_volume_muted=muted)
        projector.wait_for("mute", "ON" if muted else "OFF")
        hass.wait_for_attribute(player, "is_volume_muted", muted)
    hass.call("media_player.turn_off", player)
    projector.wait_for("power", "OFF")


def test_each_models_media_player_offers_what_the_model_has(house, hass):
    # Home Assistant's feature flags.
    features = {"power": 128 | 256, "volume": 4 | 1024, "mute": 8, "source": 2048}
    house.switch_all(every_model(), True)
    for id in every_model():
        projector, player = house.projectors[id], house.player(id)
        has = features.keys() & projector.console()["state"].keys()
        has_only_keys = id.endswith("mp")
        offered = sum(features[name] for name in has) + has_only_keys * 1024
        hass.wait_for_attribute(player, "supported_features", offered)
        if has_only_keys:
            before = projector.presses("0a")
            hass.call("media_player.volume_down", player)
            wait_until(lambda p=projector, n=before: p.presses("0a") == n + 1, "the key")
        if "volume" in has:
            hass.call("media_player.volume_set", player, volume_level=1)
            hass.wait_for_attribute(player, "volume_level", 1)
            assert projector["volume"] == hass.entity(f"number.{id}_volume")["attributes"]["max"]


def test_five_steps_up_are_five_and_steps_stop_at_the_ends(house, hass):
    projector = house.preset(["cinema"], on=True)
    for action, presses, volume in [("up", 5, 15), ("up", 8, 20), ("down", 23, 0)]:
        watch = Watch(house)
        hass.run(*[step(f"media_player.volume_{action}", house.player("cinema"))] * presses)
        wait_until(lambda w=watch, n=presses: len(w.commands()) == n, "the steps")
        assert watch.alarms() == {}
        assert projector["volume"] == volume


def test_off_at_night_also_ends_power_saving(house, hass, automate):
    projector = house.switch("odd-one", True)
    projector.console("doze")
    hass.wait_for("switch.odd_one_power", "off")
    let_night_fall(hass, automate)
    projector.wait_for("status", "standby")
    assert hass.notifications() == []


def test_off_at_night_switches_it_off_at_the_set_time(house, hass, automate):
    projector = house.switch("odd-one", True)
    seconds_to_go = schedule_night(automate)
    projector.wait_for("status", "standby", seconds_to_go + 30)
    wait_until(
        lambda: hass.entity("automation.power_off_at_night")["attributes"]["current"] == 0,
        "the automation to end",
    )
    assert hass.notifications() == []


def test_off_at_night_notifies_if_the_projector_is_silent(house, hass, automate):
    projector = house.switch("odd-one", True)
    projector.console("mains off")
    let_night_fall(hass, automate, patience=25)
    (message,) = wait_until(lambda: hass.notifications(), "a notification", 60)
    projector.console("mains on")
    assert message.startswith(f"{ODD_NAME} was not switched off.")
    assert "does not answer. Check the mains" in message


def test_off_at_night_notifies_if_the_bridge_is_down(house, hass, automate):
    house.bridge.stop()
    hass.wait_for("switch.odd_one_power", "unavailable")
    let_night_fall(hass, automate, patience=3)
    (message,) = wait_until(lambda: hass.notifications(), "a notification")
    house.start_bridge()
    assert "bridge is offline" in message


def test_without_the_bridge_only_hours_firmware_and_the_last_failure_show(house, hass):
    house.switch("cinema", True)
    house.bridge.stop(signal.SIGKILL)
    hass.wait_for(house.player("cinema"), "unavailable")
    house.catch_up()
    showing = {
        key
        for key, entry in hass.registry("cinema").items()
        if hass.entity(entry["entity_id"])["state"] not in ("unavailable", None)
    }
    house.start_bridge()
    hours = {"lamp_hours", "operating_hours", "hours_this_month", "lamp_changed"}
    assert showing == hours | {"firmware", "command-failed", "needs-attention"}
    hass.wait_for(house.player("cinema"), "on")


def test_off_without_signal(house, automate):
    projector = house.switch("cinema", True)
    automate(
        from_blueprint(
            "power_off_without_signal",
            folder="0.3.0",
            signal="binary_sensor.cinema_signal",
            power="switch.cinema_power",
            minutes=0.05,
        )
    )
    house.hass.wait_for("binary_sensor.cinema_signal", "on")
    projector.console("signal off")
    projector.wait_for("power", "OFF")
    projector.console("signal on")


def test_lamp_hours_reminder(house, hass, automate):
    projector = house.switch("odd-one", True)
    automate(
        from_blueprint(
            "lamp_hours_reminder",
            folder="0.3.0",
            lamp_hours="sensor.odd_one_lamp_hours",
            limit=2000,
        )
    )
    projector.console("force lamp_hours 2001")
    assert wait_until(lambda: hass.notifications(), "a notification") == [
        f"The lamp of {ODD_NAME} has run for 2001 hours."
    ]


def test_the_lamp_reminder_tells_once_of_each_lamp(house, hass, automate):
    house.expected_complaints = BROKER_AWAY
    projector, sensor = house.switch("cinema", True), "sensor.cinema_lamp_hours"

    def reminders_at(hours):
        projector.console(f"force lamp_hours {hours}")
        hass.wait_for(sensor, hours)
        return [text.split()[-2] for text in house.seen("lamp")]

    assert reminders_at(2500) == []
    notify = [note("lamp", "{{ message }}")]
    automate(
        from_blueprint("lamp_hours_reminder", "worn", "0.3.0", lamp_hours=sensor, notify=notify)
    )
    assert reminders_at(2500) == reminders_at(2501) == ["2500"]

    hass.stop()
    hass.start()
    assert reminders_at(2502) == ["2500"]
    house.broker.stop()
    hass.wait_for(sensor, "unavailable")
    house.broker.start()
    assert reminders_at(2503) == ["2500"]

    assert reminders_at(0) == reminders_at(2000) == ["2500"]
    assert reminders_at(2001) == ["2500", "2001"]
