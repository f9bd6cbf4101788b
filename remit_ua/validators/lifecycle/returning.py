"""A wrong row that was mended or dismissed does not open again each time that an export repeats it."""

from collections import defaultdict

import numpy as np

from remit_ua.schemas.states import STATES, State
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.lifecycle.doubts import Doubt
from remit_ua.validators.lifecycle.events import Events, among, in_state, standing, whole


def closed_again(events: Events, known: Events, returning: Mask, is_last_word: Mask) -> dict[int, State]:
    """For each of these rejected rows that stays closed, the state that it takes."""
    closed = known.compress(in_state(known, "resolved", "dismissed"))
    words = whole(events)
    rows = np.flatnonzero(returning & among(words, whole(closed)))
    earlier, valid = defaultdict(list), defaultdict(list)
    for word, event in zip(whole(closed).tolist(), closed if len(rows) else (), strict=False):
        earlier[word].append(event)
    for event in standing(known.compress(among(known["key"], events["key"][rows]))):
        valid[event["key"]].append(event)

    states: dict[int, State] = {}
    for row in rows.tolist():
        event, copies = events[row], earlier[words[row]]
        state = STATES[copies[-1]["state"]]
        if event["doubt"] == Doubt.OLD_OR_BACK or event["whole_waits"]:
            stays = False
        elif event["doubt"]:
            stays = (
                state == "dismissed"
                and not event["said_afresh"]
                and not _has_moved_on(valid[event["key"]], copies[-1]["id"])
            )
        elif not is_last_word[row]:
            stays = True
        elif state == "dismissed" or any(copy["overruled"] for copy in copies):
            # Each day's export may repeat the mistake that a person settled, until the thing itself changes.
            mends = [copy["successor"] for copy in copies if copy["overruled"]]
            settled_at = copies[-1]["id"] if state == "dismissed" else max(mends)
            stays = not (event["said_afresh"] and _has_moved_on(valid[event["key"]], settled_at))
        elif event["said_afresh"]:
            stays = False
        else:
            # Once the thing has changed again, the same mistake may be made in changing it back.
            same_instant = [each for each in valid[event["key"]] if each["at"] == event["at"]]
            mended_by = max(max(copy["successor"] for copy in copies), copies[0]["id"])
            stays = not (_has_moved_on(same_instant, mended_by) and same_instant[-1] is valid[event["key"]][-1])
        if stays:
            states[row] = state
    return states


def _has_moved_on(valid: list[np.void], since: int) -> bool:
    """Whether a key's last valid event says something else than the last one did at that record's time."""
    then = [event["content"] for event in valid if event["id"] <= since]
    return bool(valid) and then[-1:] != [valid[-1]["content"]]
