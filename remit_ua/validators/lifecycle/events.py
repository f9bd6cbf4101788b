"""What is known of the records taken before, as far as the lifecycle needs it."""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain
from typing import Any, Protocol, get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.schemas.layout import Action
from remit_ua.schemas.states import STANDING, STATES, State
from remit_ua.validators.engine.amounts import Mask, as_mask
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.identity import Digests, Identity

NEW, MODIFY, CANCEL, ERROR, CORRECT = range(5)
ACTIONS: tuple[Action, ...] = get_args(Action)

EVENT = np.dtype(
    [
        ("id", np.int64),
        ("key", np.int64),
        ("content", np.int64),
        ("action", np.int8),
        ("at", np.int64),  # Microseconds since 1970.
        ("document", np.int64),
        ("version", np.int16),
        ("stated", np.int16),  # The version that the source gave; 0 if none.
        ("state", np.int8),
        ("sent", np.bool_),
        ("send_by", np.int64),  # Seconds since 1970.
    ]
)
Events = NDArray[Any]
"""An array of `EVENT`, oldest first. `take` and `compress` copy its rows ten times as fast as indexing does."""


def in_state(events: Events, *states: State) -> Mask:
    """The events that are in one of these states."""
    return np.isin(events["state"], [STATES.index(state) for state in states])


def among(digests: Digests, others: Digests) -> Mask:
    """`np.isin`, by hashing, which is some three times as fast."""
    if not len(others):
        return np.zeros(len(digests), np.bool_)
    return as_mask(pc.is_in(np.ascontiguousarray(digests), pa.array(others)))


def by_digest(digests: Digests) -> Indices:
    """A stable `np.argsort`, from two unstable sorts, which numpy has vector instructions for."""
    order = np.argsort(digests)
    ranks = np.cumsum(np.diff(digests[order], prepend=digests[order[:1]]) != 0)
    return np.sort(ranks << 32 | order) & (2**32 - 1)


def standing(events: Events) -> Events:
    """The events that were taken as valid and not refused since."""
    return events.compress(in_state(events, *STANDING))


def whole(events: Events) -> Digests:
    """A digest that two events share only if they say and do the same."""
    return events["key"] * 31 + events["content"] + events["action"]


def events_of(r: Records, identity: Identity) -> Events:
    """A batch's records as events. In an annex with no lifecycle each is a correction of its key."""
    events = np.zeros(len(r), EVENT)
    events["key"], events["content"], events["action"] = identity.key, identity.content, CORRECT
    if lifecycle := r.layout.lifecycle:
        events["action"] = r.peek(lifecycle.action).compute(lambda c: ACTIONS.index(lifecycle.codes[c]), np.int8, NEW)
        events["at"] = r.peek(lifecycle.time).first.time.view(np.int64)
    return events


class History(Protocol):
    """Where earlier events are looked up."""

    @property
    def complete(self) -> bool:
        """Whether a key that is not found here was never reported."""

    def of_keys(self, annex: int, identity: Identity) -> Events:
        """Every event of these records' keys, in any state."""

    def of_documents(self, annex: int, documents: Digests) -> Events:
        """Every event of these documents, in any state."""


Layer = dict[str, NDArray[Any]]
"""Some fields of events, sorted by key."""
Shelve = Callable[[Layer], Callable[[], Layer]]
"""Puts a layer out of memory, and returns the way to look into it."""


class Scratch:
    """The history of a check, which stores nothing: the batches seen so far, on top of a ledger if there is one."""

    _KEPT = ("key", "content", "action", "at", "state")
    SHELVED_FROM = 1_000_000

    def __init__(self, ledger: History | None = None, shelve: Shelve = lambda layer: lambda: layer) -> None:
        self._ledger, self._shelve = ledger, shelve
        self._shelved: defaultdict[int, list[Callable[[], Layer]]] = defaultdict(list)
        self._layers: defaultdict[int, list[Layer]] = defaultdict(list)
        self.complete = ledger is not None

    def add(self, annex: int, events: Events) -> None:
        """Remember standing events, given in their order."""
        if not len(events):
            return
        layers, order = self._layers[annex], by_digest(events["key"])
        layers.append({name: events[name][order] for name in self._KEPT})
        sizes = [len(layer["key"]) for layer in layers]
        # Layers of like size are merged, so that a look-up searches few of them.
        first, full = len(layers) - 1, sum(sizes) >= self.SHELVED_FROM
        while first and (full or sizes[first - 1] <= 2 * sum(sizes[first:])):
            first -= 1
        order = np.argsort(np.concatenate([layer["key"] for layer in layers[first:]]), kind="stable")
        layers[first:] = [{name: np.concatenate([one[name] for one in layers[first:]])[order] for name in self._KEPT}]
        if full:
            self._shelved[annex].append(self._shelve(layers.pop()))

    def of_keys(self, annex: int, identity: Identity) -> Events:
        """Every event of these records' keys."""
        found = [self._ledger.of_keys(annex, identity) if self._ledger else np.zeros(0, EVENT)]
        wanted = np.sort(pc.unique(identity.key).to_numpy())
        for layer in chain((look() for look in self._shelved[annex]), self._layers[annex]):
            keys = layer["key"]
            starts = np.searchsorted(keys, wanted)
            there = keys.take(starts, mode="clip") == wanted
            starts = starts[there]
            counts = np.searchsorted(keys, wanted[there], "right") - starts
            rows = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
            found.append(np.zeros(len(rows), EVENT))
            for name, values in layer.items():
                found[-1][name] = values[rows]
        return np.concatenate(found)

    def of_documents(self, annex: int, documents: Digests) -> Events:
        """Every event of these documents. A file's document is never split over batches, so only a ledger has any."""
        return self._ledger.of_documents(annex, documents) if self._ledger else np.zeros(0, EVENT)
