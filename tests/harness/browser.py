"""Chromium, signed in to Home Assistant. Screenshots go to $SCREENSHOTS if that is set."""

import json
import os
import shutil
import time
from pathlib import Path

from selenium import webdriver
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
    && (JSON.stringify(e._config ?? '') + (e.shadowRoot?.textContent ?? '')).includes(text));
"""
LINKS = """
return all(document).filter((e) => e.localName === 'a' && e.checkVisibility()
    && e.pathname === arguments[0]);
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
