"""What became of files that were taken, read back from the ledger."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import Row, func, select, text

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.database import Ledger, Transaction, listed
from remit_ua.ledger.findings import FINDINGS, finding_of
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import files, findings, lots, packages, receipts
from remit_ua.pipeline.file_results import FileResult, Result, RuleGroup
from remit_ua.pipeline.full_pass import Pass
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.findings import Finding, RejectedRow


def file_result(row: Row[Any]) -> FileResult:
    """A row of the table of files."""
    refusal = Text(row.refusal_en, row.refusal_uk) if row.refusal_en else None
    zones = list(filter(None, row.assumed_zones.split(",")))
    return FileResult(row.name, row.valid, row.rejected, row.held, row.duplicate, zones, refusal, row.id)


def result_of(ledger: Ledger, file_ids: Sequence[int]) -> Result:
    """The result of these files."""
    with ledger.reading() as tx:
        rows = tx.sql.execute(select(files).where(text(f"id IN {listed(file_ids)}")).order_by(files.c.id))
        return Result([file_result(row) for row in rows], _Stored(ledger, file_ids))


def rejected_rows(tx: Transaction, ids: Sequence[int]) -> Iterator[RejectedRow]:
    """These records with their findings, in the form in which they can be handed in again."""
    for stored in fetch(tx, sorted(ids)):
        stored = stored._replace(table=stored.table.sort_by("row"))
        own = stored.table["id"].to_pylist()
        found: defaultdict[int, list[Finding]] = defaultdict(list)
        for row in tx.sql.execute(FINDINGS.where(text(f"record_id IN {listed(own)}")).order_by(findings.c.id)):
            found[row.record_id].append(finding_of(row))
        for record, cells in zip(own, stored.stated().to_pylist(), strict=True):
            stated = {key: value for key, value in cells.items() if value is not None and key != "restates"}
            yield RejectedRow(stored.annex, stated, found[record])


@dataclass
class _Stored:
    ledger: Ledger
    file_ids: Sequence[int]

    @property
    def _own(self) -> Any:
        return text(f"findings.file_id IN {listed(self.file_ids)}")

    def findings(self) -> Iterator[Finding]:
        order = (findings.c.file_id, findings.c.part, func.coalesce(findings.c.row, 0), findings.c.id)
        with self.ledger.reading() as tx:
            query = FINDINGS.where(self._own).order_by(*order).execution_options(yield_per=10_000)
            yield from map(finding_of, tx.sql.execute(query))

    def by_rule(self, sample: int) -> list[RuleGroup]:
        counted = select(findings.c.rule, findings.c.severity, func.count()).where(self._own)
        with self.ledger.reading() as tx:
            groups = []
            for rule, severity, total in tx.sql.execute(counted.group_by(findings.c.rule, findings.c.severity)).all():
                first = FINDINGS.where(self._own, findings.c.rule == rule).order_by(findings.c.id).limit(sample)
                groups.append(RuleGroup(rule, severity, total, [finding_of(row) for row in tx.sql.execute(first)]))
            return groups

    def rejected_rows(self) -> Iterator[RejectedRow]:
        with self.ledger.reading() as tx:
            wrong = select(findings.c.record_id).where(self._own, findings.c.severity == "error").distinct()
            yield from rejected_rows(tx, tx.sql.scalars(wrong).all())


class Sent(NamedTuple):
    """What a pass delivered, and the verdicts in the reports for which it collected receipts."""

    names: list[str]
    accepted: int
    rejected: int


def sent_in(ledger: Ledger, done: Pass) -> Sent:
    """What a pass sent and heard."""
    names = select(packages.c.name).where(text(f"id IN {listed(done.delivered)}")).order_by(packages.c.id)
    answered = select(receipts.c.package_id).where(
        text(f"id IN {listed(done.receipts)}"), receipts.c.outcome == "applied"
    )
    verdicts = select(lots.c.state, COUNT).where(lots.c.package_id.in_(answered)).group_by(lots.c.state)
    with ledger.reading() as tx:
        counts = {row.state: row[1] for row in tx.sql.execute(verdicts)}
        return Sent(list(tx.sql.scalars(names)), counts.get("accepted", 0), counts.get("rejected", 0))
