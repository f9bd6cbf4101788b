"""A large file is drafted beside the ledger. The outcome must be that of entering it at one moment, under the lock."""

import shutil
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack

import pytest
from sqlalchemy import text

from benchmarks.exchange import day_rows
from benchmarks.workload import write_table
from remit_ua.ledger import index
from remit_ua.ledger.draft import Draft
from remit_ua.maintenance.verify import verify
from remit_ua.mappers.tables import delimited
from remit_ua.pipeline import corrections, ingest
from remit_ua.pipeline.ingest import Submission, take_file
from tests.support.deals import flow, trade
from tests.support.office import Office

UTI = "uniqueTransactionIdentifier"
RECORD_IDS = ("record_id", "first_id", "last_id", "successor_id")
TABLES = {
    "files": "id, source, valid, rejected, held, duplicate, carried",
    "batches": "id AS batch_id, file_id, annex, part, blob, size",
    "records": "id AS record_id, locator, key, content, action, at, document, version, stated",
    "likenesses": "*",
    "lots": "*",
    "findings": "id, file_id, record_id, row, ident, rule, fields, quoted",
    "rejections": "*",
    "changes": "first_id, last_id, file_id, state",
    "gas_days": "annex, kind, CAST(day AS TEXT), participant, subject",
}


@pytest.fixture(autouse=True)
def small_sizes(monkeypatch):
    monkeypatch.setattr(ingest, "LARGE", 3)


def take(office, path):
    return take_file(office.workspace, path, office.workspace.read_options(), Submission("test"))


def meanwhile(monkeypatch, *acts):
    """Do one of these each time that a draft is finished and the ledger not yet locked. Returns the drafts."""
    real, waiting, drafts = ingest.enter_batches, list(acts), []

    def enter_batches(intake, *rest):
        entered = real(intake, *rest)
        if isinstance(intake, Draft):
            drafts.append(intake)
            if waiting:
                waiting.pop(0)()
        return entered

    monkeypatch.setattr(ingest, "enter_batches", enter_batches)
    return drafts


def tables_of(office):
    """The ledger's rows, with the batches numbered from 1 on: PostgreSQL leaves gaps."""
    with office.workspace.ledger.reading() as tx:
        numbers = {batch: n for n, batch in enumerate(tx.sql.scalars(text("SELECT id FROM batches ORDER BY id")), 1)}

        def plain(column, value):
            if column in RECORD_IDS and value:
                return numbers[value >> 20], value % 2**20
            return numbers[value] if column == "batch_id" else value

        found = {name: tx.sql.execute(text(f"SELECT {columns} FROM {name}")) for name, columns in TABLES.items()}
        return {
            name: sorted(([plain(*cell) for cell in row.items()] for row in rows.mappings()), key=repr)
            for name, rows in found.items()
        }


