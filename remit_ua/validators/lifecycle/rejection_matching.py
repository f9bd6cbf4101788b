"""Which open rejection a later record mends.

A record mends a rejection if it is the same in every field but those at fault. Where the fault does not touch what
the record is known by, the same key, action and time are enough.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.identity import Digests, Identity, digest

_ALL = "*"
"""In place of the faults of a row with too little that is sound to be known by. Its id, party and time serve."""
_FEWEST_SOUND = 4


class Trace(NamedTuple):
    """What is kept of a rejected record to know its mend by."""

    faults: str
    """The keys of the fields at fault, parted by commas."""
    locator: int | None
    """None where the id itself is at fault."""
    strict: int
    loose: int | None


def traces(r: Records, identity: Identity, rows: Indices) -> Iterator[tuple[int, Trace]]:
    """The trace of each of these rejected rows."""
    at_fault = {key: mask.copy() for key, mask in r.unread.items()}
    for hits in r.hits:
        for key in hits.fields if hits.severity == "error" else ():
            at_fault.setdefault(key, r.nowhere())[hits.index] = True
    keys = sorted(at_fault)
    flags = np.packbits(np.array([r.nowhere()[rows], *(at_fault[key][rows] for key in keys)]).T, axis=1)
    _, firsts, numbers = np.unique(
        np.ascontiguousarray(flags).view(f"V{flags.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    known_by = {*_event_fields(r), *(key for named in r.layout.key.values() for key in named)}
    named_by = {key for named in r.layout.ident.values() for key in named}
    for number, first in enumerate(firsts):
        alike = rows[numbers == number]
        faults = {key for key in keys if at_fault[key][rows[first]]}
        rest = _rest(r, alike, faults)
        sound = sum((column.filled for column in rest.values()), np.zeros(len(alike), np.int64)) >= _FEWEST_SOUND
        bare, alike, strict = alike[~sound], alike[sound], digest(rest, len(alike))[sound].tolist()
        named = identity.ident.filled[bare].tolist()
        for row, has_id, value in zip(bare.tolist(), named, _strict(r, bare, {_ALL}).tolist(), strict=True):
            yield row, Trace(_ALL, int(identity.locator[row]), value if has_id else 0, None)
        nothing = [None] * len(alike)
        locators = nothing if faults & {*named_by, "kind"} else identity.locator[alike].tolist()
        loose = nothing if faults & {*known_by, "kind"} else _loose(r, identity, alike).tolist()
        listed = ",".join(sorted(faults))
        yield from zip(alike.tolist(), map(Trace, [listed] * len(alike), locators, strict, loose), strict=True)


def _event_fields(r: Records) -> tuple[str, ...]:
    return (r.layout.lifecycle.action, r.layout.lifecycle.time) if r.layout.lifecycle else ()


def _loose(r: Records, identity: Identity, rows: Indices) -> Digests:
    return identity.key[rows] ^ digest({key: r.peek(key).take(rows) for key in _event_fields(r)}, len(rows))


def _strict(r: Records, rows: Indices, faults: set[str]) -> Digests:
    if _ALL not in faults:
        return digest(_rest(r, rows, faults), len(rows))
    naming = {key for fields in (r.layout.ident, r.layout.participant) for keys in fields.values() for key in keys}
    typed = (naming | {*_event_fields(r)[1:]}) & r.given.keys()
    return digest({key: r.given[key].take(rows) for key in typed}, len(rows))


def _rest(r: Records, rows: Indices, faults: set[str]) -> dict[str, Column]:
    keys = [key for key in r.given.keys() | r.columns.keys() if key not in {*faults, *r.layout.envelope, "kind"}]
    return {key: r.as_stated(key, rows) for key in keys if not r.layout.by_key[key].internal}


class OpenRejections:
    """One annex's open rejections. Each is mended by one record at most, and a record mends one at most."""

    def __init__(self, found: list[tuple[int, Trace]]) -> None:
        self._strict: defaultdict[str, dict[int, list[int]]] = defaultdict(dict)
        self._loose: dict[int, list[int]] = {}
        locators: defaultdict[str, list[int | None]] = defaultdict(list)
        for record, trace in found:
            self._strict[trace.faults].setdefault(trace.strict, []).append(record)
            locators[trace.faults].append(trace.locator)
            if trace.loose is not None:
                self._loose.setdefault(trace.loose, []).append(record)
        self._locators = {faults: None if None in kept else np.array(kept) for faults, kept in locators.items()}
        self._mended: set[int] = set()

    def match(self, r: Records, identity: Identity, duplicate: Mask, may_mend: Mask) -> dict[int, int]:
        """For each row that takes the place of an open rejection, that rejection's record."""
        pairs: dict[int, int] = {}
        near = {
            faults: may_mend if locators is None else may_mend & np.isin(identity.locator, locators)
            for faults, locators in self._locators.items()
        }
        # A duplicate comes last and counts only if strictly the same: it may be the sound twin of a rejected row.
        for among in (~duplicate, duplicate):
            for faults, mask in near.items():
                if len(rows := np.flatnonzero(mask & among)):
                    self._pair(rows, _strict(r, rows, set(faults.split(","))), self._strict[faults], pairs)
            if among is not duplicate and near and len(rows := np.flatnonzero(np.any([*near.values()], 0) & among)):
                self._pair(rows, _loose(r, identity, rows), self._loose, pairs)
        return pairs

    def _pair(self, rows: Indices, digests: Digests, waiting: dict[int, list[int]], pairs: dict[int, int]) -> None:
        found = np.isin(digests, np.fromiter(waiting, np.int64, len(waiting)))
        for row, value in zip(rows[found].tolist(), digests[found].tolist(), strict=True):
            records = waiting[value]
            while records and row not in pairs:
                if (record := records.pop(0)) not in self._mended:
                    self._mended.add(record)
                    pairs[row] = record
