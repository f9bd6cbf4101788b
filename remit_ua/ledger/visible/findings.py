"""The findings that a viewer may see."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Row, and_, func, select, text, true

from remit_ua.ledger.database import Transaction, listed
from remit_ua.ledger.findings import FINDINGS, finding_of
from remit_ua.ledger.lots import Lot
from remit_ua.ledger.tables import OFFSET_BITS, findings
from remit_ua.ledger.visible.criteria import Criteria, meets
from remit_ua.ledger.visible.scope import Condition, Scope, visible_findings, visible_rules
from remit_ua.validators.engine.findings import Finding


class SeenFinding(NamedTuple):
    """A finding, and where it is kept. What it quotes may still be about others: `LedgerView.finding` withholds it."""

    id: int
    file_id: int
    record_id: int | None
    """None for a finding about a whole file."""
    finding: Finding

    @classmethod
    def of(cls, row: Row[Any]) -> "SeenFinding":
        """From a row of `FINDINGS`."""
        return cls(row.id, row.file_id, row.record_id, finding_of(row))


def _chosen(scope: Scope, criteria: Criteria) -> Condition:
    only_lots_can_tell = any(each is not None for each in (criteria.participants, criteria.state, criteria.due))
    if only_lots_can_tell:
        return visible_findings(scope, meets(criteria))
    equal = {findings.c.file_id: criteria.file, findings.c.annex: criteria.annex}
    by_columns = and_(true(), *(column == value for column, value in equal.items() if value is not None))
    return visible_findings(scope, meets(criteria), by_columns)


def findings_after(
    tx: Transaction, scope: Scope, criteria: Criteria, rule: str | None, after: int, limit: int
) -> list[SeenFinding]:
    """Findings in the order in which they were made."""
    query = FINDINGS.where(_chosen(scope, criteria), findings.c.id > after)
    if rule:
        query = query.where(findings.c.rule == rule)
    return [SeenFinding.of(row) for row in tx.sql.execute(query.order_by(findings.c.id).limit(limit))]


def first_of_each_rule(tx: Transaction, scope: Scope, file: int) -> list[tuple[SeenFinding, int]]:
    """A file's first finding of each rule and severity, with how many there are of those."""
    counted = select(func.min(findings.c.id), func.count()).where(_chosen(scope, Criteria(file=file)))
    totals = {row[0]: row[1] for row in tx.sql.execute(counted.group_by(findings.c.rule, findings.c.severity))}
    firsts = tx.sql.execute(FINDINGS.where(findings.c.id.in_(totals)))
    return [(SeenFinding.of(row), totals[row.id]) for row in firsts]


def findings_of_records(tx: Transaction, scope: Scope, seen: Mapping[int, Lot]) -> list[SeenFinding]:
    """The findings of the records that `records.lots_of` gave for this scope, errors first."""
    query = FINDINGS.where(text(f"record_id IN {listed(seen)}"), visible_rules(scope))
    return [SeenFinding.of(row) for row in tx.sql.execute(query.order_by(findings.c.severity, findings.c.id))]


def records_with_errors(tx: Transaction, scope: Scope, wanted: Callable[[str], bool], near: Sequence[int]) -> set[int]:
    """The records that broke a wanted rule, in the batches from the first to the last of those `near`."""
    first_batch, last_batch = min(near) >> OFFSET_BITS, max(near) >> OFFSET_BITS
    in_batches = findings.c.record_id.between(first_batch << OFFSET_BITS, ((last_batch + 1) << OFFSET_BITS) - 1)
    errors = (in_batches, findings.c.severity == "error")
    rules = list(filter(wanted, tx.sql.scalars(select(findings.c.rule).where(*errors).distinct()).all()))
    if not rules:
        return set()
    broke = (_chosen(scope, Criteria()), *errors, findings.c.rule.in_(rules))
    return set(tx.sql.scalars(select(findings.c.record_id).where(*broke)))
