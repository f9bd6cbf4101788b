"""The gas days for which daily figures came."""

from datetime import date
from typing import Any

from sqlalchemy import select

from remit_ua.ledger.database import Transaction, insert_many
from remit_ua.ledger.tables import gas_days
from remit_ua.validators.engine.column import each_distinct
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.identity import Identity

_SUBJECTS = {7: ("f8",), 8: ("f10",), 9: ("f13", "f5")}
"""What an annex's daily figure is about: a point, a storage customer or the storage operator."""
_UNVOUCHED = "client:"
"""Marks the code of a client that is no operator. Its own hand-ins meet only a duty that names it."""


def _author(r: Records, code: str) -> str:
    client = r.context.clients.get(code)
    vouched = r.context.participants is None or (client is not None and client.kind == "operator")
    return code if vouched else _UNVOUCHED + code


def note_days(tx: Transaction, r: Records, identity: Identity) -> None:
    """Remember the gas days of a batch. A rejected row counts: it came, and is shown as rejected."""
    annex = r.layout.annex
    if annex not in _SUBJECTS:
        return
    columns = [r.peek("kind"), r.peek("gas_day"), identity.participant, *map(r.peek, _SUBJECTS[annex])]
    found, _ = each_distinct(lambda kind, day, who, *about: (kind, day, who, next(filter(None, about), None)), *columns)
    came: set[tuple[Any, ...]] = set()
    for kind, day, code, subject in found:
        if kind and day and code and subject and code.isprintable():
            came.add((annex, kind, day, _author(r, code), subject))
    if came:
        days = [date.fromisoformat(row[2]) for row in came]
        known = tx.sql.execute(
            select(gas_days).where(gas_days.c.annex == annex, gas_days.c.day.between(min(days), max(days)))
        )
        came -= {(annex, row.kind, row.day.isoformat(), row.participant, row.subject) for row in known}
        insert_many(tx, gas_days, [column.name for column in gas_days.columns], came)


def days_with_data(tx: Transaction, annex: int, kind: str, participant: str | None, subject: str | None) -> set[date]:
    """The gas days for which such figures came. No participant means any operator, and no subject any point."""
    query = select(gas_days.c.day).where(gas_days.c.annex == annex, gas_days.c.kind == kind)
    if participant:
        query = query.where(gas_days.c.participant.in_([participant, _UNVOUCHED + participant]))
    else:
        query = query.where(~gas_days.c.participant.startswith(_UNVOUCHED))
    if subject:
        query = query.where(gas_days.c.subject == subject)
    return set(tx.sql.scalars(query.distinct()))
