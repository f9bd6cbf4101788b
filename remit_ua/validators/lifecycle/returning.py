"""A wrong row that was mended or dismissed does not open again each time that an export repeats it."""

from collections import defaultdict

import numpy as np

from remit_ua.schemas.states import STANDING, STATES, State
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.lifecycle.ambiguous_rows import Doubt
from remit_ua.validators.lifecycle.events import Events, among, first_match, in_state, whole


def last_words(events: Events, outdated: Mask, in_sequence: bool) -> Mask:
    """The rows that no sound row of their batch puts right. Of a deal's events, only one that follows can."""
    from_the_end = np.flatnonzero(~in_state(events, "rejected") & ~outdated)[::-1]
    last_sound = np.append(from_the_end, -1)[first_match(events["key"], events["key"][from_the_end])]
    follows_them = in_sequence & events["undated"] & (np.arange(len(events)) > last_sound)
    return ~outdated & ((last_sound < 0) | follows_them)


def closed_again(events: Events, known: Events, returning: Mask, is_last_word: Mask) -> dict[int, State]:
    """For each of these rejected rows that stays closed, the state that it takes."""
    closed = known.compress(in_state(known, "resolved", "dismissed"))
    words = whole(events)
    rows = np.flatnonzero(returning & among(words, whole(closed)))
    earlier, valid = defaultdict(list), defaultdict(list)
    for word, event in zip(whole(closed).tolist(), closed if len(rows) else (), strict=False):
        earlier[word].append(event)
    was_valid = in_state(known, *STANDING) | known["sent"]
    for event in known.compress(was_valid & among(known["key"], events["key"][rows])):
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
            may_be_meant = event["said_afresh"] or event["undated"]
            stays = not (may_be_meant and _has_moved_on(valid[event["key"]], settled_at))
        elif event["said_afresh"] or (event["undated"] and event["says_otherwise"]):
            stays = False
        else:
            # Once the thing has changed again, the same mistake may be made in changing it back.
            mended_by = max(max(copy["successor"] for copy in copies), copies[0]["id"])
            stays = not (event["undated"] and _has_moved_on(valid[event["key"]], mended_by))
        if stays:
            states[row] = state
    return states


def _has_moved_on(valid: list[np.void], since: int) -> bool:
    """Whether a key has had a valid event since that record that says something else than the last one before it."""
    then = [event["content"] for event in valid if event["id"] <= since][-1:]
    return any([event["content"]] != then for event in valid if event["id"] > since)
