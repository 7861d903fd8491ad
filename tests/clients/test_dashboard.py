"""The exported dashboard in Chromium."""

import json

import pytest
import yaml
from harness.browser import Browser
from harness.home_assistant import time_of_day_in
from harness.house import ODD_NAME
from harness.process import run, wait_until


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
    assert browser.texts("hui-tile-card") == ["Power\nOff", "Switch on"]
    assert browser.texts("hui-entity-badge") == ["Lamp hours\n800h"]
    assert browser.find_all("hui-button-card") == []
    browser.screenshot("dashboard-off", 720)
    browser.click("hui-tile-card", "Switch on")
    projector.wait_for("power", "ON")
    browser.click("hui-button-card", "button.cinema_key_down")
    wait_until(lambda: projector.presses("04") == 1, "the key")

    assert house.mqtt.statuses(
        source="Apple TV", volume=8, video_mode="Movie", aspect_ratio="16:9"
    ) == {"ok"}
    hass.wait_for("select.cinema_source", "Apple TV")
    browser.click("hui-tile-card", "Louder")
    projector.wait_for("volume", 9)
    browser.click("hui-tile-card", '"name":"Power"')
    browser.find("more-info-content")
    house.catch_up()
    assert house.mqtt.history("projector/cinema/set/power")[-1:] == ["ON"]
    browser.open(f"/config/devices/device/{hass.device('cinema')['id']}")
    browser.find("ha-device-entities-card")
    browser.screenshot("device", 1900)


@pytest.fixture
def show(hass, browser):
    def open_dashboard(room):
        exported = run("export", "dashboard", "-c", room.bridge.file).stdout
        hass.ask("lovelace/dashboards/create", url_path=f"room-{room.id}", title=room.id)
        hass.ask(
            "lovelace/config/save", url_path=f"room-{room.id}", config=yaml.safe_load(exported)
        )
        browser.open(f"/room-{room.id}")
        browser.find("hui-tile-card", room.power)

    return open_dashboard


def expect_note(browser, text):
    """It is the only one."""

    def notes():
        return [note[: len(text)] for note in browser.texts("hui-markdown-card")]

    wait_until(lambda: notes() == [text], notes, 90, 0.3)


def test_it_says_what_is_happening_and_what_waits(house, browser, new_room, show):
    cooling = new_room("cooling", cooling="10m").wait_until_ready()
    warming = new_room("warming", on=False, warm_up="10m", served=True).wait_until_ready()

    show(cooling)
    cooling.projector.console("signal off")
    expect_note(browser, "No signal: ")
    browser.click("hui-tile-card", "Switch off")
    expect_note(browser, "Cooling down. If you")
    browser.click("hui-tile-card", "Switch on")
    expect_note(browser, "Cooling down, then switching on.")
    browser.screenshot("dashboard-waiting", 720)

    show(warming)
    browser.click("hui-tile-card", "Switch on")
    expect_note(browser, "Warming up. What you")
    browser.click("hui-tile-card", "Switch off")
    expect_note(browser, "Warming up, then switching off.")
    warming.server.stop()
    browser.wait_for_text("hui-markdown-card", "The projector does not answer.")
    browser.screenshot("dashboard-silent", 720)
    warming.stop_bridge()
    browser.wait_for_text("hui-markdown-card", "The bridge is offline.")


def test_a_silent_mp_looks_healthy_and_says_what_waits(house, hass, browser, new_room, show):
    room = new_room("silent", model="2400MP", entry={"timings": {"cooling_time": "12s"}})
    room.wait_for("on")
    show(room)
    browser.click("hui-tile-card", "Switch off")
    room.wait_for("standby")
    hass.wait_for("binary_sensor.silent_link_state", "off")
    wait_until(lambda: browser.texts("hui-markdown-card") == [], "no note")
    assert browser.texts("hui-tile-card") == ["Power\nOff", "Switch on"]
    assert browser.texts("hui-heading-card") == ["silent"]
    browser.click("hui-tile-card", "Switch on")
    room.wait_for("on")
    browser.click("hui-tile-card", "Switch off")
    expect_note(browser, "Cooling down. If you")
    browser.click("hui-tile-card", "Switch on")
    expect_note(browser, "Cooling down, then switching on.")


