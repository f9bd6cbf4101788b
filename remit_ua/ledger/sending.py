"""What the audit trail knows of a report's way out: resends, uploads that may have arrived, signatures and letters."""

import json
from datetime import datetime
from typing import Any, NamedTuple

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.reports import UNSIGN, Report, clear_failure, report_by_id

RESEND = "resend"
UPLOAD = "upload"
SIGNATURE_UPLOADED = "signature-uploaded"
_RESENDS = "resends"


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


def note_step(tx: Transaction, actor: str, action: str, report_id: int, detail: dict[str, Any]) -> None:
    """Add to a report's history."""
    audit.note(tx, actor, action, f"package {report_id}", detail)


def steps_of(tx: Transaction, report_id: int) -> list[Step]:
    """A report's history, oldest first."""
    entries = audit.entries_about(tx, [f"package {report_id}"])
    return [Step(entry.id, entry.at, entry.actor, entry.action, json.loads(entry.detail)) for entry in entries]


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


def end_resend(tx: Transaction, report_id: int) -> None:
    """Take a report out of the resends, if it is among them."""
    if is_to_be_resent(tx, report_id):
        audit.note(tx, "remit-ua", "dequeue", _RESENDS, {"report": report_id})
        clear_failure(tx, report_id)
