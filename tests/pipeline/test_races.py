"""Narrow moments at which a record could be lost, doubled or overtaken."""

import errno
import shutil
from contextlib import nullcontext

import pytest

from remit_ua.ledger.database import Ledger, LostDatabase
from remit_ua.ledger.store import Store
from remit_ua.pipeline import inbox, packing
from tests.support.deals import flow, trade
from tests.support.office import write_csv

UTI = "uniqueTransactionIdentifier"


def once_before(monkeypatch, owner, name, act):
    real = getattr(owner, name)

    def call(*arguments):
        monkeypatch.setattr(owner, name, real)
        act()
        return real(*arguments)

    monkeypatch.setattr(owner, name, call)


def test_a_file_that_is_replaced_just_as_it_is_put_away_is_taken_too(office, monkeypatch):
    path = write_csv(office.root / "inbox/today.csv", 1, [trade("OLD")])
    once_before(monkeypatch, shutil, "move", lambda: office.file(1, trade("NEWER")).replace(path))
    office.run()
    office.run()
    assert office.sent(UTI) == ["OLD", "NEWER"]


def test_a_correction_does_not_overtake_a_file_that_found_no_room(office, monkeypatch):
    def full():
        raise OSError(errno.ENOSPC, "No space left on device")

    first, correction = (write_csv(office.root / f"inbox/{n}.csv", 7, [flow(n)]) for n in (1, 2))
    once_before(monkeypatch, Store, "put", full)
    office.run()
    assert inbox.complete_files(office.workspace, unattended=False) == [first, correction]
    assert [problem.exit_status for problem in office.done.problems] == [3]


def test_a_worker_that_has_lost_its_lock_does_not_pack_what_another_has(any_office, monkeypatch):
    monkeypatch.setattr(Ledger, "lock", lambda *_, **__: nullcontext(True))
    once_before(monkeypatch, packing._Packer, "_checked", lambda: packing.pack(any_office.workspace))
    any_office.hand_in(1, trade())
    assert any_office.sent(UTI) == ["T1"]


def test_a_ledger_whose_database_is_gone_is_not_begun_afresh(office):
    office.hand_in(1, trade())
    office.workspace.ledger.close()
    (office.root / "ledger/ledger.sqlite").unlink()
    with pytest.raises(LostDatabase, match="restore a backup"):
        Ledger(office.root / "ledger")
