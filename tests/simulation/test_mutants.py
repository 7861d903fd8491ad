"""Shows that the simulation can fail: each mutant of the bridge must be caught."""

import shlex
import subprocess
from pathlib import Path

import pytest
from harness.process import ROOT

BUILD = ROOT / "build"
MUTANTS = [
    block.splitlines()
    for block in Path(__file__).with_name("mutants.txt").read_text().split("\n\n")[1:]
]


def link_command(mutant, program):
    """Linked before the libraries, the mutant stands in for its original."""
    commands = subprocess.check_output(["ninja", "-t", "commands", "simulation"], cwd=BUILD)
    compiler, *words = shlex.split(commands.decode().splitlines()[-1].strip(":& "))
    inputs = [
        word for word in words if word.endswith((".o", ".a")) or ".so" in word or word[:2] == "-l"
    ]
    return [compiler, "-std=c++20", "-I", ROOT, mutant, *inputs, "-o", program]


@pytest.mark.parametrize(
    ("fault", "file", "original", "broken"), MUTANTS, ids=[mutant[0] for mutant in MUTANTS]
)
def test_the_simulation_catches_a_bridge_that(tmp_path, fault, file, original, broken):
    source = (ROOT / file).read_text()
    assert source.count(original) == 1
    mutant, program = tmp_path / "mutant.cpp", tmp_path / "simulation"
    mutant.write_text(source.replace(original, broken))
    subprocess.run(link_command(mutant, program), cwd=BUILD, check=True)

    with subprocess.Popen([program, "10000"], stdout=subprocess.PIPE, text=True) as simulation:
        first_line = simulation.stdout.readline().strip()
        simulation.kill()
    assert "--replay" in first_line, f"not caught: {fault}"
    complaint, replay = first_line.rstrip(")").split(" (replay with: ")
    print(complaint, replay.split()[-1])
    replayed = subprocess.run(replay.split(), capture_output=True, text=True)
    assert (replayed.returncode, complaint in replayed.stdout) == (1, True)
