"""What is known of the records taken before, as far as the lifecycle needs it."""

from typing import Any, Protocol, get_args

import numpy as np
from numpy.typing import NDArray

from remit_ua.schemas.layout import Action
from remit_ua.schemas.states import STANDING, STATES, State
from remit_ua.validators.amounts import Mask
from remit_ua.validators.identity import Digests, Identity
from remit_ua.validators.records import Records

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
"""An array of `EVENT`, oldest first."""


def in_state(events: Events, *states: State) -> Mask:
    """The events that are in one of these states."""
    return np.isin(events["state"], [STATES.index(state) for state in states])


def standing(events: Events) -> Events:
    """The events that were taken as valid and not refused since."""
    return events[in_state(events, *STANDING)]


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


class Scratch:
    """The history of a check, which stores nothing: the batches seen so far, on top of a ledger if there is one."""

    _KEPT = np.dtype([(name, EVENT[name]) for name in ("content", "action", "at", "state")])
    _MERGE_UP_TO = 2_000_000

    def __init__(self, ledger: History | None = None) -> None:
        self._ledger = ledger
        self._layers: list[tuple[int, Digests, Events]] = []
        self.complete = ledger is not None

    def add(self, annex: int, events: Events) -> None:
        """Remember standing events, given in their order."""
        keys, kept = events["key"], events[list(self._KEPT.names or ())].astype(self._KEPT)
        # Layers of like size are merged, so that a look-up searches few of them.
        while self._layers and self._layers[-1][0] == annex:
            _, older_keys, older = self._layers[-1]
            if len(older) > min(2 * len(kept), self._MERGE_UP_TO):
                break
            keys, kept = np.concatenate([older_keys, keys]), np.concatenate([older, kept])
            self._layers.pop()
        order = np.argsort(keys, kind="stable")
        self._layers.append((annex, keys[order], kept[order]))

    def of_keys(self, annex: int, identity: Identity) -> Events:
        """Every event of these records' keys."""
        found = [self._ledger.of_keys(annex, identity) if self._ledger else np.zeros(0, EVENT)]
        layers = [layer for layer in self._layers if layer[0] == annex]
        wanted = np.unique(identity.key) if layers else identity.key
        for _, keys, kept in layers:
            starts = np.searchsorted(keys, wanted)
            counts = np.searchsorted(keys, wanted, "right") - starts
            rows = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
            events = np.zeros(len(rows), EVENT)
            events["key"] = keys[rows]
            for name in self._KEPT.names or ():
                events[name] = kept[name][rows]
            found.append(events)
        return np.concatenate(found)

    def of_documents(self, annex: int, documents: Digests) -> Events:
        """Every event of these documents. A file's document is never split over batches, so only a ledger has any."""
        return self._ledger.of_documents(annex, documents) if self._ledger else np.zeros(0, EVENT)
