"""The exported flow, beside a user's tab that calls its subflow and logs what comes out."""

import json
import uuid

from harness.node_red import NodeRed
from harness.process import run, wait_until


def export(file):
    return json.loads(run("export", "node-red", "-c", file).stdout)


def on_tab(id, type, *outputs, **properties):
    wires = [[target] for target in outputs]
    return {"id": id, "type": type, "z": "user", "x": 0, "y": 0, "wires": wires} | properties


def caller(id, **settings):
    """An inject node that leads to an instance of the subflow."""
    env = [
        {"name": f"PROJECTOR_{name.upper()}", "type": "str", "value": str(value)}
        for name, value in settings.items()
    ]
    return [
        on_tab(id, "inject", f"{id}-command", props=[]),
        on_tab(f"{id}-command", "subflow:projectors-command", "success", "failure", env=env),
    ]


class TappedFlow(NodeRed):
    """On stopping, it fails on an error in the log, or a message that has not ended once."""

    def __init__(self, folder, bridge, *more):
        self.tickets = []
        self.flow = [*export(bridge.file), {"id": "user", "type": "tab"}, *caller("any"), *more]
        for tap in "success", "failure", "overview", "problems":
            code = f'node.log("tap {tap} " + JSON.stringify(msg));'
            self.flow.append(on_tab(tap, "function", func=code, outputs=0))
        for tap in "overview", "problems":
            self.flow.append(on_tab(f"{tap}-in", "link in", tap, links=[f"projectors-{tap}"]))
        super().__init__(folder, self.flow)
        self.wait_until_started()

    def stop(self):
        super().stop()
        assert self.lines("[error]") == []
        ended = [msg["ticket"] for msg in self.tapped("success") + self.tapped("failure")]
        assert sorted(ended) == sorted(self.tickets)

    def tapped(self, tap):
        # The last piece is empty, or a line that is still being written.
        pieces = [line.partition(f"] tap {tap} ") for line in self.log.split("\n")[:-1]]
        return [json.loads(text) for _, found, text in pieces if found]

    def send(self, payload, through="any", **msg):
        """Returns a ticket for `answer`."""
        self.tickets.append(uuid.uuid4().hex)
        self.inject(through, payload=payload, ticket=self.tickets[-1], **msg)
        return self.tickets[-1]

    def answer(self, ticket):
        """The message as it has left the subflow."""

        def ended():
            for output in "success", "failure":
                for msg in self.tapped(output):
                    if msg["ticket"] == ticket:
                        assert (output == "success") == (msg["result"]["reason"] is None), msg
                        return msg

        return wait_until(ended, lambda: f"an answer in:\n{self.log[-4000:]}")

    def outcomes(self, ticket):
        """Each room's reason by its name, which is None for success."""
        result = self.answer(ticket)["result"]
        return {room["name"]: room.get("reason") for room in result["ok"] + result["failed"]}

    def reason(self, payload, **msg):
        return self.answer(self.send(payload, **msg))["result"]["reason"]

    def powers(self):
        overviews = self.tapped("overview")
        return overviews and {room["id"]: room["power"] for room in overviews[-1]["payload"]}

    def wait_for_powers(self, **powers):
        wait_until(lambda: self.powers() == powers, lambda: f"{powers}, not {self.powers()}")

    def problems(self):
        return [(msg["problem"]["id"], msg["problem"]["reason"]) for msg in self.tapped("problems")]

    def wait_for_problems(self, *expected, timeout=30):
        """These must be all that there have been."""
        wait_until(lambda: len(self.problems()) >= len(expected), self.problems, timeout)
        assert self.problems() == list(expected), self.problems()
