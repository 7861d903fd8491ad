"""Shows that the simulation can fail: each mutant of the engine must be caught."""

import subprocess
from pathlib import Path

import pytest
from harness.process import ROOT

BUILD = ROOT / "build"
MUTANTS = [
    block.splitlines()
    for block in Path(__file__).with_name("mutants.txt").read_text().split("\n\n")[1:]
]


@pytest.mark.parametrize(
    ("fault", "file", "original", "broken"), MUTANTS, ids=[mutant[0] for mutant in MUTANTS]
)
def test_the_simulation_catches_an_engine_that(tmp_path, fault, file, original, broken):
    source = (ROOT / file).read_text()
    assert source.count(original) == 1
    mutant = tmp_path / "mutant.cpp"
    mutant.write_text(source.replace(original, broken))
    # Linked before the libraries, the mutant stands in for its original.
    objects = sorted((BUILD / "tests/CMakeFiles/simulation.dir").rglob("*.o"))
    libraries = [
        BUILD / name
        for name in ("tests/librig.a", "simulator/libsimulator.a", "protocol/libprotocol.a")
    ]
    subprocess.run(
        [
            "c++",
            "-std=c++20",
            "-I",
            ROOT,
            mutant,
            *objects,
            *libraries,
            "-lfmt",
            "-o",
            tmp_path / "simulation",
        ],
        check=True,
    )

    done = subprocess.run([tmp_path / "simulation", "10000"], capture_output=True, text=True)
    assert (done.returncode, "--replay" in done.stdout) == (1, True), f"not caught: {fault}"
    complaint, replay = done.stdout.splitlines()[0].rstrip(")").split(" (replay with: ")
    print(complaint)
    assert complaint in subprocess.run(replay.split(), capture_output=True, text=True).stdout
