"""The reports that hold a viewer's records, with their signatures and receipts."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.receipts import BY_HAND
from remit_ua.ledger.reports import Report, reports_where
from remit_ua.ledger.store import sha256_of
from remit_ua.ledger.tables import lots, packages, receipts
from remit_ua.ledger.visible.scope import (
    Scope,
    share_of,
    some_participants,
    visible_among,
    visible_lots,
    visible_receipts,
    visible_reports,
)
from remit_ua.schemas.states import State

Piece = Literal["report", "signature", "receipt"]


@dataclass(frozen=True)
class SeenReport:
    """A report, as far as its viewer may know of it."""

    id: int
    name: str
    annex: int
    state: str
    sha256: str
    packed_at: datetime
    delivered_at: datetime | None
    answered_at: datetime | None
    signature_checked: bool | None
    """None while it has no signature."""
    whole: bool
    """It holds no record that the viewer may not see, so they may have the file itself and its receipt."""


class SeenReceipt(NamedTuple):
    """A receipt, and the report that it answers if that is known."""

    id: int
    name: str
    sha256: str
    received_at: datetime
    outcome: str
    report_id: int | None


def find_report(tx: Transaction, scope: Scope, key: int | str) -> SeenReport | None:
    """A report that has a record of the viewer's, by its number or its name."""
    column = packages.c.id if isinstance(key, int) else packages.c.name
    row = tx.sql.execute(select(packages).where(column == key)).first()
    if row is None:
        return None
    share = share_of(tx, scope, lots.c.package_id == row.id)
    if share in ("none", "empty"):
        return None
    times = (row.packed_at, row.delivered_at, row.answered_at)
    return SeenReport(
        row.id, row.name, row.annex, row.state, sha256_of(row.blob), *times, row.signature_checked, share == "all"
    )


def latest_reports(
    tx: Transaction, scope: Scope, before: int, limit: int, participants: Collection[str] | None
) -> list[int]:
    """The numbers of the reports, newest first. `before` is 0 for the first page."""
    query = select(packages.c.id).where(visible_reports(scope))
    if participants is not None:
        theirs = select(lots.c.package_id).where(visible_lots(scope), lots.c.participant.in_(participants))
        query = query.where(packages.c.id.in_(theirs))
    if before:
        query = query.where(packages.c.id < before)
    return list(tx.sql.scalars(query.order_by(packages.c.id.desc()).limit(limit)))


def reports_under_way(tx: Transaction, scope: Scope) -> list[Report]:
    """The reports that wait to be signed, delivered or answered, the most urgent first. Whole rows, so for staff."""
    waiting = reports_where(tx, packages.c.state.in_(("packed", "signed", "delivered")), visible_reports(scope))
    return sorted(waiting, key=lambda report: (report.due, report.id))


def states_in_report(tx: Transaction, scope: Scope, number: int) -> Counter[State]:
    """How many of the viewer's records in a report are in each state."""
    query = select(lots.c.state, COUNT).where(visible_among(scope, lots.c.package_id == number))
    return Counter({row[0]: row[1] for row in tx.sql.execute(query.group_by(lots.c.state))})


def some_participants_in_report(tx: Transaction, scope: Scope, number: int) -> list[str]:
    """A few of the participants whose records a report has."""
    return some_participants(tx, scope, lots.c.package_id == number)


def receipts_after(tx: Transaction, scope: Scope, after: int, limit: int) -> list[SeenReceipt]:
    """Receipts, oldest first."""
    query = select(receipts).where(receipts.c.id > after, visible_receipts(scope))
    return [
        SeenReceipt(row.id, row.name, sha256_of(row.blob), row.received_at, row.outcome, row.package_id)
        for row in tx.sql.execute(query.order_by(receipts.c.id).limit(limit))
    ]


def read_pieces(tx: Transaction, scope: Scope, number: int, piece: Piece) -> list[tuple[str, bytes]]:
    """A report's file, signature or receipts by name. Of one with others' records, only the signature is given."""
    report = find_report(tx, scope, number)
    if report is None:
        return []
    row = tx.sql.execute(select(packages.c.blob, packages.c.signature).where(packages.c.id == number)).one()
    if piece == "signature":
        return [(f"{report.name}.p7s", tx.store.read(row.signature))] if row.signature else []
    if not report.whole:
        return []
    if piece == "report":
        return [(report.name, tx.store.read(row.blob))]
    applied = select(receipts).where(receipts.c.package_id == number, receipts.c.outcome == "applied")
    stem, found = report.name.rpartition(".")[0], []
    for receipt in tx.sql.execute(applied.order_by(receipts.c.id)):
        kind = "verdict-by-hand" if receipt.stamp == BY_HAND else "receipt"
        found.append((f"{stem}.{kind}-{receipt.id}.xml", tx.store.read(receipt.blob)))
    return found
