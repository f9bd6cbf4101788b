"""What was handed in on one day, by Kyiv's clock. The quality review makes its daily totals of this."""

from collections.abc import Collection
from datetime import date, datetime, time
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import batches, files, lots, rejections
from remit_ua.schemas.calendar import DAY, KYIV
from remit_ua.schemas.states import STANDING


class FileOfDay(NamedTuple):
    """A file, and how many of its records are valid now."""

    id: int
    source: str
    valid: int


class RowsOfDay(NamedTuple):
    """The rows that came in files for one participant and annex."""

    participant: str
    annex: int
    rows: int
    rejected: int
    """Whether or not they have been corrected since."""


def files_of_day(tx: Transaction, day: date) -> list[FileOfDay]:
    """The day's files, oldest first."""
    group = (files.c.id, files.c.source)
    with_valid = files.outerjoin(lots, (lots.c.file_id == files.c.id) & lots.c.state.in_(STANDING))
    query = select(*group, COUNT).select_from(with_valid).where(_received_on(day))
    return [FileOfDay(*row) for row in tx.sql.execute(query.group_by(*group).order_by(*group))]


def batches_of_day(tx: Transaction, day: date, annexes: Collection[int]) -> dict[int, int]:
    """The annex of each of the day's batches under these annexes, by the batch's id, oldest first."""
    query = select(batches.c.id, batches.c.annex).join(files).where(_received_on(day), batches.c.annex.in_(annexes))
    return {row.id: row.annex for row in tx.sql.execute(query.order_by(batches.c.id))}


def rows_of_day(tx: Transaction, day: date) -> list[RowsOfDay]:
    """The rows of the day's files. Records that were made here, such as corrections, do not count."""
    group, handed_in = (lots.c.participant, lots.c.annex), lots.join(files)
    of_day = _received_on(day) & (files.c.origin == "file")
    with_faults = handed_in.join(rejections, rejections.c.record_id.between(lots.c.first_id, lots.c.last_id))
    faulty = select(*group, func.count()).select_from(with_faults).where(of_day).group_by(*group)
    rejected = {(participant, annex): count for participant, annex, count in tx.sql.execute(faulty)}
    every = select(*group, COUNT).select_from(handed_in).where(of_day).group_by(*group)
    return [
        RowsOfDay(participant, annex, count, rejected.get((participant, annex), 0))
        for participant, annex, count in tx.sql.execute(every)
    ]


def _received_on(day: date) -> ColumnElement[bool]:
    start, end = (datetime.combine(each, time(), KYIV) for each in (day, day + DAY))
    return (files.c.received_at >= start) & (files.c.received_at < end)
