"""The open rejections, ours and the regulator's alike."""

import json
from collections import Counter
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import func, select

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.findings import FINDINGS, IN_LOT
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import findings, lots
from remit_ua.review.filters import Page, Query, Selection, counted_page
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.annexes import FUNDAMENTALS, layout
from remit_ua.validators.engine.findings import Finding

_COMMON_VALUES = 8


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


def _open(view: LedgerView, selection: Selection, rule: str | None, *columns: Any) -> Query:
    query = select(*columns).select_from(lots.join(findings, IN_LOT))
    query = query.where(*selection.where(view), lots.c.state == "rejected", findings.c.severity == "error")
    if hidden := view.viewer.hidden_rules:
        query = query.where(findings.c.rule.not_in(hidden))
    return query.where(findings.c.rule == rule) if rule else query


def total(view: LedgerView, selection: Selection) -> int:
    """How many are open."""
    return view.tx.sql.execute(select(COUNT).where(*selection.where(view), lots.c.state == "rejected")).scalar_one()


def by_rule(view: LedgerView, selection: Selection) -> list[Group]:
    """The open rejections by rule, the most urgent first."""
    figures = (func.count(findings.c.record_id.distinct()), func.min(lots.c.due), func.min(findings.c.id))
    rows = view.tx.sql.execute(_open(view, selection, None, findings.c.rule, *figures).group_by(findings.c.rule)).all()
    examples = view.tx.sql.execute(FINDINGS.where(findings.c.id.in_([row[3] for row in rows]))).all()
    example = {row.rule: view.finding(row) for row in examples}
    return sorted(
        (Group._make((*row[:3], example[row.rule])) for row in rows), key=lambda g: (g.due, -g.records, g.rule)
    )


def page_of(view: LedgerView, selection: Selection, rule: str | None, after: int, limit: int) -> Page[Rejection]:
    """The open rejections, by the time that is left."""
    query = _open(view, selection, rule, findings.c.record_id, lots.c.participant, lots.c.due).distinct()
    rows = view.tx.sql.execute(query.order_by(lots.c.due, findings.c.record_id).offset(after).limit(limit + 1))
    found = {row.record_id: Rejection._make((*row, [])) for row in rows}
    errors = FINDINGS.where(findings.c.record_id.in_(found), findings.c.severity == "error")
    for row in view.tx.sql.execute(errors.order_by(findings.c.id)).all():
        if row.rule not in view.viewer.hidden_rules:
            found[row.record_id].faults.append(view.finding(row))
    return counted_page([*found.values()], after, limit)


def ids_of(view: LedgerView, selection: Selection, rule: str | None) -> list[int]:
    """The numbers of them all."""
    return sorted(set(view.tx.sql.scalars(_open(view, selection, rule, findings.c.record_id))))


def wrong_values(view: LedgerView, selection: Selection, rule: str) -> list[WrongValue]:
    """The values that most often break a rule."""
    view.viewer.require("officer")
    alike = (findings.c.annex, findings.c.fields, findings.c.quoted)
    query = _open(view, selection, rule, *alike, func.count()).group_by(*alike).order_by(func.count().desc())
    counts: Counter[tuple[int, str, str]] = Counter()
    for annex, fields, quoted, count in view.tx.sql.execute(query.limit(500)):
        if annex != FUNDAMENTALS and (key := fields.partition(",")[0]) in layout(annex).by_key:
            counts[annex, key, json.loads(quoted).get(key) or ""] += count
    return [WrongValue(*wrong, count) for wrong, count in counts.most_common(_COMMON_VALUES)]


def holding_value(view: LedgerView, selection: Selection, rule: str | None, key: str, value: str) -> list[int]:
    """The open rejections whose field has this value, as their findings show it; "" for a blank one."""
    found = []
    for stored in fetch(view.tx, ids_of(view, selection, rule), [key, f"given:{key}"]):
        if key in layout(stored.annex).by_key:
            rows = stored.table.to_pylist()
            found += [row["id"] for row in rows if (row.get(key) or row.get(f"given:{key}") or "") == value]
    return found
