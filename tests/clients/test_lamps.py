"""The sensors for what the bridge works out itself."""

from datetime import UTC, datetime, timedelta


def test_home_assistant_shows_a_lamp_from_due_to_changed(hass, new_room):
    entry = {"lamp_life": "810h", "timings": {"poll_slow": "1s"}}
    room = new_room("lab", entry=entry).wait_until_ready()
    hass.wait_for("sensor.lab_lamp_left", "10")
    hass.wait_for("binary_sensor.lab_lamp_due", "off")
    assert hass.entity("binary_sensor.lab_lamp_due")["attributes"]["device_class"] == "problem"
    lit = datetime.fromisoformat(hass.entity("sensor.lab_on_since")["state"])
    assert abs(datetime.now(UTC) - lit) < timedelta(minutes=10)

    room.projector.console("force lamp_hours 812")
    hass.wait_for("binary_sensor.lab_lamp_due", "on")
    hass.wait_for("sensor.lab_hours_this_month", "12")
    room.projector.console("force lamp_hours 0")
    hass.wait_for("sensor.lab_lamp_changed", datetime.now().date().isoformat())
    hass.wait_for("binary_sensor.lab_lamp_due", "off")

    hass.call("switch.turn_off", room.power)
    hass.wait_for("sensor.lab_power_cause", "command")
    hass.wait_for("sensor.lab_on_since", "unknown")
    room.stop_bridge()
    assert hass.entity("sensor.lab_lamp_left")["state"] == "810"
