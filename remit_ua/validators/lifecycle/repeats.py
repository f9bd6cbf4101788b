"""A row that has come before, and that no date shows to be new or old.

It may be from an old file, so it closes no rejection that says something else. It may as well be the sender's last
word, so if it is wrong and says something else than what stands, it is open.
"""

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.document_rules import anywhere
from remit_ua.validators.lifecycle.entries import compare_times
from remit_ua.validators.lifecycle.events import (
    CORRECT,
    MODIFY,
    Events,
    History,
    among,
    by_digest,
    first_match,
    in_state,
    matching,
    standing,
    whole,
)
from remit_ua.validators.lifecycle.identity import Digests
from remit_ua.validators.lifecycle.rejected_before import dates_of
from remit_ua.validators.lifecycle.rejection_matching import fields_at_fault
from remit_ua.validators.lifecycle.slips import differs_where_sound, has_other_values


def mark_old_rows(r: Records, events: Events, known: Events, history: History) -> set[tuple[int, int]]:
    """Set `may_be_old`. Returns each such row with each open rejection whose values it cannot be the mend of."""
    open_ = known.compress(in_state(known, "rejected"))
    if not len(open_):
        return set()
    words = whole(events)
    came_before = in_state(events, "duplicate") | among(words, whole(known))
    open_ = open_.take(by_digest(open_["key"]))
    rows, places = matching(events["key"], open_["key"])
    rivals = came_before[rows] & (words[rows] != whole(open_)[places])
    rows, open_ = rows[rivals], open_.take(places[rivals])
    if not len(rows):
        return set()

    rejected, each = history.records(r.layout.annex, open_["id"]), np.arange(len(rows))
    is_no_later = _compared(r, events, rows, rejected, open_) <= 0
    events["may_be_old"][rows[is_no_later]] = True
    spared = is_no_later & has_other_values(rejected, each, r, rows)
    return set(zip(rows[spared].tolist(), open_["id"][spared].tolist(), strict=True))


def mark_repeated_mistakes(r: Records, events: Events, series: Digests, known: Events, history: History) -> None:
    """Set `undated` and `says_otherwise` for the wrong rows that were closed before."""
    closed = known.compress(in_state(known, "resolved", "dismissed"))
    if not len(closed):
        return
    is_change = np.isin(events["action"], (MODIFY, CORRECT))
    rows = np.flatnonzero(in_state(events, "rejected") & is_change & among(whole(events), whole(closed)))
    newest_first = standing(known)[::-1]
    places = first_match(events["key"][rows], newest_first["key"])
    rows, last = rows[places >= 0], newest_first[places[places >= 0]]
    if not len(rows):
        return

    stands, each = history.records(r.layout.annex, last["id"]), np.arange(len(rows))
    events["undated"][rows] = _compared(r, events, rows, stands, last) == 0
    unlike: Mask = r.nowhere()
    unlike[rows] = has_other_values(r, rows, stands, each)
    unlike[rows] |= differs_where_sound(r, rows, stands, each, fields_at_fault(r))
    events["says_otherwise"] = unlike if r.layout.lifecycle else anywhere(series, unlike)


def _compared(r: Records, events: Events, rows: Indices, stored: Records, stored_events: Events) -> Indices:
    """For each of these rows and the stored record beside it: later (1), earlier (-1), or nothing tells (0)."""
    own, others = dates_of(r, events), dates_of(stored, stored_events)
    return np.array([compare_times(own[row], other) for row, other in zip(rows.tolist(), others, strict=True)])
