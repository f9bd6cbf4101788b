"""When a transparency document is due. Where the clause counts from a moment that it lacks, the earlier one holds."""

import re
from calendar import FRIDAY, SUNDAY
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, TypeVar

import numpy as np

from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.calendar import DAY, KYIV, Calendar, end_of
from remit_ua.schemas.fundamentals import ITEMS, MONTHLY, UNRECOGNISED, WEEKLY, YEARLY, Term
from remit_ua.schemas.layout import SEPARATOR
from remit_ua.validators.engine.column import Times, each_distinct
from remit_ua.validators.engine.deadlines import NEVER, moment
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline

GATE_CLOSURE = time(12)
"""The day-ahead market's, in Kyiv. The Procedure does not give it."""

T = TypeVar("T")
_HOUR = timedelta(hours=1)
_LEAST_DAYS = {YEARLY: 360, MONTHLY: 27, WEEKLY: 6}
_KEYS = ("item", "type", "business", "process", "contract", "revision", "created", "period", "resolution", "event_time")


class Document(NamedTuple):
    """What a term can be counted from."""

    item: int | None
    fitting: list[int]
    """The items that the document's codes allow."""
    contracts: list[str]
    first: bool
    """Whether this is the first revision."""
    created: datetime
    period: tuple[datetime, datetime] | None
    step: timedelta | None
    event: datetime | None

    def due(self, item: int | None, calendar: Calendar) -> datetime:
        """The due time, were the document of this item."""
        terms = ITEMS[item].terms if item else (UNRECOGNISED,)
        return min(_run(term, self, calendar) for term in terms if term.contract in (None, *self.contracts))


def each_document(r: Records, function: Callable[[Document], T]) -> list[T | None]:
    """A function's result for each record; none where its times could not be read."""

    def call(*cells: str | None) -> T | None:
        try:
            return function(_document(*cells)) if cells[_KEYS.index("created")] else None
        except (OverflowError, ValueError):  # A period at the very edge of the calendar.
            return None

    results, numbers = each_distinct(call, *map(r.peek, _KEYS))
    return [results[number] for number in numbers]


@deadline(FUNDAMENTALS)
def due(r: Records) -> Times:
    """The term of the document's item."""
    times = each_document(r, lambda document: document.due(document.item, r.context.calendar))
    return np.array([moment(when) if when else NEVER for when in times], "datetime64[us]")


def _document(*cells: str | None) -> Document:
    item, kind, business, process, contract, revision, created, period, resolution, event = (c or "" for c in cells)
    start, _, end = period.partition("/")
    span = (datetime.fromisoformat(start), datetime.fromisoformat(end)) if period else None
    step = re.fullmatch(r"PT(\d{1,6})([HM])", resolution)
    return Document(
        int(item) if item else None,
        [number for number, known in ITEMS.items() if known.fits(kind, _parts(business), process)],
        _parts(contract) or _horizons(span),
        revision in ("", "1"),
        datetime.fromisoformat(created),
        span,
        int(step[1]) * (_HOUR if step[2] == "H" else _HOUR / 60) if step else None,
        datetime.fromisoformat(event) if event else None,
    )


def _parts(cell: str) -> list[str]:
    return cell.split(SEPARATOR) if cell else []


def _horizons(span: tuple[datetime, datetime] | None) -> list[str]:
    """The types of contract that a period is long enough for, where the document names none."""
    return [code for code, days in _LEAST_DAYS.items() if span and span[1] - span[0] >= days * DAY]


def _run(term: Term, document: Document, calendar: Calendar) -> datetime:
    anchor = _anchor(term, document)
    if anchor is None:
        # The data exist, and the moment that they must come before is unknown: they are due as an event's are.
        return document.created + _HOUR
    if not term.working_days and not term.months:
        return anchor.astimezone(UTC) + term.shift
    day = _day(anchor)
    for _ in range(abs(term.working_days)):
        day = calendar.next_working_day(day) if term.working_days > 0 else calendar.previous_working_day(day)
    for _ in range(term.months):
        day = _month_end(day + DAY)
    return end_of(day)


def _anchor(term: Term, document: Document) -> datetime | None:
    if term.anchor == "created":
        return document.created
    if term.anchor == "auction" or (document.event and term.anchor in ("event", "operated")):
        return document.event
    if document.period is None:
        return None
    start, end = document.period
    if term.anchor == "event":
        return min(document.created, start) if document.first else document.created
    # A first revision is the first to bring its earliest step; a later one brings the last.
    operated = min(start + (document.step or _HOUR), end)
    if not document.first:
        operated = max(operated, min(end, document.created))
    day, operating_day = _day(start), _day(operated - timedelta(seconds=1))
    friday = day - DAY * ((day.weekday() - FRIDAY - 1) % 7 + 1)
    # A year that is counted in weeks may start in the last days of December.
    year = (day + 7 * DAY).year
    return {
        "start": start,
        "operated": operated,
        "day_end": end_of(operating_day),
        "week_end": end_of(day + DAY * (SUNDAY - day.weekday())),
        "month_end": end_of(_month_end(day)),
        "gate": datetime.combine(day - DAY, GATE_CLOSURE, KYIV),
        "friday_gate": datetime.combine(friday, GATE_CLOSURE, KYIV),
        "friday_end": end_of(friday),
        "december_15": end_of(date(year - 1, 12, 15)),
        "february_end": end_of(_month_end(date(year + 1, 2, 1))),
    }[term.anchor]


def _day(when: datetime) -> date:
    return when.astimezone(KYIV).date()


def _month_end(day: date) -> date:
    return (day.replace(day=1) + 32 * DAY).replace(day=1) - DAY
