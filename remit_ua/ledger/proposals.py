"""Proposals: decisions that wait for a second officer."""

import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Row, delete, func, insert, select, text, update

from remit_ua.ledger.database import Transaction, insert_many, listed
from remit_ua.ledger.desk_tables import proposal_records, proposals, proposed

Action = Literal["mend", "dismiss", "dismiss-item", "withdraw", "withdraw-all", "correct", "verdict", "answer"]


class Deed(NamedTuple):
    """What a person has decided, and why."""

    action: Action
    reason: str
    cells: Mapping[str, str | None] = {}
    """The new values, the same for each of its records."""
    terms: Mapping[str, Any] = {}
    """What else its action takes, as JSON has it."""


class StoredProposal(NamedTuple):
    """A deed that concerns `size` records."""

    id: int
    proposer: str
    proposed_at: datetime
    deed: Deed
    size: int
    state: Literal["open", "approved", "declined"]


def _stored(row: Row[Any]) -> StoredProposal:
    deed = Deed(row.action, row.reason, json.loads(row.cells), json.loads(row.terms))
    return StoredProposal(row.id, row.proposer, row.proposed_at, deed, row.size, row.state)


def add_proposal(tx: Transaction, proposer: str, deed: Deed, ids: Sequence[int]) -> int:
    """Record an open proposal for these records, and return its number."""
    row = deed._asdict() | {"cells": json.dumps(deed.cells), "terms": json.dumps(deed.terms), "size": len(ids)}
    added = insert(proposals).values(proposer=proposer, proposed_at=datetime.now(UTC), state="open", **row)
    number: int = tx.sql.execute(added.returning(proposals.c.id)).scalar_one()
    for table in (proposed, proposal_records):
        insert_many(tx, table, ("record_id", "proposal_id"), ((record, number) for record in ids))
    return number


def close_proposal(tx: Transaction, number: int, state: Literal["approved", "declined"]) -> None:
    """Record the decision, which frees its records for another proposal."""
    tx.sql.execute(update(proposals).where(proposals.c.id == number).values(state=state))
    tx.sql.execute(delete(proposed).where(proposed.c.proposal_id == number))


def find_proposal(tx: Transaction, number: int) -> StoredProposal | None:
    """A proposal, whether open or decided."""
    row = tx.sql.execute(select(proposals).where(proposals.c.id == number)).first()
    return None if row is None else _stored(row)


def open_proposals(tx: Transaction) -> list[StoredProposal]:
    """Those that wait, oldest first."""
    waiting = select(proposals).where(proposals.c.state == "open").order_by(proposals.c.id)
    return [_stored(row) for row in tx.sql.execute(waiting)]


def records_in(tx: Transaction, number: int) -> list[int]:
    """The records of an open proposal, in order."""
    return sorted(tx.sql.scalars(select(proposed.c.record_id).where(proposed.c.proposal_id == number)))


def proposal_of(tx: Transaction, ids: Sequence[int]) -> int | None:
    """An open proposal that has any of these records."""
    if not ids:
        return None
    return tx.sql.scalar(select(proposed.c.proposal_id).where(text(f"record_id IN {listed(ids)}")).limit(1))


def proposed_among(tx: Transaction, ids: Sequence[int]) -> set[int]:
    """Those of these records that an open proposal has."""
    return set(tx.sql.scalars(select(proposed.c.record_id).where(text(f"record_id IN {listed(ids)}"))))


def count_open(tx: Transaction) -> int:
    """How many wait."""
    return tx.sql.execute(select(func.count()).where(proposals.c.state == "open")).scalar_one()


def decided_proposals(tx: Transaction, limit: int) -> list[StoredProposal]:
    """The latest of those that were approved or declined."""
    decided = select(proposals).where(proposals.c.state != "open").order_by(proposals.c.id.desc())
    return [_stored(row) for row in tx.sql.execute(decided.limit(limit))]


def latest_of_record(tx: Transaction, record: int) -> StoredProposal | None:
    """The last proposal that concerned a record, whether open or decided."""
    last = select(func.max(proposal_records.c.proposal_id)).where(proposal_records.c.record_id == record)
    number = tx.sql.scalar(last)
    return find_proposal(tx, number) if number else None
