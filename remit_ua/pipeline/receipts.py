"""Collecting receipts. Only a receipt makes a record accepted."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
from sqlalchemy import Row, insert, select, update

from remit_ua.ledger import audit
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.lots import move
from remit_ua.ledger.rejections import reject_stored
from remit_ua.ledger.store import sha256_of
from remit_ua.ledger.tables import lots, packages, receipts
from remit_ua.outbox.dialects.dialect import Dialect, open_dialect
from remit_ua.outbox.receipts import Receipt, UnreadableReceipt
from remit_ua.outbox.transports.transport import FileFault, open_transport
from remit_ua.pipeline.delivery import mark_delivered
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
            if tx.sql.scalar(select(packages.c.id).limit(1)) is None and not even_if_none_sent:
                return []
            seen = {tuple(row) for row in tx.sql.execute(select(receipts.c.name, receipts.c.stamp))}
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
        outcome, package_id = _take(tx, dialect, data, blob)
        row = {"name": name, "blob": blob, "package_id": package_id, "outcome": outcome}
        added = insert(receipts).values(row | {"stamp": stamp, "received_at": datetime.now(UTC)})
        receipt_id: int = tx.sql.execute(added.returning(receipts.c.id)).scalar_one()
        audit.note(tx, "remit-ua", "receipt", f"receipt {receipt_id}", row)
    return receipt_id


def _take(tx: Transaction, dialect: Dialect, data: bytes, blob: str) -> tuple[str, int | None]:
    try:
        receipt = dialect.read_receipt(data)
    except UnreadableReceipt:
        return "unreadable", None
    package = tx.sql.execute(select(packages).where(packages.c.name == receipt.file)).one_or_none()
    if package is None:
        return "unknown", None
    if receipt.sha256 not in (None, sha256_of(package.blob)) or max(receipt.records, default=0) > package.records:
        return "mismatch", package.id
    if tx.sql.scalar(select(receipts.c.id).where(receipts.c.blob == blob, receipts.c.outcome == "applied")):
        return "repeated", package.id
    apply_receipt(tx, package, receipt)
    return "applied", package.id


def apply_receipt(tx: Transaction, package: Row[Any], receipt: Receipt) -> None:
    """Give a package's records the receipt's verdicts. To do so twice changes nothing."""
    now = datetime.now(UTC)
    # A receipt proves a delivery that a crash kept us from recording.
    mark_delivered(tx, package.id, min(max(receipt.at, package.packed_at), now))
    own = lots.c.package_id == package.id
    ids, waiting = np.zeros(package.records + 1, np.int64), np.zeros(package.records + 1, np.bool_)
    for lot in tx.sql.execute(select(lots).where(own, lots.c.state.in_(("delivered", "accepted")))):
        numbers = slice(lot.number, lot.number + lot.last_id - lot.first_id + 1)
        ids[numbers], waiting[numbers] = np.arange(lot.first_id, lot.last_id + 1), lot.state == "delivered"

    accepted, rejected = (np.full(len(ids), receipt.accepted is verdict) for verdict in (True, False))
    for number, verdict in receipt.records.items():
        accepted[number], rejected[number] = verdict.accepted, not verdict.accepted
    # A rejection counts even after an acceptance: to hide it would lose a report.
    causes = {}
    for number in np.flatnonzero(rejected & (ids > 0)).tolist():
        said = receipt.records[number][1:] if number in receipt.records else ()
        causes[int(ids[number])] = {"report": package.name, "cause": " ".join(said).strip() or receipt.reason or "—"}
    reject_stored(tx, REFUSED, causes)
    if receipt.accepted:
        tx.sql.execute(update(lots).where(own, lots.c.state == "delivered").values(state="accepted"))
    else:
        move(tx, ids[accepted & waiting], state="accepted")
    if not (waiting & ~accepted & ~rejected).any():
        answered = update(packages).where(packages.c.id == package.id, packages.c.state == "delivered")
        tx.sql.execute(answered.values(state="answered", answered_at=now))
