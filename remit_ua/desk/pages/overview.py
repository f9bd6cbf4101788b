"""Today, the running deadlines, monthly statements, and deals with one side."""

import csv
import io
from datetime import date, datetime, time
from typing import Annotated

from fastapi import APIRouter, Query, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Requested, download
from remit_ua.exports.columns import defused_text
from remit_ua.ledger.visible.summaries import StatementLine
from remit_ua.monitoring.attention.item import KINDS
from remit_ua.monitoring.one_sided_deals import one_sided
from remit_ua.review import open_items, rejections, reports, summaries
from remit_ua.review.filters import Selection, counted_page, today
from remit_ua.schemas.calendar import DAY, KYIV

router = APIRouter(route_class=PageRoute)

Month = Annotated[str, Query(pattern=r"^(2[0-9]{3}-(0[1-9]|1[0-2]))?$")]


@router.get("/")
def home(request: Requested) -> Response:
    with request.looking() as view:
        staff = request.viewer.staff
        return request.page(
            "today",
            today=today(view.now),
            needs=open_items.lines_for(view),
            kinds=KINDS,
            owed=summaries.owed(view, Selection()),
            rejections=rejections.page_of(view, Selection(), None, 0, 5).items,
            days=summaries.last_days(view),
            missing=summaries.days_without_data(view),
            stuck=reports.stuck(view) if staff else None,
        )


@router.post("/items/dismiss")
def dismiss_item(request: Requested) -> Response:
    done = open_items.dismiss(request.workspace, request.viewer, [request.field("item")], request.field("reason"))
    return request.go("/", done)


@router.get("/deadlines")
def deadlines(request: Requested, after: After = 0) -> Response:
    with request.looking() as view:
        return request.page("deadlines", found=summaries.deadlines(view, request.selection(), after, ROWS))


def _statement(request: Requested, month: str) -> tuple[date, list[StatementLine]]:
    with request.looking() as view:
        first = date.fromisoformat(f"{month}-01") if month else summaries.latest_month(view)
        return first, summaries.statement(view, first, request.selection())


@router.get("/statements")
def statements(request: Requested, month: Month = "") -> Response:
    first, lines = _statement(request, month)
    later = summaries.next_month(first)
    return request.page("statements", month=first, last_day=later - DAY, lines=lines, earlier=first - DAY, later=later)


@router.get("/statements/csv")
def statement_file(request: Requested, month: Month = "") -> Response:
    first, lines = _statement(request, month)
    text = io.StringIO()
    rows = ([f"{first:%Y-%m}", defused_text(line.participant), *line[1:]] for line in lines)
    csv.writer(text).writerows([["month", *StatementLine._fields], *rows])
    name = f"statement-{first:%Y-%m}{'-rehearsal' * request.workspace.rehearsal}.csv"
    return download(name, lambda target: target.write(text.getvalue().encode("utf-8-sig")))


@router.get("/one-sided")
def with_one_side(request: Requested, since: date | None = None, after: After = 0) -> Response:
    request.viewer.require("auditor")
    since = since or datetime.now(KYIV).date()
    deals = one_sided(request.workspace, datetime.combine(since, time(), KYIV))
    return request.page("one_sided", since=since, total=len(deals), found=counted_page(deals[after:], after, ROWS))
