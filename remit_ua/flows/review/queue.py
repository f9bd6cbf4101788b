"""The open rejections, ours and the regulator's alike."""

import json
from collections import Counter
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import func, select

from remit_ua.flows.review.selection import Page, Query, Selection, counted_page
from remit_ua.flows.review.sight import Sight
from remit_ua.ledger.batches import fetch
from remit_ua.ledger.findings import FINDINGS, IN_LOT
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import findings, lots
from remit_ua.schemas.annexes import FUNDAMENTALS, layout
from remit_ua.validators.findings import Finding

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


def _open(sight: Sight, selection: Selection, rule: str | None, *columns: Any) -> Query:
    query = select(*columns).select_from(lots.join(findings, IN_LOT))
    query = query.where(*selection.where(sight), lots.c.state == "rejected", findings.c.severity == "error")
    if hidden := sight.viewer.hidden_rules:
        query = query.where(findings.c.rule.not_in(hidden))
    return query.where(findings.c.rule == rule) if rule else query


def total(sight: Sight, selection: Selection) -> int:
    """How many are open."""
    return sight.connection.execute(
        select(COUNT).where(*selection.where(sight), lots.c.state == "rejected")
    ).scalar_one()


def by_rule(sight: Sight, selection: Selection) -> list[Group]:
    """The open rejections by rule, the most urgent first."""
    figures = (func.count(findings.c.record_id.distinct()), func.min(lots.c.due), func.min(findings.c.id))
    rows = sight.connection.execute(
        _open(sight, selection, None, findings.c.rule, *figures).group_by(findings.c.rule)
    ).all()
    examples = sight.connection.execute(FINDINGS.where(findings.c.id.in_([row[3] for row in rows]))).all()
    example = {row.rule: sight.finding(row) for row in examples}
    return sorted(
        (Group._make((*row[:3], example[row.rule])) for row in rows), key=lambda g: (g.due, -g.records, g.rule)
    )


def page_of(sight: Sight, selection: Selection, rule: str | None, after: int, limit: int) -> Page[Rejection]:
    """The open rejections, by the time that is left."""
    query = _open(sight, selection, rule, findings.c.record_id, lots.c.participant, lots.c.due).distinct()
    rows = sight.connection.execute(query.order_by(lots.c.due, findings.c.record_id).offset(after).limit(limit + 1))
    found = {row.record_id: Rejection._make((*row, [])) for row in rows}
    errors = FINDINGS.where(findings.c.record_id.in_(found), findings.c.severity == "error")
    for row in sight.connection.execute(errors.order_by(findings.c.id)).all():
        if row.rule not in sight.viewer.hidden_rules:
            found[row.record_id].faults.append(sight.finding(row))
    return counted_page([*found.values()], after, limit)


def ids_of(sight: Sight, selection: Selection, rule: str | None) -> list[int]:
    """The numbers of them all."""
    return sorted(set(sight.connection.scalars(_open(sight, selection, rule, findings.c.record_id))))


def wrong_values(sight: Sight, selection: Selection, rule: str) -> list[WrongValue]:
    """The values that most often break a rule."""
    sight.viewer.require("officer")
    alike = (findings.c.annex, findings.c.fields, findings.c.quoted)
    query = _open(sight, selection, rule, *alike, func.count()).group_by(*alike).order_by(func.count().desc())
    counts: Counter[tuple[int, str, str]] = Counter()
    for annex, fields, quoted, count in sight.connection.execute(query.limit(500)):
        if annex != FUNDAMENTALS and (key := fields.partition(",")[0]) in layout(annex).by_key:
            counts[annex, key, json.loads(quoted).get(key) or ""] += count
    return [WrongValue(*wrong, count) for wrong, count in counts.most_common(_COMMON_VALUES)]


def holding_value(sight: Sight, selection: Selection, rule: str | None, key: str, value: str) -> list[int]:
    """The open rejections whose field has this value, as their findings show it; "" for a blank one."""
    found = []
    for stored in fetch(sight.connection, sight.store, ids_of(sight, selection, rule), [key, f"given:{key}"]):
        if key in layout(stored.annex).by_key:
            rows = stored.table.to_pylist()
            found += [row["id"] for row in rows if (row.get(key) or row.get(f"given:{key}") or "") == value]
    return found
