"""A shortcut in columns for the deals whose events simply run new, modified, cancelled.

It decides nothing that `deals` would decide otherwise, and leaves it every key that is not that simple.
"""

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.events import (
    CANCEL,
    CORRECT,
    ERROR,
    MODIFY,
    NEW,
    Events,
    among,
    by_digest,
    in_state,
    standing,
    whole,
)
from remit_ua.validators.lifecycle.identity import Digests

_BEFORE_ALL = -(2**62)


def in_order_of_events(events: Events, known: Events, rows: Indices, places: Indices) -> Indices:
    """These rows key by key, each key's by their times with the first report first. `places` gets that order too."""
    keys, action = events["key"].copy(), events["action"]
    by_key = rows[by_digest(keys[rows])]
    # A withdrawal repeats an earlier time, so where there is one only the file's own order tells what came first.
    withdrawing = np.concatenate([part["key"][part["action"] == ERROR] for part in (standing(known), events)])
    clock = np.select([among(keys, withdrawing), action == NEW], [0, _BEFORE_ALL], events["at"])
    # So may a correction, which therefore stays behind the row that is before it in the file.
    for place in np.flatnonzero(action[by_key][1:] == CORRECT).tolist():
        before, row = by_key[place : place + 2]
        if keys[before] == keys[row]:
            clock[row] = max(clock[before], clock[row])
    timely = ((np.diff(keys[by_key]) != 0) | (clock[by_key[1:]] >= clock[by_key[:-1]])).all()
    in_order = by_key if timely else by_key[np.lexsort((clock[by_key], keys[by_key]))]
    places[in_order] = by_key
    return in_order


def plain_runs(r: Records, events: Events, known: Events, rows: Indices) -> tuple[Mask, Mask]:
    """For each of these rows, in the order of events: whether its key is simple, and whether it is a repeat."""
    own, before = events.take(rows), standing(known)
    words = whole(own)
    repeated = among(words, whole(before))
    alike = by_digest(words)
    repeated[alike[1:][np.diff(words[alike]) == 0]] = True

    out_of_step, tied = _irregular(before, own.compress(~repeated))
    not_simple = [
        out_of_step,
        # Only among events of one instant can a repeat be a change back.
        tied[among(tied, own["key"][repeated])],
        known["key"][in_state(known, "held") | known["overruled"] | (known["doubt"] != 0)],
        known["key"][known["sent"] & in_state(known, "rejected", "resolved", "dismissed")],
        events["key"][r.held() | r.restates],
    ]
    return ~among(own["key"], np.concatenate(not_simple)), repeated


def _irregular(*parts: Events) -> tuple[Digests, Digests]:
    """The keys whose events do not run new, modified, cancelled in time; and those with two changes in one instant."""
    key, action, at = (np.concatenate([part[name] for part in parts]) for name in ("key", "action", "at"))
    order = by_digest(key)
    key, action, at = key[order], action[order], at[order]
    first = np.ones(len(key), np.bool_)
    first[1:] = key[1:] != key[:-1]
    action_before, at_before = np.roll(action, 1), np.roll(at, 1)
    follows = np.isin(action, (MODIFY, CANCEL)) & (action_before != CANCEL) & (at >= at_before)
    tied = ~first & (action == MODIFY) & (action_before == MODIFY) & (at == at_before)
    return key[np.where(first, action != NEW, ~follows)], key[tied]