def test_a_draft_gives_the_rows_that_the_lock_gives(any_office, new_workspace, tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BATCH_ROWS", 150)
    # The second file repeats the first, mends its faults, and goes on with its orders.
    morning = write_table(tmp_path / "morning.csv", list(day_rows(600, 0.1))[:200])
    day = write_table(tmp_path / "day.csv", [*list(day_rows(600, 0))[:300], *list(day_rows(600, 0.1))[300:]])
    flows, other = any_office.file(7, *(flow(n) for n in range(3))), any_office.file(1, trade())

    take(any_office, morning)
    monkeypatch.setattr(index, "_MANY", 0)  # The shortcut for large batches must change nothing either.
    drafts = meanwhile(monkeypatch, lambda: take(any_office, other))
    take(any_office, day)
    take(any_office, flows)
    assert len(drafts) == 2 and verify(any_office.workspace).whole

    monkeypatch.setattr(ingest, "LARGE", 10**9)
    monkeypatch.setattr(index, "_MANY", 10**9)
    monkeypatch.delenv("REMIT_UA_LEDGER__URL", raising=False)
    with ExitStack() as stack:
        locked = Office(shutil.copytree(new_workspace, tmp_path / "locked"), monkeypatch, stack)
        for path in (morning, other, day, flows):
            take(locked, path)
        assert {"ready", "rejected", "resolved", "duplicate"} <= locked.states().keys()
        assert tables_of(any_office) == tables_of(locked)


def test_another_file_goes_out_while_a_draft_is_unseen(any_office, monkeypatch):
    def hand_in():
        any_office.hand_in(1, trade("SMALL"))
        assert any_office.states() == {"accepted": 1}

    drafts = meanwhile(monkeypatch, hand_in)
    any_office.hand_in(1, trade("A"), trade("B"), trade("C"))
    assert (any_office.sent(UTI), len(drafts)) == (["SMALL", "A", "B", "C"], 1)


@pytest.mark.parametrize("overtaken", [1, 3])
def test_a_deal_that_came_meanwhile_is_not_sent_twice(any_office, monkeypatch, overtaken):
    monkeypatch.setattr(ingest, "wait_for_large_file", lambda *_: None)  # As if each had asked just before.
    rows = [trade(name) for name in "ABCD"]
    drafts = meanwhile(monkeypatch, *(lambda row=row: any_office.hand_in(1, row) for row in rows[:overtaken]))
    assert any_office.hand_in(1, *rows)[0] == {"valid": 4 - overtaken, "duplicate": overtaken}
    assert (any_office.sent(UTI), len(drafts)) == ([*"ABCD"], min(overtaken + 1, 3))


def test_a_rejection_that_was_dismissed_meanwhile_stays_dismissed(any_office, monkeypatch):
    any_office.hand_in(1, trade("A", f35="no price"))

    def dismiss():
        with any_office.workspace.ledger.writing() as tx:
            corrections.dismiss(any_office.workspace, tx, any_office.ids("rejected"), "olena", "Sent in error.")

    meanwhile(monkeypatch, dismiss)
    any_office.hand_in(1, trade("A"), trade("B"), trade("C"))
    assert any_office.states() == {"accepted": 3, "dismissed": 1}


def test_a_file_that_comes_just_before_the_lock_is_earlier_than_the_draft(office, new_database, monkeypatch):
    office.set(ledger__url=new_database())
    real = Draft.send_ahead

    def send_ahead(draft, tx):
        real(draft, tx)
        office.hand_in(1, trade("SMALL"))

    monkeypatch.setattr(Draft, "send_ahead", send_ahead)
    office.hand_in(1, trade("A"), trade("B"), trade("C"))
    office.hand_in(1, trade("AFTER"))
    assert office.sent(UTI) == ["SMALL", "A", "B", "C", "AFTER"]
    with office.workspace.ledger.reading() as tx:
        assert tx.sql.scalars(text("SELECT file_id FROM batches ORDER BY id")).all() == [1, 2, 3]
    assert verify(office.workspace).whole


def test_a_later_word_on_the_same_thing_waits_and_stands(any_office, monkeypatch):
    large, correction = any_office.file(7, flow(1), flow(1), flow(1)), any_office.file(7, flow(2))
    taking = []
    with ThreadPoolExecutor(1) as pool:

        def correct():
            taking.append(pool.submit(take, any_office, correction))
            wait(taking, timeout=1)

        meanwhile(monkeypatch, correct)
        assert take(any_office, large) < taking[0].result()


def test_postgresql_plans_by_the_size_that_a_large_file_has_given_its_tables(office, new_database):
    office.set(ledger__url=new_database())
    take(office, office.file(1, trade("A"), trade("B"), trade("C"), trade("D", f52="BLL")))
    with office.workspace.ledger.reading() as tx:
        sizes = text("SELECT relname, reltuples FROM pg_class WHERE relname IN ('records', 'rejections')")
        assert dict(tx.sql.execute(sizes).all()) == {"records": 4, "rejections": 1}
