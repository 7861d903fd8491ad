"""Shows that the simulation can fail: each mutant must break the promise that is named for it."""

import json
import re
import shlex
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from harness.mutants import MUTANTS
from harness.process import ROOT

BUILD = ROOT / "build"


def batch_of(file):
    """The text of the batch that the build compiles this file in, and the compiler's options."""
    include = f'#include "{file}"'
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        batch = include if entry["file"] == str(file) else Path(entry["file"]).read_text()
        if include in batch:
            compiler, *words = shlex.split(entry["command"])
            return batch, [
                compiler,
                *(word for word in words if word.startswith(("-I", "-D", "-std"))),
            ]
    raise AssertionError(f"the build does not compile {file}")


def simulation_inputs():
    commands = subprocess.check_output(["ninja", "-t", "commands", "simulation"], cwd=BUILD)
    words = shlex.split(commands.decode().splitlines()[-1].strip(":& "))
    return [word for word in words if re.search(r"\.(o|a|so[.\d]*)$|^-l", word)]


def build_simulation(folder, file, mutated_source):
    """Linked before the libraries, the mutant's batch stands in for the original batch."""
    batch, compile_command = batch_of(file)
    (folder / "mutant.cpp").write_text(batch.replace(f'#include "{file}"', mutated_source))
    subprocess.run(["ccache", *compile_command, "-c", "mutant.cpp"], cwd=folder, check=True)
    program = folder / "simulation"
    link_command = [compile_command[0], folder / "mutant.o", *simulation_inputs(), "-o", program]
    subprocess.run(link_command, cwd=BUILD, check=True)
    return program


def first_breach(program, promise):
    others = Counter()
    with subprocess.Popen([program, "10000"], stdout=subprocess.PIPE, text=True) as simulation:
        for line in simulation.stdout:
            if line.startswith(f"{promise}: "):
                simulation.kill()
                return line.strip()
            others[line.partition(":")[0]] += 1
    raise AssertionError(f"no scenario broke {promise}; the simulation reported {dict(others)}")


@pytest.mark.parametrize(
    ("promise", "file", "original", "broken"),
    [pytest.param(*rest, id=fault) for fault, *rest in MUTANTS],
)
def test_the_simulation_catches_a_bridge_that(tmp_path, promise, file, original, broken):
    source = (ROOT / file).read_text()
    program = build_simulation(tmp_path, ROOT / file, source.replace(original, broken))

    complaint, seed = re.fullmatch(
        r"(.*) \(replay with: .* (\d+)\)", first_breach(program, promise)
    ).groups()
    print(complaint, seed)
    replayed = subprocess.run([program, "--replay", seed], capture_output=True, text=True)
    assert (replayed.returncode, complaint in replayed.stdout) == (1, True)
