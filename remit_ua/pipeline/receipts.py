"""Collecting receipts. Only a receipt, or an officer's word that is kept as one, makes a record accepted."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from remit_ua.ledger import audit, restore_hold, sending
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import accept_delivered, lots_of_report, move
from remit_ua.ledger.receipts import (
    BY_HAND,
    Contradiction,
    Outcome,
    add_receipt,
    note_contradiction,
    receipts_of,
    seen_receipts,
    was_applied,
    was_foreign,
)
from remit_ua.ledger.rejections import reject_stored
from remit_ua.ledger.reports import Report, advance_sequence, any_report, mark_answered, mark_delivered, report_by_name
from remit_ua.ledger.store import sha256_of
from remit_ua.outbox.dialects.dialect import Dialect, open_dialect
from remit_ua.outbox.dialects.recognition import name_pattern
from remit_ua.outbox.receipts import Receipt, UnreadableReceipt
from remit_ua.outbox.transports.transport import Entry, FileFault, open_transport
from remit_ua.pipeline import delivery_by_hand
from remit_ua.pipeline.signing import restore_signature
from remit_ua.schemas.states import STANDING
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.lifecycle.delivery_rejections import REFUSED
from remit_ua.workspace.workspace import Workspace


def are_collected(workspace: Workspace) -> bool:
    """Whether there is a place where receipts come. An officer who hands reports over need have none."""
    delivery = workspace.settings.delivery
    if delivery.receipts is None:
        return False
    return delivery.method != "manual" or (workspace.root / delivery.receipts).exists()


def stand_in_answers(workspace: Workspace) -> bool:
    """Whether this is a rehearsal in which we write the receipts ourselves."""
    settings = workspace.settings
    return workspace.rehearsal and settings.workspace.stand_in and settings.delivery.method == "folder"


def stamp_of(entry: Entry) -> str:
    """What tells a receipt from an earlier one of the same name."""
    return f"{entry.size} {entry.modified}"


def rehearse(workspace: Workspace) -> int:
    """Let the stand-in answer what a rehearsal has delivered to a folder. Returns how many reports it answered."""
    settings, root = workspace.settings, workspace.root
    if not stand_in_answers(workspace) or settings.delivery.receipts is None:
        return 0
    from remit_ua.outbox.standin import answer

    dialect = open_dialect(settings.format, root)
    with workspace.ledger.lock("stand-in"):
        return answer(root / settings.delivery.folder, root / settings.delivery.receipts, dialect, None)


def collect(workspace: Workspace, even_if_none_sent: bool = False) -> list[int]:
    """Read the receipts that are new or have changed, and return their numbers in the ledger."""
    if not are_collected(workspace):
        return []
    ledger, dialect = workspace.ledger, open_dialect(workspace.settings.format, workspace.root)
    collected, faults = [], []
    ledger.keep_mark()  # If a hold is due, it must begin before a receipt moves the reports' numbers on.
    with ledger.lock("collect"), open_transport(workspace.settings.delivery, workspace.root) as transport:
        with ledger.reading() as tx:
            if not any_report(tx) and not even_if_none_sent:
                return []
            seen = seen_receipts(tx)
        # Oldest first, so that a receiver's last word on a record is the one that stands.
        for entry in sorted(transport.receipts(), key=lambda entry: entry.modified):
            stamp = stamp_of(entry)
            if (entry.name, stamp) in seen:
                continue
            try:
                data = transport.fetch(entry.name)
            except FileFault as fault:
                faults.append(fault)
                continue
            collected.append(enter_receipt(workspace, dialect, entry.name, stamp, data))
    if collected:
        delivery_by_hand.tidy(workspace)
    if faults:
        raise faults[0]
    return collected


def enter_receipt(workspace: Workspace, dialect: Dialect, name: str, stamp: str, data: bytes) -> int:
    """Keep a receipt and do what it says. Returns its number in the ledger."""
    ledger = workspace.ledger
    blob = ledger.store.put("receipts", [data], ".xml")
    try:
        receipt = dialect.read_receipt(data)
    except UnreadableReceipt:
        with ledger.writing() as tx:
            return add_receipt(tx, name, stamp, blob, None, "unreadable")
    is_foreign = _is_for_other_bytes(workspace, receipt, blob)
    with ledger.writing() as tx:
        report = report_by_name(tx, receipt.file)
        if report is None:
            _pass_over_name(workspace, tx, receipt.file)
            return add_receipt(tx, name, stamp, blob, None, "unknown")
        phrases = workspace.settings.delivery.already_received
        outcome = "mismatch" if is_foreign else _take(tx, report, receipt, blob, phrases)
        return add_receipt(tx, name, stamp, blob, report.id, outcome)


def _is_for_other_bytes(workspace: Workspace, receipt: Receipt, blob: str) -> bool:
    """Whether it names a report of ours and answers another's file of that name, as of a copy of this workspace."""
    delivery = workspace.settings.delivery
    with workspace.ledger.reading() as tx:
        report = report_by_name(tx, receipt.file)
        if report is None or report.state == "dismissed" or max(receipt.records, default=0) > report.records:
            return True
        if receipt.sha256:
            return receipt.sha256 != sha256_of(report.blob)
        # With no digest there is only the order of events: a receipt cannot come before its report has left.
        if was_foreign(tx, blob) and not sending.was_adopted(tx, report.id):
            return True
        if report.delivered_at or delivery.method == "manual":
            return False
        may_have_left = sending.may_have_left(tx, report)
    with open_transport(delivery, workspace.root) as transport:
        is_ours = transport.holds(report.name, workspace.ledger.store.read(report.blob))
    return not (may_have_left if is_ours is None else is_ours)


