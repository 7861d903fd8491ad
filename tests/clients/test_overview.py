"""The installed dashboard's first view, in Chromium."""

import pytest
from harness.browser import Browser
from harness.empty_home import DASHBOARD
from harness.home_assistant import time_of_day_in


@pytest.fixture
def browser(home, world):
    return world.adopt(Browser(home.hass, world.folder / "chromium"))


def rows(browser, heading):
    browser.wait_for_text("hui-markdown-card", heading)
    return browser.texts("tr")[1:]


def check_every_screen(browser, name):
    for width, height, scheme in (360, 1500, "light"), (390, 1500, "dark"), (1400, 1300, "light"):
        browser.resize(width, height)
        browser.prefer(scheme)
        browser.open(f"/{DASHBOARD}")
        browser.wait_for_text("hui-markdown-card", "Switches off")
        assert browser.cut_off_texts() == []
        browser.screenshot(f"{name}-{width}-{scheme}")


def test_it_shows_two_bridges_and_switches_all_off(home, new_bridge, browser):
    hall = new_bridge("hall", name="Hall <b>*1*</b>")
    gym = new_bridge("gym", name="Gym", on=False)
    home.install(gym)
    home.install(hall)
    assert "nothing to change" in home.install(gym)
    at = time_of_day_in(hours=5)[:2] + ":00"
    assert home.mqtt.statuses("hall", auto_off_at=at) == {"ok"}
    browser.open(f"/{DASHBOARD}")
    browser.wait_for_text("hui-markdown-card", at)
    assert rows(browser, "1 of 2 on") == [f"Hall <b>*1*</b> On {at}", "Gym Off"]
    check_every_screen(browser, "two")

    browser.follow_link(f"/{DASHBOARD}/projector-hall")
    browser.click("hui-tile-card", "One more hour")
    home.mqtt.wait_for("projector/hall/set/keep_on", "+1h")

    browser.open(f"/{DASHBOARD}")
    browser.click("hui-button-card", "All off")
    browser.wait_for_text("dialog-box", "Switch off all 2 projectors?")
    home.catch_up()
    assert home.mqtt.history("projector/hall/set/power") == []
    browser.click("ha-button", "OK")
    hall.projectors["hall"].wait_for("power", "OFF")
    browser.wait_for_text("hui-markdown-card", "0 of 2 on")


def test_what_needs_attention_comes_first_among_24(home, new_bridge, browser):
    main = new_bridge(*(f"room-{number}" for number in range(101, 123)), on=False)
    annex = new_bridge("annex-1", "annex-2", lamp_life="700h")
    home.install(main, "--wait", "3min")
    for id in "room-107", "room-112":
        main.projectors[id].console("remote power on")
    home.install(annex)
    browser.open(f"/{DASHBOARD}")
    shown = rows(browser, "4 of 24 on, 2 need attention")
    assert shown[:2] == ["annex-1 On Not set", "annex-1: Its lamp or laser is due for a change."]
    assert [row.split()[0] for row in shown[4:7]] == ["room-107", "room-112", "room-101"]
    annex.stop()
    main.projectors["room-112"].stop()
    browser.wait_for_text("hui-markdown-card", "room-112 No answer")
    shown = rows(browser, "1 of 24 on, 3 unknown")
    assert shown[:2] == ["annex-1 Bridge offline", "annex-1: Its lamp may be on."]
    assert shown.index("room-112 No answer") < shown.index("room-101 Off")
    check_every_screen(browser, "many")


def test_a_room_that_all_off_does_not_reach_is_named(home, new_bridge, browser):
    bridge = new_bridge("dead", "sound", timings={"power_wait": "2s"})
    home.install(bridge)
    browser.open(f"/{DASHBOARD}")
    browser.wait_for_text("hui-markdown-card", "2 of 2 on")
    bridge.projectors["dead"].stop()
    browser.click("hui-button-card", "All off")
    browser.click("ha-button", "OK")
    browser.wait_for_text("hui-markdown-card", "dead: Power OFF failed at ")
    assert rows(browser, "0 of 2 on, 1 unknown, 1 needs attention")[0] == "dead No answer"
    home.hass.ask(
        "config/entity_registry/update", entity_id="sensor.sound_status", new_entity_id="sensor.new"
    )
    browser.wait_for_text("hui-markdown-card", "sensor.sound_status Not found")


def test_an_owners_edit_of_it_is_kept(home, new_bridge):
    bridge = new_bridge("left", "right")
    assert "Added the overview of all projectors." in home.install(bridge)
    overview, *others = home.views()
    home.save_views([*others, overview | {"title": "Mine"}])
    assert "Left the overview of all projectors, which you have edited" in home.install(bridge)
    home.install(bridge, "--force")
    assert home.views() == [*others, overview]
    home.remove(bridge)
    assert home.dashboard() is None


def test_the_player_does_not_repeat_its_area(home, new_bridge):
    for id, name, area, expected in [
        ("study", "Study", "Study", "study"),
        ("second", "Study", "Study", "study_study"),
        ("music", "Music room projector", "Music room", "music_room_projector"),
        ("island", "Bora Bora", "", "bora_bora"),
        ("films", "Films", "Cellar", "cellar_films"),
    ]:
        home.install(new_bridge(id, name=name, area=area))
        assert home.player(id) == f"media_player.{expected}"
    home.hass.wait_for("media_player.study", "on")