def test_power_saving_explains_itself(browser, new_room, show):
    room = new_room("dozing").wait_until_ready()
    show(room)
    room.projector.console("doze")
    expect_note(browser, "Power saving: the projector has put its light out")


def test_a_failed_command_is_told_and_leaves_no_control_wrong(house, browser, new_room, show):
    timings = {"power_wait": "2s", "outage_hold": "10m"}
    room = new_room("broken", served=True, entry={"timings": timings}).wait_until_ready()
    show(room)
    room.server.stop()
    expect_note(browser, "The projector does not answer.")
    menu = browser.find("ha-control-select-menu", "VGA-A")
    for choice in "S-Video", "VGA-B":
        menu.click()
        browser.click("ha-dropdown-item", choice)
        wait_until(lambda c=choice: room.commands("source")[-1:] == [c], "the command")
        browser.wait_for_text("hui-markdown-card", f"Source {choice} failed at ")
        wait_until(lambda: menu.get_property("value") == "VGA-A", "the menu to go back")
    for presses in 1, 2:
        browser.click("hui-tile-card", "Switch off")
        wait_until(lambda n=presses: room.commands("power") == ["OFF"] * n, "the command")
        room.wait_for_results()
    note = browser.wait_for_text("hui-markdown-card", "Power OFF failed at ")
    assert room.server.port.removeprefix("tcp://") in note
    assert browser.find_all("ha-control-switch") + browser.find_all("ha-control-slider") == []
    browser.screenshot("dashboard-failed", 720)

    odd = "<b>x</b> [a](/b) *c*"
    house.mqtt.publish("projector/broken/set", {f"\n\n{odd}": 1})
    browser.wait_for_text("hui-markdown-card", f"{odd} failed at ")


@pytest.mark.parametrize("width", [360, 390, 1400])
def test_no_label_or_key_is_cut_off(house, browser, width):
    house.switch_all(house.projectors, True)
    dashboard = install_dashboard(house, f"width-{width}")
    browser.resize(width, 2400)
    cut = {}
    for id in "cinema", "m1609wx", "m2400mp", "m5100mp", "ms520", "ms718ql":
        (view,) = (view for view in dashboard["views"] if view["path"] == f"projector-{id}")
        browser.open(f"/width-{width}/{view['path']}")
        last = view["sections"][-1]["cards"][-1]
        browser.wait_for_text(f"hui-{last['type']}-card", last["name"])
        browser.find("hui-select-options-card-feature")
        cut[id] = browser.cut_off_texts()
        browser.screenshot(f"width-{width}-{id}")
    assert {id: texts for id, texts in cut.items() if texts} == {}

    last["name"] = "Far too long " * 40
    house.hass.ask("lovelace/config/save", url_path=f"width-{width}", config=dashboard)
    wait_until(
        lambda: browser.cut_off_texts() == [last["name"].strip()], "proof that the check works"
    )
    browser.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_every_view_renders_without_a_broken_card(house, browser):
    house.switch_all(house.projectors, True)
    dashboard = install_dashboard(house, "every-view")
    assert "custom:" not in json.dumps(dashboard)
    browser.open("/every-view")
    assert ODD_NAME in browser.wait_for_text("hui-markdown-card", f"of {len(house.projectors)} on")
    for view in dashboard["views"][1:]:
        browser.open(f"/every-view/{view['path']}")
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
    browser.open("/every-view/projector-odd-one")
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
        expect_note(browser, f"Switches off at {hour}:00.")
        browser.screenshot(f"dashboard-countdown-{hour}", 720)
        browser.click("hui-tile-card", "One more hour")
    house.switch("den", False)
    hass.call("text.set_value", "text.den_auto_off_at", value="")
    hass.wait_for("text.den_auto_off_at", "never")
    hass.wait_for("text.den_keep_on", "")
