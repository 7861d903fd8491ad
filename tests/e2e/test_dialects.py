"""The real program on firmware that reads the documents otherwise. The simulation mixes them."""

import pytest

HEALTH = "projector/bridge/pi/health"


@pytest.mark.parametrize(
    ("dialect", "key", "learned"),
    [
        ("ack-bare,echo,unsolicited,text", "echoes", True),
        ("ack-mixed,refusal-code,crc-whole-frame,split", "framings", {"68": "whole_frame_crc"}),
        ("ack-value,power-toggle,power-off-prompt", "needs_second_power_off", True),
        ("silent-standby,wide-frequencies,deaf-after-source", "silent_in_standby", True),
        ("old-firmware", "missing_reads", ["source", "blank", "overheating", "operating_hours"]),
    ],
)
@pytest.mark.long
def test_a_dialect_needs_no_configuration_and_shows_in_health(
    world, broker, mqtt, dialect, key, learned
):
    projector = world.simulator("4220", on=False, dialect=dialect)
    world.bridge(broker, projector.entry())
    mqtt.wait_for("projector/bridge/pi/availability", "online")
    assert mqtt.statuses(power="ON", source="HDMI", volume=8, video_mode="Movie") == {"ok"}
    assert mqtt.latest["projector/cinema/state/source"] == projector["source"] == "HDMI"
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["firmware"])
    assert mqtt.statuses(power="OFF") == {"ok"}
    projector.wait_for("status", "standby")
    mqtt.wait_for_json(
        HEALTH, lambda health: health["projectors"]["cinema"]["dialect"][key] == learned
    )
