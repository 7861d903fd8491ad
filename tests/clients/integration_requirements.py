"""Prints the pinned requirements of the Home Assistant integrations that the tests load.

Runs in Home Assistant's own Python. Installing them beforehand keeps the tests off the network.
"""

import json
from pathlib import Path

import homeassistant
from homeassistant import bootstrap

HOME = Path(homeassistant.__file__).parent
pending = {"mqtt", "hassio", "universal", "logbook", "history", *bootstrap.DEFAULT_INTEGRATIONS}
seen, requirements = set(), set()
while pending:
    domain = pending.pop()
    seen.add(domain)
    manifest = json.loads((HOME / "components" / domain / "manifest.json").read_text())
    requirements.update(manifest.get("requirements", []))
    pending |= set(manifest.get("dependencies", [])) - seen

print(f"--constraint {HOME / 'package_constraints.txt'}")
print(*sorted(requirements), sep="\n")
