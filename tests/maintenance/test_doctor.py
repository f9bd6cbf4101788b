"""`doctor` passes a sound workspace, and names the one thing that is wrong with another."""

import json
import os
import shutil
import sqlite3
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import text

from remit_ua.maintenance.doctor import examine
from remit_ua.outbox.transports.folder import FolderDestination
from remit_ua.pipeline import clocks
from tests.support.deals import trade
from tests.support.keys import PASSWORD, make_key
from tests.support.office import remit_ua

CHECKS = ["settings", "reference", "profiles", "format", "ledger", "disk", "key", "delivery", "clock"]


@pytest.fixture(autouse=True)
def room(monkeypatch):
    """The free bytes of the disk, whatever this machine has."""
    free, usage = [2**40], shutil.disk_usage(".")
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage._replace(free=free[0]))
    return free


def found(office, level="failed"):
    lines = list(examine(office.workspace))
    assert [line.check for line in lines] == CHECKS
    assert all(line.text.uk != line.text.en for line in lines)
    return {line.check: line.text.en for line in lines if line.level == level}


def test_a_new_workspace_passes_and_nothing_is_left_at_the_destination(any_office):
    assert found(any_office) == found(any_office, "warning") == {}
    assert os.listdir(any_office.incoming) == []


@pytest.mark.parametrize(
    ("settings", "check", "words"),
    [
        ({"signing__password": "wrong"}, "key", "password"),
        ({"signing__key": "none.p12"}, "key", "none.p12"),
        ({"delivery__folder": "unmounted"}, "delivery", "does not exist"),
        ({"delivery__receipts": "unmounted"}, "delivery", "does not exist"),
        ({"format__xsd__1": "codes.csv"}, "format", "format.xsd.1"),
        ({"reporting__transparency_xsd": '["none.xsd"]'}, "format", "none.xsd"),
        ({"inbox__profiles": '{"exchange": "none"}'}, "profiles", "no profile none"),
    ],
)
def test_a_wrong_setting_fails_its_own_line(office, settings, check, words):
    office.set(**settings)
    ((failed, message),) = found(office).items()
    assert (failed, words in message) == (check, True)


def test_damaged_reference_data_and_a_disk_that_fills(office, room):
    (office.root / "reference").mkdir()
    (office.root / "reference/register.json").write_text("{")
    room[0] = 2**30
    assert (list(found(office)), list(found(office, "warning"))) == (["reference"], ["disk"])
    room[0] = 2**20
    assert "disk" in found(office)


@pytest.mark.parametrize(
    ("days", "level"), [((-9, -1), "failed"), ((1, 99), "failed"), ((-1, 29), "warning"), ((-1, 31), "ok")]
)
def test_a_certificates_dates(office, tmp_path, days, level):
    make_key(tmp_path, days=days)
    office.set(signing__key=tmp_path / "officer.p12", signing__password=PASSWORD)
    assert "key" in found(office, level)


def test_production_must_leave_everything_of_the_rehearsal_behind(office, tmp_path, monkeypatch):
    office.set(workspace__code="ECRB-UA-20230601-998", workspace__mode="production")
    failed = found(office)
    assert list(failed) == ["settings", "key", "delivery"]
    assert "eic, receiver_eic" in failed["settings"] and "test key" in failed["key"]
    make_key(tmp_path, days=(-1, 365))
    office.set(signing__key=tmp_path / "officer.p12", signing__password=PASSWORD, delivery__folder=tmp_path)
    office.set(workspace__eic="10X1001C--00001X", workspace__receiver_eic="62X-REGULATOR-0Q")
    monkeypatch.setattr(clocks, "kernel_is_synchronised", lambda: False)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 51, 3))
    assert (found(office), list(found(office, "warning"))) == ({}, ["reference", "format", "clock"])


def test_a_clock_that_differs_from_the_destinations_or_has_gone_back(office, monkeypatch):
    real, earlier = FolderDestination.entries, datetime.now(UTC) - timedelta(minutes=10, seconds=10)
    with monkeypatch.context() as patch:
        patch.setattr(
            FolderDestination, "entries", lambda *given: [each._replace(modified=earlier) for each in real(*given)]
        )
        assert found(office) == {"clock": "This machine's clock is 10 min ahead of the destination."}
    office.hand_in(1, trade())
    with office.workspace.ledger.writing() as tx:
        tx.sql.execute(text("UPDATE audit SET at = at + 3650 WHERE id = 1"))
    assert found(office)["clock"].startswith("This machine's clock is 60 min behind the ledger's latest entry.")


def test_the_command_gives_a_line_for_each_check(office):
    ran = remit_ua("doctor", "-w", office.root, "--lang", "uk")
    assert (ran.returncode, len(ran.stdout.splitlines()), "rehearsal" in ran.stdout) == (0, 1 + len(CHECKS), True)
    (office.root / "keys/signer.p12").unlink()
    ran = remit_ua("doctor", "-w", office.root, "--json")
    failed = [line["check"] for line in json.loads(ran.stdout)["checks"] if line["level"] == "failed"]
    assert (ran.returncode, failed) == (1, ["key"])
