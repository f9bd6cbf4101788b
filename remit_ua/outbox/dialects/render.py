"""Columns become XML. Each distinct value is escaped and wrapped once, and Arrow copies the pieces into place."""

from collections.abc import Iterable, Mapping, Sequence
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.outbox.dialects.tree import Coded, Each, Group, Leaf, Node, Shape, leaves
from remit_ua.schemas.layout import SEPARATOR
from remit_ua.schemas.types import Weekdays
from remit_ua.validators.engine.amounts import Mask, as_mask
from remit_ua.validators.engine.column import Column, Indices, groups

Columns = Mapping[str, Column]
"""The fields that any row has."""
Rendered = tuple[list[Column], Mask]
"""Pieces of text, never null, that make up each row's XML; and the rows that have any."""

# A parser would turn a bare carriage return into a line feed, and each record keeps to one line.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;", "\n": "&#10;"}
_FOLDED = 64


def where(mask: Mask, text: str) -> Column:
    """A piece that only some rows have."""
    if mask.all() or not mask.any():
        return Column.same(text if mask[0] else "", len(mask))
    return Column(pa.array(["", text]), mask.astype(np.int32))


def join(pieces: Iterable[Column], length: int) -> pa.Array:
    """Each row's pieces as one string."""
    folded = [Column.same("", length)]
    for piece in pieces:
        last = folded[-1]
        if len(last.values) * len(piece.values) <= _FOLDED:
            pairs = pa.array([f"{a}{b}" for a in last.distinct for b in piece.distinct], pa.string())
            codes = last.codes if len(piece.values) == 1 else last.codes * np.int32(len(piece.values)) + piece.codes
            folded[-1] = Column(pairs, codes)
        else:
            folded.append(piece)
    # One `take` of every piece of every row, in the order of the text, leaves that text in its buffer.
    order, base = np.empty((len(folded), length), np.int32), 0
    for row, piece in zip(order, folded, strict=True):
        np.add(piece.codes, np.int32(base), out=row, casting="unsafe")
        base += len(piece.values)
    taken = pc.take(pa.concat_arrays([piece.values for piece in folded]), order.T.ravel(), boundscheck=False)
    return _merged(taken, np.arange(length + 1) * len(folded))


def _merged(strings: pa.Array, bounds: Indices) -> pa.Array:
    """The strings between each two bounds as one, with nothing copied."""
    offsets = _offsets(strings)[bounds]
    return pa.StringArray.from_buffers(len(bounds) - 1, pa.py_buffer(offsets), strings.buffers()[2])


def _offsets(strings: pa.Array) -> Indices:
    return np.frombuffer(strings.buffers()[1], np.int32)[strings.offset : strings.offset + len(strings) + 1]


def text_of(strings: pa.Array) -> memoryview:
    """The bytes of all these strings, end to end."""
    offsets = _offsets(strings)
    return memoryview(strings.buffers()[2] or b"")[offsets[0] : offsets[-1]]


def coded(shape: Shape, name: str, code: str) -> str:
    """A party's element."""
    scheme = shape.scheme(code)
    return f"<{name}><{scheme}>{escape(code)}</{scheme}></{name}>"


def render(shape: Shape, nodes: Sequence[Node], columns: Columns, length: int) -> Rendered:
    """The XML of sibling elements."""
    pieces, present = [], np.zeros(length, np.bool_)
    before = present
    for node in nodes:
        found: Rendered | None = None
        if isinstance(node, Group):
            found = _group(shape, node, columns, length)
        elif isinstance(node, Each):
            found = _each(shape, node, columns, length)
        elif (column := columns.get(node.key)) is None:
            pass
        elif isinstance(node, Coded):
            found = _party(shape, node, column)
        elif not node.beside or before.any():
            column = column.where(columns["kind"].is_(*node.kinds)) if node.kinds else column
            found = _leaf(shape, node, column.where(before) if node.beside else column)
        before = found[1] if found else np.zeros(length, np.bool_)
        if found and before.any():
            pieces += found[0]
            present = present | before
    return pieces, present


