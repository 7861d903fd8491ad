"""Node-RED's editor in Chromium."""

from types import SimpleNamespace

from harness.browser import Browser
from harness.process import wait_until


class Editor(Browser):
    def __init__(self, node_red, profile):
        super().__init__(SimpleNamespace(url=node_red.url, tokens={}), profile)
        self.node_red = node_red
        self.open("/")
        loaded = (
            "return window.RED?.workspaces.active() && !$('#red-ui-loading-progress:visible')[0]"
        )
        wait_until(lambda: self.driver.execute_script(loaded), "the editor", 90)

    def press(self, xpath):
        def shown():
            return [e for e in self.driver.find_elements("xpath", xpath) if e.is_displayed()]

        element = wait_until(shown, xpath)[0]
        # A notification slides in, and a real click could miss it.
        self.driver.execute_script("arguments[0].click()", element)

    def paste(self, text):
        self.driver.execute_script(
            "RED.actions.invoke('core:show-import-dialog');"
            "$('#red-ui-clipboard-dialog-import-text').val(arguments[0]).trigger('keyup')",
            text,
        )
        self.press("//button[@id='red-ui-clipboard-dialog-ok' and not(@disabled)]")

    def deploy(self, kind="full"):
        """The editor would ask first if a node were invalid or unknown, and this would time out."""
        line = {"full": "Started flows", "modified-nodes": "Started modified nodes"}[kind]
        starts = len(self.node_red.lines(line))
        self.driver.execute_script(f"RED.actions.invoke('core:set-deploy-type-to-{kind}')")
        self.press("//*[@id='red-ui-header-button-deploy' and not(contains(@class, 'disabled'))]")
        self.node_red.wait_for_log(line, starts + 1)
