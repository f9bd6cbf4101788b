"""The owners and modes of docs/production.md, tried with other users' ids."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.day import events_in
from tests.support.deals import trade
from tests.support.hooks import webhook
from tests.support.needs import program
from tests.support.office import write_csv

pytestmark = pytest.mark.slow

SERVICE_GROUP, ALPHA, BETA = 64_001, 64_002, 64_003
"""Ids that need no entry in the system's lists."""


@pytest.fixture
def srv():
    if os.geteuid():
        pytest.skip("only root can act as other users")
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


def service(*arguments):
    """Root with no privilege is held to modes as anybody is, and can still read the Python that runs the tests."""
    plain = [program("setpriv"), "--bounding-set=-all", "--inh-caps=-all", f"--regid={SERVICE_GROUP}", "--clear-groups"]
    command = [*plain, sys.executable, "-m", "remit_ua", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, umask=0o022, check=False)


def can(user, script):
    rights = {"user": user, "group": user, "extra_groups": [], "umask": 0o022}
    return subprocess.run(["sh", "-c", script], cwd="/", capture_output=True, check=False, **rights).returncode == 0


def readable_by(user, paths):
    return [path for path in paths if can(user, f"test -r '{path}'")]


def test_senders_reach_their_own_folder_and_nothing_else(srv, monkeypatch):
    home, inbox = srv / "office", srv / "inbox"
    home.mkdir(0o700)
    inbox.mkdir(0o755)
    (home / "inbox").symlink_to(inbox)
    assert service("init", home).returncode == 0
    for name, sender in (("alpha", ALPHA), ("beta", BETA)):
        (inbox / name).mkdir()
        os.chown(inbox / name, sender, SERVICE_GROUP)
        (inbox / name).chmod(0o2770)

    deals = write_csv(srv / "deals.csv", 1, [trade("A")])
    assert can(ALPHA, f"cp {deals} {inbox}/alpha/ && echo spoilt > {inbox}/alpha/spoilt.csv")
    assert not can(BETA, f"cat {inbox}/alpha/deals.csv")
    assert not can(BETA, f"touch {inbox}/alpha/forged.csv")
    assert not can(BETA, f"touch {inbox}/forged.csv")
    assert can(BETA, f"mkdir -m 700 {inbox}/beta/locked && cp {deals} {inbox}/beta/locked/")
    assert can(BETA, f"mkdir -m 744 {inbox}/beta/listed && cp {deals} {inbox}/beta/listed/")
    service("run", "-w", home)
    with webhook() as hook:
        monkeypatch.setenv("REMIT_UA_ALERTS__URLS", hook.url)
        service("alerts", "-w", home)
    assert events_in(home.glob("regulator/incoming/*.xml")) == {"A": "N"}
    assert "that files cannot be taken out of: 2." in hook.messages[0]

    private = [*home.glob("remit.toml"), *home.glob("keys/*"), *home.glob("ledger/**/*.*")]
    private += [*home.glob("processed/*"), *home.glob("refused/*")]
    assert {"ledger.sqlite", "remit.toml", "signer.password"} <= {path.name for path in private}
    assert readable_by(BETA, [*private, *home.glob("regulator/incoming/*")]) == []
    home.chmod(0o755)
    assert readable_by(BETA, [*private, home / "codes.csv"]) == [home / "codes.csv"]
