"""A viewer's open rejections, ours and the regulator's alike."""

import json
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Select, func, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.findings import FINDINGS, IN_LOT
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import findings, lots
from remit_ua.ledger.visible.criteria import Criteria, chosen_lots
from remit_ua.ledger.visible.findings import SeenFinding
from remit_ua.ledger.visible.scope import Scope, visible_rules


class BrokenRule(NamedTuple):
    """The open rejections under one rule."""

    rule: str
    records: int
    due: datetime
    """The earliest deadline."""
    first: SeenFinding


class OpenRejection(NamedTuple):
    """A rejected record, and why."""

    id: int
    participant: str
    due: datetime
    errors: list[SeenFinding]


class CommonError(NamedTuple):
    """Errors that name the same fields and quote the same values."""

    annex: int
    first_field: str
    values: dict[str, str | None]
    times: int


def _open_errors(scope: Scope, criteria: Criteria, rule: str | None, *columns: Any) -> Select[*tuple[Any, ...]]:
    query = select(*columns).select_from(lots.join(findings, IN_LOT))
    query = query.where(chosen_lots(scope, criteria), lots.c.state == "rejected")
    query = query.where(findings.c.severity == "error", visible_rules(scope))
    return query.where(findings.c.rule == rule) if rule else query


def count_open(tx: Transaction, scope: Scope, criteria: Criteria) -> int:
    """How many records are rejected."""
    return tx.sql.execute(select(COUNT).where(chosen_lots(scope, criteria), lots.c.state == "rejected")).scalar_one()


def open_ids(tx: Transaction, scope: Scope, criteria: Criteria, rule: str | None) -> list[int]:
    """Their numbers, in order."""
    return sorted(set(tx.sql.scalars(_open_errors(scope, criteria, rule, findings.c.record_id))))


def broken_rules(tx: Transaction, scope: Scope, criteria: Criteria) -> list[BrokenRule]:
    """The rules that they break, in no order."""
    figures = (func.count(findings.c.record_id.distinct()), func.min(lots.c.due), func.min(findings.c.id))
    query = _open_errors(scope, criteria, None, findings.c.rule, *figures)
    rows = tx.sql.execute(query.group_by(findings.c.rule)).all()
    firsts = tx.sql.execute(FINDINGS.where(findings.c.id.in_([row[3] for row in rows])))
    first_of = {row.rule: SeenFinding.of(row) for row in firsts}
    return [BrokenRule(name, records, due, first_of[name]) for name, records, due, _ in rows]


def most_urgent(
    tx: Transaction, scope: Scope, criteria: Criteria, rule: str | None, offset: int, limit: int
) -> list[OpenRejection]:
    """The rejected records, by the time that is left."""
    query = _open_errors(scope, criteria, rule, findings.c.record_id, lots.c.participant, lots.c.due).distinct()
    rows = tx.sql.execute(query.order_by(lots.c.due, findings.c.record_id).offset(offset).limit(limit))
    found = {row.record_id: OpenRejection(row.record_id, row.participant, row.due, []) for row in rows}
    errors = FINDINGS.where(findings.c.record_id.in_(found), findings.c.severity == "error", visible_rules(scope))
    for row in tx.sql.execute(errors.order_by(findings.c.id)):
        found[row.record_id].errors.append(SeenFinding.of(row))
    return [*found.values()]


def next_after(
    tx: Transaction, scope: Scope, criteria: Criteria, rule: str | None, due: datetime, record: int
) -> int | None:
    """The rejected record that follows this place in the list; after the last, the first again."""
    others = _open_errors(scope, criteria, rule, findings.c.record_id).where(findings.c.record_id != record)
    first = others.order_by(lots.c.due, findings.c.record_id).limit(1)
    later = (lots.c.due > due) | ((lots.c.due == due) & (findings.c.record_id > record))
    following: int | None = tx.sql.scalar(first.where(later)) or tx.sql.scalar(first)
    return following


def common_errors(tx: Transaction, scope: Scope, criteria: Criteria, rule: str, limit: int) -> list[CommonError]:
    """The errors under a rule that recur most."""
    alike = (findings.c.annex, findings.c.fields, findings.c.quoted)
    query = _open_errors(scope, criteria, rule, *alike, func.count()).group_by(*alike).order_by(func.count().desc())
    return [
        CommonError(annex, fields.partition(",")[0], json.loads(quoted), times)
        for annex, fields, quoted, times in tx.sql.execute(query.limit(limit))
    ]
