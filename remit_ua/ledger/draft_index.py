"""The history that a draft is held against: a snapshot of the ledger, and the file's own batches after it."""

import os
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa
from sqlalchemy import Select, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.index import Index
from remit_ua.ledger.index_tables import likenesses
from remit_ua.ledger.lots import Ids
from remit_ua.ledger.tables import records
from remit_ua.schemas.states import STATES
from remit_ua.validators.lifecycle.events import Events, among, first_match
from remit_ua.validators.lifecycle.identity import Digests

_NONE = np.zeros(0, np.int64)


class _Pile:
    """Numbers that are only added and gone through. They lie in a file, since they are as many as the records."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def add(self, numbers: Ids) -> None:
        self._file.seek(0, os.SEEK_END)
        self._file.write(numbers.tobytes())

    def __iter__(self) -> Iterator[Ids]:
        self._file.seek(0)
        while chunk := self._file.read(2**22):
            yield np.frombuffer(chunk, np.int64)


class DraftIndex(Index):
    """Answers from both, and remembers what the ledger was asked and what it said."""

    def __init__(self, snapshot: Transaction, own: Transaction, asked: IO[bytes], seen: IO[bytes]) -> None:
        super().__init__(own)
        self._ledger, self._own = Index(snapshot), Index(own)
        self.since = self._ledger.last_id()
        """Records with a higher id are the draft's own."""
        self._asked, self._seen = _Pile(asked), _Pile(seen)
        self._closed, self._successors = _NONE, _NONE
        """The ledger's records that the draft resolves, and for each the record that takes its place, or 0."""

    def note_resolved(self, closed: set[int], successors: Mapping[int, int]) -> None:
        """From now on, give these records of the ledger as resolved."""
        if closed:
            ids = [*closed]
            self._closed = np.concatenate([self._closed, ids])
            self._successors = np.concatenate([self._successors, [successors.get(record, 0) for record in ids]])

    def resolved(self) -> tuple[set[int], dict[int, int]]:
        """All that `note_resolved` was told."""
        pairs = zip(self._closed.tolist(), self._successors.tolist(), strict=True)
        return set(self._closed.tolist()), {old: new for old, new in pairs if new}

    def has_seen_any(self, firsts: Ids, lasts: Ids) -> bool:
        """Whether the draft has looked at, or resolves, a record in one of these stretches."""
        parts = map(np.sort, chain([self._closed], self._seen)) if len(firsts) else ()
        return any((np.searchsorted(seen, firsts) < np.searchsorted(seen, lasts, "right")).any() for seen in parts)

    def would_find_more(self, tx: Transaction) -> bool:
        """Whether a record has come since the snapshot that one of the draft's questions would have found."""
        if (last := Index(tx).last_id()) == self.since:
            return False
        is_new = records.c.id.between(self.since + 1, last)
        queries: list[Select[Any]] = [
            select(records.c.locator).where(is_new),
            select(records.c.document).where(is_new, records.c.document != 0),
            select(likenesses.c.digest).where(likenesses.c.record_id > self.since),
        ]
        new = np.concatenate([np.fromiter(tx.sql.scalars(query), np.int64) for query in queries])
        return any(among(asked, new).any() for asked in self._asked)

    def _alike(self, places: Digests) -> Digests:
        return np.concatenate([self._ledger._alike(places), self._own._alike(places)])

    def _events(self, annex: int | None, column: str, values: Digests) -> Events:
        earlier = self._ledger._events(annex, column, values)
        self._asked.add(values)
        self._seen.add(earlier["id"])
        earlier["state"][among(earlier["id"], self._closed)] = STATES.index("resolved")
        return np.concatenate([earlier, self._own._events(annex, column, values)])

    def _with_people(self, events: Events) -> Events:
        is_own = events["id"] > self.since
        earlier = self._ledger._with_people(events.compress(~is_own))
        if len(earlier):
            mended = self._successors != 0
            places = first_match(earlier["id"], self._closed[mended])
            earlier["successor"][places >= 0] = self._successors[mended][places[places >= 0]]
        return np.concatenate([earlier, self._own._with_people(events.compress(is_own))])

    def _table(self, ids: Ids) -> pa.Table:
        is_own = ids > self.since
        if is_own.all() or not is_own.any():
            return (self._own if is_own.any() else self._ledger)._table(ids)
        parts = [self._ledger._table(ids[~is_own]), self._own._table(ids[is_own])]
        places = np.argsort(is_own, kind="stable")
        return pa.concat_tables(parts, promote_options="default").take(np.argsort(places))
