"""What the desk's counts count. A sum and the list of its records share one condition, so they cannot differ."""

from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Integer, case, cast, func, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import SIZE
from remit_ua.ledger.tables import files, findings, lots, packages, rejections
from remit_ua.ledger.visible.criteria import Criteria, chosen_lots
from remit_ua.ledger.visible.records import ids_where
from remit_ua.ledger.visible.scope import Condition, Scope
from remit_ua.schemas.states import OWED
from remit_ua.validators.lifecycle.delivery_rejections import REFUSED, UNWRITABLE

Figure = Literal[
    "reported", "on_time", "late", "late_by_client", "late_by_us", "open", "valid", "rejected", "uncorrected"
]
Dated = Literal["due", "handed_in", "delivered"]

DATED_LOTS = lots.join(files).outerjoin(packages)
"""What the figures are asked of: the lots, each with its file and its report."""

_RECEIVED_AT, _DELIVERED_AT = files.c.received_at, packages.c.delivered_at
_ARRIVED = lots.c.state.in_(("delivered", "accepted"))
_LATE = _ARRIVED & (lots.c.due < _DELIVERED_AT)
_WAS_REJECTED = lots.c.state.in_(("rejected", "resolved", "dismissed"))


def _mends_what_we_passed() -> Condition:
    """The lots that stand in for a record that came in time and passed our checks, and that could not be delivered."""
    # They are few, and are found once. PostgreSQL takes seconds to ask the same of each lot.
    original, mend, earlier = files.alias(), lots.alias(), lots.alias()
    start_of_lot = select(func.max(earlier.c.first_id)).where(earlier.c.first_id <= rejections.c.successor_id)
    refused = findings.join(rejections, rejections.c.record_id == findings.c.record_id)
    refused = refused.join(original, original.c.id == findings.c.file_id)
    refused = refused.join(mend, mend.c.first_id == start_of_lot.correlate(rejections).scalar_subquery())
    query = select(mend.c.first_id).select_from(refused).where(findings.c.rule.in_((REFUSED.id, UNWRITABLE.id)))
    return lots.c.first_id.in_(query.where(original.c.received_at <= mend.c.due).correlate(None))


_CAME_IN_TIME = (lots.c.due >= _RECEIVED_AT) | _mends_what_we_passed()
"""By clause 5.5 a client has done its duty once complete and right data have reached us."""

FIGURES: dict[Figure, Condition] = {
    "reported": _ARRIVED,
    "on_time": _ARRIVED & (lots.c.due >= _DELIVERED_AT),
    "late": _LATE,
    "late_by_client": _LATE & ~_CAME_IN_TIME,
    "late_by_us": _LATE & _CAME_IN_TIME,
    "open": lots.c.state.in_(OWED),
    "valid": lots.c.package_id.is_not(None) | (lots.c.state == "ready"),
    "rejected": _WAS_REJECTED,
    "uncorrected": lots.c.state.in_(("rejected", "dismissed")),
}
"""A held record that a later one replaced is `resolved` too, so `rejected` also takes a join with `REJECTIONS`."""

REJECTIONS = DATED_LOTS.join(rejections, rejections.c.record_id.between(lots.c.first_id, lots.c.last_id))


class Counted(NamedTuple):
    """The records behind a count."""

    criteria: Criteria
    figure: Figure | None = None
    report: int | None = None
    dated: Dated = "due"
    period: tuple[datetime, datetime] | None = None


def _lots(scope: Scope, counted: Counted) -> Condition:
    wanted = chosen_lots(scope, counted.criteria)
    if counted.figure:
        wanted &= FIGURES[counted.figure]
    if counted.report:
        wanted &= lots.c.package_id == counted.report
    if counted.period:
        start, end = counted.period
        at = {"due": lots.c.due, "handed_in": _RECEIVED_AT, "delivered": _DELIVERED_AT}[counted.dated]
        wanted &= (at >= start) & (at < end)
    return wanted


def records_after(tx: Transaction, scope: Scope, counted: Counted, after: int, limit: int | None) -> list[int]:
    """Their numbers, from the first after this one."""
    if counted.figure != "rejected":
        return ids_where(tx, _lots(scope, counted), after, limit, DATED_LOTS)
    record = rejections.c.record_id
    query = select(record).select_from(REJECTIONS).where(_lots(scope, counted), record > after)
    return list(tx.sql.scalars(query.order_by(record).limit(limit)))


def count_of(condition: Condition) -> ColumnElement[int]:
    """How many records the selected lots hold that meet a condition."""
    return cast(func.coalesce(func.sum(case((condition, SIZE), else_=0)), 0), Integer)


class Uncorrected(NamedTuple):
    """A participant's rejections that no record has taken the place of."""

    participant: str
    open: int
    dismissed: int
    due: datetime
    """The earliest deadline."""


def uncorrected(tx: Transaction, scope: Scope, counted: Counted) -> list[Uncorrected]:
    """By participant, the one with the earliest deadline first."""
    counts = (count_of(lots.c.state == state) for state in ("rejected", "dismissed"))
    first = func.min(lots.c.due)
    query = select(lots.c.participant, *counts, first).select_from(DATED_LOTS)
    query = query.where(_lots(scope, counted._replace(figure="uncorrected")))
    rows = tx.sql.execute(query.group_by(lots.c.participant).order_by(first, lots.c.participant))
    return [Uncorrected._make(row) for row in rows]
