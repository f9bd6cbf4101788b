"""The open rejections, ours and the regulator's alike."""

from collections import Counter
from datetime import datetime
from typing import NamedTuple

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.visible import rejections
from remit_ua.review.filters import Page, Selection, counted_page
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.annexes import FUNDAMENTALS, layout
from remit_ua.validators.engine.findings import Finding

_COMMON_VALUES = 8
_COMMON_ERRORS = 500


class Group(NamedTuple):
    """The open rejections under one rule."""

    rule: str
    records: int
    due: datetime
    example: Finding


class Rejection(NamedTuple):
    """A rejected record in a list."""

    id: int
    participant: str
    due: datetime
    faults: list[Finding]


class WrongValue(NamedTuple):
    """What one field holds in several rejected records."""

    annex: int
    key: str
    value: str
    records: int


def total(view: LedgerView, selection: Selection) -> int:
    """How many are open."""
    return rejections.count_open(view.tx, view.scope, selection.at(view.now))


def by_rule(view: LedgerView, selection: Selection) -> list[Group]:
    """The open rejections by rule, the most urgent first."""
    groups = [
        Group(broken.rule, broken.records, broken.due, view.finding(broken.first))
        for broken in rejections.broken_rules(view.tx, view.scope, selection.at(view.now))
    ]
    return sorted(groups, key=lambda group: (group.due, -group.records, group.rule))


def page_of(view: LedgerView, selection: Selection, rule: str | None, after: int, limit: int) -> Page[Rejection]:
    """The open rejections, by the time that is left."""
    found = [
        Rejection(each.id, each.participant, each.due, [view.finding(error) for error in each.errors])
        for each in rejections.most_urgent(view.tx, view.scope, selection.at(view.now), rule, after, limit + 1)
    ]
    return counted_page(found, after, limit)


def next_after(view: LedgerView, selection: Selection, rule: str | None, due: datetime, record: int) -> int | None:
    """The open rejection to look at after this record."""
    return rejections.next_after(view.tx, view.scope, selection.at(view.now), rule, due, record)


def ids_of(view: LedgerView, selection: Selection, rule: str | None) -> list[int]:
    """The numbers of them all."""
    return rejections.open_ids(view.tx, view.scope, selection.at(view.now), rule)


def wrong_values(view: LedgerView, selection: Selection, rule: str) -> list[WrongValue]:
    """The values that most often break a rule."""
    view.viewer.require("auditor")
    counts: Counter[tuple[int, str, str]] = Counter()
    for error in rejections.common_errors(view.tx, view.scope, selection.at(view.now), rule, _COMMON_ERRORS):
        key = error.first_field
        if error.annex != FUNDAMENTALS and key in layout(error.annex).by_key:
            counts[error.annex, key, error.values.get(key) or ""] += error.times
    return [WrongValue(*wrong, count) for wrong, count in counts.most_common(_COMMON_VALUES)]


def holding_value(view: LedgerView, selection: Selection, rule: str | None, key: str, value: str) -> list[int]:
    """The open rejections whose field has this value, as their findings show it; "" for a blank one."""
    found = []
    for stored in fetch(view.tx, ids_of(view, selection, rule), [key, f"given:{key}"]):
        if key in layout(stored.annex).by_key:
            rows = stored.table.to_pylist()
            found += [row["id"] for row in rows if (row.get(key) or row.get(f"given:{key}") or "") == value]
    return found
