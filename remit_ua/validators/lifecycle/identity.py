"""What a record is known by. The ledger stores these digests, so how they are made must never change."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import repeat
from zlib import crc32

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from xxhash import xxh3_64_intdigest

from remit_ua.schemas.layout import ByKind
from remit_ua.schemas.types import Instant, Span
from remit_ua.validators.engine.amounts import as_mask
from remit_ua.validators.engine.column import Column, groups
from remit_ua.validators.engine.records import Records

Digests = NDArray[np.int64]

REPORT_NUMBER = "~r"
"""Stands between a source's id and the number that we add where each report must have an id of its own."""


def _strings(array: pa.Array) -> NDArray[np.object_]:
    return array.cast(pa.binary()).to_numpy(zero_copy_only=False)


def _hashes(key: str, values: pa.Array) -> NDArray[np.uint64]:
    """A hash of each of one field's values; 0 for a blank."""
    texts = _strings(values.fill_null("") if values.null_count else values)
    seeds = repeat(xxh3_64_intdigest(key.encode()))
    return np.fromiter(map(xxh3_64_intdigest, texts, seeds), np.uint64, len(texts)) * as_mask(values.is_valid())


def digest(columns: Mapping[str, Column], length: int) -> Digests:
    """A 64-bit digest of each row. A blank adds nothing, so a field added to a layout changes no earlier digest."""
    total = np.zeros(length, np.uint64)
    for key, column in columns.items():
        if column.values.null_count < len(column.values):
            hashes = _hashes(key, column.values)
            total += hashes if len(hashes) == 1 else hashes.take(column.codes)
    # SplitMix64's finaliser. A series adds up its points' digests, and unmixed ones could swap values unseen.
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        total = (total ^ total >> np.uint64(shift)) * np.uint64(factor)
    return total.view(np.int64)


def unnumbered(ids: Column) -> Column:
    """Reports' ids without the number that made them unique."""
    return Column(pc.replace_substring_regex(ids.values, rf"{REPORT_NUMBER}\d+$", ""), ids.codes)


def _in_full(times: Column) -> Column:
    """Times and periods, with a second short of a minute as that minute."""
    if not times.matches(":59Z").any():
        return times

    def full(time: re.Match[str]) -> str:
        return f"{datetime.fromisoformat(time[0]) + timedelta(seconds=1):%Y-%m-%dT%H:%M:%SZ}"

    with suppress(ValueError):  # A cell that could not be read may hold anything.
        return times.map(lambda text: re.sub(r"\d{4}-\d\d-\d\dT\d\d:\d\d:59Z", full, text))
    return times


def naming(r: Records, fields: ByKind) -> dict[str, Column]:
    """The columns that name each record's thing, each in the one spelling that it is known by."""
    columns, document = r.by_kind(fields), r.layout.document
    for key, column in columns.items():
        if document and document.version is None and key == document.id:
            columns[key] = unnumbered(column)
        elif key != "kind" and isinstance(r.layout.by_key[key].type, Instant | Span):
            columns[key] = _in_full(column)
    return columns


def idents(r: Records) -> Column:
    """The id by which a person knows each record."""
    columns = list(naming(r, r.layout.ident).values())
    numbers, firsts = groups(*columns)
    parts = (pc.binary_join_element_wise("/", c.values.take(c.codes[firsts]), "").fill_null("") for c in columns)
    text = pc.binary_replace_slice(pc.binary_join_element_wise(*parts, ""), 0, 1, "")
    return Column(pc.if_else(pc.equal(text, ""), None, text), numbers)


def locators(ident: Column) -> Digests:
    """Where the ledger's index keeps each id.

    The upper half depends only on the id's stem, so that ids which run in sequence, and the points of one day, lie
    together. A day's file then touches a few pages of the index, however large that has grown.
    """
    whole = ident.values.fill_null("")
    timed = pc.match_substring_regex(whole, r"T\d\d:\d\d:\d\dZ$")
    stem = pc.if_else(timed, pc.utf8_slice_codeunits(whole, 0, -10), pc.utf8_slice_codeunits(whole, 0, -4))
    stems = pc.dictionary_encode(stem)
    upper, lower = (np.fromiter(map(crc32, _strings(a)), np.int64, len(a)) for a in (stems.dictionary, whole))
    return ident.spread((upper[stems.indices.to_numpy()] >> 1 << 32) | lower)


def key_columns(r: Records) -> dict[str, Column]:
    """The fields of each record's key. An id that we made tells nothing, so another field stands in for it."""
    columns, document = naming(r, r.layout.key), r.layout.document
    if document and document.instead_of_id:
        named = r.stated(document.id)
        columns[document.id] = columns[document.id].where(named)
        columns[document.instead_of_id] = columns[document.instead_of_id].where(~named)
    return columns


def keys(r: Records, participant: Column) -> Digests:
    """Each record's key. It always includes the participant, so that nobody can touch another's reports."""
    return digest(key_columns(r) | {"participant": participant}, len(r))


def is_time_series(r: Records) -> bool:
    """Whether the records are points, which are sent only as whole series."""
    return "point_time" in r.layout.by_key


@dataclass
class Identity:
    """The digests of a batch's records."""

    ident: Column
    participant: Column
    locator: Digests
    key: Digests
    content: Digests
    """What the record says, apart from its action and its envelope; for a point, what its whole series says."""
    series: Digests
    """Shared by the rows that stand or fall together; the key, where there are no documents."""

    @classmethod
    def of(cls, r: Records, participant: Column | None = None) -> "Identity":
        """Work them out. A `participant` stands in for the one that the records name."""
        ident, participant = idents(r), r.participant() if participant is None else participant
        key = keys(r, participant)
        content = digest(_matter(r), len(r))
        series = key
        if r.layout.document and is_time_series(r):
            document = r.layout.document
            shared = naming(r, document.series) | {"participant": participant}
            header = [r.peek(name) for name in (document.id, document.version) if name]
            numbers, firsts = groups(*shared.values(), *header)
            series = digest({name: column.take(firsts) for name, column in shared.items()}, len(firsts))[numbers]
            sums = np.zeros(len(firsts), np.int64)
            np.add.at(sums, numbers, content)
            content = sums[numbers] + key
        return cls(ident, participant, locators(ident), key, content, series)


def as_said(r: Records, without: Collection[str] = ()) -> Digests:
    """A digest of what the source itself said, so that nothing which we derive can change it."""
    columns = _said(r, r.as_stated)
    return digest({key: column for key, column in columns.items() if key not in without}, len(r))


def _said(r: Records, cells: Callable[[str], Column]) -> dict[str, Column]:
    layout = r.layout
    left_out = {*layout.envelope, layout.lifecycle.action if layout.lifecycle else ""}
    columns = {field.key: cells(field.key) for field in layout.columns if field.key not in left_out}
    if layout.lifecycle and r.restates.any():
        columns[layout.lifecycle.time] = columns[layout.lifecycle.time].where(~r.restates)
    return columns | {"kind": r.shown("kind")}


def _matter(r: Records) -> dict[str, Column]:
    columns = _said(r, r.shown)
    for key, (mask, value) in r.unsettled.items():
        columns[key] = columns[key].where(~mask, value)
    return columns
