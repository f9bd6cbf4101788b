"""The order in which valid records are sent."""

import numpy as np
from numpy.typing import NDArray

from remit_ua.validators.engine.column import Indices
from remit_ua.validators.lifecycle.events import CORRECT, Events, by_digest, in_state


def send_by(due: NDArray[np.int64], events: Events, known: Events, order: Indices) -> NDArray[np.int64]:
    """The order of sending: by due time, but a document together, and no event before an earlier one of its key."""
    latest = due.copy()
    rows = np.flatnonzero(in_state(events, "ready"))
    rows = rows[np.argsort(order[rows])]
    waiting = known.compress(in_state(known, "ready"))
    documented = events["document"][rows].any()
    if documented and (events["action"][rows] != CORRECT).any():
        # A key's events may lie in different documents, so these keep the order in which they came.
        return np.full_like(due, max(due[rows].min(), waiting["send_by"].max(initial=0)))
    keys = np.concatenate([part["document" if documented else "key"] for part in (waiting, events.take(rows))])
    if documented:
        _, numbers = np.unique(events["document"][rows], return_inverse=True)
        earliest = np.full(len(rows), due.max())
        np.minimum.at(earliest, numbers, due[rows])
        latest[rows] = earliest[numbers]
    times = np.concatenate([waiting["send_by"], latest[rows]])
    by_key = by_digest(keys)
    # One running maximum serves every key, since each key's times are lifted above those of the key before it.
    lift = np.cumsum(np.diff(keys[by_key], prepend=0) != 0) << 36
    times[by_key] = np.maximum.accumulate(times[by_key] + lift) - lift
    latest[rows] = times[len(waiting) :]
    return latest
