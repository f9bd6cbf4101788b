"""The files that a viewer sent, or has rows in."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import client_of_file
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.store import sha256_of
from remit_ua.ledger.tables import files, lots
from remit_ua.ledger.visible.scope import (
    Scope,
    knows_actor,
    owns_file,
    share_of,
    some_participants,
    visible_among,
    visible_files,
    visible_lots,
)
from remit_ua.schemas.states import STANDING, STATES, State


@dataclass(frozen=True)
class SeenFile:
    """A file, as far as its viewer may know of it."""

    id: int
    name: str
    """Only its number, where it holds others' rows too."""
    origin: str
    sender: str | None
    received_at: datetime
    sha256: str | None
    whole: bool
    """It holds no row that the viewer may not see."""
    own: bool
    """The viewer may see all that it says, beyond its records: its own columns and the findings about it."""


def find_file(tx: Transaction, scope: Scope, number: int) -> SeenFile | None:
    """A file that the viewer sent, or that has a row of theirs; or one of their firm's that was refused whole."""
    row = tx.sql.execute(select(files).where(files.c.id == number)).first()
    if row is None:
        return None
    own = owns_file(scope, row.sender, row.origin)
    is_their_refusal = not own and bool(row.refusal_en) and client_of_file(tx, number) in (scope.participants or ())
    own = own or is_their_refusal
    share = "all" if own else share_of(tx, scope, lots.c.file_id == number)
    if share in ("none", "empty"):
        return None
    # Records made here carry the name of the file that their originals came in, which may be a shared one.
    named = own or (share == "all" and row.origin == "file")
    return SeenFile(
        id=number,
        name=row.name if named else f"#{number}",
        origin=row.origin,
        sender=row.sender if knows_actor(scope, row.sender) else None,
        received_at=row.received_at,
        sha256=sha256_of(row.source) if named and row.source else None,
        whole=share == "all",
        own=own,
    )


def latest_files(
    tx: Transaction, scope: Scope, before: int, limit: int, participants: Collection[str] | None = None
) -> list[int]:
    """The numbers of the files that were handed in, newest first. `before` is 0 for the first page."""
    query = select(files.c.id).where(files.c.origin == "file", visible_files(scope))
    if participants is not None:
        theirs = select(lots.c.file_id).where(visible_lots(scope), lots.c.participant.in_(participants))
        query = query.where(files.c.id.in_(theirs))
    if before:
        query = query.where(files.c.id < before)
    return list(tx.sql.scalars(query.order_by(files.c.id.desc()).limit(limit)))


def states_in_file(tx: Transaction, scope: Scope, number: int) -> dict[State, int]:
    """How many of the viewer's records in a file are in each state that any is in."""
    query = select(lots.c.state, COUNT).where(visible_among(scope, lots.c.file_id == number))
    counts = {row[0]: row[1] for row in tx.sql.execute(query.group_by(lots.c.state))}
    return {state: counts[state] for state in STATES if state in counts}


def some_participants_in_file(tx: Transaction, scope: Scope, number: int) -> list[str]:
    """A few of the participants that a file has any row of."""
    return some_participants(tx, scope, lots.c.file_id == number)


def participants_in_file(tx: Transaction, scope: Scope, number: int) -> list[str]:
    """The participants that a file has valid rows of."""
    valid = (visible_among(scope, lots.c.file_id == number), lots.c.state.in_(STANDING))
    return sorted(tx.sql.scalars(select(lots.c.participant).where(*valid).distinct()))
