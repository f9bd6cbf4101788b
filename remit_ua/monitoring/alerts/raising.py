"""Raising alerts: a case gets one when it begins, and none while it lasts."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam, delete, insert, select

from remit_ua.ledger import audit
from remit_ua.ledger.alert_tables import alert_cases, alert_marks, alerts
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.schemas.text import Text

KINDS = {
    "missed": Text("Deadline missed", "Строк пропущено"),
    "near": Text("Deadline near", "Наближається строк"),
    "unsent": Text("Reports not leaving", "Звіти не надсилаються"),
    "rejected": Text("Rejections", "Відхилення"),
    "no-data": Text("Daily duty with no data", "Немає щоденних даних"),
    "receipt": Text("Receipts", "Квитанції"),
    "certificate": Text("Signing certificate", "Сертифікат підпису"),
    "quality": Text("Data quality", "Якість даних"),
}
"""The headings of a message, the most urgent first."""


class Case(NamedTuple):
    """Something that needs a person."""

    kind: str
    key: str
    """What tells it from the other cases of its kind."""
    words: Text
    """With no trade data. New cases that are worded alike make one alert, with their sizes summed as `{size}`."""
    size: int = 1
    grows: bool = False
    """Whether what is added to it later is news too."""


def raise_new(ledger: Ledger, watcher: str, cases: Iterable[Case], now: datetime) -> None:
    """Raise alerts for the new cases, and forget those that have ended. The caller holds the watcher's lock."""
    own = alert_cases.c.watcher == watcher
    with ledger.reading() as tx:
        known = {row.key: row.size for row in tx.sql.execute(select(alert_cases).where(own))}
    lasting: dict[str, int] = {}
    news: Counter[tuple[str, Text]] = Counter()
    for case in cases:
        key = f"{case.kind} {case.key}"
        lasting[key] = case.size if case.grows else 0
        if key not in known or lasting[key] > known[key]:
            news[case.kind, case.words] += case.size - known.get(key, 0)
    if lasting == known:
        return
    with ledger.writing() as tx:
        if ended := [{"ended": key} for key, _ in known.items() - lasting.items()]:
            tx.sql.execute(delete(alert_cases).where(own, alert_cases.c.key == bindparam("ended")), ended)
        if begun := [{"watcher": watcher, "key": key, "size": size} for key, size in lasting.items() - known.items()]:
            tx.sql.execute(insert(alert_cases), begun)
        for (kind, words), size in news.items():
            en, uk = (text.replace("{size}", str(size)) for text in words)
            tx.sql.execute(insert(alerts), {"kind": kind, "raised_at": now, "en": en, "uk": uk})
        if news:
            audit.note(tx, "remit-ua", "alert", "alerts", Counter(kind for kind, _ in news))


def marks(ledger: Ledger) -> dict[str, str]:
    """What is remembered from pass to pass."""
    with ledger.reading() as tx:
        return {row.name: row.value for row in tx.sql.execute(select(alert_marks))}


def set_mark(tx: Transaction, name: str, value: object) -> None:
    """Remember something for the next pass."""
    tx.sql.execute(delete(alert_marks).where(alert_marks.c.name == name))
    tx.sql.execute(insert(alert_marks), {"name": name, "value": str(value)})
