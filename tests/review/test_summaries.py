"""The first page's sums and the statement, against deadlines counted by hand."""

from datetime import date, datetime

from sqlalchemy import update

from remit_ua.ledger.tables import files, packages
from remit_ua.review import decisions, rejections, summaries
from remit_ua.review.access import Viewer
from remit_ua.review.filters import Selection
from remit_ua.review.ledger_view import looking
from remit_ua.schemas.calendar import KYIV
from tests.support.desk import BUYER, OPERATOR, SELLER, deal, other_side


def made(side, uti, day, **cells):
    """A non-standard deal, which is due a month after its day."""
    return side(uti, f30=f"2026-{day}T11:00:00Z", **cells)


def test_records_are_counted_by_their_deadlines_in_kyiv(any_office):
    office = any_office
    sent = [made(deal, "late", "02-02"), made(deal, "in-time", "02-10"), made(other_side, "in-time", "02-10")]
    wrong = [made(deal, f"wrong-{day}", day, f37="UHA") for day in ("02-09", "02-10", "02-11", "02-12", "03-01")]
    office.hand_in(1, *sent, *wrong)
    workspace, noon = office.workspace, datetime(2026, 3, 10, 12, tzinfo=KYIV)
    decisions.dismiss(workspace, OPERATOR, [office.ids("rejected")[3]], "a test deal")
    with workspace.ledger.writing() as tx:
        # Half past midnight in Kyiv is still the day before in UTC.
        tx.sql.execute(update(files).values(received_at=datetime(2026, 3, 9, 0, 30, tzinfo=KYIV)))
        tx.sql.execute(update(packages).values(delivered_at=noon))

    with looking(workspace, OPERATOR) as view:
        view.now = noon
        (owed,) = summaries.owed(view, Selection())
        assert (owed.participant, owed.overdue, owed.today, owed.next, owed.rejected) == (BUYER, 1, 1, 2, 4)
        listed = rejections.page_of(view, Selection(due="next"), "value.code", 0, 9).items
        assert [each.faults[0].record for each in listed] == ["wrong-02-11", "wrong-03-01"]
        days = summaries.last_days(view)
        assert (len(days), days[-2:]) == (30, [(date(2026, 3, 9), 0, 0, 5), (date(2026, 3, 10), 2, 1, 0)])
        buyer, seller = summaries.statement(view, summaries.latest_month(view))
        assert (buyer.reported, buyer.late, buyer.rejected, buyer.dismissed, buyer.open) == (2, 1, 4, 1, 3)
        assert (seller.participant, seller.reported, seller.late, seller.open) == (SELLER, 1, 0, 0)
        assert [line.open for line in summaries.statement(view, date(2026, 4, 1))] == [1]
    with looking(workspace, Viewer("user:seller", "client", frozenset([SELLER]))) as view:
        view.now = noon
        assert summaries.owed(view, Selection()) == [] and summaries.statement(view, date(2026, 3, 1)) == [seller]
        assert sum(day.total for day in summaries.last_days(view)) == 1
