"""Proposals: corrections that wait for a second officer."""

import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Row, delete, insert, select, text, update

from remit_ua.ledger.database import Transaction, insert_many, listed
from remit_ua.ledger.desk_tables import proposals, proposed


class StoredProposal(NamedTuple):
    """The same new values for each of `size` rejected records."""

    id: int
    proposer: str
    proposed_at: datetime
    reason: str
    cells: Mapping[str, str | None]
    size: int
    state: Literal["open", "approved", "declined"]


def _stored(row: Row[Any]) -> StoredProposal:
    return StoredProposal(row.id, row.proposer, row.proposed_at, row.reason, json.loads(row.cells), row.size, row.state)


def add_proposal(
    tx: Transaction, proposer: str, reason: str, ids: Sequence[int], cells: Mapping[str, str | None]
) -> int:
    """Record an open proposal for these records, and return its number."""
    row = {"proposer": proposer, "reason": reason, "cells": json.dumps(cells), "size": len(ids)}
    added = insert(proposals).values(proposed_at=datetime.now(UTC), state="open", **row)
    number: int = tx.sql.execute(added.returning(proposals.c.id)).scalar_one()
    insert_many(tx, proposed, ("record_id", "proposal_id"), ((record, number) for record in ids))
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
    return tx.sql.scalar(select(proposed.c.proposal_id).where(text(f"record_id IN {listed(ids)}")).limit(1))
