"""The lint stage must notice an include that points the wrong way."""

import subprocess
import sys

import pytest
from harness.process import ROOT


def check(folder, file, header):
    (folder / file).parent.mkdir(parents=True)
    (folder / file).write_text(f'#include <string>\n\n#include "{header}"\n')
    command = [sys.executable, ROOT / "scripts/lib/layers.py", file]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("file", "header"),
    [
        ("base/log.cpp", "base/log.hpp"),
        ("bridge/session/session.cpp", "bridge/fleet/fleet.hpp"),
        ("cli/setup/setup.cpp", "base/text.hpp"),
    ],
)
def test_a_folder_may_include_what_it_is_built_on(tmp_path, file, header):
    done = check(tmp_path, file, header)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize(
    ("file", "header"),
    [
        ("base/log.cpp", "protocol/time.hpp"),
        ("protocol/io/port.hpp", "config/config.hpp"),
        ("bridge/fleet/fleet.cpp", "mqtt/client.hpp"),
        ("bridge/fleet/fleet.cpp", "bridge/topics/topics.hpp"),
        ("bridge/fleet/fleet.cpp", "bridge/fleet/../session/session.hpp"),
        ("cli/main.cpp", "tests/support/rig.hpp"),
    ],
)
def test_any_other_include_is_named(tmp_path, file, header):
    done = check(tmp_path, file, header)
    assert (done.returncode, f"{file} includes {header}," in done.stdout) == (1, True)


def test_a_new_folder_must_be_given_its_place(tmp_path):
    done = check(tmp_path, "bridge/rules/night.cpp", "base/text.hpp")
    assert (done.returncode, "is in no folder" in done.stdout) == (1, True)
