"""The receipts that were collected."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from sqlalchemy import func, insert, select, text

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction, listed
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import lots, packages, receipts
from remit_ua.schemas.states import State

Outcome = Literal["applied", "repeated", "unreadable", "unknown", "mismatch", "duplicate"]

BY_HAND = "by hand"
"""The stamp of a receipt that holds a verdict which an officer recorded."""
_CONTRADICTIONS = "contradictions"
_FOREIGN = receipts.c.outcome.in_(("unknown", "mismatch"))
_APPLIED = receipts.c.outcome == "applied"


@dataclass(frozen=True)
class StoredReceipt:
    """One collected receipt: a row of `receipts`."""

    id: int
    name: str
    stamp: str
    blob: str
    package_id: int | None
    outcome: Outcome
    received_at: datetime


class Contradiction(NamedTuple):
    """A receipt that says the opposite of an earlier verdict."""

    blob: str
    report_id: int
    report: str
    records: int


def note_contradiction(tx: Transaction, found: Contradiction) -> None:
    """Keep a contradiction for a person to settle."""
    audit.note(tx, "remit-ua", "contradiction", _CONTRADICTIONS, found._asdict())


def contradictions(tx: Transaction) -> list[Contradiction]:
    """Every contradiction, oldest first."""
    return [Contradiction(**json.loads(entry.detail)) for entry in audit.entries_about(tx, [_CONTRADICTIONS])]


def troubled_receipts(tx: Transaction) -> list[StoredReceipt]:
    """The receipts that decided nothing. A later file of its name replaces one, unless it told of another's report."""
    of_name, of_bytes = (select(func.max(receipts.c.id)).group_by(by) for by in (receipts.c.name, receipts.c.blob))
    unanswered = select(packages.c.id).where(packages.c.state != "answered")
    no_verdict_yet = (receipts.c.outcome == "duplicate") & receipts.c.package_id.in_(unanswered)
    useless = ((receipts.c.outcome == "unreadable") | no_verdict_yet) & receipts.c.id.in_(of_name)
    query = select(receipts).where(useless | (_FOREIGN & receipts.c.id.in_(of_bytes)))
    return [StoredReceipt(*row) for row in tx.sql.execute(query.order_by(receipts.c.id))]


def receipts_of(tx: Transaction, report_id: int) -> list[StoredReceipt]:
    """Every receipt that names a report, oldest first."""
    query = select(receipts).where(receipts.c.package_id == report_id).order_by(receipts.c.id)
    return [StoredReceipt(*row) for row in tx.sql.execute(query)]


def seen_receipts(tx: Transaction) -> set[tuple[str, str]]:
    """The name and stamp of every receipt that has been collected."""
    return {(row.name, row.stamp) for row in tx.sql.execute(select(receipts.c.name, receipts.c.stamp))}


def was_applied(tx: Transaction, blob: str) -> bool:
    """Whether a receipt with these very bytes has been acted on."""
    return tx.sql.scalar(select(receipts.c.id).where(receipts.c.blob == blob, _APPLIED)) is not None


def was_foreign(tx: Transaction, blob: str) -> bool:
    """Whether a receipt with these very bytes was found to be for no report of ours."""
    return tx.sql.scalar(select(receipts.c.id).where(receipts.c.blob == blob, _FOREIGN).limit(1)) is not None


def states_after(tx: Transaction, receipt_ids: list[int]) -> dict[State, int]:
    """How many records are in each state, in the reports that these receipts answered."""
    answered = select(receipts.c.package_id).where(text(f"id IN {listed(receipt_ids)}"), _APPLIED)
    counted = select(lots.c.state, COUNT.label("records")).where(lots.c.package_id.in_(answered))
    return {row.state: row.records for row in tx.sql.execute(counted.group_by(lots.c.state))}


def add_receipt(tx: Transaction, name: str, stamp: str, blob: str, report_id: int | None, outcome: Outcome) -> int:
    """Enter a receipt, and return its number."""
    receipt = {"name": name, "blob": blob, "package_id": report_id, "outcome": outcome}
    added = insert(receipts).values(receipt | {"stamp": stamp, "received_at": datetime.now(UTC)})
    receipt_id: int = tx.sql.execute(added.returning(receipts.c.id)).scalar_one()
    audit.note(tx, "remit-ua", "receipt", f"receipt {receipt_id}", receipt)
    return receipt_id
