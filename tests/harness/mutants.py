"""The deliberate bugs of tests/simulation/mutants.txt."""

from typing import NamedTuple

from harness.process import ROOT


class Mutant(NamedTuple):
    fault: str
    promise: str
    file: str
    original: str
    broken: str


BLOCKS = (ROOT / "tests/simulation/mutants.txt").read_text().split("\n\n")[1:]
MUTANTS = [Mutant(*block.splitlines()) for block in BLOCKS]
