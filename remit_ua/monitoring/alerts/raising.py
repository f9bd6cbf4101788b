"""Raising alerts: an item gets one when it opens, and none while it lasts."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from remit_ua.ledger import audit
from remit_ua.ledger.alerts import add_alert, add_cases, forget_cases, open_cases
from remit_ua.ledger.database import Ledger
from remit_ua.monitoring.attention.item import Item, Kind
from remit_ua.schemas.text import Text


def raise_new(ledger: Ledger, watcher: str, items: Iterable[Item], now: datetime) -> None:
    """Raise alerts for the new items, and forget those that have ended. The caller holds the watcher's lock."""
    with ledger.reading() as tx:
        known = open_cases(tx, watcher)
    lasting: dict[str, int] = {}
    news: Counter[tuple[Kind, Text]] = Counter()
    for item in _over_all_participants(items):
        key = f"{item.kind} {item.key}"
        lasting[key] = item.count if item.grows else 0
        if key not in known or lasting[key] > known[key]:
            news[item.kind, item.words] += item.count - known.get(key, 0)
    if lasting == known:
        return
    with ledger.writing() as tx:
        # A case whose size has changed is forgotten, and then added with its new size.
        forget_cases(tx, watcher, [key for key, size in known.items() if lasting.get(key) != size])
        add_cases(tx, watcher, {key: size for key, size in lasting.items() if known.get(key) != size})
        for (kind, words), count in news.items():
            add_alert(tx, kind, Item(kind, "", words, count).text, now)
        if news:
            audit.note(tx, "remit-ua", "alert", "alerts", Counter(kind for kind, _ in news))


def _over_all_participants(items: Iterable[Item]) -> Iterable[Item]:
    """Alerts name no participant, so items that differ only in whose they are make one."""
    summed: dict[tuple[Kind, str, Text], Item] = {}
    for item in items:
        alike = item.kind, item.key, item.words
        summed[alike] = replace(item, count=item.count + summed[alike].count) if alike in summed else item
    return summed.values()
