"""Raising alerts: a case gets one when it begins, and none while it lasts."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from remit_ua.ledger import audit
from remit_ua.ledger.alerts import add_alert, add_cases, forget_cases, open_cases
from remit_ua.ledger.database import Ledger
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
    with ledger.reading() as tx:
        known = open_cases(tx, watcher)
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
        # A case whose size has changed is forgotten, and then added with its new size.
        forget_cases(tx, watcher, [key for key, size in known.items() if lasting.get(key) != size])
        add_cases(tx, watcher, {key: size for key, size in lasting.items() if known.get(key) != size})
        for (kind, words), size in news.items():
            en, uk = (text.replace("{size}", str(size)) for text in words)
            add_alert(tx, kind, Text(en, uk), now)
        if news:
            audit.note(tx, "remit-ua", "alert", "alerts", Counter(kind for kind, _ in news))
