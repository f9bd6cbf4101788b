"""What is known of the records taken before, as far as the lifecycle needs it."""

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
        ("locator", np.int64),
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
        ("by_person", np.bool_),  # Made by a withdrawal at the desk.
        ("doubt", np.int8),  # For a rejected record, its `Doubt`.
        ("replayed", np.bool_),  # For a row in doubt: its file had been handed in before, byte for byte.
        ("successor", np.int64),  # For a rejected record, the one that took its place.
        ("overruled", np.bool_),  # That one was made by a person at the desk.
        ("whole_waits", np.bool_),  # Rejected from a whole file that had no valid row of its document.
        ("predates_open", np.bool_),  # For a row in hand: older than an open rejection of its key.
        ("said_afresh", np.bool_),  # For a row in hand: later than every rejected copy of it.
        ("may_be_old", np.bool_),  # For a row in hand: it came before, and is no later than an open rejection.
        ("undated", np.bool_),  # For a mistake that comes again: no date sets it before or after what stands.
        ("says_otherwise", np.bool_),  # For the same: it cannot be a slip for what stands.
    ]
)
Events = NDArray[Any]
"""An array of `EVENT`, oldest first. `take` and `compress` copy its rows ten times as fast as indexing does."""
Ids = NDArray[np.int64]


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


def matching(wanted: Digests, ordered: Digests) -> tuple[Indices, Indices]:
    """Every pair of equal digests, as places in `wanted` and in `ordered`, which must be sorted."""
    starts = np.searchsorted(ordered, wanted)
    counts = np.searchsorted(ordered, wanted, "right") - starts
    places = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    return np.repeat(np.arange(len(wanted)), counts), places


def first_match(wanted: Digests, others: Digests) -> Indices:
    """For each digest, the place of the first equal one among the others; -1 if there is none."""
    found = pc.index_in(np.ascontiguousarray(wanted), pa.array(others, pa.int64()))
    return found.fill_null(-1).to_numpy().astype(np.int64)


def standing(events: Events) -> Events:
    """The events that were taken as valid and not refused since."""
    return events.compress(in_state(events, *STANDING))


def merged(*parts: Events) -> Events:
    """These events, each once, oldest first."""
    events = np.concatenate(parts)
    return events.take(np.unique(events["id"], return_index=True)[1])


def whole(events: Events) -> Digests:
    """A digest that two events share only if they say and do the same."""
    return events["key"] * 31 + events["content"] + events["action"]


def overruled_words(events: Events) -> Digests:
    """`whole` of each row that a person replaced by another at the desk."""
    if not events["overruled"].any():
        return np.zeros(0, np.int64)
    words, from_the_end = np.unique(whole(events)[::-1], return_index=True)
    return np.setdiff1d(words[events["overruled"][::-1][from_the_end]], whole(standing(events)))


def events_of(r: Records, identity: Identity) -> Events:
    """A batch's records as events. In an annex with no lifecycle each is a correction of its key."""
    events = np.zeros(len(r), EVENT)
    events["key"], events["content"], events["action"] = identity.key, identity.content, CORRECT
    events["locator"] = identity.locator
    if lifecycle := r.layout.lifecycle:
        events["action"] = r.peek(lifecycle.action).compute(lambda c: ACTIONS.index(lifecycle.codes[c]), np.int8, NEW)
        events["at"] = r.peek(lifecycle.time).first.time.view(np.int64)
    return events


class History(Protocol):
    """Where earlier events are looked up."""

    @property
    def complete(self) -> bool:
        """Whether a key that is not found here was never reported."""

    def last_id(self) -> int:
        """A number that no record so far is above, and every later one will be."""

    def near(self, annex: int, places: Digests) -> Events:
        """Every event, in any state, whose id is that of a record with one of these locators or likenesses."""

    def of_documents(self, annex: int, documents: Digests) -> Events:
        """Every event of these documents, in any state."""

    def records(self, annex: int, ids: Ids) -> Records:
        """These records, in the order given."""
