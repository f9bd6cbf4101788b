"""A log's records and products as batches."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from remit_ua.mappers.batch import BATCH_ROWS, Batch, Remark
from remit_ua.mappers.venues import guarantees
from remit_ua.mappers.venues.columns import Places
from remit_ua.mappers.venues.events import Event, Log
from remit_ua.mappers.venues.fast_path.figures import read_figures
from remit_ua.mappers.venues.fast_path.records import session_records
from remit_ua.mappers.venues.fast_path.session import regular_session
from remit_ua.mappers.venues.order_history import Auction
from remit_ua.mappers.venues.products import Product
from remit_ua.mappers.venues.records import KEYS, Record
from remit_ua.mappers.venues.replay import replay
from remit_ua.mappers.venues.sequence import auctions, in_sequence
from remit_ua.mappers.venues.uncertain_orders import UncertainOrders, rows_without_auction
from remit_ua.schemas.calendar import KYIV

FAST_FROM = 500
"""The fast path pays only for an auction with at least so many rows."""

_SCHEMA = pa.schema(dict.fromkeys(KEYS, pa.string()))
_ASKED = {
    "order": ("f1", "f3", "f11", "f13", "f16", "f30", "f35", "f40", "f58"),
    "trade": ("f1", "f3", "f4", "f30", "f31", "f33", "f35", "f40"),
}
_LISTED = {"f1": "f22", "f2": "f48", "f3": "f24", "f4": "f23", "f5": "f52"}
"""The fields of Annex 5, each with the field of Annex 1 that holds the same."""


def reports(log: Log) -> Iterator[Batch]:
    """The Annex 1 records, auction by auction and each in the order of its events."""
    waiting: list[_Piece] = []
    size, given = 0, False
    for piece in _pieces(log):
        if size + len(piece.places) > BATCH_ROWS:
            yield _batch(log, waiting)
            waiting, size, given = [], 0, True
        waiting.append(piece)
        size += len(piece.places)
    if waiting:
        yield _batch(log, waiting)
    elif not given:
        yield Batch(1, _SCHEMA.empty_table(), log.table.rows[:0], part=log.table.part)


class _Piece(NamedTuple):
    """Some records of one auction, no more than a batch holds."""

    cells: pa.Table
    products: Places
    """Each record's place in the log's products."""
    places: Places
    """The rows that gave rise to them."""
    remarks: list[Remark]


def _pieces(log: Log) -> Iterator[_Piece]:
    parts = auctions(log)
    lost = rows_without_auction(log, parts)
    figures = cache(partial(read_figures, log))
    numbers = {product: number for number, product in enumerate(log.products)}
    for places in parts:
        worth_trying = len(places) >= FAST_FROM and not lost
        if worth_trying and (session := regular_session(log, figures(), places)):
            # What the reading has used and freed would otherwise count against the memory of the rules that follow.
            pa.default_memory_pool().release_unused()
            yield from (_Piece(*records, []) for records in session_records(log, figures(), session))
            continue
        auction = Auction(in_sequence(log.events(places)), UncertainOrders(lost))
        replay(auction)
        for start in range(0, len(auction.records), BATCH_ROWS):
            yield _piece(auction.records[start : start + BATCH_ROWS], numbers)


def _piece(records: list[Record], numbers: dict[Product, int]) -> _Piece:
    cells = pa.array([record.cells for record in records], pa.struct(_SCHEMA)).flatten()
    remarks = [
        remark
        for index, record in enumerate(records)
        if record.notes or record.product.is_guarantee
        for remark in _remarks(index, record)
    ]
    products = np.array([numbers[record.product] for record in records])
    return _Piece(pa.table(cells, KEYS), products, np.array([record.event.index for record in records]), remarks)


def _batch(log: Log, pieces: list[_Piece]) -> Batch:
    own = pa.concat_tables(piece.cells for piece in pieces).combine_chunks()
    used, numbers = np.unique(np.concatenate([piece.products for piece in pieces]), return_inverse=True)
    shared = pa.Table.from_pylist([log.products[number].cells for number in used.tolist()]).take(numbers)
    cells = pa.table(own.columns + shared.columns, names=[*KEYS, *shared.column_names])
    remarks, start = [], 0
    for piece in pieces:
        remarks += [replace(remark, index=start + (remark.index or 0)) for remark in piece.remarks]
        start += len(piece.places)
    places, table = np.concatenate([piece.places for piece in pieces]), log.table
    exact = frozenset(("f35", "f40", "f41"))
    return Batch(1, cells, table.rows[places], remarks, table.part, source=table.saved(places), exact=exact)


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
    for event in log.events(log.first_of_product):
        cells = event.product.cells
        if cells["f22"] and (event.kind == "order" or all(cells[key] for key in _LISTED.values())):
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
    yield Batch(5, table, log.table.rows[indices], remarks, log.table.part, source=log.table.saved(indices))