def _pass_over_name(workspace: Workspace, tx: Transaction, name: str) -> None:
    """The receiver has had a file under a name that we would come to, so our numbers go on after it."""
    named = name_pattern(workspace.settings.format, workspace.code).fullmatch(name)
    if named and advance_sequence(tx, int(named[1])):
        audit.note(tx, "remit-ua", "sequence", restore_hold.SUBJECT, {"sequence": int(named[1])})


def _take(tx: Transaction, report: Report, receipt: Receipt, blob: str, already_received: Sequence[str]) -> Outcome:
    if was_applied(tx, blob):
        return "repeated"
    accepts, rejects = _verdicts(report, receipt)
    was_accepted, was_rejected = _earlier_verdicts(tx, report)
    if receipt.only_refuses_a_repeat(already_received):
        decided = was_accepted | was_rejected
        if decided[accepts | rejects].all():
            return "repeated"
        # It has the file, but its verdict on the first copy is still to come.
        if receipt.accepted is False:
            _note_arrival(tx, report, receipt)
            return "duplicate"
    if report.state != "answered":  # A last word on "the rest" does not speak of what was rejected by number before.
        accepts &= np.isin(np.arange(len(accepts)), list(receipt.records))
    if opposed := np.count_nonzero(accepts & was_rejected | rejects & was_accepted):
        note_contradiction(tx, Contradiction(blob, report.id, report.name, int(opposed)))
    apply_receipt(tx, report, receipt)
    return "applied"


def applied_receipts(tx: Transaction, dialect: Dialect, report_id: int) -> dict[int, Receipt]:
    """The receipts that gave a report's records their verdicts, by their numbers in the ledger, oldest first."""
    return {
        stored.id: replace(dialect.read_receipt(tx.store.read(stored.blob)), by_hand=stored.stamp == BY_HAND)
        for stored in receipts_of(tx, report_id)
        if stored.outcome == "applied"
    }


def _verdicts(report: Report, receipt: Receipt) -> tuple[Mask, Mask]:
    """Which records a receipt accepts and which it rejects, by their numbers. Place 0 is no record's."""
    accepts, rejects = (np.full(report.records + 1, receipt.accepted is verdict) for verdict in (True, False))
    for number, verdict in receipt.records.items():
        accepts[number], rejects[number] = verdict.accepted, not verdict.accepted
    accepts[0] = rejects[0] = False
    return accepts, rejects


def _earlier_verdicts(tx: Transaction, report: Report) -> tuple[Mask, Mask]:
    """The same, as the ledger has it so far."""
    accepted, rejected = np.zeros((2, report.records + 1), np.bool_)
    for lot in lots_of_report(tx, report.id):
        accepted[lot.numbers] = lot.state == "accepted"
        rejected[lot.numbers] = lot.state not in STANDING
    return accepted, rejected


def _note_arrival(tx: Transaction, report: Report, receipt: Receipt) -> None:
    """A receipt proves a delivery that a crash kept us from recording."""
    at = min(max(receipt.at, report.packed_at), datetime.now(UTC))
    if report.state == "packed":
        restore_signature(tx, report, report.packed_at)
    mark_delivered(tx, report.id, at)


def apply_receipt(tx: Transaction, report: Report, receipt: Receipt) -> None:
    """Give a report's records the receipt's verdicts. To do so twice changes nothing."""
    now = datetime.now(UTC)
    _note_arrival(tx, report, receipt)
    ids, waiting = np.zeros(report.records + 1, np.int64), np.zeros(report.records + 1, np.bool_)
    for lot in lots_of_report(tx, report.id):
        if lot.state in ("delivered", "accepted"):
            ids[lot.numbers] = np.arange(lot.first_id, lot.last_id + 1)
            waiting[lot.numbers] = lot.state == "delivered"

    accepted, rejected = _verdicts(report, receipt)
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
