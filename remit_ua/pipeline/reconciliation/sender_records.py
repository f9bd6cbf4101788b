"""A sender's book, brought down to its last word on each deal or figure."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from remit_ua.pipeline.reconciliation.entries import Entries, entries_of, places_in
from remit_ua.pipeline.spool import Spool
from remit_ua.schemas.layout import Layout
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.entries import has_siblings, stated_time, subjects
from remit_ua.validators.lifecycle.events import CANCEL, CORRECT, ERROR, NEW
from remit_ua.validators.lifecycle.identity import digest, is_time_series
from remit_ua.validators.verdicts import Checked

_RANK = np.dtype(
    [("thing", np.int64), ("document", np.int64), ("version", np.int16), ("final", np.bool_), ("time", np.int64)]
)


@dataclass
class AnnexBook:
    """The rows of one annex. Their cells wait on disk."""

    layout: Layout
    spool: Spool[Checked]
    _batches: list[int] = field(default_factory=list)
    _entries: list[Entries] = field(default_factory=list)
    _ranks: list[NDArray[np.void]] = field(default_factory=list)
    _rejected: list[Mask] = field(default_factory=list)
    _size: int = 0

    def add(self, checked: Checked, rows: Mask, context: Context) -> None:
        """Take the masked rows of a batch."""
        r = checked.records
        entries = entries_of(r, context)
        entries["id"] = self._size + np.arange(len(r))
        self._size += len(r)
        self._entries.append(entries[rows])
        self._ranks.append(_ranks(r, entries)[rows])
        self._rejected.append(r.rejected()[rows])
        self._batches.append(len(self.spool))
        self.spool.append(checked)

    def last_words(self) -> Entries:
        """The rows that say how things now are, in the book's order.

        Rows that contradict each other are all kept, and so is every rejected row, since nobody knows what it means.
        """
        entries, rejected = np.concatenate(self._entries), np.concatenate(self._rejected)
        sound = entries[~rejected]
        if self.layout.lifecycle:
            words = _present_terms(sound)
        else:
            words = _highest_ranked(sound, np.concatenate(self._ranks)[~rejected])
        _, said_first = np.unique(words["key"] * 31 + words["content"], return_index=True)
        words = np.concatenate([words[said_first], entries[rejected]])
        return words[np.argsort(words["id"])]

    def batches(self, places: NDArray[np.int64]) -> Iterator[tuple[Checked, Indices, Indices]]:
        """Each batch that has some of these rows, with their places in the list given and in the batch."""
        start = 0
        for number in self._batches:
            checked = self.spool[number]
            inside = np.flatnonzero((places >= start) & (places < start + len(checked.records)))
            if len(inside):
                yield checked, inside, places[inside] - start
            start += len(checked.records)


def _present_terms(entries: Entries) -> Entries:
    """Each deal's last event, dated as its first."""
    entries = entries[np.argsort(entries["key"], kind="stable")]
    _, starts, counts = np.unique(entries["key"], return_index=True, return_counts=True)
    alone = entries[starts[counts == 1]]
    words = [alone[alone["action"] != ERROR]]
    for start, count in zip(starts[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True):
        words.append(_last_events(entries[start : start + count]))
    return np.concatenate(words)


def _last_events(events: Entries) -> Entries:
    """Of one deal's events in the book's order, those that give its present terms."""
    actions, times, contents = (events[name].tolist() for name in ("action", "at", "content"))
    live: list[int] = []
    for place, action in enumerate(actions):
        if action != ERROR:
            live.append(place)
            continue
        at_that_time = [earlier for earlier in live if times[earlier] == times[place]]
        alike = [earlier for earlier in at_that_time if contents[earlier] == contents[place]]
        withdrawn = alike or at_that_time[-1:]
        live = [earlier for earlier in live if earlier not in withdrawn]

    later = [place for place in live if actions[place] != NEW]
    later.sort(key=lambda place: (actions[place] == CANCEL, actions[place] == CORRECT, times[place]))
    words = events[later[-1:] or live]
    if live:
        words["day"] = events["day"][live].min()
    return words


def _ranks(r: Records, entries: Entries) -> NDArray[np.void]:
    ranks, succession = np.zeros(len(r), _RANK), r.layout.succession
    if r.layout.lifecycle:
        return ranks
    ranks["thing"] = entries["key"]
    if (document := r.layout.document) and document.version:
        named = r.peek(document.id)
        ranks["document"] = digest({"participant": r.participant(), "id": named}, len(r)) * named.filled
    # An outage's update may alter its period, and so its key, and is still about that outage.
    of_an_event = has_siblings(r) & (ranks["document"] == 0)
    if of_an_event.any() and not is_time_series(r):
        _, subject, occasion = subjects(r, entries["key"], r.participant())
        ranks["thing"] = np.where(of_an_event, subject + occasion, entries["key"])
    if succession.version:
        ranks["version"] = r.peek(succession.version).compute(int, np.int16, 0)
    if succession.status:
        ranks["final"] = r.peek(succession.status).is_("05G")
    for key in succession.times:
        ranks["time"] = np.where(ranks["time"] == 0, stated_time(r, key), ranks["time"])
    return ranks


def _highest_ranked(entries: Entries, ranks: NDArray[np.void]) -> Entries:
    """Of the last version of each document, the rows that no other about the same thing outranks."""
    documents, numbers = np.unique(ranks["document"], return_inverse=True)
    last_version = np.zeros(len(documents), np.int16)
    np.maximum.at(last_version, numbers, ranks["version"])
    is_current = (ranks["document"] == 0) | (ranks["version"] == last_version[numbers])
    entries, ranks = entries[is_current], ranks[is_current]

    order = np.lexsort((ranks["time"], ranks["version"], ranks["final"]))
    entries, things, ranks = entries[order], ranks["thing"][order], ranks[order][["final", "version", "time"]]
    best = ranks[places_in(things, things)]
    return entries[ranks == best]
