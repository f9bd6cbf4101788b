"""The queue of reports that signing and delivery work through."""

from collections.abc import Iterable, Iterator

from remit_ua.ledger import reports, restore_hold
from remit_ua.ledger.database import Ledger
from remit_ua.ledger.reports import Report
from remit_ua.ledger.sending import waiting_resends
from remit_ua.pipeline.threads import mapped
from remit_ua.schemas.errors import OutboxError
from remit_ua.workspace.workspace import Workspace


class AwaitingPerson(OutboxError):
    """Nothing is wrong, but a person has yet to sign a report or to hand it over."""


def waiting_annexes(workspace: Workspace, only: int | None = None) -> list[int]:
    """The annexes that have reports to send, the most urgent first; none while a restore has sending on hold."""
    workspace.ledger.keep_mark()
    if restore_hold.is_on(workspace.ledger):
        return []
    with workspace.ledger.reading() as tx:
        annexes = reports.annexes_with_unsent_reports(tx) + [resend.report.annex for resend in waiting_resends(tx)]
    return [annex for annex in dict.fromkeys(annexes) if only in (None, annex)]


def unsent(ledger: Ledger, annex: int, most: int | None = None) -> list[Report]:
    """An annex's undelivered reports as they stand now, oldest first."""
    with ledger.reading() as tx:
        return reports.unsent_reports(tx, annex, most)


def with_bytes(ledger: Ledger, queue: Iterable[Report]) -> Iterator[tuple[Report, bytes]]:
    """Each report with its file, which is read and checked while the one before is worked on."""
    return mapped(lambda report: (report, ledger.store.read(report.blob)), queue, workers=1)


def keep_failure(ledger: Ledger, report: Report, fault: OutboxError) -> None:
    """Record why a report stays in the queue."""
    with ledger.writing() as tx:
        reports.note_failure(tx, report.id, fault)
