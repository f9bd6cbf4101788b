"""Which open rejection a later record mends.

A record mends a rejection if it is the same in every field but those at fault. Where the fault does not touch what
the record is known by, the same key, action and time are enough.
"""

from collections.abc import Iterable, Iterator
from itertools import starmap
from typing import NamedTuple

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.deal_state import NO_REPORT
from remit_ua.validators.lifecycle.events import ERROR, NEW, Events, by_digest, in_state, matching
from remit_ua.validators.lifecycle.identity import Digests, Identity, digest

_ALL = "*"
"""In place of the faults of a row with too little that is sound to be known by. Its id, party and time serve."""
_FEWEST_SOUND = 4
Pairs = set[tuple[int, int]]
"""Rows in hand, each with a stored record."""
_KEPT = np.dtype(
    [
        ("record", np.int64),
        ("faults", np.int32),
        ("locator", np.int64),
        ("strict", np.int64),
        ("loose", np.int64),
        ("has_loose", np.bool_),
    ]
)


class Trace(NamedTuple):
    """What is kept of a rejected record to know its mend by."""

    faults: str
    """The keys of the fields at fault, parted by commas."""
    locator: int | None
    """None where the id itself is at fault."""
    strict: int
    loose: int | None


def fields_at_fault(r: Records) -> dict[str, Mask]:
    """For each field, the rows in which it could not be read or an error names it."""
    at_fault = {key: mask.copy() for key, mask in r.unread.items()}
    for hits in r.hits:
        for key in hits.fields if hits.severity == "error" else ():
            at_fault.setdefault(key, r.nowhere())[hits.index] = True
    return at_fault


