"""The history of a check, which stores nothing: the batches seen so far, on top of a ledger if there is one."""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.schemas.states import STATES
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.events import EVENT, Events, History, Ids, among, by_digest, matching, merged
from remit_ua.validators.lifecycle.identity import Digests, Identity
from remit_ua.validators.lifecycle.likeness import likenesses, party_fields
from remit_ua.validators.lifecycle.rows import rows_of, stacked

Layer = dict[str, NDArray[Any]]
"""Columns, sorted by the one named `by`."""
Shelve = Callable[[Layer], Callable[[], Layer]]
"""Puts a layer out of memory, and returns the way to look into it."""
Keep = Callable[[Records], Callable[[], Records]]
"""The same for a batch's records."""

_FIRST_ID, _BATCH_BITS = 2**60, 20
_OF_A_DEAL = ("id", "locator", "key", "content", "action", "at", "state", "doubt")
_OF_A_DOCUMENT = (*_OF_A_DEAL, "document", "version", "stated")


class Layers:
    """Rows that are looked up by a digest, in bounded memory."""

    SHELVED_FROM = 500_000

    def __init__(self, shelve: Shelve) -> None:
        self._shelve = shelve
        self._shelved: list[Callable[[], Layer]] = []
        self._layers: list[Layer] = []

    def add(self, by: Digests, columns: Layer) -> None:
        """Remember rows under their digests."""
        if not len(by):
            return
        layers, order = self._layers, by_digest(by)
        layers.append({name: values[order] for name, values in (columns | {"by": by}).items()})
        sizes = [len(layer["by"]) for layer in layers]
        # Layers of like size are merged, so that a look-up searches few of them.
        first, full = len(layers) - 1, sum(sizes) >= self.SHELVED_FROM
        while first and (full or sizes[first - 1] <= 2 * sum(sizes[first:])):
            first -= 1
        order = np.argsort(np.concatenate([layer["by"] for layer in layers[first:]]), kind="stable")
        layers[first:] = [{name: np.concatenate([one[name] for one in layers[first:]])[order] for name in layers[-1]}]
        if full:
            self._shelved.append(self._shelve(layers.pop()))

    def find(self, digests: Digests) -> list[Layer]:
        """The rows under these digests, a layer at a time."""
        wanted, found = np.sort(pc.unique(digests).to_numpy()), []
        for layer in chain((look() for look in self._shelved), self._layers):
            there = layer["by"].take(np.searchsorted(layer["by"], wanted), mode="clip") == wanted
            _, rows = matching(wanted[there], layer["by"])
            found.append({name: np.asarray(values[rows]) for name, values in layer.items() if name != "by"})
        return found


class Scratch:
    """A `History` that is forgotten when the check ends."""

    def __init__(self, ledger: History | None, shelve: Shelve, keep: Keep) -> None:
        self._ledger, self._keep = ledger, keep
        self._by_locator, self._by_document, self._locators = (
            defaultdict[int, Layers](lambda: Layers(shelve)) for _ in range(3)
        )
        self._batches: list[tuple[Callable[[], Records], Ids]] = []
        self._closed: list[int] = []
        self.complete = ledger is not None

    def last_id(self) -> int:
        """A number that no record so far is above."""
        return _FIRST_ID + (len(self._batches) << _BATCH_BITS) - 1

    def add(self, r: Records, identity: Identity, events: Events, rows: Ids, closes: list[int]) -> None:
        """Remember these rows of a batch, in this order, and the earlier records that it closes."""
        annex, kept = r.layout.annex, events.take(rows)
        kept["id"] = self.last_id() + 1 + np.arange(len(rows))
        self._batches.append((self._keep(_bare(r)), rows.astype(np.int32)))
        self._closed += closes
        documented = bool(kept["document"].any())
        columns = {name: kept[name] for name in (_OF_A_DOCUMENT if r.layout.document or documented else _OF_A_DEAL)}
        self._by_locator[annex].add(identity.locator[rows], columns)
        if documented:
            self._by_document[annex].add(kept["document"], columns)
        alike, digests = likenesses(r, identity.ident)
        self._locators[annex].add(digests, {"locator": identity.locator[alike]})

    def near(self, annex: int, places: Digests) -> Events:
        """Every event at these places."""
        places = np.concatenate([places, *(found["locator"] for found in self._locators[annex].find(places))])
        stored = self._ledger.near(annex, places) if self._ledger else np.zeros(0, EVENT)
        return self._with(stored, self._by_locator[annex].find(places))

    def of_documents(self, annex: int, documents: Digests) -> Events:
        """Every event of these documents."""
        stored = self._ledger.of_documents(annex, documents) if self._ledger else np.zeros(0, EVENT)
        return self._with(stored, self._by_document[annex].find(documents))

    def _with(self, stored: Events, layers: list[Layer]) -> Events:
        parts = [np.zeros(len(layer["id"]), EVENT) for layer in layers]
        for part, layer in zip(parts, layers, strict=True):
            for name, values in layer.items():
                part[name] = values
        events = merged(stored, *parts)
        events["state"][among(events["id"], np.array(self._closed, np.int64))] = STATES.index("resolved")
        return events

    def records(self, annex: int, ids: Ids) -> Records:
        """These records, in the order given."""
        order = np.argsort(ids, kind="stable")
        stored, own = np.split(ids[order], [np.count_nonzero(ids < _FIRST_ID)])
        parts = [self._ledger.records(annex, stored)] if self._ledger and len(stored) else []
        numbers, places = np.divmod(own - _FIRST_ID, 2**_BATCH_BITS)
        for number in np.unique(numbers).tolist():
            look, rows = self._batches[number]
            parts.append(rows_of(look(), rows[places[numbers == number]]))
        return rows_of(stacked(parts), np.argsort(order))


def _bare(r: Records) -> Records:
    """The records with no more than the ledger would keep of them."""
    bare = Records(
        r.layout, len(r), r.context, {key: column for key, column in r.columns.items() if column.filled.any()}
    )
    bare.given = {key: given for key, given in r.given.items() if key in party_fields(r) or key in r.unread}
    bare.derived, bare.unread, bare.changed_on = r.derived, r.unread, r.changed_on
    return bare
