"""A log's records and products as batches."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa

from remit_ua.mappers.batch import BATCH_ROWS, Batch, Remark
from remit_ua.mappers.venues import guarantees
from remit_ua.mappers.venues.events import Event, Log
from remit_ua.mappers.venues.order_history import Auction
from remit_ua.mappers.venues.records import KEYS, Record
from remit_ua.mappers.venues.replay import replay
from remit_ua.mappers.venues.sequence import auctions, in_sequence
from remit_ua.mappers.venues.uncertain_orders import UncertainOrders, rows_without_auction
from remit_ua.schemas.calendar import KYIV

_SCHEMA = pa.schema(dict.fromkeys(KEYS, pa.string()))
_ASKED = {
    "order": ("f1", "f3", "f11", "f13", "f16", "f30", "f35", "f40", "f58"),
    "trade": ("f1", "f3", "f4", "f30", "f31", "f33", "f35", "f40"),
}
_LISTED = {"f1": "f22", "f2": "f48", "f3": "f24", "f4": "f23", "f5": "f52"}
"""The fields of Annex 5, each with the field of Annex 1 that holds the same."""


def reports(log: Log) -> Iterator[Batch]:
    """The Annex 1 records, auction by auction and each in the order of its events."""
    empty, made = True, _records(log)
    while records := tuple(islice(made, BATCH_ROWS)):
        empty = False
        yield _batch(log, records)
    if empty:
        yield Batch(1, _SCHEMA.empty_table(), log.rows[:0], part=log.part)


def _records(log: Log) -> Iterator[Record]:
    parts = auctions(log.events)
    lost = rows_without_auction(parts)
    for events in parts:
        auction = Auction(in_sequence(events), UncertainOrders(lost))
        replay(auction)
        yield from auction.records


def _batch(log: Log, records: tuple[Record, ...]) -> Batch:
    places = {product: place for place, product in enumerate(dict.fromkeys(record.product for record in records))}
    shared = pa.Table.from_pylist([product.cells for product in places])
    shared = shared.take([places[record.product] for record in records])
    own = pa.array([record.cells for record in records], pa.struct(_SCHEMA)).flatten()
    cells = pa.table(own + shared.columns, names=[*KEYS, *shared.column_names])
    remarks = [
        remark
        for index, record in enumerate(records)
        if record.notes or record.product.is_guarantee
        for remark in _remarks(index, record)
    ]
    events = np.array([record.event.index for record in records])
    exact = frozenset(("f35", "f40", "f41"))
    return Batch(1, cells, log.rows[events], remarks, log.part, source=log.source.take(events), exact=exact)


def _remarks(index: int, record: Record) -> Iterator[Remark]:
    for rule, fields, values in record.notes + (guarantees.notes_on(record) if record.product.is_guarantee else []):
        if rule.severity == "error":
            # What is blank for want of a usable row is no fault of its own.
            blank = [key for key in _ASKED[record.cells["kind"]] if not record.cells.get(key)]
            blank += [key for key, value in record.product.cells.items() if not value]
            fields = tuple(dict.fromkeys((*fields, *blank)))
        yield Remark(rule, index, values, fields)


def products(log: Log) -> Iterator[Batch]:
    """The log's products as an Annex 5 list. The organiser's own details come from the profile."""
    first: dict[tuple[str, ...], Event] = {}
    days: dict[tuple[str, ...], list[str]] = {}
    for event in {event.product: event for event in reversed(log.events) if event.product.cells["f22"]}.values():
        cells = event.product.cells
        if event.kind == "order" or all(cells[key] for key in _LISTED.values()):
            key = tuple(cells[key].upper() for key in _LISTED.values())
            first[key] = min(first.get(key, event), event, key=lambda row: row.index)
            opened = event.product.opens or event.time
            days.setdefault(key, []).extend([str(opened.astimezone(KYIV).date())] if opened else [])
    listed = sorted(first.items(), key=lambda pair: pair[1].index)
    events = [event for _, event in listed]
    columns = {key: [event.product.cells[field] for event in events] for key, field in _LISTED.items()}
    columns |= {"kind": ["product"] * len(events), "first_trading_day": [min(days[k], default="") for k, _ in listed]}
    table = pa.table({key: pa.array(column, pa.string()) for key, column in columns.items()})
    held = [index for index, event in enumerate(events) if event.product.is_guarantee]
    remarks = [Remark(guarantees.HELD, index, fields=("f3", "f2", "f5")) for index in held]
    indices = np.array([event.index for event in events], np.int64)
    yield Batch(5, table, log.rows[indices], remarks, log.part, source=log.source.take(indices))
