"""A batch against the records before it: duplicates, and the order of each key's events."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.deal_state import (
    FOLLOWS_HELD,
    FOLLOWS_SENT,
    KEY_IN_USE,
    NO_TARGET,
    OLDER,
    WITHDRAWN,
    DealState,
    Event,
    deal_states,
)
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


@dataclass
class Settled:
    """How a batch's records stand to those before them."""

    duplicate: Mask
    order: Indices
    """Each record's place, such that a key's events follow one another as they happened."""
    replaces: list[int] = field(default_factory=list)
    """Held records that a reportable first report has taken the place of."""


def settle(r: Records, events: Events, history: Events, known: bool, anew: bool) -> Settled:
    """Find the duplicates, and report the events that their key's state does not allow.

    Keys whose events simply run new, modified, cancelled are settled in columns. The rest are replayed one by one.
    """
    rejected = r.rejected()
    rows = np.flatnonzero(~rejected)
    before = standing(history)
    duplicate, wholes, keys = r.nowhere(), whole(events)[rows], events["key"].copy()
    if not anew:
        duplicate[rows] = among(wholes, whole(before))
    elif r.layout.lifecycle is None:
        first_words = rows[np.unique(events["key"][rows], return_index=True)[1]]
        duplicate[first_words] = np.isin(events["content"][first_words], _latest_contents(before))
    alike = by_digest(wholes)
    duplicate[rows[alike[1:][np.diff(wholes[alike]) == 0]]] = True
    settled = Settled(duplicate, np.arange(len(r)))
    if r.layout.lifecycle is None:
        _warn_of_replaced(r, events, rows, before, duplicate)
        return settled

    by_key = rows[by_digest(keys[rows])]
    withdrawing = np.concatenate([part["key"][part["action"] == ERROR] for part in (before, events.take(rows))])
    # A withdrawal repeats an earlier time, so where there is one only the file's own order tells what came first.
    untimed = [among(keys, withdrawing), events["action"] == NEW, events["action"] == CORRECT]
    clock = np.select(untimed, [0, -(2**62), 2**62], events["at"])
    timely = ((np.diff(keys[by_key]) != 0) | (clock[by_key[1:]] >= clock[by_key[:-1]])).all()
    in_order = by_key if timely else by_key[np.lexsort((clock[by_key], keys[by_key]))]
    settled.order[in_order] = by_key

    odd = np.concatenate(
        [
            withdrawing,
            _out_of_step(before, events.take(in_order[~duplicate[in_order]])),
            history["key"][in_state(history, "held")],
            events["key"][r.held() | r.restates | anew],
        ]
    )
    if len(odd):
        state_of = deal_states(history.compress(among(history["key"], odd)), known)
        replayed = among(keys, odd)
        for key in keys[rejected & (events["action"] == NEW) & replayed].tolist():
            state_of[key].known = True
        _replay(r, events, in_order[replayed[in_order]], state_of, settled, anew)
    return settled


def _out_of_step(*parts: Events) -> Indices:
    """The keys whose events do not run new, modified and cancelled in the order of their times."""
    key, action, at = (np.concatenate([part[name] for part in parts]) for name in ("key", "action", "at"))
    order = by_digest(key)
    key, action, at = key[order], action[order], at[order]
    first = np.ones(len(key), np.bool_)
    first[1:] = key[1:] != key[:-1]
    follows = np.isin(action, (MODIFY, CANCEL)) & (np.roll(action, 1) != CANCEL) & (at >= np.roll(at, 1))
    return key[np.where(first, action != NEW, ~follows)]


def _replay(
    r: Records, events: Events, rows: Indices, state_of: dict[int, DealState], settled: Settled, anew: bool
) -> None:
    broken: defaultdict[Rule, Mask] = defaultdict(r.nowhere)
    held, restated = r.held(), r.nowhere()
    on_request = r.peek("on_request").filled if "on_request" in r.columns else r.nowhere()
    fields = events[["key", "content", "action", "at"]][rows].tolist()
    for row, (key, content, action, at) in zip(rows.tolist(), fields, strict=True):
        state = state_of[key]
        if r.restates[row] and action == NEW and (content, NEW) not in state.seen and state.is_taken(bool(held[row])):
            action, at, restated[row] = MODIFY, int(r.changed_on.time[row].astype(np.int64)), True
        stands = any((event.content, event.action) == (content, action) for event in state.live)
        settled.duplicate[row] = stands or (not anew and (content, action) in state.seen)
        event = Event(content, action, at, bool(held[row]))
        if settled.duplicate[row]:
            undone = any(live.content == content for live in state.live) if action == ERROR else not stands
            broken[WITHDRAWN][row] = undone
        elif r.restates[row] and action == CANCEL and not state.live:
            broken[FOLLOWS_HELD][row] = True
        elif fault := state.fault(event):
            broken[fault][row] = True
        else:
            if state.held and action == NEW:
                settled.replaces += [earlier.id for earlier in state.live if earlier.id]
            elif state.held and not event.held:
                broken[FOLLOWS_HELD][row], event = True, event._replace(held=True)
            elif event.held and on_request[row] and action != NEW and state.live and not state.held:
                broken[FOLLOWS_SENT][row], event = True, event._replace(held=False)
            state.apply(event)
    if FOLLOWS_SENT in broken:
        r.hits = [hits.without(broken[FOLLOWS_SENT]) if "on_request" in hits.fields else hits for hits in r.hits]
    _report(r, events, broken.items(), restated)


def _report(r: Records, events: Events, broken: Iterable[tuple[Rule, Mask]], restated: Mask) -> None:
    lifecycle = r.layout.lifecycle
    assert lifecycle
    if restated.any():
        events["action"][restated], events["at"][restated] = MODIFY, r.changed_on.time[restated].view(np.int64)
        r.columns[lifecycle.time] = r.changed_on.where(restated, r.peek(lifecycle.time))
        code = next(code for code, action in lifecycle.codes.items() if action == "modify")
        r.columns[lifecycle.action] = Column.same(code, len(r)).where(restated, r.peek(lifecycle.action))
    # A mend may change the fields that a finding names, and the rejection is matched to it on the others.
    both = (lifecycle.action, lifecycle.time)
    named = {KEY_IN_USE: both, NO_TARGET: both[::-1], OLDER: both[1:], WITHDRAWN: (), FOLLOWS_HELD: ()}
    named[FOLLOWS_SENT] = ("on_request",)
    for rule, mask in sorted(broken, key=lambda pair: pair[0].id):
        r.report(rule, mask, fields=named.get(rule, both[:1]))


def _latest_contents(events: Events) -> Indices:
    return events["content"][::-1][np.unique(events["key"][::-1], return_index=True)[1]]


def _warn_of_replaced(r: Records, events: Events, rows: Indices, before: Events, duplicate: Mask) -> None:
    """Warn where a file's last word on a key is content that a correction has since replaced."""
    if not duplicate.any():
        return
    latest = _latest_contents(np.concatenate([before, events[rows[~duplicate[rows]]]]))
    last_word = r.nowhere()
    last_word[rows[::-1][np.unique(events["key"][rows[::-1]], return_index=True)[1]]] = True
    r.report(WITHDRAWN, duplicate & last_word & ~np.isin(events["content"], latest))
