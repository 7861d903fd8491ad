"""The exported dashboard in Chromium."""

import contextlib
import json

import pytest
import yaml
from harness.browser import Browser
from harness.home_assistant import time_of_day_in
from harness.house import ODD_NAME
from harness.process import run, wait_until
from selenium.common.exceptions import StaleElementReferenceException


@pytest.fixture(scope="module")
def browser(whole_house, tmp_path_factory):
    return whole_house.world.adopt(Browser(whole_house.hass, tmp_path_factory.mktemp("chromium")))


def install_dashboard(house, path, only=None):
    dashboard = yaml.safe_load(house.export("dashboard"))
    dashboard["views"] = [view for view in dashboard["views"] if only in (None, view["path"])]
    house.hass.ask("lovelace/dashboards/create", url_path=path, title="Projectors")
    house.hass.ask("lovelace/config/save", url_path=path, config=dashboard)
    return dashboard


def test_a_click_switches_it_on_and_the_pad_works(house, hass, browser):
    projector = house.switch("cinema", False)
    install_dashboard(house, "one-projector", "projector-cinema")
    browser.open("/one-projector")
    browser.find("hui-tile-card", "switch.cinema_power")
    assert len(browser.find_all("hui-tile-card")) == 1
    assert browser.find_all("hui-button-card") == []
    browser.screenshot("dashboard-off", 720)
    browser.click("hui-toggle-card-feature", "")
    projector.wait_for("power", "ON")
    browser.click("hui-button-card", "button.cinema_key_down")
    wait_until(lambda: projector.presses("04") == 1, "the key")

    assert house.mqtt.statuses(
        source="Apple TV", volume=8, video_mode="Movie", aspect_ratio="16:9"
    ) == {"ok"}
    hass.wait_for("select.cinema_source", "Apple TV")
    browser.screenshot("dashboard", 720)
    browser.open(f"/config/devices/device/{hass.device('cinema')['id']}")
    browser.find("ha-device-entities-card")
    browser.screenshot("device", 1900)


def test_it_says_what_is_happening_and_what_waits(house, hass, browser, new_room):
    cooling = new_room("cooling", cooling="10m").wait_until_ready()
    warming = new_room("warming", on=False, warm_up="10m", served=True).wait_until_ready()

    def open_dashboard(room):
        exported = run("export", "dashboard", "-c", room.bridge.file).stdout
        hass.ask("lovelace/dashboards/create", url_path=f"room-{room.id}", title=room.id)
        hass.ask(
            "lovelace/config/save", url_path=f"room-{room.id}", config=yaml.safe_load(exported)
        )
        browser.open(f"/room-{room.id}")
        browser.find("hui-tile-card", room.power)

    def expect_note(text):
        def notes():
            # A note may go away between being found and being read.
            with contextlib.suppress(StaleElementReferenceException):
                return [card.text for card in browser.find_all("hui-markdown-card")]
            return []

        wait_until(lambda: [note[: len(text)] for note in notes()] == [text], notes, 90, 0.3)

    open_dashboard(cooling)
    browser.click("hui-toggle-card-feature", "")
    expect_note("Cooling down. If you")
    browser.click("hui-toggle-card-feature", "")
    expect_note("Cooling down, then switching on.")
    browser.screenshot("dashboard-waiting", 720)

    open_dashboard(warming)
    browser.click("hui-toggle-card-feature", "")
    expect_note("Warming up. What you")
    browser.click("hui-toggle-card-feature", "")
    expect_note("Warming up, then switching off.")
    warming.server.stop()
    expect_note("The projector does not answer.")
    browser.screenshot("dashboard-silent", 720)
    warming.stop_bridge()
    expect_note("The bridge is offline.")


def test_every_view_renders_without_a_broken_card(house, browser):
    house.switch_all(house.projectors, True)
    dashboard = install_dashboard(house, "all-projectors")
    assert "custom:" not in json.dumps(dashboard)
    for view in dashboard["views"]:
        browser.open(f"/all-projectors/{view['path']}")
        for section in view["sections"]:
            last = section["cards"][-1]
            assert last["type"] in ("tile", "button")
            browser.find(f"hui-{last['type']}-card", last.get("entity") or last["icon"])
        if "select-options" in json.dumps(view):
            browser.find("hui-select-options-card-feature")
        assert [
            tag
            for tag in ("hui-error-card", "hui-warning", "hui-error-heading-badge")
            if browser.find_all(tag)
        ] == []
    browser.open("/all-projectors/projector-odd-one")
    assert ODD_NAME in browser.find("hui-heading-card").text


def test_it_says_when_it_switches_off_and_gives_one_more_hour(house, hass, browser):
    house.switch("den", True)
    install_dashboard(house, "count-down", "projector-den")
    browser.open("/count-down")
    browser.find("hui-tile-card", "switch.den_power")
    assert browser.find_all("hui-tile-card", "One more hour") == []
    hours = [time_of_day_in(hours=count)[:2] for count in (5, 6)]
    hass.call("text.set_value", "text.den_auto_off_at", value=f"{hours[0]}:00")
    for hour in hours:
        wait_until(
            lambda h=hour: browser.find("hui-markdown-card").text == f"Switches off at {h}:00.",
            lambda: browser.find("hui-markdown-card").text,
        )
        browser.screenshot(f"dashboard-countdown-{hour}", 720)
        browser.click("hui-tile-card", "One more hour")
    house.switch("den", False)
    hass.call("text.set_value", "text.den_auto_off_at", value="")
    hass.wait_for("text.den_auto_off_at", "never")
    hass.wait_for("text.den_keep_on", "")
