"""What each release left on the broker must survive an upgrade.

A file in retained/ has all retained topics of one release. They were read after that release had
run with the configuration below, switched a simulated 7700FullHD off, and stopped. Only the port's
name has been changed.
"""

import json

import pytest
from harness.mqtt import identities, retained
from harness.process import ROOT

RELEASES = sorted((ROOT / "tests/e2e/retained").glob("*.json"))
DISCOVERY = "homeassistant/device/projector-bridge_cinema/config"
STATE = "projector/cinema/state"


@pytest.mark.parametrize("release", RELEASES, ids=lambda file: file.stem)
def test_an_upgrade_keeps_hours_and_entities(world, broker, mqtt, start_bridge, release):
    before = json.loads(release.read_text())
    for topic, payload in before.items():
        mqtt.publish(topic, payload, retain=True)

    # In standby the projector does not tell its hours, so only the broker has them.
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry(source_names={"HDMI-A": "Apple TV"}))
    after = retained(broker)

    for name in "lamp_hours", "operating_hours":
        hours = json.loads(before[STATE])[name]
        assert json.loads(after[STATE])[name] == hours > 0
        assert after[f"{STATE}/{name}"] == str(hours)
    old_device, old_entities = identities(before[DISCOVERY])
    new_device, new_entities = identities(after[DISCOVERY])
    assert len(old_entities) > 20
    assert new_device == old_device
    assert {key: new_entities.get(key) for key in old_entities} == old_entities

    bridge.stop()
    empty = world.broker()
    listener = world.listener(empty)
    world.bridge(empty, projector.entry())
    listener.wait_for(f"{STATE}/operating_hours", str(hours))
