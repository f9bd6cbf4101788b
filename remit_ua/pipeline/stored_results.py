"""What became of files that were taken, read back from the ledger."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.files import File, files_by_id
from remit_ua.ledger.findings import (
    count_by_rule,
    findings_of_files,
    findings_of_records,
    first_findings,
    records_with_errors,
)
from remit_ua.ledger.receipts import states_after
from remit_ua.ledger.reports import all_unsent_reports, report_names
from remit_ua.pipeline.file_results import FileResult, Result, RuleGroup
from remit_ua.pipeline.full_pass import Pass
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.findings import Finding, RejectedRow


def file_result(file: File) -> FileResult:
    """The verdicts of a stored file's rows."""
    refusal = Text(file.refusal_en, file.refusal_uk or "") if file.refusal_en else None
    zones = list(filter(None, file.assumed_zones.split(",")))
    return FileResult(file.name, file.valid, file.rejected, file.held, file.duplicate, zones, refusal, file.id)


def result_of(ledger: Ledger, file_ids: Sequence[int]) -> Result:
    """The result of these files."""
    with ledger.reading() as tx:
        return Result([file_result(file) for file in files_by_id(tx, file_ids)], _Stored(ledger, file_ids))


def rejected_rows(tx: Transaction, ids: Sequence[int]) -> Iterator[RejectedRow]:
    """These records with their findings, in the form in which they can be handed in again."""
    for stored in fetch(tx, sorted(ids)):
        stored = stored._replace(table=stored.table.sort_by("row"))
        own = stored.table["id"].to_pylist()
        found = findings_of_records(tx, own)
        for record, cells in zip(own, stored.stated().to_pylist(), strict=True):
            stated = {key: value for key, value in cells.items() if value is not None and key != "restates"}
            yield RejectedRow(stored.annex, stated, found.get(record, []))


@dataclass
class _Stored:
    ledger: Ledger
    file_ids: Sequence[int]

    def findings(self) -> Iterator[Finding]:
        with self.ledger.reading() as tx:
            yield from findings_of_files(tx, self.file_ids)

    def by_rule(self, sample: int) -> list[RuleGroup]:
        with self.ledger.reading() as tx:
            return [
                RuleGroup(rule, severity, total, first_findings(tx, self.file_ids, rule, sample))
                for rule, severity, total in count_by_rule(tx, self.file_ids)
            ]

    def rejected_rows(self) -> Iterator[RejectedRow]:
        with self.ledger.reading() as tx:
            yield from rejected_rows(tx, records_with_errors(tx, self.file_ids))


class Sent(NamedTuple):
    """What a pass delivered, and the verdicts in the reports for which it collected receipts."""

    names: list[str]
    accepted: int
    rejected: int
    waiting: list[str]
    """The names of the reports that are still to be signed or delivered."""


def sent_in(ledger: Ledger, done: Pass) -> Sent:
    """What a pass sent and heard."""
    with ledger.reading() as tx:
        counts = states_after(tx, done.receipts)
        waiting = [report.name for report in all_unsent_reports(tx)]
        return Sent(report_names(tx, done.delivered), counts.get("accepted", 0), counts.get("rejected", 0), waiting)
