"""Today, the running deadlines, monthly statements, and deals with one side."""

import csv
import io
from datetime import date, datetime, time
from typing import Annotated

from fastapi import APIRouter, Query, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.visit import ROWS, After, Visiting, download
from remit_ua.flows.exports.columns import defused_text
from remit_ua.flows.one_sided import one_sided
from remit_ua.flows.review import decisions, figures, queue, reports
from remit_ua.flows.review.selection import Selection, counted_page, today
from remit_ua.schemas.calendar import DAY, KYIV

router = APIRouter(route_class=PageRoute)

Month = Annotated[str, Query(pattern=r"^(2[0-9]{3}-(0[1-9]|1[0-2]))?$")]


@router.get("/")
def home(visit: Visiting) -> Response:
    with visit.looking() as sight:
        staff = visit.viewer.staff
        return visit.page(
            "today",
            today=today(sight.now),
            owed=figures.owed(sight, Selection()),
            rejections=queue.page_of(sight, Selection(), None, 0, 5).items,
            days=figures.last_days(sight),
            missing=figures.days_without_data(sight),
            stuck=reports.stuck(sight) if staff else None,
            proposals=decisions.open_proposals(sight) if staff else [],
        )


@router.get("/deadlines")
def deadlines(visit: Visiting, after: After = 0) -> Response:
    with visit.looking() as sight:
        return visit.page("deadlines", found=figures.deadlines(sight, visit.selection(), after, ROWS))


def _statement(visit: Visiting, month: str) -> tuple[date, list[figures.Line]]:
    with visit.looking() as sight:
        first = date.fromisoformat(f"{month}-01") if month else figures.latest_month(sight)
        return first, figures.statement(sight, first, visit.selection().participant)


@router.get("/statements")
def statements(visit: Visiting, month: Month = "") -> Response:
    first, lines = _statement(visit, month)
    return visit.page("statements", month=first, lines=lines, earlier=first - DAY, later=figures.next_month(first))


@router.get("/statements/csv")
def statement_file(visit: Visiting, month: Month = "") -> Response:
    first, lines = _statement(visit, month)
    text = io.StringIO()
    rows = ([f"{first:%Y-%m}", defused_text(line.participant), *line[1:]] for line in lines)
    csv.writer(text).writerows([["month", *figures.Line._fields], *rows])
    name = f"statement-{first:%Y-%m}{'-rehearsal' * visit.workspace.rehearsal}.csv"
    return download(name, lambda target: target.write(text.getvalue().encode("utf-8-sig")))


@router.get("/one-sided")
def with_one_side(visit: Visiting, since: date | None = None, after: After = 0) -> Response:
    visit.viewer.require("officer")
    since = since or datetime.now(KYIV).date()
    deals = one_sided(visit.workspace, datetime.combine(since, time(), KYIV))
    return visit.page("one_sided", since=since, total=len(deals), found=counted_page(deals[after:], after, ROWS))
