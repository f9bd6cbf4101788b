"""The alerts that were raised, the cases that still last, and the marks that one pass leaves for the next."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam, delete, func, insert, select

from remit_ua.ledger.alert_tables import alert_cases, alert_marks, alerts
from remit_ua.ledger.database import Transaction
from remit_ua.schemas.text import Text


class Alert(NamedTuple):
    """An alert, as it was raised."""

    id: int
    kind: str
    text: Text


def add_alert(tx: Transaction, kind: str, text: Text, raised_at: datetime) -> None:
    """Record a new alert."""
    tx.sql.execute(insert(alerts), {"kind": kind, "raised_at": raised_at, "en": text.en, "uk": text.uk})


def alerts_after(tx: Transaction, alert_id: int) -> list[Alert]:
    """The alerts that were raised after this one, oldest first."""
    rows = tx.sql.execute(select(alerts).where(alerts.c.id > alert_id).order_by(alerts.c.id))
    return [Alert(row.id, row.kind, Text(row.en, row.uk)) for row in rows]


def last_alert_before(tx: Transaction, moment: datetime) -> int:
    """The id of the last alert that was raised before a moment; 0 if there is none."""
    return tx.sql.scalar(select(func.max(alerts.c.id)).where(alerts.c.raised_at < moment)) or 0


def open_cases(tx: Transaction, watcher: str) -> dict[str, int]:
    """A watcher's cases that have had their alert and still last: the size of each, by its key."""
    rows = tx.sql.execute(select(alert_cases).where(alert_cases.c.watcher == watcher))
    return {row.key: row.size for row in rows}


def add_cases(tx: Transaction, watcher: str, sizes: Mapping[str, int]) -> None:
    """Remember that these cases have had their alert."""
    if rows := [{"watcher": watcher, "key": key, "size": size} for key, size in sizes.items()]:
        tx.sql.execute(insert(alert_cases), rows)


def forget_cases(tx: Transaction, watcher: str, keys: Iterable[str]) -> None:
    """Forget these cases, so that each is news if it comes again."""
    statement = delete(alert_cases).where(alert_cases.c.watcher == watcher, alert_cases.c.key == bindparam("ended"))
    if rows := [{"ended": key} for key in keys]:
        tx.sql.execute(statement, rows)


def read_marks(tx: Transaction) -> dict[str, str]:
    """What is remembered from pass to pass."""
    return {row.name: row.value for row in tx.sql.execute(select(alert_marks))}


def set_mark(tx: Transaction, name: str, value: object) -> None:
    """Remember something for the next pass."""
    tx.sql.execute(delete(alert_marks).where(alert_marks.c.name == name))
    tx.sql.execute(insert(alert_marks), {"name": name, "value": str(value)})