def _party(shape: Shape, node: Coded, column: Column) -> Rendered:
    repeats = shape.layout.by_key[node.key].repeats

    def elements(cell: str) -> str:
        return "".join(coded(shape, node.name, code) for code in (cell.split(SEPARATOR) if repeats else [cell]) if code)

    return [Column(column.map(elements).values.fill_null(""), column.codes)], column.filled


def _leaf(shape: Shape, leaf: Leaf, column: Column) -> Rendered:
    field = shape.layout.by_key[leaf.key]
    values = leaf.part.of(column.values) if leaf.part else column.values
    opening, closing = f"<{leaf.name}>", f"</{leaf.name}>"
    text = bytes(text_of(values))
    for mark, entity in _ESCAPES.items():
        if mark.encode() in text:
            values = pc.replace_substring(values, mark, entity)
    for mark, parts in ((" ", isinstance(field.type, Weekdays)), (SEPARATOR, field.repeats)):
        if parts and mark.encode() in text:
            values = pc.replace_substring(pc.ascii_trim(values, mark), mark, closing + opening)
            values = pc.replace_substring(values, opening + closing, "")
    wrapped = pc.binary_join_element_wise(opening, values, closing, "")
    return [Column(wrapped.fill_null(""), column.codes)], column.spread(as_mask(values.is_valid()))


def _group(shape: Shape, node: Group | Each, columns: Columns, length: int) -> Rendered:
    pieces, present = render(shape, node.children, columns, length)
    if node.name and pieces:
        pieces = [where(present, f"<{node.name}>"), *pieces, where(present, f"</{node.name}>")]
    return pieces, present


def _each(shape: Shape, node: Each, columns: Columns, length: int) -> Rendered | None:
    used = {leaf.key: columns[leaf.key] for leaf in leaves(node) if leaf.key in columns}
    if node.when:
        if not (wanted := [used[key].filled for key in node.when if key in used]):
            return None
        stands = np.logical_or.reduce(wanted)
        used = {key: column.where(stands) for key, column in used.items()}
    lists = [key for key in used if shape.layout.by_key[key].repeats]
    if all(used[key].count.max() < 2 for key in lists):
        return _group(shape, node, used, length)
    numbers, firsts = groups(*used.values())
    used = {key: column.take(firsts) for key, column in used.items()}
    counts = np.maximum(np.maximum.reduce([used[key].count for key in lists]), 1)
    bounds = np.concatenate([[0], np.cumsum(counts)])
    owners = np.repeat(np.arange(len(firsts)), counts)
    places = np.arange(len(owners)) - bounds[owners]
    spread = {
        key: _places(column, owners, places) if key in lists else column.take(owners) for key, column in used.items()
    }
    for key, other in node.shared.items():
        if key in used and (other is None or other in used):
            holds = (used[key].count == 1)[owners] & (spread[other].filled if other else True)
            spread[key] = used[key].take(owners).where(holds, spread[key])
    pieces, _ = _group(shape, node, spread, len(owners))
    text = _merged(join(pieces, len(owners)), bounds)
    return [Column(text, numbers)], (np.diff(_offsets(text)) > 0)[numbers]


def _places(column: Column, owners: Indices, places: Indices) -> Column:
    """For each place, the value that its row's list has there."""
    lists = pc.split_pattern(column.values.fill_null(""), SEPARATOR)
    parts = pc.dictionary_encode(lists.flatten())
    values = pa.concat_arrays([parts.dictionary, pa.array([""])])
    offsets, codes = lists.offsets.to_numpy(), column.codes[owners]
    counts = np.diff(offsets)[codes]
    found = parts.indices.to_numpy().take(offsets[codes] + places, mode="clip")
    return Column(pc.if_else(pc.equal(values, ""), None, values), np.where(places < counts, found, len(values) - 1))
