"""A document's rows against the earlier rejections of the same things, by the versions and times that sources gave."""

from collections import defaultdict

import numpy as np

from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.entries import Times, compare_times, stated_time
from remit_ua.validators.lifecycle.events import Events, History, among, in_state, whole


def date_against_rejections(r: Records, events: Events, earlier: Events, history: History) -> None:
    """Mark the rows that are older than an open rejection, and those that repeat a closed one at a later time."""
    faulty = earlier.compress(
        in_state(earlier, "rejected", "resolved", "dismissed") & among(earlier["key"], events["key"])
    )
    if not len(faulty):
        return
    dates = dates_of(history.records(r.layout.annex, faulty["id"]), faulty)
    by_key: defaultdict[int, list[tuple[Times, int, bool]]] = defaultdict(list)
    traits = zip(dates, whole(faulty).tolist(), in_state(faulty, "rejected").tolist(), strict=True)
    for key, rejection in zip(faulty["key"].tolist(), traits, strict=True):
        by_key[key].append(rejection)

    own_dates, words, keys = dates_of(r, events), whole(events).tolist(), events["key"].tolist()
    for row in np.flatnonzero(among(events["key"], faulty["key"])).tolist():
        own, rejections = own_dates[row], by_key[keys[row]]
        open_others = [date for date, word, is_open in rejections if is_open and word != words[row]]
        copies = [date for date, word, _ in rejections if word == words[row]]
        events["predates_open"][row] = any(compare_times(own, date) < 0 for date in open_others)
        events["said_afresh"][row] = bool(copies) and all(compare_times(own, date) > 0 for date in copies)


def dates_of(r: Records, events: Events) -> list[Times]:
    """Each row's stated version and times, the most telling first. An event of a deal has its own time."""
    if r.layout.lifecycle:
        return [(at,) for at in events["at"].tolist()]
    times = (stated_time(r, key).tolist() for key in r.layout.succession.times)
    return list(zip(events["stated"].tolist(), *times, strict=True))
