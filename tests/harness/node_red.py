import contextlib
import json
import os
from pathlib import Path

import websocket

from harness.process import Process, free_port, wait_until
from harness.web import request


class NodeRed(Process):
    """The pinned Node-RED, running one flow."""

    def __init__(self, folder, flow, dashboard=False):
        modules = Path(os.environ["NODE_RED_DIR"]) / "node_modules"
        home = folder / "node-red"
        home.mkdir()
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        settings = {
            "uiHost": "127.0.0.1",
            "uiPort": port,
            "flowFile": "flows.json",
            "credentialSecret": False,
            "mqttReconnectTime": 1000,
            "telemetry": {"enabled": False},
            "editorTheme": {"tours": False, "palette": {"catalogues": []}},
        }
        if dashboard:
            installed = Path(os.environ["NODE_RED_DASHBOARD_DIR"])
            settings["nodesDir"] = str(installed / "node_modules/@flowfuse/node-red-dashboard")
        (home / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")
        (home / "flows.json").write_text(json.dumps(flow))
        super().__init__(
            [modules / "node/bin/node", modules / "node-red/red.js", "--userDir", home],
            home / "log",
        )

    def wait_until_started(self):
        for line in "Server now running", "Started flows":
            self.wait_for_log(line, timeout=120)

    def wait_until_connected(self):
        self.wait_until_started()
        self.wait_for_log("Connected to broker", timeout=120)

    def deploy(self, flow):
        """Restarts the nodes that differ."""
        deploys = len(self.lines("Started modified nodes"))
        request(f"{self.url}/flows", flow, {"Node-RED-Deployment-Type": "nodes"})
        # Node-RED answers before it has started them.
        self.wait_for_log("Started modified nodes", deploys + 1)

    def deploy_all(self):
        """Restarts every node, as the editor's button does by default."""
        starts = len(self.lines("Started flows"))
        request(f"{self.url}/flows", request(f"{self.url}/flows"))
        self.wait_for_log("Started flows", starts + 1)

    def status_text(self, node_id):
        """What the editor shows under a node."""
        editor = websocket.create_connection(
            f"{self.url.replace('http', 'ws')}/comms", timeout=30, http_no_proxy=["127.0.0.1"]
        )
        with contextlib.closing(editor):
            editor.send(json.dumps({"subscribe": f"status/{node_id}"}))
            while True:
                for event in json.loads(editor.recv()):
                    if event["topic"] == f"status/{node_id}":
                        return event["data"].get("text")

    def wait_for_status(self, node_id, text):
        wait_until(
            lambda: self.status_text(node_id) == text,
            lambda: f"{text!r} under {node_id}, not {self.status_text(node_id)!r}",
            interval=0.2,
        )

    def inject(self, node_id, **msg):
        """Clicks the node's button. Any `msg` takes the place of the node's own."""
        props = [{"p": key, "v": json.dumps(value), "vt": "json"} for key, value in msg.items()]
        request(f"{self.url}/inject/{node_id}", {"__user_inject_props__": props} if msg else b"")
