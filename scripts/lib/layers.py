"""Checks that includes point one way, so that no folder comes to depend on what is built on it.

Usage: layers.py FILE...
"""

import re
import sys
from pathlib import Path

# A folder may include its own headers, those of the folders that it is built on, and so on down.
BUILT_ON: dict[str, list[str]] = {
    "base": [],
    "protocol": ["base"],
    "simulator": ["protocol"],
    "config": ["protocol"],
    "discovery": ["config"],
    "mqtt": ["config"],
    "bridge/fleet": ["config"],
    "bridge/topics": ["bridge/fleet", "discovery"],
    "bridge/session": ["bridge/topics", "mqtt"],
    "bridge/service": ["bridge/session"],
    "installer": ["bridge/topics"],
    "cli": ["bridge/service", "installer", "simulator"],
    "tests": ["cli"],
}


def layer_of(path: str) -> str | None:
    return next((layer for layer in BUILT_ON if path.startswith(f"{layer}/")), None)


def usable_from(layer: str) -> set[str]:
    return {layer}.union(*map(usable_from, BUILT_ON[layer]))


def complaints_about(file: str) -> list[str]:
    layer = layer_of(file)
    if layer is None:
        return [f"{file} is in no folder that {Path(__file__).name} knows."]
    # The files that the build generates are data, and end in .inc.
    headers = re.findall(r'^#include "(.*\.hpp)"', Path(file).read_text(), re.MULTILINE)
    return [
        f"{file} includes {header}, but {layer}/ is not built on that folder."
        for header in headers
        if ".." in header or layer_of(header) not in usable_from(layer)
    ]


def main(*files: str) -> int:
    complaints = [complaint for file in files for complaint in complaints_about(file)]
    for complaint in complaints:
        print(complaint)
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
