"""Cheap questions that tell the service whether a run would have anything to do."""

from enum import Enum, auto
from itertools import takewhile

from remit_ua.ledger import restore_hold
from remit_ua.ledger.lots import annexes_to_pack
from remit_ua.ledger.receipts import seen_receipts
from remit_ua.ledger.reports import Report, any_report, unanswered_reports
from remit_ua.ledger.sending import waiting_resends
from remit_ua.outbox.signing import manual
from remit_ua.outbox.transports.transport import open_transport
from remit_ua.pipeline import receipts
from remit_ua.pipeline.delivery_by_hand import TO_DELIVER
from remit_ua.pipeline.signing import has_expired
from remit_ua.pipeline.unsent_reports import unsent
from remit_ua.workspace.workspace import Workspace


class Work(Enum):
    """What a look found."""

    NONE = auto()
    IN_HAND = auto()
    """Another run is busy with all that there is."""
    WAITING = auto()

    @staticmethod
    def found(anything: bool) -> "Work":
        """The outcome of a look that does not ask who is busy with what."""
        return Work.WAITING if anything else Work.NONE


def waits_for_a_person(workspace: Workspace, annex: int) -> bool:
    """Whether all that an annex owes is laid out for an officer, so that a pass could add nothing."""
    with workspace.ledger.reading() as tx:
        if annex in annexes_to_pack(tx):
            return False
        resends = [resend.report for resend in waiting_resends(tx, annex)]
    if restore_hold.is_on(workspace.ledger):
        return False
    queue = unsent(workspace.ledger, annex)
    unsigned = [report for report in queue if report.state == "packed"]
    free_to_go = [*resends, *takewhile(lambda report: report.state == "signed", queue)]
    return all(_awaits_signature(workspace, report) for report in unsigned) and all(
        _awaits_handing_over(workspace, report) for report in free_to_go
    )


def _awaits_signature(workspace: Workspace, report: Report) -> bool:
    return workspace.settings.signing.method == "manual" and manual.is_awaited(workspace.root, report.name)


def _awaits_handing_over(workspace: Workspace, report: Report) -> bool:
    if workspace.settings.delivery.method != "manual":
        return False
    assert report.signature
    laid_out = all((workspace.root / TO_DELIVER / name).is_file() for name in (report.name, f"{report.name}.p7s"))
    needs_new_signature = not report.delivered_at and has_expired(workspace.ledger.store.read(report.signature))
    return laid_out and not needs_new_signature


def work_for_receipts(workspace: Workspace) -> Work:
    """Whether the destination has a receipt that we have not read, or a rehearsal's stand-in owes one."""
    with workspace.ledger.reading() as tx:
        if not any_report(tx) or not receipts.are_collected(workspace):
            return Work.NONE
        if receipts.stand_in_answers(workspace) and unanswered_reports(tx):
            return Work.WAITING
        seen = seen_receipts(tx)
    with open_transport(workspace.settings.delivery, workspace.root) as transport:
        return Work.found(any((entry.name, receipts.stamp_of(entry)) not in seen for entry in transport.receipts()))
