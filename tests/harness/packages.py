"""The packages that scripts/test-packages has built or was given."""

import os
import re
from pathlib import Path

from harness.process import ROOT

VERSION = re.search(r"project\(.* VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
TARGETS = [(debian, name) for debian in (12, 13) for name in ("amd64", "arm64", "armhf")]


def package(debian, architecture):
    name = f"projector-bridge_{VERSION}+deb{debian}_{architecture}.deb"
    return Path(os.environ["PACKAGES"], name)
