"""Searching the audit trail, which only staff read."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Select, Text, cast, func, literal, select, union

from remit_ua.ledger.audit import AuditEntry
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.desk_tables import proposal_records
from remit_ua.ledger.tables import audit, lots, receipts


@dataclass(frozen=True)
class Concern:
    """What an entry may be about, to count as a deal's or a firm's."""

    lots: Collection[int] | None = None
    """A deal's lots, by their first ids. Their files, reports and receipts count."""
    records: Collection[int] = ()
    """A deal's records. Their proposals count too."""
    participants: Collection[str] = ()
    """A firm's codes, which stand for all of its lots and records."""
    subjects: Collection[str] = ()


@dataclass(frozen=True)
class Sought:
    """Which entries. What is left out does not narrow them."""

    actors: Collection[str] | None = None
    period: tuple[datetime, datetime] | None = None
    subject: str | None = None
    concerns: Collection[Concern] = ()


def all_actors(tx: Transaction) -> list[str]:
    """Everybody who has an entry. Each is one step along the index, however many entries they have."""
    found = [""]
    while actor := tx.sql.scalar(select(func.min(audit.c.actor)).where(audit.c.actor > found[-1])):
        found.append(actor)
    return found[1:]


def entries(tx: Transaction, sought: Sought, before: int, limit: int) -> list[AuditEntry]:
    """A page of the trail, newest first. `before` is the id of the previous page's last entry, or 0."""
    conditions: list[ColumnElement[bool]] = [audit.c.id.in_(_about(concern)) for concern in sought.concerns]
    if before:
        conditions.append(audit.c.id < before)
    if sought.actors is not None:
        conditions.append(audit.c.actor.in_(sought.actors))
    if sought.subject:
        conditions.append(audit.c.subject == sought.subject)
    if sought.period:
        conditions += [audit.c.at >= sought.period[0], audit.c.at < sought.period[1]]
    # The ids are found first, so that an index alone can answer and only one page of entries is read.
    page = select(audit.c.id).where(*conditions).order_by(audit.c.id.desc()).limit(limit)
    chosen = select(audit).where(audit.c.id.in_(tx.sql.scalars(page).all()))
    return [AuditEntry(*row) for row in tx.sql.execute(chosen.order_by(audit.c.id.desc()))]


def _subject(kind: str, number: ColumnElement[Any]) -> ColumnElement[str]:
    return literal(f"{kind} ") + cast(number, Text)


def _about(concern: Concern) -> Select[Any]:
    entry, proposed = audit.alias(), proposal_records.c.record_id
    proposals = select(_subject("proposal", proposal_records.c.proposal_id))
    if concern.lots is None:
        theirs = lots.c.participant.in_(concern.participants)
        proposals = proposals.join(lots, proposed.between(lots.c.first_id, lots.c.last_id)).where(theirs)
    else:
        theirs = lots.c.first_id.in_(concern.lots)
        proposals = proposals.where(proposed.in_(concern.records))
    reports = select(lots.c.package_id).where(theirs)
    subjects = union(
        select(_subject("file", lots.c.file_id)).where(theirs),
        select(_subject("package", lots.c.package_id)).where(theirs, lots.c.package_id.is_not(None)),
        select(_subject("receipt", receipts.c.id)).where(receipts.c.package_id.in_(reports)),
        proposals,
    )
    named = [*concern.subjects, *(f"record {record}" for record in concern.records)]
    found = [select(entry.c.id).where(entry.c.subject.in_(each)) for each in (subjects, named)]
    if concern.lots is None:
        # Numbers of one length sort as text as they do as numbers, so the index of subjects finds a lot's records.
        first, last = _subject("record", lots.c.first_id), _subject("record", lots.c.last_id)
        in_lot = entry.c.subject.between(first, last) & (func.length(entry.c.subject) == func.length(first))
        found.append(select(entry.c.id).select_from(lots.join(entry, in_lot)).where(theirs))
    return select(union(*found).subquery())
