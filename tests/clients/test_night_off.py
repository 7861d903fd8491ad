"""`--night-off`, which gives the bridge a rule, and leaves the owner's automations alone."""

import shutil

from harness.home_assistant import from_blueprint, time_of_day_in
from harness.process import ROOT

NIGHT = "--night-off", "1:00"


def test_it_sets_a_rule_that_works_without_home_assistant(home, new_bridge):
    bridge, file = new_bridge("sleepy", "drowsy"), home.hass.home / "automations.yaml"
    file.write_text("[]  # Mine.\n")
    assert "Would add the rule" in home.install(bridge, "--dry-run", *NIGHT)
    assert "the rule that switches drowsy off at 01:00." in home.install(bridge, *NIGHT)
    for flags in NIGHT, ():
        assert "nothing to change" in home.install(bridge, *flags)
    home.hass.wait_for("text.sleepy_auto_off_at", "01:00")
    assert file.read_text() == "[]  # Mine.\n"

    home.install(bridge, "--night-off", time_of_day_in(seconds=15))
    for projector in bridge.projectors.values():
        projector.wait_for("status", "standby", 60)
    home.hass.wait_for("sensor.sleepy_power_cause", "auto_off")


def test_only_its_own_rule_is_taken_back(home, new_bridge):
    bridge, hass = new_bridge("given", "chosen", auto_off={"at": "03:00"}), home.hass
    for take_back in lambda: home.install(bridge, "--night-off", ""), lambda: home.remove(bridge):
        home.install(bridge, *NIGHT)
        hass.call("text.set_value", "text.chosen_auto_off_at", value="Mon-Fri 6 pm")
        hass.wait_for("text.chosen_auto_off_at", "mon-fri 18:00")
        assert take_back().count("Removed the rule") == 1
        hass.wait_for("text.given_auto_off_at", "03:00")
        assert hass.entity("text.chosen_auto_off_at")["state"] == "mon-fri 18:00"

    home.install(bridge, *NIGHT)
    bridge.stop()
    assert "stays until you run this again" in home.remove(bridge, status=1)
    assert home.players() == []


def test_it_stops_if_the_two_would_mean_different_times(home, new_bridge):
    bridge = new_bridge("abroad")
    bridge.wait_for_log("Connected")
    bridge.reload(time_zone="America/New_York")
    output = home.install(bridge, *NIGHT, status=1)
    for text in '"UTC"', '"America/New_York"', "time_zone":
        assert text in output
    assert not any(home.contents().values())
    home.hass.wait_for("text.abroad_auto_off_at", "never")

    bridge.reload(auto_off={"at": "01:00"})
    assert "Set time_zone to" in home.install(bridge)


def test_what_0_3_0_has_made_is_left_and_keeps_working(home, new_bridge):
    bridge, hass = new_bridge("earlier"), home.hass
    folder = hass.blueprints / "projector-bridge"
    shutil.copytree(ROOT / "tests/clients/data/blueprints-0.3.0", folder, dirs_exist_ok=True)
    for path in folder.iterdir():
        stamp = f"Made by projector-bridge ({path.name} pi 0123456789abcdef)"
        path.write_text(
            path.read_text().replace("blueprint:\n", f"blueprint:\n  author: {stamp}\n")
        )
    entities = {"power": "switch.earlier_power", "failures": "event.earlier_command_failed"}
    automation = from_blueprint("power_off_at_night", "earlier", at="01:00:00", **entities)
    hass.automate(automation | {"id": "projector_bridge_earlier_off_at_night"})
    before = home.contents()

    home.install(bridge, "--force", *NIGHT)
    retired = {name: text for name, text in before["blueprints"].items() if "plug" not in name}
    assert retired.items() < home.blueprint_files().items()
    home.remove(bridge, "--force")
    assert list(home.blueprint_files()) == ["power_off_at_night.yaml"]
    assert home.automations() == before["automations"]
    hass.trigger("earlier")
    assert bridge.projectors["earlier"]["power"] == "OFF"
