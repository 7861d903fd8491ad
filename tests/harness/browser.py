"""Chromium, signed in to Home Assistant. Screenshots go to $SCREENSHOTS if that is set."""

import contextlib
import json
import os
import shutil
import time
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service

from harness.process import wait_until

# The pages are web components, so a plain selector sees almost nothing.
ALL = """
const all = (root) => [...root.querySelectorAll('*')]
    .flatMap((e) => e.shadowRoot ? [e, ...all(e.shadowRoot)] : [e]);
"""
FIND = """
const [tag, text] = arguments;
return all(document).filter((e) => e.localName === tag && e.checkVisibility()
    && [JSON.stringify(e._config), e.textContent, e.shadowRoot?.textContent].join().includes(text));
"""
LINKS = """
return all(document).filter((e) => e.localName === 'a' && e.checkVisibility()
    && e.pathname === arguments[0]);
"""
# A text is cut off if it reaches out of the nearest box that clips, or out of its card.
CUT_OFF = """
const above = (e) => e.assignedSlot ?? e.parentElement ?? e.getRootNode().host;
const view = all(document).find((e) => e.localName === 'hui-view');
return all(view).flatMap((e) => [...e.childNodes, ...e.shadowRoot?.childNodes ?? []])
  .filter((node) => node.nodeType === Node.TEXT_NODE && node.data.trim()).filter((node) => {
    const range = document.createRange();
    range.selectNode(node);
    const text = range.getBoundingClientRect();
    let box = above(node);
    while (box !== view && box.localName !== 'ha-card'
        && getComputedStyle(box).overflow === 'visible') {
      box = above(box);
    }
    const room = box.getBoundingClientRect();
    const isShown = text.width > 0 && room.width > 1
        && box.checkVisibility({opacityProperty: true});
    return isShown && (text.left < room.left - 1 || text.right > room.right + 1
        || text.bottom > room.bottom + 3);
  }).map((node) => node.data.trim());
"""


class Browser:
    def __init__(self, hass, profile, sidebar="always_hidden"):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        flags = (
            "headless disable-gpu disable-quic no-first-run disable-background-networking "
            "disable-component-update disable-sync no-proxy-server"
        )
        for flag in [
            *flags.split(),
            f"user-data-dir={profile}",
            "window-size=1400,720",
            "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ]:
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        self.driver = webdriver.Chrome(
            service=Service(shutil.which("chromedriver")), options=options
        )
        self.url = hass.url
        tokens = hass.tokens | {"hassUrl": hass.url, "clientId": f"{hass.url}/", "expires": 0}
        self.open("/manifest.json")
        self.driver.execute_script(
            "[localStorage.hassTokens, localStorage.dockedSidebar] = arguments",
            json.dumps(tokens),
            json.dumps(sidebar),
        )

    def stop(self):
        self.driver.quit()

    def resize(self, width, height):
        """Also to a phone's width, which is less than a window may have."""
        self.driver.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600},
        )

    def prefer(self, scheme):
        """It is "light" or "dark"."""
        feature = {"name": "prefers-color-scheme", "value": scheme}
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [feature]})

    def cut_off_texts(self):
        return self.driver.execute_script(ALL + CUT_OFF)

    def texts(self, tag):
        # An element may go away between being found and being read.
        with contextlib.suppress(StaleElementReferenceException):
            return [text for element in self.find_all(tag) if (text := element.text)]
        return []

    def wait_for_text(self, tag, text):
        """Returns the whole text of the element that has it."""
        return wait_until(
            lambda: next((whole for whole in self.texts(tag) if text in whole), None),
            lambda: f"{text!r} in {self.texts(tag)}",
            90,
            0.3,
        )

    def open(self, path):
        self.driver.get(self.url + path)

    def find_all(self, tag, text=""):
        return self.driver.execute_script(ALL + FIND, tag, text)

    def find(self, tag, text=""):
        return wait_until(lambda: self.find_all(tag, text), f"<{tag}> with {text}", 90, 0.3)[0]

    def click(self, tag, text):
        webdriver.ActionChains(self.driver).move_to_element(self.find(tag, text)).click().perform()

    def follow_link(self, path):
        """Clicks the sidebar's link, once that has slid into view."""

        def in_view():
            links = self.driver.execute_script(ALL + LINKS, path)
            return [link for link in links if link.rect["x"] >= 0]

        link = wait_until(in_view, f"a link to {path}", 90, 0.3)[0]
        webdriver.ActionChains(self.driver).move_to_element(link).click().perform()

    def screenshot(self, name, height=None):
        if folder := os.environ.get("SCREENSHOTS"):
            if height:
                self.driver.set_window_size(1400, height)
            time.sleep(4)
            self.driver.save_screenshot(str(Path(folder, f"{name}.png")))
