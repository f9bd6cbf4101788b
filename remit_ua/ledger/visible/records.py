"""Which records a viewer may see, and which took the place of which."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import FromClause, select, text

from remit_ua.ledger.database import Transaction, listed
from remit_ua.ledger.lots import Lot, lot_of_each, spread
from remit_ua.ledger.tables import OFFSET_BITS, lots, rejections
from remit_ua.ledger.visible.criteria import Criteria, chosen_lots
from remit_ua.ledger.visible.scope import Condition, Scope, visible_among

MOST_RECORDS = 2**51
"""No record has so high a number."""


class Replacements(NamedTuple):
    """The rejected record that a record corrects, and the record that corrects it."""

    replaces: int | None
    replaced_by: int | None


def lots_of(tx: Transaction, scope: Scope, ids: Sequence[int]) -> dict[int, Lot]:
    """The lot of each of these records that exists and is the viewer's to see."""
    found = lot_of_each(tx, ids)
    if not found:
        return {}
    among = text(f"first_id IN {listed({lot.first_id for lot in found.values()})}")
    allowed = set(tx.sql.scalars(select(lots.c.first_id).where(visible_among(scope, among))))
    return {record: lot for record, lot in found.items() if lot.first_id in allowed}


def ids_after(tx: Transaction, scope: Scope, criteria: Criteria, after: int, limit: int | None) -> list[int]:
    """The numbers of the records that meet the criteria, from the first after this one."""
    return ids_where(tx, chosen_lots(scope, criteria), after, limit)


def ids_where(
    tx: Transaction, chosen: Condition, after: int, limit: int | None, source: FromClause = lots
) -> list[int]:
    """The same for any choice of lots, which must be narrowed to a scope already."""
    query = select(lots.c.first_id, lots.c.last_id).select_from(source).where(chosen, lots.c.last_id > after)
    if after:
        # No lot is longer than a batch, which lets the search start near `after`.
        query = query.where(lots.c.first_id > after - 2**OFFSET_BITS)
    spans = np.array(tx.sql.execute(query.order_by(lots.c.first_id).limit(limit)).all(), np.int64)
    firsts, lasts = spans.reshape(-1, 2).T
    firsts = np.maximum(firsts, after + 1)
    if limit is not None:
        lasts = np.minimum(lasts, firsts + limit)
    return spread(firsts, lasts)[:limit].tolist()


def ids_among(tx: Transaction, scope: Scope, criteria: Criteria, ids: Sequence[int]) -> list[int]:
    """Those of a few records that meet the criteria."""
    seen = lots_of(tx, scope, ids)
    among = lots.c.first_id.in_({lot.first_id for lot in seen.values()})
    kept = set(tx.sql.scalars(select(lots.c.first_id).where(among, chosen_lots(scope, criteria))))
    return [record for record, lot in seen.items() if lot.first_id in kept]


def find_replacements(tx: Transaction, scope: Scope, record: int) -> Replacements | None:
    """The records before and after one, where the viewer sees them; none if they do not see the record itself."""
    linked = (rejections.c.record_id == record) | (rejections.c.successor_id == record)
    links = tx.sql.execute(select(rejections.c.record_id, rejections.c.successor_id).where(linked))
    successors = {old: new for old, new in links if new}
    seen = lots_of(tx, scope, [record, *successors, *successors.values()])
    if record not in seen:
        return None
    before = next((old for old in successors if old != record and old in seen), None)
    return Replacements(before, successors[record] if successors.get(record) in seen else None)
