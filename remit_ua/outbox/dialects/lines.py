"""Rows become lines of XML, one for each record, and lines become files."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.outbox.dialects.render import Columns, coded, join, render, text_of, where
from remit_ua.outbox.dialects.tree import NUMBER, SENDER, XSI, Listing, Shape, leaves
from remit_ua.schemas.layout import Layout
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices

BLOCK = 24_000
"""About so many records, or repeated values of records, are rendered at once."""


class Report(NamedTuple):
    """A file, and the rows that it holds. Row `start` is its record 1."""

    start: int
    stop: int
    data: bytes


def columns_of(layout: Layout, table: pa.Table) -> dict[str, Column]:
    """The kind, and the fields that are sent and that any row has."""
    keys = {"kind"} | {field.key for field in layout.columns if field.number is not None}
    found = {key: Column.of(table[key]) for key in table.column_names if key in keys}
    only = next(iter(layout.kinds)) if len(layout.kinds) == 1 else None
    return {"kind": Column.same(only, len(table))} | {key: c for key, c in found.items() if c.filled.any()}


def without_barred(layout: Layout, columns: Columns) -> dict[str, Column]:
    """The columns, blank where a field does not apply to the row's kind."""
    kept = dict(columns)
    for key in kept.keys() - {"kind"}:
        if barred := layout.kinds_marked(key, "-"):
            kept[key] = kept[key].where(~kept["kind"].is_(*barred))
    return kept


