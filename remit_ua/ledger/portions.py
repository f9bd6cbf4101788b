"""Which ready records are packed together, and in what order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from sqlalchemy import BigInteger, select, type_coerce

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.clients import clients_by_code
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import Ids, batch_of, spread
from remit_ua.ledger.tables import lots
from remit_ua.schemas.annexes import layout

_MARKET_PLACE = "f27"
_OFF_MARKET = "XBIL"
_SAMPLE = 1000
_VENUES = None
"""The owner of the records of a venue's feed, who is no client."""


class _Ready(NamedTuple):
    first_id: int
    last_id: int
    send_by: int
    participant: str
    file_id: int


def ready_portions(tx: Transaction, annex: int, size: int, per_client: bool = False) -> Iterator[Ids]:
    """An annex's ready records in the order of sending, in portions of about this size that never part a document.

    With `per_client` a portion holds one client's records, or else those of venues' feeds.
    The ledger is asked at once, so the portions may be taken after the transaction has ended.
    """
    if layout(annex).succession.is_list:  # A list has no header, so only its report tells where the next begins.
        size = 1
    send_by = type_coerce(lots.c.send_by, BigInteger)
    query = select(lots.c.first_id, lots.c.last_id, send_by, lots.c.participant, lots.c.file_id)
    query = query.where(lots.c.state == "ready", lots.c.annex == annex).order_by(lots.c.send_by, lots.c.first_id)
    ready = [_Ready(*row) for row in tx.sql.execute(query)]
    groups = _by_owner(tx, annex, ready) if per_client else [ready]
    return (portion for group in groups for portion in _portions(group, size))


def _by_owner(tx: Transaction, annex: int, ready: Sequence[_Ready]) -> list[list[_Ready]]:
    """Groups that go one after another. Each client's lots keep their order, and so do the events of its deals."""
    main_code = {code: client.code for code, client in clients_by_code(tx).items()}
    feeds = _venue_feeds(tx, ready) if annex == 1 else set()
    groups: list[list[_Ready]] = []
    latest_of_owner: dict[str | None, int] = {}
    latest_with_client: dict[str, int] = {}
    for lot in ready:
        client = main_code.get(lot.participant, lot.participant)
        owner = _VENUES if lot.file_id in feeds else client
        place = latest_of_owner.get(owner)
        if place is None or place < latest_with_client.get(client, 0):
            place = latest_of_owner[owner] = len(groups)
            groups.append([])
        groups[place].append(lot)
        latest_with_client[client] = place
    return groups


def _venue_feeds(tx: Transaction, ready: Sequence[_Ready]) -> set[int]:
    """The files that hold several participants' records, most of them made on an organised market place."""
    of_file: defaultdict[int, list[_Ready]] = defaultdict(list)
    for lot in ready:
        of_file[lot.file_id].append(lot)
    shared = {file_id: own for file_id, own in of_file.items() if len({lot.participant for lot in own}) > 1}
    return {file_id for file_id, own in shared.items() if _is_mostly_on_market(tx, own)}


def _is_mostly_on_market(tx: Transaction, own: Sequence[_Ready]) -> bool:
    """Judged by the first record of each of the first lots, since a feed may have millions."""
    sample = sorted(lot.first_id for lot in own)[:_SAMPLE]
    tables = (stored.table for stored in fetch(tx, sample, [_MARKET_PLACE]))
    places = [row.get(_MARKET_PLACE) for table in tables for row in table.to_pylist()]
    return 2 * sum(place not in (None, _OFF_MARKET) for place in places) > len(places)


def _portions(ready: Iterable[_Ready], size: int) -> Iterator[Ids]:
    portion: list[Ids] = []
    for _, together in groupby(ready, lambda lot: (lot.send_by, batch_of(lot.first_id))):
        firsts, lasts, *_ = zip(*together, strict=True)
        portion.append(spread(firsts, lasts))
        if sum(map(len, portion)) >= size:
            yield np.concatenate(portion)
            portion = []
    if portion:
        yield np.concatenate(portion)
