"""Groups on a real broker."""

import json
import re

import pytest
from harness.mqtt import password_file
from harness.process import ROOT, wait_until

# As docs/security.md had it in version 0.3.0.
OLD_ACL = """user bridge
topic readwrite projector/bridge/pi/#
topic read projector/bridge/+/availability
topic read projector/+/info
topic read homeassistant/status

topic read projector/cinema/set/#
topic read projector/cinema/get/#
topic readwrite projector/cinema/state/#
topic readwrite projector/cinema/availability
topic write projector/cinema/info
topic write projector/cinema/result/#
topic readwrite homeassistant/device/projector-bridge_cinema/config
user admin
topic #
"""


def test_a_group_spans_bridges_and_each_answers_once(world, start_bridge, mqtt):
    rooms = {id: world.simulator(model, id) for id, model in (("r1", "4220"), ("r2", "1609WX"))}
    rooms |= {id: world.simulator("7700FullHD", id) for id in ("r3", "r4")}
    start_bridge(*(rooms[id].entry(id, groups=["floor1"]) for id in ("r1", "r2")))
    start_bridge(
        rooms["r3"].entry("r3", groups=["floor1", "science"], timings={"power_wait": "2s"}),
        rooms["r4"].entry("r4"),
        bridge_id="annex",
    )

    def answers(scene):
        mqtt.messages.clear()
        mqtt.publish("projector/group/floor1/set", scene | {"transaction": 7})
        topic = "projector/group/floor1/result"
        wait_until(lambda: len(mqtt.history(topic)) == 2, "two answers", 60)
        return sorted(map(json.loads, mqtt.history(topic)), key=lambda one: one["bridge_id"])

    assert [one["ok"] for one in answers({"video_mode": "Movie Mode"})] == [["r3"], ["r1", "r2"]]
    assert rooms["r2"]["video_mode"] == "Movie"
    rooms["r3"].stop()
    assert answers({"power": "OFF"}) == [
        {"bridge_id": "annex", "transaction": 7, "ok": [], "failed": {"r3": "link_down"}},
        {"bridge_id": "pi", "transaction": 7, "ok": ["r1", "r2"], "failed": {}},
    ]
    assert [rooms[id]["power"] for id in ("r1", "r2", "r4")] == ["OFF", "OFF", "ON"]


@pytest.mark.long
@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_an_old_acl_keeps_working_and_the_log_names_what_to_add(world, projector, protocol):
    acl = world.folder / "acl"
    acl.write_text(OLD_ACL)
    passwords = password_file(world.folder / "passwords", bridge="b", admin="a")
    broker = world.broker(f"{passwords}\nacl_file {acl}")
    mqtt = world.listener(broker, login=("admin", "a"))
    login = {"username": "bridge", "password": "b", "protocol": protocol}
    bridge = world.bridge(broker, projector.entry(), mqtt=login)
    mqtt.wait_for("projector/cinema/availability", "online")
    assert mqtt.statuses(volume=1) == {"ok"}

    bridge.wait_for_log("add the lines")
    lines = re.findall(r'"(topic .*?)"', bridge.lines("add the lines")[0])
    assert [line for line in lines if line in (ROOT / "docs/security.md").read_text()] == lines
    acl.write_text(OLD_ACL.replace("user admin", "\n".join([*lines, "user admin"])))
    broker.reload()
    mqtt.publish("projector/group/all/set/volume", "2")
    assert mqtt.wait_for_json("projector/group/all/result")["ok"] == ["cinema"]
    bridge.reload()
    mqtt.wait_for_json("projector/group/all/result/probe")
    mqtt.wait_for_json("projector/bridge/pi/health", lambda health: not health["refusals"])
    assert len(bridge.lines("Connected")) == 1
