"""`verify` passes whatever the product does, and finds whatever else is done to a ledger."""

import json
import shutil
import sqlite3
import tarfile
import threading
from contextlib import closing, nullcontext
from datetime import UTC, datetime

import pytest
from sqlalchemy import select, text

from remit_ua.ledger.audit import entry_hash
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.tables import audit, packages
from remit_ua.maintenance.verify import verify
from remit_ua.outbox.receipts import Receipt, Verdict, write_receipt
from remit_ua.outbox.signing import verify as signatures
from remit_ua.pipeline import corrections, full_pass, release_held
from remit_ua.pipeline.full_pass import Pass
from remit_ua.pipeline.ingest import Submission
from remit_ua.workspace.workspace import Workspace
from tests.support.deals import BUYER, example, series, trade
from tests.support.keep_format import FORMATS
from tests.support.needs import SAMPLES
from tests.support.office import remit_ua

LAST = "(SELECT max(id) FROM audit)"
EDITS = {
    **{
        f"{verb} WHERE id = {place}": "audit"
        for place in (1, 9, LAST)
        for verb in ("UPDATE audit SET actor = 'eve'", "UPDATE audit SET detail = '{'", "DELETE FROM audit")
    },
    f"UPDATE audit SET at = at + 1 WHERE id = {LAST}": "audit",
    "UPDATE head SET audit_hash = 'x'": "audit",
    "UPDATE head SET sequence = 1": "count",
    "UPDATE files SET name = 'other.csv' WHERE id = 1": "audit",
    "UPDATE files SET sender = 'eve' WHERE id = 1": "audit",
    "UPDATE files SET valid = valid - 1 WHERE id = 1": "count",
    "DELETE FROM files WHERE refusal_en IS NOT NULL": "audit",
    "UPDATE batches SET size = size - 1 WHERE id = 1": "count",
    "UPDATE batches SET blob = (SELECT blob FROM batches WHERE id = 2) WHERE id = 1": "audit",
    "UPDATE packages SET delivered_at = delivered_at - 86400 WHERE id = 1": "audit",
    "UPDATE packages SET state = 'signed' WHERE id = 1": "audit",
    "UPDATE packages SET signature = (SELECT signature FROM packages WHERE id = 2) WHERE id = 1": "signature",
    "DELETE FROM receipts WHERE id = 1": "state",
    "UPDATE receipts SET outcome = 'repeated' WHERE id = 1": "audit",
    "DELETE FROM lots WHERE state = 'rejected'": "count",
    "DELETE FROM lots WHERE annex = 6": "count",
    "UPDATE lots SET last_id = last_id - 1 WHERE annex = 6": "count",
    "UPDATE lots SET number = number + 1 WHERE annex = 6": "count",
    "UPDATE lots SET state = 'ready' WHERE annex = 6": "state",
    "UPDATE lots SET state = 'ready', package_id = NULL WHERE annex = 6": "count",
    "UPDATE lots SET state = 'delivered' WHERE annex = 6": "state",
    "UPDATE lots SET state = 'dismissed' WHERE annex = 6": "state",
    "UPDATE lots SET state = 'accepted' WHERE state = 'rejected'": "state",
    "UPDATE lots SET state = 'ready' WHERE state = 'duplicate'": "count",
    "DELETE FROM records WHERE id = 1048576": "count",
    "INSERT INTO records (id, locator, key, content, action, at) VALUES (5, 1, 1, 1, 0, 0)": "count",
    "UPDATE lots SET state = 'dismissed' WHERE state = 'rejected'": "state",
    "UPDATE lots SET state = 'resolved' WHERE state = 'rejected'": "state",
    "UPDATE lots SET due = due + 86400 WHERE state = 'rejected'": "state",
    "UPDATE lots SET due = due + 1 WHERE annex = 6": "state",
    "UPDATE lots SET participant = 'other' WHERE annex = 6": "state",
    "UPDATE packages SET due = due + 86400 WHERE id = 1": "state",
    "DELETE FROM seals WHERE batch_id = 1": "state",
    "DELETE FROM rejections": "state",
}


def kinds(office):
    return {fault.kind for fault in verify(office.workspace).faults}


def test_each_edit_of_the_tables_is_found(any_day, monkeypatch):
    any_day.run()
    ledger = any_day.workspace.ledger
    for statement, kind in EDITS.items():
        with ledger.engine.connect() as connection, monkeypatch.context() as patch:
            tx = Transaction(connection, ledger.store)
            assert tx.sql.execute(text(statement)).rowcount, statement
            # The edit is seen through its own transaction, and then rolled back.
            patch.setattr(ledger, "reading", lambda tx=tx: nullcontext(tx))
            assert kind in kinds(any_day), statement
    assert kinds(any_day) == set()


