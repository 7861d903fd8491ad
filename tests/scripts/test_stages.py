"""A stage that fails must fail CI, wherever it runs."""

import re
import subprocess
from pathlib import Path

import pytest
from harness.process import ROOT, wait_until

START = "set -euo pipefail; source scripts/lib/common.sh; source scripts/lib/stages.sh\n"


def run_stages(script):
    """Returns the exit status, the output, and the names in the list of times."""
    done = subprocess.run(
        ["bash", "-c", START + script], cwd=ROOT, capture_output=True, text=True, timeout=60
    )
    return done.returncode, done.stdout, re.findall(r"^ +\d+:\d\d  (.*)", done.stdout, re.M)


def test_each_stage_has_its_output_and_its_time_printed():
    status, output, names = run_stages(
        "start_stage 'A b' echo 1; finish_stage 'A b'; stage C echo 2"
    )
    assert (status, names) == (0, ["A b, in the background", "C", "In all"])
    assert "1\n2\n" in output


@pytest.mark.parametrize("failing", ["stage A false", "start_stage A false; finish_stage A"])
def test_a_failure_is_named_and_ends_the_run(failing):
    status, _, names = run_stages(f"{failing}; stage B true")
    assert (status, len(names), names[0].endswith(": FAILED")) == (1, 2, True)


def test_a_failure_ends_what_runs_in_the_background(tmp_path):
    file = tmp_path / "pid"
    status, _, _ = run_stages(f"""
        start_stage A sh -c 'sleep 600 & echo $! >{file}; wait'
        until [[ -s {file} ]]; do sleep 0.1; done
        stage B false""")
    assert status == 1
    process = Path("/proc", file.read_text().strip())
    wait_until(lambda: not (process / "exe").exists(), "the background stage to end")
