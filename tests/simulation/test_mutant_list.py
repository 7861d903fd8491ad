"""Only the full check builds the mutants, so this keeps their list true with every change."""

import re

from harness.mutants import MUTANTS
from harness.process import ROOT


def test_every_mutant_has_one_place_in_the_code():
    misfits = [m.fault for m in MUTANTS if (ROOT / m.file).read_text().count(m.original) != 1]
    assert misfits == []


def test_every_promise_has_a_mutant_and_is_documented():
    header = (ROOT / "tests/simulation/promises.hpp").read_text()
    promises = set(re.findall(r'Promise \w+\{"(.*)"\}', header))
    assert promises == {mutant.promise for mutant in MUTANTS}
    page = (ROOT / "docs/contributing/simulation.md").read_text()
    assert promises <= set(re.findall(r"`(.*?)`", page))