@pytest.mark.parametrize(
    ("folder", "kind"),
    [
        ("sources", "source"),
        ("batches", "batch"),
        ("packages", "package"),
        ("signatures", "signature"),
        ("receipts", "receipt"),
    ],
)
def test_a_changed_or_missing_file_is_named(office, folder, kind):
    office.hand_in(1, trade())
    (path,) = (office.root / "ledger" / folder).glob("*/*")
    data = path.read_bytes()
    path.write_bytes(data[:50] + bytes([data[50] ^ 1]) + data[51:])
    for end in ("has been changed.", "is missing."):
        (fault,) = verify(office.workspace).faults
        assert (fault.kind, path.name in fault.text.uk, fault.text.en.endswith(end)) == (kind, True, True)
        path.unlink(missing_ok=True)


def test_a_delivered_copy_may_be_taken_away_but_not_changed(office):
    office.hand_in(1, trade())
    (report,) = office.reports()
    report.write_bytes(report.read_bytes() + b" ")
    assert kinds(office) == {"package"}
    report.unlink()
    assert kinds(office) == set()


def test_a_trail_that_was_rewritten_whole_is_found_by_a_noted_head(office):
    office.hand_in(1, trade())
    noted = verify(office.workspace).audit_head
    office.hand_in(1, trade("T2"))
    assert verify(office.workspace, noted).whole
    with Ledger.writing(office.workspace.ledger) as tx:
        tx.sql.execute(text("UPDATE audit SET at = at - 3600"))
        digest = ""
        for entry in tx.sql.execute(select(audit).order_by(audit.c.id)).all():
            digest = entry_hash(digest, *entry[:-1])
            tx.sql.execute(audit.update().where(audit.c.id == entry.id).values(hash=digest))
        tx.sql.execute(text("UPDATE head SET audit_hash = :digest"), {"digest": digest})
    assert [fault.subject for fault in verify(office.workspace).faults] == ["head"]
    (office.root / "ledger.mark").unlink()
    assert verify(office.workspace).whole
    assert [fault.subject for fault in verify(office.workspace, noted).faults] == ["head"]


def test_all_that_people_and_receivers_do_leaves_a_ledger_whole(any_office):
    office, held = any_office, example(1, "bilateral", f31="H", on_request="1", intragroup="Y")
    office.run(*SAMPLES.glob("annex*.csv"), office.root / "missing.csv")
    assert kinds(office) == set()
    office.set(workspace__stand_in=False)
    office.hand_in(6, *series(1, 2), *series(3, 4, f14="OTHER"))
    office.hand_in(6, *series(1, 5))
    office.hand_in(1, held, trade("L", "M", 10), trade("W", f52="BLL"), trade("D", f35="x"))
    office.hand_in(1, trade("L"), trade("R"))
    receipt = Receipt(
        office.reports()[-1].name, None, datetime.now(UTC), None, "", {1: Verdict(True), 2: Verdict(False)}
    )
    (office.receipts / "a.xml").write_bytes(write_receipt(receipt))
    office.run()
    *_, wrong, dismissed, _ = office.ids("rejected")
    with office.workspace.ledger.writing() as tx:
        corrections.mend(office.workspace, tx, {wrong: {"f52": "BL"}}, "olena", "why")
        corrections.dismiss(office.workspace, tx, [dismissed], "olena", "why")
        corrections.cancel(office.workspace, tx, office.ids("accepted")[-1], "olena", "why")
    days = [datetime(year, 1, 1, tzinfo=UTC).date() for year in (2020, 2030, 2031)]
    assert release_held.release(office.workspace, BUYER, *days, "olena", "why")
    assert kinds(office) == set()
    office.hand_in(1, trade("D", f35="x"))
    (office.root / "ledger/scratch/left-by-a-crash").write_text("x")
    office.workspace.ledger.store.put("packages", [b"<never-entered/>"], ".xml")
    proof = verify(office.workspace)
    assert proof.faults == []
    assert proof.counts["rows_in"] == proof.counts["rows_accounted_for"] == sum(office.states().values())


def test_a_ledger_at_work_is_whole_at_every_moment(command, any_day):
    assert verify(any_day.workspace).whole
    working, seen = threading.Thread(target=command, args=("run", "-w", any_day.root)), set()
    working.start()
    while working.is_alive():
        proof = verify(any_day.workspace)
        assert proof.faults == []
        seen.add(proof.audit_head)
    assert len(seen) > 1


