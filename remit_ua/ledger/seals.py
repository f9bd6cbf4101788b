"""A checksum of the state, deadlines and participant of each batch's records.

A lot counts as the hash of its end less the hash of its start, so to split it changes nothing. A seal is only ever
shifted by what a change adds and takes away, never worked out anew, so later work does not cover up an edit.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, bindparam, func, insert, select, type_coerce, update
from xxhash import xxh3_64_intdigest

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.seal_tables import seals
from remit_ua.ledger.tables import OFFSET_BITS, batches, lots

_MODULUS = 2**62
_IN_A_REPORT = ("packed", "delivered", "accepted")
"""These count as one state, since a verification tells them apart by the report and its receipts."""
_LOT = select(
    lots.c.first_id,
    lots.c.last_id,
    lots.c.participant,
    lots.c.state,
    type_coerce(lots.c.due, BigInteger).label("due"),
    type_coerce(lots.c.send_by, BigInteger).label("send_by"),
)
_LAST_SEALED = select(func.coalesce(func.max(seals.c.batch_id), 0)).scalar_subquery()
_UNSEALED = select(batches.c.id).where(batches.c.id > _LAST_SEALED).order_by(batches.c.id)


class Seal(NamedTuple):
    """What a batch's seal shows."""

    intact: bool
    inherited: bool
    """It vouches only for what happened after the upgrade, if for anything."""


def _checksum(lot: Mapping[Any, Any]) -> int:
    state = "packed" if lot["state"] in _IN_A_REPORT else lot["state"]
    terms = f"{state} {lot['due']} {lot['send_by']} {lot['participant']}"
    start, end = (xxh3_64_intdigest(f"{edge} {terms}".encode()) for edge in (lot["first_id"], lot["last_id"] + 1))
    return end - start


def _of_batch(tx: Transaction, batch_id: int) -> int:
    inside = lots.c.first_id.between(batch_id << OFFSET_BITS, ((batch_id + 1) << OFFSET_BITS) - 1)
    return sum(map(_checksum, tx.sql.execute(_LOT.where(inside)).mappings())) % _MODULUS


def seal_new_batches(tx: Transaction, inherited: bool) -> None:
    """Seal the batches that came after the last one that has a seal."""
    for batch_id in tx.sql.scalars(_UNSEALED).all():
        tx.sql.execute(insert(seals), {"batch_id": batch_id, "seal": _of_batch(tx, batch_id), "inherited": inherited})


def reseal(tx: Transaction, old: Iterable[Mapping[str, Any]], new: Iterable[Mapping[str, Any]]) -> None:
    """Follow a change of these lots, whose times are seconds."""
    shifts: Counter[int] = Counter()
    for sign, changed in ((-1, old), (1, new)):
        for lot in changed:
            shifts[lot["first_id"] >> OFFSET_BITS] += sign * _checksum(lot)
    if rows := [{"batch": batch_id, "shift": shift % _MODULUS} for batch_id, shift in shifts.items() if shift]:
        shifted = (seals.c.seal + bindparam("shift", type_=BigInteger)) % _MODULUS
        tx.sql.execute(update(seals).where(seals.c.batch_id == bindparam("batch")).values(seal=shifted), rows)


def check_seal(tx: Transaction, batch_id: int) -> Seal:
    """Hold a batch's lots against its seal. Only a ledger that has not been written to since its upgrade has none."""
    row = tx.sql.execute(select(seals).where(seals.c.batch_id == batch_id)).first()
    if row is None:
        return Seal(intact=not tx.sql.scalar(select(_LAST_SEALED)), inherited=True)
    return Seal(row.seal == _of_batch(tx, batch_id), row.inherited)
