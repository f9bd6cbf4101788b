"""What a client may see. These are the only conditions that narrow a query to a viewer's rights."""

from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import ColumnElement, Select, Table, TextClause, and_, select, true, union_all

from remit_ua.ledger.client_tables import changes
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.findings import IN_LOT
from remit_ua.ledger.tables import files, findings, lots, packages, receipts

Condition = ColumnElement[bool]
Share = Literal["all", "some", "none", "empty"]
"""How many of a file's or a report's records are in a scope. `empty` is for one that has no records."""
_MOST_NAMED = 6


@dataclass(frozen=True)
class Scope:
    """The part of the ledger that one viewer may see."""

    actor: str
    """As the audit trail names them, and as the files that they handed in name their sender."""
    participants: frozenset[str] | None
    """A client's own codes; none for staff, who see all."""
    hidden_rules: frozenset[str]
    """The rules whose findings they never see or count."""


def _handed_in(scope: Scope) -> Select[Any]:
    return select(files.c.id).where(files.c.sender == scope.actor, files.c.origin == "file").correlate(None)


def _theirs(scope: Scope, stretches: Table) -> Condition:
    if scope.participants is None:
        return true()
    named = stretches.c.participant.in_(["", *sorted(scope.participants)])
    return named & ((stretches.c.participant != "") | stretches.c.file_id.in_(_handed_in(scope)))


def visible_lots(scope: Scope) -> Condition:
    """Their participants' lots, and the rows of their own files that belong to nobody."""
    return _theirs(scope, lots)


def visible_changes(scope: Scope) -> Condition:
    """The changes of state of those records."""
    return _theirs(scope, changes)


def visible_among(scope: Scope, few_lots: Condition | TextClause) -> Condition:
    """The same, among the lots of one file or report, or others that an index finds quickly."""
    # `IS TRUE` makes the planner walk those few lots rather than all of the client's.
    return and_(few_lots, visible_lots(scope).is_(True))


def share_of(tx: Transaction, scope: Scope, few_lots: Condition) -> Share:
    """How much of one file or report they see."""

    def any_lot(condition: Condition) -> bool:
        return tx.sql.scalar(select(lots.c.first_id).where(condition).limit(1)) is not None

    if scope.participants is None:
        return "all"
    if any_lot(few_lots & ~visible_lots(scope)):
        return "some" if any_lot(visible_among(scope, few_lots)) else "none"
    return "all" if any_lot(few_lots) else "empty"


def some_participants(tx: Transaction, scope: Scope, few_lots: Condition) -> list[str]:
    """The first few participants that they see in one file or report."""
    named = select(lots.c.participant).where(visible_among(scope, few_lots), lots.c.participant != "")
    return sorted(tx.sql.scalars(named.distinct().limit(_MOST_NAMED)))


def knows_actor(scope: Scope, actor: str) -> bool:
    """Whether they may learn that it was this actor who did something, and in what words."""
    return scope.participants is None or actor == scope.actor


def owns_file(scope: Scope, sender: str, origin: str) -> bool:
    """Whether they see all that a file says beyond its records: its own columns, and the findings about it."""
    return scope.participants is None or (sender == scope.actor and origin == "file")


def visible_files(scope: Scope) -> Condition:
    """The files that they sent, or that have a row of theirs."""
    if scope.participants is None:
        return true()
    return (files.c.sender == scope.actor) | files.c.id.in_(select(lots.c.file_id).where(visible_lots(scope)))


def _reports_with_records(scope: Scope) -> Select[Any]:
    return select(lots.c.package_id).where(visible_lots(scope))


def visible_reports(scope: Scope) -> Condition:
    """The reports that have a record of theirs."""
    if scope.participants is None:
        return true()
    return packages.c.id.in_(_reports_with_records(scope))


def visible_receipts(scope: Scope) -> Condition:
    """The receipts that decided a record of theirs."""
    if scope.participants is None:
        return true()
    return receipts.c.package_id.in_(_reports_with_records(scope)) & (receipts.c.outcome == "applied")


def visible_rules(scope: Scope) -> Condition:
    """The findings that they see of records that they see. The query must narrow the records itself."""
    return findings.c.rule.not_in(scope.hidden_rules) if scope.hidden_rules else true()


def visible_findings(scope: Scope, of_lots: Condition, by_columns: Condition | None = None) -> Condition:
    """The findings of those of these lots that they see.

    `by_columns` is the same question put to the findings' own columns, where it can be. Then the findings about whole
    files count too, for the files that they handed in, and staff are answered with no look at the lots.
    """
    if scope.participants is None and by_columns is not None:
        return by_columns
    of_records = select(findings.c.id).select_from(lots.join(findings, IN_LOT)).where(visible_lots(scope), of_lots)
    seen = [of_records.correlate(None)]
    if by_columns is not None:
        about_own_file = findings.c.record_id.is_(None) & findings.c.file_id.in_(_handed_in(scope))
        seen.append(select(findings.c.id).where(about_own_file, by_columns).correlate(None))
    return findings.c.id.in_(union_all(*seen)) & visible_rules(scope)
