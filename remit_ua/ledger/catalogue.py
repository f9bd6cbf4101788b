"""Finding the records of deals by part of an id, by day, by counterparty and by action.

The catalogue is read from the stored batches, which never change, and is kept in memory only. So it costs a pass
nothing, takes no disk, and serves the batches of any release. It finds records and may find too many. It knows no
state, and nothing of who may see what.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from threading import Lock
from typing import NamedTuple
from weakref import WeakKeyDictionary
from zlib import crc32

import numpy as np
import pyarrow.parquet as pq
from numpy.typing import NDArray
from sqlalchemy import select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import Ids
from remit_ua.ledger.store import Store
from remit_ua.ledger.tables import OFFSET_BITS, batches
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.codes import latin
from remit_ua.schemas.layout import Action
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.lifecycle.events import ACTIONS, NEW

COUNTERPARTY = {1: "f4", 2: "f3", 4: "f33"}
"""The annexes whose records are events in the life of a deal, each with the field of the other party."""

_SECTION_RECORDS = 2**15
"""Small batches are joined until a section has so many records."""
_BUCKETS = 2**24
_DASH = re.compile("[\u2010-\u2015\u2212]")
_ENTRY = np.dtype(
    [
        ("id", np.int64),
        ("at", "datetime64[s]"),
        ("bucket", np.int32),  # The same for all records of an id, and seldom for another's.
        ("counterparty", np.uint32),
        ("length", np.int32),  # Of its line in the section's text.
        ("action", np.int8),
    ]
)


def as_read(ident: str) -> str:
    """An id as it reads, whatever its case, spaces, dashes and look-alike letters."""
    plain = ident.upper() if ident.isascii() else _DASH.sub("-", latin(ident))
    return "".join(plain.split())


@dataclass(frozen=True)
class Sought:
    """What a deal must have. Any of its records may have each of the last three."""

    part: str = ""
    """Of its id."""
    period: tuple[datetime, datetime] | None = None
    counterparties: Collection[str] | None = None
    action: Action | None = None


class _Section(NamedTuple):
    entries: NDArray[np.void]
    text: bytes
    """Each record's id as it reads, a line each."""

    def having(self, part: bytes) -> Mask:
        """The records whose id has this part."""
        if not part:
            return np.ones(len(self.entries), np.bool_)
        found = np.zeros(len(self.entries), np.bool_)
        if (first := self.text.find(part)) >= 0:
            once_a_line = re.compile(re.escape(part) + b".*")
            places = [match.start() for match in once_a_line.finditer(self.text, first)]
            found[np.searchsorted(np.cumsum(self.entries["length"]), places, "right")] = True
        return found


class _Catalogue:
    def __init__(self) -> None:
        self._lock = Lock()
        self._sections: list[_Section] = []
        self._last_batch = 0

    def up_to_date(self, tx: Transaction) -> list[_Section]:
        """The sections, oldest first. There is one writer at a time, so no batch comes after a higher one."""
        with self._lock:
            unread = select(batches).where(batches.c.id > self._last_batch, batches.c.annex.in_(COUNTERPARTY))
            for batch in tx.sql.execute(unread.order_by(batches.c.id)).all():
                self._add(_read(tx.store, batch.id, batch.annex, batch.blob))
                self._last_batch = batch.id
            return list(self._sections)

    def _add(self, new: _Section) -> None:
        if self._sections and len(self._sections[-1].entries) < _SECTION_RECORDS:
            last = self._sections.pop()
            new = _Section(np.concatenate([last.entries, new.entries]), last.text + new.text)
        self._sections.append(new)


_CATALOGUES: WeakKeyDictionary[Store, _Catalogue] = WeakKeyDictionary()


def _party(code: str) -> int:
    return crc32(latin(code).encode(errors="replace"))


def _read(store: Store, batch_id: int, annex: int, blob: str) -> _Section:
    lifecycle = layout(annex).lifecycle
    assert lifecycle
    counterparty = COUNTERPARTY[annex]
    with pq.ParquetFile(store.path(blob), page_checksum_verification=True) as file:
        wanted = [
            name for name in file.schema.names if name in ("ident", counterparty, lifecycle.time, lifecycle.action)
        ]
        table = file.read(wanted, use_threads=False)

    def column(name: str) -> Column:
        return Column.of(table[name]) if name in wanted else Column.same(None, len(table))

    lines = [f"{as_read(ident or '')}\n".encode() for ident in table["ident"].to_pylist()]
    entries = np.empty(len(table), _ENTRY)
    entries["id"] = (batch_id << OFFSET_BITS) + np.arange(len(table))
    entries["at"] = column(lifecycle.time).first.time
    entries["bucket"] = np.fromiter(map(crc32, lines), np.int64, len(lines)) % _BUCKETS
    entries["counterparty"] = column(counterparty).compute(_party, np.uint32, 0)
    entries["length"] = np.fromiter(map(len, lines), np.int32, len(lines))
    entries["action"] = column(lifecycle.action).compute(lambda c: ACTIONS.index(lifecycle.codes[c]), np.int8, NEW)
    return _Section(entries, b"".join(lines))


def read_ahead(tx: Transaction) -> None:
    """Read the batches now, so that the first question need not."""
    _sections(tx)


def _sections(tx: Transaction) -> list[_Section]:
    return _CATALOGUES.setdefault(tx.store, _Catalogue()).up_to_date(tx)


def find(tx: Transaction, sought: Sought, before: int = 0) -> Iterator[Ids]:
    """Every record of every deal that may be one of those sought: a stretch at a time, the newest first."""
    sections, part = _sections(tx), as_read(sought.part).encode(errors="replace")
    possible = _possible_buckets(sections, sought)
    for section in reversed(sections):
        ids = section.entries["id"]
        if before and ids[0] >= before:
            continue
        found = section.having(part)
        if possible is not None:
            found &= possible[section.entries["bucket"]]
        if before:
            found &= ids < before
        if found.any():
            yield ids[found]


def _possible_buckets(sections: list[_Section], sought: Sought) -> Mask | None:
    """The buckets that have a record for each thing sought; none if that is all of them."""
    possible = None
    for answers in zip(*(_answers(section.entries, sought) for section in sections), strict=True):
        marked = np.zeros(_BUCKETS, np.bool_)
        for section, has_it in zip(sections, answers, strict=True):
            marked[section.entries["bucket"][has_it]] = True
        possible = marked if possible is None else possible & marked
    return possible


def _answers(entries: NDArray[np.void], sought: Sought) -> Iterator[Mask]:
    """For each thing sought, the records that have it."""
    if sought.period:
        start, end = (np.datetime64(int(moment.timestamp()), "s") for moment in sought.period)
        yield (entries["at"] >= start) & (entries["at"] < end)
    if sought.counterparties is not None:
        yield np.isin(entries["counterparty"], [*map(_party, sought.counterparties)])
    if sought.action:
        yield entries["action"] == ACTIONS.index(sought.action)
