"""What the audit trail knows of a report's way out: resends, uploads that may have arrived, signatures and letters."""

import json
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from remit_ua.ledger import audit, restore_hold
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import ids_in, lots_holding, lots_of_report
from remit_ua.ledger.receipts import BY_HAND, receipts_of
from remit_ua.ledger.reports import ADOPT, UNSIGN, Report, clear_failure, report_by_id
from remit_ua.schemas.annexes import layout

RESEND = "resend"
UPLOAD = "upload"
SIGNATURE_UPLOADED = "signature-uploaded"
_RESENDS = "resends"
_DOUBTFUL = "doubtful resends"


class Step(NamedTuple):
    """An audit entry about a report."""

    id: int
    at: datetime
    actor: str
    action: str
    detail: dict[str, Any]


class Resend(NamedTuple):
    """A delivered report that is to go once more."""

    report: Report
    asked_at: datetime


class DoubtfulResend(NamedTuple):
    """A report whose second copy came out of order or too late. That matters if the first was really lost."""

    report_id: int
    report: str
    at: str
    overtaken_by: list[str]
    """The later reports of the same deals or documents that had gone before it."""
    late: int
    """How many of its records count as in time by the first copy, and would not by the second."""


def note_step(tx: Transaction, actor: str, action: str, report_id: int, detail: dict[str, Any]) -> None:
    """Add to a report's history."""
    audit.note(tx, actor, action, f"package {report_id}", detail)


def steps_of(tx: Transaction, report_id: int) -> list[Step]:
    """A report's history, oldest first."""
    entries = audit.entries_about(tx, [f"package {report_id}"])
    return [Step(entry.id, entry.at, entry.actor, entry.action, json.loads(entry.detail)) for entry in entries]


def note_publishing(tx: Transaction, report: Report) -> None:
    """Record that a report is about to get its name at the destination. It is kept apart from the report's history."""
    if not _was_published(tx, report):
        audit.note(tx, "remit-ua", "publish", f"publishing {report.id}", {"report": report.name})


def _was_published(tx: Transaction, report: Report) -> bool:
    return bool(audit.entries_about(tx, [f"publishing {report.id}"]))


def may_have_left(tx: Transaction, report: Report) -> bool:
    """Whether we have ever begun to hand a report to the receiver, or a restore may have made us forget it."""
    steps = steps_of(tx, report.id)
    begun = _was_published(tx, report) or any(step.detail.get("file") == "report" for step in steps)
    since_packing = (entry for entry in audit.entries_about(tx, [restore_hold.SUBJECT]) if entry.id > steps[0].id)
    return begun or was_adopted(tx, report.id) or any(entry.action == restore_hold.BEGIN for entry in since_packing)


def was_adopted(tx: Transaction, report_id: int) -> bool:
    """Whether a report was found at the receiver after a restore."""
    return any(step.action == ADOPT for step in steps_of(tx, report_id))


def retired_signatures(steps: list[Step]) -> list[str]:
    """The blobs of the signatures that a report had before its present one, oldest first."""
    return [step.detail["signature"] for step in steps if step.action == UNSIGN]


def waiting_resends(tx: Transaction, annex: int | None = None) -> list[Resend]:
    """The resends that have not gone yet, in the order in which their reports were packed."""
    asked: dict[int, datetime] = {}
    for entry in audit.entries_about(tx, [_RESENDS]):
        report_id = json.loads(entry.detail)["report"]
        if entry.action == "queue":
            asked.setdefault(report_id, entry.at)
        else:
            asked.pop(report_id, None)
    found = [Resend(report, at) for number, at in sorted(asked.items()) if (report := report_by_id(tx, number))]
    return [resend for resend in found if annex in (None, resend.report.annex)]


def is_to_be_resent(tx: Transaction, report_id: int) -> bool:
    """Whether a resend of this report waits."""
    return any(resend.report.id == report_id for resend in waiting_resends(tx))


def queue_resend(tx: Transaction, report_id: int) -> None:
    """Have a delivered report go again. Its records keep their states."""
    audit.note(tx, "remit-ua", "queue", _RESENDS, {"report": report_id})


def end_resend(tx: Transaction, report: Report, arrived_at: datetime) -> None:
    """Take a report out of the resends, if it is among them, and keep for a person what its arrival leaves in doubt."""
    if not is_to_be_resent(tx, report.id):
        return
    audit.note(tx, "remit-ua", "dequeue", _RESENDS, {"report": report.id, "at": arrived_at.isoformat()})
    clear_failure(tx, report.id)
    first_at = report.delivered_at or arrived_at
    late = sum(lot.size for lot in lots_of_report(tx, report.id) if first_at <= lot.due < arrived_at)
    if was_receipted_before(tx, report.id, arrived_at):
        late = 0
    overtaken_by = _later_reports(tx, report)
    if late or overtaken_by:
        doubt = DoubtfulResend(report.id, report.name, arrived_at.isoformat(), overtaken_by, late)
        audit.note(tx, "remit-ua", "doubtful-resend", _DOUBTFUL, doubt._asdict())


def resent_at(tx: Transaction, report_id: int) -> datetime | None:
    """When a report last went again, unless that is its time of delivery already."""
    ended = (json.loads(entry.detail) for entry in audit.entries_about(tx, [_RESENDS]) if entry.action == "dequeue")
    times = [datetime.fromisoformat(each["at"]) for each in ended if each["report"] == report_id and "at" in each]
    report = report_by_id(tx, report_id)
    if not (times and report and report.delivered_at):
        return None
    return times[-1] if times[-1].replace(microsecond=0) > report.delivered_at else None


def was_receipted_before(tx: Transaction, report_id: int, at: datetime) -> bool:
    """Whether the receiver itself had answered a report by then, which proves that an earlier copy arrived."""
    theirs = (each for each in receipts_of(tx, report_id) if each.outcome == "applied" and each.stamp != BY_HAND)
    return any(receipt.received_at < at.replace(microsecond=0) for receipt in theirs)


def doubtful_resends(tx: Transaction) -> list[DoubtfulResend]:
    """Every resend that left a doubt, oldest first."""
    return [DoubtfulResend(**json.loads(entry.detail)) for entry in audit.entries_about(tx, [_DOUBTFUL])]


def _later_reports(tx: Transaction, report: Report) -> list[str]:
    """The names of the delivered reports that say more of this one's deals or documents, and are not to follow it."""
    own = ids_in(lots_of_report(tx, report.id))
    if not len(own):
        return []
    events = Index(tx).around(report.annex, own)
    if layout(report.annex).lifecycle:
        # The other side of a deal has its id, but a key of its own.
        events = events[np.isin(events["key"], events["key"][np.isin(events["id"], own)])]
    if not len(events):
        return []
    lots, _ = lots_holding(tx, events["id"])
    later = {lot.package_id for lot in lots if lot.package_id and lot.package_id > report.id}
    later -= {resend.report.id for resend in waiting_resends(tx)}
    return [found.name for number in sorted(later) if (found := report_by_id(tx, number)) and found.delivered_at]