def traces(r: Records, identity: Identity, rows: Indices) -> Iterator[tuple[int, Trace]]:
    """The trace of each of these rejected rows."""
    at_fault = fields_at_fault(r)
    keys = sorted(at_fault)
    flags = np.packbits(np.array([r.nowhere()[rows], *(at_fault[key][rows] for key in keys)]).T, axis=1)
    _, firsts, numbers = np.unique(
        np.ascontiguousarray(flags).view(f"V{flags.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    known_by = {*_event_fields(r), *(key for named in r.layout.key.values() for key in named)}
    named_by = {key for named in r.layout.ident.values() for key in named}
    faults = [{key for key in keys if at_fault[key][rows[first]]} for first in firsts]
    listed = [",".join(sorted(own)) for own in faults]
    has_locator = [not own & {*named_by, "kind"} for own in faults]
    has_loose = [not own & {*known_by, "kind"} for own in faults]

    # A blank adds nothing to a digest, so to blank a row's faults is to leave those fields out.
    rest = _rest(r, rows, set())
    rest |= {key: rest[key].where(~at_fault[key][rows]) for key in rest.keys() & at_fault.keys()}
    sound = sum((column.filled for column in rest.values()), np.zeros(len(rows), np.int64)) >= _FEWEST_SOUND
    if len(bare := rows[~sound]):
        typed = np.where(identity.ident.filled[bare], _strict(r, bare, {_ALL}), 0)
        for row, locator, strict in zip(bare.tolist(), identity.locator[bare].tolist(), typed.tolist(), strict=True):
            yield row, Trace(_ALL, locator, strict, None)
    columns = (rows, numbers, identity.locator[rows], digest(rest, len(rows)), _loose(r, identity, rows))
    for row, alike, locator, strict, loose in zip(*(column[sound].tolist() for column in columns), strict=True):
        yield (
            row,
            Trace(listed[alike], locator if has_locator[alike] else None, strict, loose if has_loose[alike] else None),
        )


def awaited_first_reports(r: Records, events: Events, known: Events) -> Pairs:
    """Each row that makes room for an open first report of its deal, or waits for one, with that report.

    Such a row may differ from it only in action and time, and yet is no mend of it.
    """
    first_reports = known.compress(in_state(known, "rejected") & (known["action"] == NEW))
    if not r.layout.lifecycle or not len(first_reports):
        return set()
    withdrawals = np.flatnonzero(events["action"] == ERROR)
    rows = np.concatenate([withdrawals, *(hits.index for hits in r.hits if hits.rule is NO_REPORT)])
    first_reports = first_reports.take(by_digest(first_reports["key"]))
    own, theirs = matching(events["key"][rows], first_reports["key"])
    return set(zip(rows[own].tolist(), first_reports["id"][theirs].tolist(), strict=True))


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


class _Queues:
    """Rejections by a digest, the oldest of each first. Arrays, since there may be millions."""

    def __init__(self, digests: Digests, places: Indices) -> None:
        order = np.argsort(digests, kind="stable")
        self._digests, self._places = digests[order], places[order]
        self._taken = np.zeros(len(order), np.int32)
        """At each digest's first entry, how many of its queue have been taken."""

    def under(self, digests: Digests) -> Iterator[tuple[int, Iterator[int]]]:
        """The place of each digest that has a queue, with what is left of that queue."""
        starts, ends = (np.searchsorted(self._digests, digests, side) for side in ("left", "right"))
        for found in np.flatnonzero(starts < ends).tolist():
            yield found, self._take(int(starts[found]), int(ends[found]))

    def _take(self, start: int, end: int) -> Iterator[int]:
        while (entry := start + int(self._taken[start])) < end:
            self._taken[start] += 1
            yield int(self._places[entry])


class OpenRejections:
    """One annex's open rejections. Each is mended by one record at most, and a record mends one at most."""

    def __init__(self, found: Iterable[tuple[int, Trace]]) -> None:
        numbers: dict[str, int] = {}
        unlocated: set[str] = set()

        def entry(record: int, trace: Trace) -> tuple[int, ...]:
            if trace.locator is None:
                unlocated.add(trace.faults)
            number = numbers.setdefault(trace.faults, len(numbers))
            return record, number, trace.locator or 0, trace.strict, trace.loose or 0, trace.loose is not None

        kept = np.fromiter(starmap(entry, found), _KEPT)
        self._records, self._mended = kept["record"].copy(), np.zeros(len(kept), np.bool_)
        self._strict: dict[str, _Queues] = {}
        self._locators: dict[str, Digests | None] = {}
        for faults, number in numbers.items():
            places = np.flatnonzero(kept["faults"] == number)
            self._strict[faults] = _Queues(kept["strict"][places], places)
            self._locators[faults] = None if faults in unlocated else np.sort(kept["locator"][places])
        places = np.flatnonzero(kept["has_loose"])
        self._loose = _Queues(kept["loose"][places], places)

    def match(self, r: Records, identity: Identity, repeated: Mask, may_mend: Mask, spared: Pairs) -> dict[int, int]:
        """For each row that takes the place of an open rejection, that rejection's record."""
        pairs: dict[int, int] = {}
        near = {
            faults: may_mend if locators is None else may_mend & _is_in_sorted(identity.locator, locators)
            for faults, locators in self._locators.items()
        }
        # A repeated row comes last and counts only if strictly the same: it may be old, or a rejected row's sound twin.
        for among in (~repeated, repeated):
            for faults, mask in near.items():
                if len(rows := np.flatnonzero(mask & among)):
                    self._pair(rows, _strict(r, rows, set(faults.split(","))), self._strict[faults], pairs, spared)
            if among is not repeated and near and len(rows := np.flatnonzero(np.any([*near.values()], 0) & among)):
                self._pair(rows, _loose(r, identity, rows), self._loose, pairs, spared)
        return pairs

    def _pair(self, rows: Indices, digests: Digests, waiting: _Queues, pairs: dict[int, int], spared: Pairs) -> None:
        for found, queue in waiting.under(digests):
            if (row := int(rows[found])) in pairs:
                continue
            still_open = (place for place in queue if not self._mended[place])
            place = next((place for place in still_open if (row, int(self._records[place])) not in spared), None)
            if place is not None:
                self._mended[place] = True
                pairs[row] = int(self._records[place])


def _is_in_sorted(digests: Digests, ordered: Digests) -> Mask:
    return np.asarray(ordered.take(np.searchsorted(ordered, digests), mode="clip") == digests)
