"""A rule that no test shows firing may never fire."""

import subprocess
import sys

from remit_ua.validators.catalogue import all_rules
from tests.support.marks import COVERED, PREFIX
from tests.support.needs import ROOT


def covered_by_whole_suite(config):
    if not config.option.file_or_dir:
        return config.stash[COVERED]
    # This run has collected only some files, so a child collects them all.
    command = [sys.executable, "-m", "pytest", "tests", "--collect-only", "-qq", "--list-covered"]
    child = subprocess.run([*command, "-p", "no:cacheprovider"], cwd=ROOT, capture_output=True, text=True, check=False)
    assert child.returncode == 0, child.stdout[-3000:] + child.stderr[-3000:]
    return {line.removeprefix(PREFIX) for line in child.stdout.splitlines() if line.startswith(PREFIX)}


def test_every_rule_has_a_test_and_every_mark_a_rule(pytestconfig):
    covered = covered_by_whole_suite(pytestconfig)
    rules = all_rules().keys()
    assert not rules - covered, f"no test covers {sorted(rules - covered)}"
    assert not covered - rules, f"tests cover rules that the catalogue lacks: {sorted(covered - rules)}"
