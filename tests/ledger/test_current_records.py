"""Asking what stands."""

from datetime import UTC, datetime, timedelta

from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.current_records import Counted, deals_named, standing_ids
from remit_ua.validators.engine.column import Column
from tests.support.deals import flow, trade


def stands(office, annex, key, counted, **options):
    with office.workspace.ledger.reading() as tx:
        parts = standing_ids(tx, annex, counted, **options)
        return sorted(value for ids in parts for value in fetch_table(tx, ids)[key].to_pylist())


def test_a_deal_stands_as_it_was_last_changed_unless_it_was_cancelled_or_withdrawn(office):
    office.hand_in(1, trade("A", f35="1"), trade("B", f35="2"), trade("C", f35="3"))
    office.hand_in(1, trade("A", "M", 10, f35="4"), trade("B", "C", 10, f35="2"), trade("C", "E", f35="3"))
    assert stands(office, 1, "f35", Counted("delivered")) == ["4"]
    assert stands(office, 1, "f35", Counted(), every_report=True) == ["1", "2", "2", "4"]
    assert stands(office, 1, "f35", Counted(participants=["nobody"])) == []
    assert stands(office, 1, "f35", Counted("delivered", as_of=datetime.now(UTC) - timedelta(hours=1))) == []
    with office.workspace.ledger.reading() as tx:
        found = deals_named(tx, 1, Column.of(["A", "B", "C"]), Counted())
    assert sorted((deal.state, len(deal.live)) for deal in found) == [("cancelled", 2), ("live", 2), ("withdrawn", 0)]


def test_a_document_stands_as_its_last_version(office):
    office.hand_in(7, flow(1), flow(2, f10="Z03"))
    office.hand_in(7, flow(3, f2="2"))
    assert stands(office, 7, "f12", Counted("delivered")) == ["3"]
