"""A viewer's deals. The catalogue finds records, the scope keeps their own, and the one rule gives the states."""

from collections.abc import Iterator
from datetime import datetime
from itertools import chain
from typing import NamedTuple

import numpy as np
from sqlalchemy import select

from remit_ua.ledger import catalogue
from remit_ua.ledger.catalogue import COUNTERPARTY, Sought
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import Ids, Lot, batch_of
from remit_ua.ledger.tables import OFFSET_BITS, lots, packages
from remit_ua.ledger.visible.criteria import Criteria, chosen_lots
from remit_ua.ledger.visible.figures import FIGURES
from remit_ua.ledger.visible.records import lots_of
from remit_ua.ledger.visible.scope import Condition, Scope
from remit_ua.schemas.states import STANDING
from remit_ua.validators.lifecycle import current_state
from remit_ua.validators.lifecycle.current_state import Deal
from remit_ua.validators.lifecycle.events import among

_MOST_AT_ONCE = 20_000
_RECORDS_A_DEAL = 2
"""A guess, so that one portion mostly fills a page."""


class SeenDeal(NamedTuple):
    """One participant's side of a deal."""

    deal: Deal
    first: int
    """The report that says when it was made."""
    terms: int
    """The report that has its terms as they last stood."""
    lots: dict[int, Lot]
    """Of each of its valid records."""
    late: list[int]
    """Those that were delivered after their deadline, or are past it and not delivered."""


class Narrowed(NamedTuple):
    """What the ledger's own tables can tell of the deals that are wanted."""

    participants: list[str] | None
    annex: int | None
    late: bool | None


def deals_of(tx: Transaction, scope: Scope, ids: list[int], now: datetime) -> list[SeenDeal]:
    """The deals that these records are events of, as far as they are the viewer's."""
    deals = current_state.deals(Index(tx).of_records(ids))
    seen = lots_of(tx, scope, [record for deal in deals for record in deal.records])
    reports = select(packages.c.id, packages.c.delivered_at)
    reports = reports.where(packages.c.id.in_({lot.package_id for lot in seen.values() if lot.package_id}))
    delivered: dict[int | None, datetime | None] = {row.id: row.delivered_at for row in tx.sql.execute(reports)}

    def is_late(lot: Lot) -> bool:
        return lot.state != "held" and (delivered.get(lot.package_id) or now) > lot.due

    found = []
    for deal in deals:
        own = {record: seen[record] for record in deal.records if record in seen}
        if len(own) == len(deal.records) and own[deal.records[0]].annex in COUNTERPARTY:
            reports_of_it = deal.live or deal.records
            late = [record for record, lot in own.items() if is_late(lot)]
            found.append(SeenDeal(deal, reports_of_it[0], reports_of_it[-1], own, late))
    return found


def find_deals(
    tx: Transaction, scope: Scope, sought: Sought, narrowed: Narrowed, now: datetime, before: int, expected: int
) -> Iterator[list[tuple[int, SeenDeal]]]:
    """The deals that may be those sought, the newest first and some at a time, each after its place in the list.

    A deal's place is its first record, or its first late one where late deals are wanted.
    """
    wanted = chosen_lots(scope, Criteria(annex=narrowed.annex)) & lots.c.state.in_(STANDING)
    if narrowed.participants is not None:
        wanted &= lots.c.participant.in_(narrowed.participants)
    if narrowed.late is not None:
        wanted &= _is_late(now) if narrowed.late else ~_is_late(now)

    for ids in _portions(_in_lots(tx, catalogue.find(tx, sought, before), wanted), expected * _RECORDS_A_DEAL):
        deals = deals_of(tx, scope, ids.tolist(), now)
        if narrowed.late is not None:
            deals = [seen for seen in deals if bool(seen.late) == narrowed.late]
        places = np.array([(seen.late if narrowed.late else seen.deal.records)[0] for seen in deals], np.int64)
        here = np.flatnonzero(among(places, ids))
        yield [(int(places[number]), deals[number]) for number in here[np.argsort(-places[here])]]


def rejected_with(tx: Transaction, scope: Scope, part: str, limit: int) -> list[int]:
    """The newest open rejections that have this in their id."""
    rejected = chosen_lots(scope, Criteria(state="rejected"))
    found = _in_lots(tx, catalogue.find(tx, Sought(part)), rejected)
    return next((ids.tolist() for ids in _portions(found, limit)), [])


def _is_late(now: datetime) -> Condition:
    return FIGURES["late"] | (lots.c.state.in_(("ready", "packed")) & (lots.c.due < now))


def _in_lots(tx: Transaction, stretches: Iterator[Ids], wanted: Condition) -> Iterator[Ids]:
    """Those of the records that lie in the wanted lots, the newest first."""
    for ids in stretches:
        low, high = batch_of(int(ids[0])) << OFFSET_BITS, int(ids[-1])
        # `IS TRUE` makes the planner walk the lots of this stretch, and no other index.
        query = select(lots.c.first_id, lots.c.last_id).select_from(lots.outerjoin(packages))
        query = query.where(lots.c.first_id.between(low, high), wanted.is_(True))
        rows = tx.sql.execute(query.order_by(lots.c.first_id)).all()
        if rows:
            firsts, lasts = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, 2).T
            places = np.searchsorted(firsts, ids, "right") - 1
            yield ids[(places >= 0) & (ids <= lasts[places])][::-1]


def _portions(stretches: Iterator[Ids], size: int) -> Iterator[Ids]:
    """The same ids in portions that grow, so that a page costs little and a long list few queries."""
    waiting = np.zeros(0, np.int64)
    for ids in stretches:
        waiting = np.concatenate([waiting, ids])
        while len(waiting) >= size:
            yield waiting[:size]
            waiting, size = waiting[size:], min(size * 2, _MOST_AT_ONCE)
    if len(waiting):
        yield waiting
