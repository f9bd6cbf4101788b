"""The demo, on whatever day it is run."""

import json
import re
import subprocess
import sys
from datetime import date

import pytest

from remit_ua.review import accounts
from remit_ua.workspace.workspace import Workspace
from samples.recent import redated
from tests.support.needs import SAMPLES
from tests.support.office import remit_ua


@pytest.mark.parametrize("today", ["2025-03-30", "2025-10-26", "2025-10-27", "2026-01-31", "2026-03-01"])
def test_only_the_deliberate_mistakes_are_rejected_at_a_change_of_the_clocks_or_the_month(tmp_path, today):
    for sample in SAMPLES.glob("*.csv"):
        (tmp_path / sample.name).write_text(redated(sample, date.fromisoformat(today)), "utf-8", newline="")
    checked = json.loads(remit_ua("check", "--json", *sorted(tmp_path.glob("*.csv"))).stdout)
    rejected = {each["record"] for each in checked["findings"] if each["severity"] == "error"}
    assert rejected == {"114/ЕЕ-25", "115/ЕЕ-25", "116/ЕЕ-25"}


@pytest.mark.slow
def test_the_demo_delivers_every_annex_mostly_in_time_and_lets_its_users_in(tmp_path):
    root = tmp_path / "demo"
    done = subprocess.run([sys.executable, SAMPLES / "demo.py", root], capture_output=True, text=True, check=True)
    delivered = " ".join(path.name for path in (root / "regulator/incoming").iterdir())
    assert set(re.findall(r"_Annex(\d)_", delivered)) >= set("123456789")
    assert re.search(r"^Chapter 3 +0 +0 +1$", done.stdout, re.MULTILINE)
    accepted, late = (int(re.search(words, done.stdout)[1]) for words in (r"accepted (\d+),", r"late: (\d+)"))
    assert late < accepted / 4
    assert done.stdout.endswith(f"remit-ua desk -w {root}\n")
    with Workspace(root) as workspace:
        assert accounts.log_in(workspace.ledger, "officer", re.search(r"password (\w+)", done.stdout)[1])
