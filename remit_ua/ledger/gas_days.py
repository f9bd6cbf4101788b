"""The days for which regular figures came: gas days, or in Annex 6 and chapter 3 Kyiv's calendar days."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import Row, select

from remit_ua.ledger.database import Transaction, insert_many
from remit_ua.ledger.tables import gas_days
from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.calendar import DAY, KYIV
from remit_ua.schemas.fundamentals import PERIODIC
from remit_ua.validators.engine.column import Column, each_distinct
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.identity import Identity

_SUBJECTS = {7: ("f8",), 8: ("f10",), 9: ("f13", "f5")}
"""What an annex's daily figure is about: a point, a storage customer or the storage operator."""
_ZONES = ("f17", "f18")
_GRAZE = timedelta(hours=3, seconds=1)
_MOST_DAYS = 4000
_UNVOUCHED = "client:"
"""Marks the code of a client that is no operator. Its own hand-ins meet only a duty that names it."""


def _author(r: Records, code: str) -> str:
    client = r.context.clients.get(code)
    vouched = r.context.participants is None or (client is not None and client.kind == "operator")
    return code if vouched else _UNVOUCHED + code


def note_days(tx: Transaction, r: Records, identity: Identity) -> None:
    """Remember the days of a batch. A rejected row counts: it came, and is shown as rejected."""
    annex = r.layout.annex
    came: set[tuple[Any, ...]] = set()
    for kind, day, code, subject in _days_of(r, identity.participant):
        if kind and day and code and code.isprintable() and (subject or annex == FUNDAMENTALS):
            came.add((annex, kind, day, _author(r, code), subject or ""))
    _add_days(tx, came)


def copy_days(source: Transaction, target: Transaction) -> None:
    """Remember the days that another database has."""
    _add_days(target, _as_noted(source.sql.execute(select(gas_days))))


def _as_noted(rows: Iterable[Row[Any]]) -> set[tuple[Any, ...]]:
    return {(row.annex, row.kind, row.day.isoformat(), row.participant, row.subject) for row in rows}


def _add_days(tx: Transaction, came: set[tuple[Any, ...]]) -> None:
    if not came:
        return
    annexes, days = {row[0] for row in came}, [date.fromisoformat(row[2]) for row in came]
    query = select(gas_days).where(gas_days.c.annex.in_(annexes), gas_days.c.day.between(min(days), max(days)))
    known = _as_noted(tx.sql.execute(query))
    insert_many(tx, gas_days, [column.name for column in gas_days.columns], came - known)


def _days_of(r: Records, participant: Column) -> Iterator[tuple[str | None, ...]]:
    """Each distinct kind, day, participant and subject. In chapter 3 the kind is the document's item."""
    annex = r.layout.annex
    if annex in _SUBJECTS:
        columns = [r.peek("kind"), r.peek("gas_day"), participant, *map(r.peek, _SUBJECTS[annex])]
        for kind, day, code, *about in _distinct(*columns):
            yield kind, day, code, next(filter(None, about), None)
    elif annex == 6:
        columns = [r.peek("kind"), participant, r.peek("f25"), r.peek("f26"), *map(r.peek, _ZONES)]
        for kind, code, start, end, *zones in _distinct(*columns):
            for covered in _days_within(f"{start}/{end}"):
                yield from ((kind, covered.isoformat(), code, zone) for zone in zones)
    elif annex == FUNDAMENTALS:
        for item, period, code in _distinct(r.peek("item"), r.peek("period"), participant):
            if item and period and int(item) in PERIODIC:
                yield from ((item, day.isoformat(), code, None) for day in _days_within(period))


def _distinct(*columns: Column) -> list[tuple[str | None, ...]]:
    return each_distinct(lambda *cells: cells, *columns)[0]


def _days_within(period: str) -> list[date]:
    """The days whose figures a period brings. One that begins at Central European midnight only grazes its last."""
    try:
        start, end = (datetime.fromisoformat(edge).astimezone(KYIV) for edge in period.split("/"))
        length = end - start
        last = (end - (_GRAZE if length > 2 * _GRAZE else timedelta(seconds=1))).date()
    except (OverflowError, ValueError):  # It could not be read, or lies at the very edge of the calendar.
        return []
    return [start.date() + days * DAY for days in range(min((last - start.date()).days + 1, _MOST_DAYS))]


def days_with_data(tx: Transaction, annex: int, kind: str, participant: str | None, subject: str | None) -> set[date]:
    """The days for which such figures came. No participant means any operator, and no subject any point."""
    query = select(gas_days.c.day).where(gas_days.c.annex == annex, gas_days.c.kind == kind)
    if participant:
        query = query.where(gas_days.c.participant.in_([participant, _UNVOUCHED + participant]))
    else:
        query = query.where(~gas_days.c.participant.startswith(_UNVOUCHED))
    if subject:
        query = query.where(gas_days.c.subject == subject)
    return set(tx.sql.scalars(query.distinct()))