def lines(shape: Shape, columns: Columns, sender: str) -> Iterator[pa.Table]:
    """Blocks of lines: the text on each side of the record's number, its listing, and whether a file may begin here."""
    layout, length = shape.layout, len(columns["kind"])
    if not columns["kind"].is_(*layout.kinds).all():
        raise ValueError("A record of no known kind cannot be written.")
    columns = without_barred(layout, columns)
    if shape.sender and shape.sender in columns:
        columns[shape.sender] = columns[shape.sender].where(~columns[shape.sender].is_(sender))
    begins = document_starts(shape, columns, length)
    counts = [column.count for key, column in columns.items() if key != "kind" and layout.by_key[key].repeats]
    weight = np.cumsum(np.maximum.reduce([np.ones(length, np.int32), *counts]))
    starts = np.flatnonzero(begins)
    cuts = starts[np.unique(weight[starts] // BLOCK, return_index=True)[1]]
    for start, stop in pairwise([*cuts, length]):
        block = columns if len(cuts) == 1 else _rows(columns, np.arange(start, stop))
        yield _block(shape, block, begins[start:stop])


def _rows(columns: Columns, rows: Indices) -> Columns:
    taken = {key: column.take(rows) for key, column in columns.items()}
    return {key: column for key, column in taken.items() if column.filled.any()}


def _changes(columns: Columns, keys: Iterable[str | None], length: int) -> Mask:
    """The first row, and those that differ from the one before in any of these fields."""
    changed = np.arange(length) == 0
    for column in (columns[key] for key in keys if key is not None and key in columns):
        if len(column.values) > 1:
            codes = column.spread(pc.dictionary_encode(column.values, null_encoding="encode").indices.to_numpy())
            changed[1:] |= codes[1:] != codes[:-1]
    return changed


def document_starts(shape: Shape, columns: Columns, length: int) -> Mask:
    """The rows that begin a document, or that stand alone."""
    document, (outer, *inner) = shape.layout.document, shape.listings[0].tiers
    if document and document.id in columns:
        return _changes(columns, (document.id, document.version, document.sender), length)
    return _changes(columns, (leaf.key for leaf in leaves(*outer.nodes)), length) if inner else np.ones(length, bool)


def _block(shape: Shape, columns: Columns, begins: Mask) -> pa.Table:
    length, tables, positions = len(begins), [], []
    for index, listing in enumerate(shape.listings):
        opens, changed = [], begins
        for depth, tier in enumerate(listing.tiers[:-1]):
            keys = [leaf.key for leaf in leaves(*tier.nodes)] + ["kind"] * (depth == listing.typed)
            opens.append(changed := changed | _changes(columns, keys, length))
        if len(rows := np.flatnonzero(columns["kind"].is_(*listing.kinds))):
            own = columns if len(rows) == length else _rows(columns, rows)
            head, tail = _sides(shape, listing, own, [mask[rows] for mask in opens], len(rows))
            tables.append(pa.table({"head": head, "tail": tail, "listing": np.full(len(rows), index, np.int8)}))
            positions.append(rows)
    table = tables[0] if len(tables) == 1 else pa.concat_tables(tables).take(np.argsort(np.concatenate(positions)))
    return table.append_column("begins", pa.array(begins))


def _sides(
    shape: Shape, listing: Listing, columns: Columns, opens: list[Mask], length: int
) -> tuple[pa.Array, pa.Array]:
    def tag(depth: int, kinds: Column) -> Column:
        name = listing.tiers[depth].name
        if depth != listing.typed:
            return Column.same(f"<{name}>", len(kinds))
        return Column(kinds.map(lambda kind: f'<{name} xsi:type="{kind}">').values.fill_null(""), kinds.codes)

    *outer, record = listing.tiers
    head, closing = [], [Column.same(f"</{record.name}>", length)]
    for depth, (tier, opened) in enumerate(zip(outer, opens, strict=True)):
        rows = np.flatnonzero(opened)
        keys = {"kind", *(leaf.key for leaf in leaves(*tier.nodes))}
        header = _rows({key: columns[key] for key in keys & columns.keys()}, rows)
        text = join([tag(depth, header["kind"]), *render(shape, tier.nodes, header, len(rows))[0]], len(rows))
        head.append(Column(pa.concat_arrays([pa.array([""]), text]), np.where(opened, np.cumsum(opened), 0)))
        closing.insert(1, where(np.roll(opened, -1), f"</{tier.name}>"))
    head += [tag(len(outer), columns["kind"]), Column.same(f"<{NUMBER}>", length)]
    body, _ = render(shape, record.nodes, columns, length)
    tail = [Column.same(f"</{NUMBER}>", length), *body, *closing, Column.same("\n", length)]
    return join(head, length), join(tail, length)


def frame(shape: Shape, sender: str) -> tuple[bytes, bytes]:
    """What stands before and after a file's listings."""
    xsi = f' xmlns:xsi="{XSI}"' * any(listing.typed is not None for listing in shape.listings)
    opening = f'<?xml version="1.0" encoding="UTF-8"?>\n<{shape.root} xmlns="{shape.namespace}"{xsi}>\n'
    return f"{opening}{coded(shape, SENDER, sender)}\n".encode(), f"</{shape.root}>\n".encode()


def brackets(listing: Listing) -> tuple[bytes, bytes]:
    """What stands before and after a listing's lines."""
    return f"<{listing.name}>\n".encode(), f"</{listing.name}>\n".encode()


def numbered(shape: Shape, table: pa.Table, first: int) -> list[list[memoryview]]:
    """For each listing, the text of its lines among these."""
    numbers = pa.array(np.arange(first, first + len(table))).cast(pa.string())
    text = pc.binary_join_element_wise(table["head"], numbers, table["tail"], "")
    listed = table["listing"].to_numpy()
    masks = (listed == index for index in range(len(shape.listings)))
    return [[text_of(c) for c in (text if mask.all() else text.filter(mask)).chunks if len(c)] for mask in masks]


def file_of(shape: Shape, table: pa.Table, sender: str) -> bytes:
    """A whole file of these lines."""
    opening, closing = frame(shape, sender)
    parts: list[bytes | memoryview] = [opening]
    for listing, text in zip(shape.listings, numbered(shape, table, 1), strict=True):
        if text:
            before, after = brackets(listing)
            parts += [before, *text, after]
    return b"".join([*parts, closing])


def fitting(shape: Shape, blocks: Iterable[pa.Table], sender: str, max_bytes: int) -> Iterator[pa.Table]:
    """The lines of each file: as many whole documents as fit, and at least one."""
    room = max_bytes - len(b"".join([*frame(shape, sender), *(b"".join(brackets(x)) for x in shape.listings)]))
    waiting = None
    for block in blocks:
        waiting = block if waiting is None else pa.concat_tables([waiting, block])
        sizes = pc.add(pc.binary_length(waiting["head"]), pc.binary_length(waiting["tail"])).to_numpy()
        digits = np.searchsorted(10 ** np.arange(10), np.arange(1, len(sizes) + 1), "right")
        bounds = np.append(np.flatnonzero(waiting["begins"].to_numpy()), len(sizes))
        start = 0
        while True:
            # No line is shorter than its number's tags, which bounds how many can fit.
            window = sizes[start : start + max(room, 0) // len(NUMBER) + 1]
            fit = start + np.searchsorted(np.cumsum(window + digits[: len(window)]), room, "right")
            stop = bounds[max(np.searchsorted(bounds, fit, "right") - 1, np.searchsorted(bounds, start, "right"))]
            if stop == len(sizes):
                break
            yield waiting.slice(start, stop - start)
            start = stop
        waiting = waiting.slice(start)
    if waiting is not None:
        yield waiting
