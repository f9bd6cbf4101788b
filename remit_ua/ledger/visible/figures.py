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

_RECEIVED_AT = select(files.c.received_at).where(files.c.id == lots.c.file_id).correlate(lots).scalar_subquery()
_DELIVERED_AT = (
    select(packages.c.delivered_at).where(packages.c.id == lots.c.package_id).correlate(lots).scalar_subquery()
)
_ARRIVED = lots.c.state.in_(("delivered", "accepted"))
_LATE = _ARRIVED & (lots.c.due < _DELIVERED_AT)
_WAS_REJECTED = lots.c.state.in_(("rejected", "resolved", "dismissed"))

_MENDS_WHAT_WE_PASSED = (
    select(rejections.c.record_id)
    .join(findings, findings.c.record_id == rejections.c.record_id)
    .join(files, files.c.id == findings.c.file_id)
    .where(rejections.c.successor_id.between(lots.c.first_id, lots.c.last_id))
    .where(findings.c.rule.in_((REFUSED.id, UNWRITABLE.id)), files.c.received_at <= lots.c.due)
    .correlate(lots)
    .exists()
)
"""The lot stands in for a record that came in time and passed our checks, and that the receiver would not take."""
_CAME_IN_TIME = (lots.c.due >= _RECEIVED_AT) | _MENDS_WHAT_WE_PASSED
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

REJECTIONS = lots.join(rejections, rejections.c.record_id.between(lots.c.first_id, lots.c.last_id))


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
        return ids_where(tx, _lots(scope, counted), after, limit)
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
    query = select(lots.c.participant, *counts, first).where(_lots(scope, counted._replace(figure="uncorrected")))
    rows = tx.sql.execute(query.group_by(lots.c.participant).order_by(first, lots.c.participant))
    return [Uncorrected._make(row) for row in rows]
