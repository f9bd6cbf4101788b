"""Finding the records that were accepted as valid, and have not been rejected since."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
from sqlalchemy import ColumnElement, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import Ids, spread
from remit_ua.ledger.tables import OFFSET_BITS, lots
from remit_ua.schemas.states import STANDING

_VALID = lots.c.state.in_(STANDING)


def participants_with_valid_records(tx: Transaction) -> list[str]:
    """The codes of the participants that have any."""
    return list(tx.sql.scalars(select(lots.c.participant).where(_VALID).distinct()))


def valid_ids_of_batch(tx: Transaction, batch_id: int) -> Ids:
    """The ids of a batch's valid records, in order."""
    inside = lots.c.first_id.between(batch_id << OFFSET_BITS, ((batch_id + 1) << OFFSET_BITS) - 1)
    return spread(*_valid_spans(tx, inside).T)


def valid_ids_by_batch(tx: Transaction, annex: int, due_since: datetime | None = None) -> Iterator[Ids]:
    """The ids of an annex's valid records, in order, a batch at a time."""
    wanted = lots.c.annex == annex
    if due_since:
        wanted &= lots.c.due >= due_since
    spans = _valid_spans(tx, wanted)
    batch_starts = np.flatnonzero(np.diff(spans[:, 0] >> OFFSET_BITS)) + 1
    for of_batch in np.split(spans, batch_starts):
        yield spread(*of_batch.T)


def _valid_spans(tx: Transaction, wanted: ColumnElement[bool]) -> Ids:
    """A row for each lot, with its first and last id."""
    query = select(lots.c.first_id, lots.c.last_id).where(_VALID, wanted).order_by(lots.c.first_id)
    return np.array(tx.sql.execute(query).all(), np.int64).reshape(-1, 2)


def batches_holding(ids: Ids) -> set[int]:
    """The ids of the batches that these records are in."""
    return set(np.unique(ids >> OFFSET_BITS).tolist())
