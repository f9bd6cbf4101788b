"""Daily aggregates of the ledger, a file for each day on which records came. Only a day that changed is read again."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from fractions import Fraction
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select

from remit_ua.flows.quality.folders import figures_folder, write_whole
from remit_ua.flows.quality.measures import FIELDS, Figure, Series, Tally, columns_of, figures_of
from remit_ua.flows.workspace import Workspace
from remit_ua.ledger.batches import fetch
from remit_ua.ledger.lots import COUNT, spread
from remit_ua.ledger.store import Store
from remit_ua.ledger.tables import OFFSET_BITS, batches, files, lots, rejections
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import DAY, KYIV
from remit_ua.schemas.states import STANDING
from remit_ua.validators.context import Context
from remit_ua.validators.records import Records
from remit_ua.validators.values.parties import scheme_of

NOBODY = "?"
"""Stands for the participant of a rejected row that names none that could be one."""

_FORMAT = 1
"""Raise it when the figures are made otherwise, and the kept ones are made anew."""


@dataclass
class Days:
    """One series."""

    tallies: dict[date, Tally] = field(default_factory=dict)
    came: dict[date, date] = field(default_factory=dict)
    """For each day, when the last of its records was handed in."""


def read_figures(workspace: Workspace, first: date, last: date) -> dict[Series, Days]:
    """The figures of what was handed in on these days. Those kept of other days are dropped."""
    folder, kept = figures_folder(workspace), set()
    found: defaultdict[Series, Days] = defaultdict(Days)
    for came in (first + DAY * n for n in range((last - first).days + 1)):
        start, end = (datetime.combine(day, time(), KYIV) for day in (came, came + DAY))
        of_day = (files.c.received_at >= start) & (files.c.received_at < end)
        with workspace.ledger.reading() as connection:
            if not (stamp := _stamp(connection, of_day)):
                continue
            path = folder / f"{came}-{stamp}.json"
            try:
                rows = json.loads(path.read_bytes())
            except (FileNotFoundError, ValueError):
                rows = _aggregate(connection, workspace.ledger.store, of_day, came)
                write_whole(path, json.dumps(rows))
        kept.add(path)
        for series, day, records, amounts in rows:
            days, on = found[Series(*series)], date.fromisoformat(day)
            tally = Tally(records, *(amount and Fraction(amount) for amount in amounts))
            days.tallies[on], days.came[on] = days.tallies.get(on, Tally(0)).plus(tally), came
    for path in set(folder.glob("*.json")) - kept:
        path.unlink()
    return dict(found)


def _stamp(connection: Connection, of_day: ColumnElement[bool]) -> str | None:
    """Changes when a file is added to the day, or one of its records is replaced or refused."""
    alike = (files.c.id, files.c.source)
    query = select(*alike, COUNT).select_from(
        files.outerjoin(lots, (lots.c.file_id == files.c.id) & lots.c.state.in_(STANDING))
    )
    rows = [tuple(row) for row in connection.execute(query.where(of_day).group_by(*alike).order_by(*alike))]
    return hashlib.sha256(json.dumps([_FORMAT, rows]).encode()).hexdigest()[:16] if rows else None


def _aggregate(connection: Connection, store: Store, of_day: ColumnElement[bool], came: date) -> list[Sequence[Any]]:
    summed: dict[tuple[Series, date], Tally] = {}
    for figures in (_standing(connection, store, of_day), _rejections(connection, of_day, came)):
        for series, day, tally in figures:
            summed[series, day] = summed.get((series, day), Tally(0)).plus(tally)
    return [
        [series, str(day), tally.records, [None if amount is None else str(amount) for amount in tally[1:]]]
        for (series, day), tally in summed.items()
    ]


def _standing(connection: Connection, store: Store, of_day: ColumnElement[bool]) -> Iterator[Figure]:
    """The figures of the valid records, read a batch and a few columns at a time."""
    listed = select(batches.c.id, batches.c.annex).join(files).where(of_day, batches.c.annex.in_(FIELDS))
    for batch_id, annex in connection.execute(listed).all():
        inside = lots.c.first_id.between(batch_id << OFFSET_BITS, ((batch_id + 1) << OFFSET_BITS) - 1)
        query = select(lots.c.first_id, lots.c.last_id).where(inside, lots.c.state.in_(STANDING))
        found, declared = connection.execute(query.order_by(lots.c.first_id)).all(), layout(annex)
        ids = spread([lot.first_id for lot in found], [lot.last_id for lot in found])
        columns = [*columns_of(annex), *(key for keys in declared.participant.values() for key in keys)]
        columns += [declared.lifecycle.action] if declared.lifecycle else []
        for stored in fetch(connection, store, ids, columns):
            yield from figures_of(Records.from_table(declared, stored.table, Context()))


def _rejections(connection: Connection, of_day: ColumnElement[bool], came: date) -> Iterator[Figure]:
    """The rows that were handed in, and those among them that were rejected, whether or not they are mended since."""
    alike, handed_in = (lots.c.participant, lots.c.annex), lots.join(files)
    own = of_day & (files.c.origin == "file")
    with_faults = handed_in.join(rejections, rejections.c.record_id.between(lots.c.first_id, lots.c.last_id))
    faulty = select(*alike, func.count()).select_from(with_faults).where(own).group_by(*alike)
    rejected = {(participant, annex): count for participant, annex, count in connection.execute(faulty)}
    every = select(*alike, COUNT).select_from(handed_in).where(own).group_by(*alike)
    for participant, annex, count in connection.execute(every):
        named = participant if scheme_of(participant) or (participant.isascii() and participant.isdigit()) else NOBODY
        yield (
            Series(named, annex, "", "rejections"),
            came,
            Tally(count, Fraction(rejected.get((participant, annex), 0))),
        )
