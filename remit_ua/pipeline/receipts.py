"""Collecting receipts. Only a receipt makes a record accepted."""

from datetime import UTC, datetime

import numpy as np

from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.lots import accept_delivered, lots_of_report, move
from remit_ua.ledger.receipts import Outcome, add_receipt, seen_receipts, was_applied
from remit_ua.ledger.rejections import reject_stored
from remit_ua.ledger.reports import Report, any_report, mark_answered, mark_delivered, report_by_name
from remit_ua.ledger.store import sha256_of
from remit_ua.outbox.dialects.dialect import Dialect, open_dialect
from remit_ua.outbox.receipts import Receipt, UnreadableReceipt
from remit_ua.outbox.transports.transport import FileFault, open_transport
from remit_ua.validators.lifecycle.delivery_rejections import REFUSED
from remit_ua.workspace.workspace import Workspace


def rehearse(workspace: Workspace) -> int:
    """Let the stand-in answer what a rehearsal has delivered to a folder. Returns how many reports it answered."""
    settings, root = workspace.settings, workspace.root
    if not (workspace.rehearsal and settings.workspace.stand_in and settings.delivery.method == "folder"):
        return 0
    from remit_ua.outbox.standin import answer

    dialect = open_dialect(settings.format, root)
    with workspace.ledger.lock("stand-in"):
        return answer(root / settings.delivery.folder, root / settings.delivery.receipts, dialect, None)


def collect(workspace: Workspace, even_if_none_sent: bool = False) -> list[int]:
    """Read the receipts that are new or have changed, and return their numbers in the ledger."""
    ledger, dialect = workspace.ledger, open_dialect(workspace.settings.format, workspace.root)
    collected, faults = [], []
    with ledger.lock("collect"), open_transport(workspace.settings.delivery, workspace.root) as transport:
        with ledger.reading() as tx:
            if not any_report(tx) and not even_if_none_sent:
                return []
            seen = seen_receipts(tx)
        # Oldest first, so that a receiver's last word on a record is the one that stands.
        for entry in sorted(transport.receipts(), key=lambda entry: entry.modified):
            stamp = f"{entry.size} {entry.modified}"
            if (entry.name, stamp) in seen:
                continue
            try:
                data = transport.fetch(entry.name)
            except FileFault as fault:
                faults.append(fault)
                continue
            collected.append(enter_receipt(ledger, dialect, entry.name, stamp, data))
    if faults:
        raise faults[0]
    return collected


def enter_receipt(ledger: Ledger, dialect: Dialect, name: str, stamp: str, data: bytes) -> int:
    """Keep a receipt and do what it says. Returns its number in the ledger."""
    blob = ledger.store.put("receipts", [data], ".xml")
    with ledger.writing() as tx:
        outcome, report_id = _take(tx, dialect, data, blob)
        return add_receipt(tx, name, stamp, blob, report_id, outcome)


def _take(tx: Transaction, dialect: Dialect, data: bytes, blob: str) -> tuple[Outcome, int | None]:
    try:
        receipt = dialect.read_receipt(data)
    except UnreadableReceipt:
        return "unreadable", None
    report = report_by_name(tx, receipt.file)
    if report is None:
        return "unknown", None
    if receipt.sha256 not in (None, sha256_of(report.blob)) or max(receipt.records, default=0) > report.records:
        return "mismatch", report.id
    if was_applied(tx, blob):
        return "repeated", report.id
    apply_receipt(tx, report, receipt)
    return "applied", report.id


def apply_receipt(tx: Transaction, report: Report, receipt: Receipt) -> None:
    """Give a report's records the receipt's verdicts. To do so twice changes nothing."""
    now = datetime.now(UTC)
    # A receipt proves a delivery that a crash kept us from recording.
    mark_delivered(tx, report.id, min(max(receipt.at, report.packed_at), now))
    ids, waiting = np.zeros(report.records + 1, np.int64), np.zeros(report.records + 1, np.bool_)
    for lot in lots_of_report(tx, report.id):
        if lot.state in ("delivered", "accepted"):
            ids[lot.numbers] = np.arange(lot.first_id, lot.last_id + 1)
            waiting[lot.numbers] = lot.state == "delivered"

    accepted, rejected = (np.full(len(ids), receipt.accepted is verdict) for verdict in (True, False))
    for number, verdict in receipt.records.items():
        accepted[number], rejected[number] = verdict.accepted, not verdict.accepted
    # A rejection counts even after an acceptance: to hide it would lose a report.
    causes = {}
    for number in np.flatnonzero(rejected & (ids > 0)).tolist():
        said = receipt.records[number][1:] if number in receipt.records else ()
        causes[int(ids[number])] = {"report": report.name, "cause": " ".join(said).strip() or receipt.reason or "—"}
    reject_stored(tx, REFUSED, causes)
    if receipt.accepted:
        accept_delivered(tx, report.id)
    else:
        move(tx, ids[accepted & waiting], state="accepted")
    if not (waiting & ~accepted & ~rejected).any():
        mark_answered(tx, report.id, now)
