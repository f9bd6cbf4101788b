"""A rule that no test shows firing may never fire."""

import subprocess
import sys

from remit_ua.validators.catalogue import all_rules
from tests.support.marks import PREFIX
from tests.support.needs import ROOT


def test_every_rule_has_a_test_and_every_mark_a_rule():
    # A child collects the whole suite, whichever tests this run has selected.
    command = [sys.executable, "-m", "pytest", "--collect-only", "-qq", "--assert=plain", "-p", "tests.support.marks"]
    child = subprocess.run([*command, "-p", "no:cacheprovider"], cwd=ROOT, capture_output=True, text=True, check=False)
    assert child.returncode == 0, child.stdout[-3000:] + child.stderr[-3000:]
    covered = {line.removeprefix(PREFIX) for line in child.stdout.splitlines() if line.startswith(PREFIX)}
    rules = all_rules().keys()
    assert not rules - covered, f"no test covers {sorted(rules - covered)}"
    assert not covered - rules, f"tests cover rules that the catalogue lacks: {sorted(covered - rules)}"