def test_a_signature_of_an_algorithm_that_cannot_be_checked_is_not_called_verified(office, monkeypatch):
    office.hand_in(1, trade())
    monkeypatch.setattr(signatures, "is_dstu", lambda certificate: True)
    proof = verify(office.workspace)
    assert (proof.whole, proof.counts["signatures_verified"], proof.counts["signatures_not_checked"]) == (True, 0, 1)


def test_the_command_tells_by_its_status(office):
    office.hand_in(1, trade(), trade("X", f52="BLL"))
    ran = remit_ua("verify", "-w", office.root, "--json")
    told = json.loads(ran.stdout)
    assert (ran.returncode, told["whole"], told["counts"]["rows_in"], told["faults"]) == (0, True, 2, [])
    assert f"Audit head: {told['audit_head']}" in remit_ua("verify", "-w", office.root).stdout
    with office.workspace.ledger.reading() as tx:
        (office.root / "ledger" / tx.sql.scalar(select(packages.c.blob))).unlink()
    ran = remit_ua("verify", "-w", office.root, "--lang", "uk")
    assert (ran.returncode, office.reports()[0].name in ran.stdout, "не знайдено" in ran.stdout) == (1, True, True)

    office.workspace.ledger.close()
    database = office.root / "ledger/ledger.sqlite"
    whole = database.read_bytes()
    for damaged in (b"", b"x" * 5000, whole[: len(whole) // 2], whole[:20480] + bytes(len(whole) - 20480)):
        database.write_bytes(damaged)
        ran = remit_ua("verify", "-w", office.root, "--json")
        assert (ran.returncode, json.loads(ran.stdout)["faults"][0]["kind"]) == (1, "database")
    shutil.rmtree(office.root / "ledger")
    assert remit_ua("verify", "-w", office.root).returncode == 1


def test_an_edit_is_not_covered_up_by_later_work(any_office):
    any_office.hand_in(1, trade("A", f52="BLL"), trade("B", f52="BLL"))
    with any_office.workspace.ledger.writing() as tx:
        tx.sql.execute(text("UPDATE lots SET due = due + 86400"))
        corrections.dismiss(any_office.workspace, tx, any_office.ids("rejected"), "olena", "why")
    any_office.hand_in(1, trade("C"))
    assert [fault.subject for fault in verify(any_office.workspace).faults] == ["batch 1"]


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE lots SET state = 'dismissed' WHERE state = 'rejected'",
        "UPDATE lots SET state = 'resolved' WHERE state = 'rejected'",
        "UPDATE lots SET due = due + 86400 WHERE annex = 7",
    ],
)
def test_an_edit_made_before_the_upgrade_is_found_where_it_left_a_contradiction(tmp_path, edit):
    with tarfile.open(FORMATS / "0003.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    with closing(sqlite3.connect(tmp_path / "workspace/ledger/ledger.sqlite")) as connection, connection:
        assert connection.execute(edit).rowcount
    with Workspace(tmp_path / "workspace") as workspace:
        assert [fault.kind for fault in verify(workspace).faults] == ["state"]


@pytest.mark.parametrize("fault", ["edit", "batch", "unreadable", "audit", "table", "page"])
def test_no_fault_stops_a_backup(office, tmp_path, fault):
    office.hand_in(1, trade("A"), trade("X", f52="BLL"))
    full_pass.take_all(office.workspace, full_pass.Request(Submission("test"), [office.file(1, trade("B"))]), Pass())
    office.workspace.ledger.close()
    folder = office.root / "ledger"
    edits = {
        "edit": "UPDATE lots SET due = 0",
        "audit": f"DELETE FROM audit WHERE id = {LAST}",
        "table": "DROP TABLE receipts",
    }
    with closing(sqlite3.connect(folder / "ledger.sqlite")) as connection, connection:
        connection.execute(edits.get(fault, "SELECT 1"))
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'findings'").fetchone()
    for batch in folder.glob("batches/*/*") if fault in ("batch", "unreadable") else ():
        batch.unlink()
        batch.mkdir() if fault == "unreadable" else batch.write_text("spoilt")
    if fault == "page":
        with (folder / "ledger.sqlite").open("r+b") as file:
            file.seek((page - 1) * 4096)
            file.write(b"x" * 4096)

    assert remit_ua("verify", "-w", office.root).returncode == 1
    done = remit_ua("backup", tmp_path / "backup.zip", "-w", office.root)
    assert (done.returncode, "It lacks" in done.stderr) == (0, fault in ("unreadable", "table", "page"))
    assert remit_ua("restore", tmp_path / "backup.zip", tmp_path / "new", "--despite-faults").returncode in (0, 3)
    assert len(list(tmp_path.glob("new/ledger/sources/*/*"))) == 2
