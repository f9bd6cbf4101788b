"""A file's events of each deal, held as a sequence against the events that were taken before."""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

import numpy as np

from remit_ua.schemas.states import STATES
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle import deal_state
from remit_ua.validators.lifecycle.ambiguous_rows import CHANGE_BACK, SETTLED_BY_NEXT_WORD
from remit_ua.validators.lifecycle.deal_state import (
    FOLLOWS_HELD,
    FOLLOWS_SENT,
    WITHDRAWN,
    DealState,
    Event,
    deal_states,
)
from remit_ua.validators.lifecycle.decision import Decision
from remit_ua.validators.lifecycle.events import (
    CANCEL,
    CORRECT,
    ERROR,
    MODIFY,
    NEW,
    Events,
    among,
    in_state,
    overruled_words,
    whole,
)
from remit_ua.validators.lifecycle.incoming_file import IncomingFile, Place
from remit_ua.validators.lifecycle.plain_runs import in_order_of_events, plain_runs


class Row(NamedTuple):
    """A row of the file, as an event."""

    place: int
    event: Event
    changed_on: int | None
    """The date of a snapshot's row, which says how a deal stands and not whether that is a change."""
    marked_on_request: bool
    overruled: bool
    """A person has replaced this very row at the desk."""

    def repeats(self, earlier: Event) -> bool:
        """Whether it says and does the same as an earlier event."""
        if self.changed_on is not None and self.event.action == NEW:
            return earlier.content == self.event.content and earlier.action in (NEW, MODIFY)
        return (earlier.content, earlier.action) == (self.event.content, self.event.action)


class Deals:
    """The decision on one batch. Nothing is changed until it is applied."""

    def __init__(self, r: Records, events: Events, known: Events, complete: bool, incoming: IncomingFile) -> None:
        self.r, self.events, self.incoming = r, events, incoming
        self.decision = Decision.blank(r)
        self.restated: list[int] = []
        """A snapshot's rows that turn out to be changes."""
        self.places: dict[int, Place] = {}
        self.open: set[int] = set()
        """The open rejections of the deals that are followed."""
        self.replayed: set[int] = set()
        """Those in doubt whose file had been handed in before."""

        rejected = r.rejected()
        rows = in_order_of_events(events, known, np.flatnonzero(~rejected), self.decision.order)
        plain, repeated = plain_runs(r, events, known, rows)
        self.decision.duplicate[rows[plain & repeated]] = True
        if not plain.all():
            self._follow(rows[~plain], known, complete, rejected)

    def _follow(self, rows: Indices, known: Events, complete: bool, rejected: Mask) -> None:
        keys = self.events["key"][rows]
        known = known.compress(among(known["key"], keys))
        states = deal_states(known, complete)
        for key in self.events["key"][rejected & (self.events["action"] == NEW)].tolist():
            states[key].known = True
        in_doubt = defaultdict(list)
        waiting = in_state(known, "rejected") & np.isin(known["doubt"], SETTLED_BY_NEXT_WORD)
        for key, content, action, at, record in known[waiting][["key", "content", "action", "at", "id"]].tolist():
            in_doubt[key].append(Event(content, action, at, False, record))
        self.replayed = set(known["id"][known["replayed"]].tolist())
        self.open = set(known["id"][in_state(known, "rejected")].tolist())
        for key, pairs in groupby(zip(keys.tolist(), self._rows(rows, known), strict=True), lambda pair: pair[0]):
            sequence = _Sequence(self, key, states[key])
            if sequence.follow([row for _, row in pairs]):
                self.decision.closes += [doubted.id for doubted in in_doubt[key] if sequence.settles(doubted)]

    def _rows(self, rows: Indices, known: Events) -> list[Row]:
        r, events = self.r, self.events.take(rows)
        marked = r.peek("on_request").filled if "on_request" in r.columns else r.nowhere()
        fields = zip(events[["content", "action", "at"]].tolist(), r.held()[rows].tolist(), strict=True)
        dates = zip(r.changed_on.time[rows].view(np.int64).tolist(), r.restates[rows].tolist(), strict=True)
        return list(
            map(
                Row,
                rows.tolist(),
                (Event(content, action, at, held) for (content, action, at), held in fields),
                (date if restates else None for date, restates in dates),
                marked[rows].tolist(),
                among(whole(events), overruled_words(known)).tolist(),
            )
        )

    def going(self) -> Events:
        """The events that would be valid, in their order. Each has -1 - its row as its id."""
        goes = ~self.r.rejected() & ~self.decision.duplicate
        for rule, broken in self.decision.found.items():
            goes[[*broken]] &= rule.severity != "error"
        goes[self.restated] = False
        rows = np.empty(len(goes), np.int64)
        rows[self.decision.order] = np.arange(len(goes))
        rows = rows[goes[rows]]
        events = self.events.take(rows)
        events["id"], events["state"] = -1 - rows, STATES.index("ready")
        return events

    def apply(self) -> None:
        """Put the decision into the records, their events and the file in hand."""
        r, events, lifecycle = self.r, self.events, self.r.layout.lifecycle
        assert lifecycle
        self.incoming.places |= self.places
        if self.restated:
            changes = np.isin(np.arange(len(r)), self.restated)
            events["action"][changes], events["at"][changes] = MODIFY, r.changed_on.time[changes].view(np.int64)
            r.columns[lifecycle.time] = r.changed_on.where(changes, r.peek(lifecycle.time))
            code = next(code for code, action in lifecycle.codes.items() if action == "modify")
            r.columns[lifecycle.action] = Column.same(code, len(r)).where(changes, r.peek(lifecycle.action))
        if FOLLOWS_SENT in self.decision.found:
            sent = np.isin(np.arange(len(r)), [*self.decision.found[FOLLOWS_SENT]])
            r.hits = [hits.without(sent) if "on_request" in hits.fields else hits for hits in r.hits]
        self.decision.report(r, deal_state.fields_named(lifecycle))


class _Sequence:
    """One deal's rows, each of which either repeats a further one of its earlier events or is a new one."""

    def __init__(self, batch: Deals, key: int, deal: DealState) -> None:
        self.batch, self.decision, self.incoming = batch, batch.decision, batch.incoming
        self.key, self.deal = key, deal
        after_own = max((n for n, event in enumerate(deal.said, 1) if event.id > self.incoming.since), default=0)
        self.place = max(self.incoming.places.get(key, Place()), Place(after_own))
        self.repeats: list[tuple[Row, Event]] = []
        self.last: Row | None = None
        """The last row that was not rejected."""
        self.has_news = False
        """A row was taken that never came before."""

    def follow(self, rows: list[Row]) -> bool:
        """Decide the rows. Returns whether the last of them stands in the end."""
        insists = self.incoming.anew and not self._stands(rows[-1])
        for row in rows:
            self._step(row, insists, is_last=row is rows[-1])
        self.batch.places[self.key] = self.place
        if self.last is None:
            return False
        last_stands = self._stands(self.last)
        self._weigh_repeats(in_doubt=not last_stands and self._may_be_a_change_back(self.last))
        if last_stands and self._may_undo_a_refused_change(self.last):
            self.decision.duplicate[self.last.place] = False
            self.decision.note(CHANGE_BACK, [self.last.place])
            return False
        return last_stands

    def settles(self, doubted: Event) -> bool:
        """Whether the file's last word, which stands, is surely later than a change that is in doubt."""
        assert self.last
        may_be_meant = doubted.action == MODIFY and doubted.at == self.last.event.at and not self.last.repeats(doubted)
        is_a_replay = doubted.id in self.batch.replayed and self.decision.duplicate[self.last.place]
        return not may_be_meant or is_a_replay or self.has_news or self.incoming.anew

    def _may_undo_a_refused_change(self, last: Row) -> bool:
        """Whether a duplicate may be the answer to another change of its instant, which was refused and is open."""
        is_an_old_log = self.place.retold > 1
        if (
            not self.decision.duplicate[last.place]
            or last.event.action != MODIFY
            or is_an_old_log
            or self.incoming.anew
        ):
            return False
        stands = self.deal.live[-1]
        open_ = (each for each in self.deal.refused if each.id in self.batch.open and each.id > stands.id > 0)
        return any(each.at == stands.at and each.content != stands.content for each in open_)

    def _was_refused_and_replaced(self, row: Row) -> bool:
        """Whether the file ends in a refused change that the sender has replaced in the same instant."""
        copies = [each for each in self.deal.refused if row.repeats(each)]
        if not copies or not self.deal.live or self.incoming.anew:
            return False
        stands = self.deal.live[-1]
        is_replaced = stands.id > copies[-1].id or copies[-1].id not in self.batch.open
        return is_replaced and stands.at == row.event.at and not self.incoming.goes_on(self.key, row.event.at)

    def _step(self, row: Row, insists: bool, is_last: bool) -> None:
        if row.overruled and not insists:
            self._duplicate(row, outdated=True)
            self.decision.note(WITHDRAWN, [row.place])
            return
        event = self._as_event(row)
        said_before = any(map(row.repeats, self.deal.said))
        sent_anew = insists and (is_last or self._is_undone(row)) and self._could_go_again(row)
        found = None if sent_anew or self._is_later_snapshot(row) else self._next_repeated(row)
        if found is not None:
            self._repeat(row, found)
        elif said_before and (self._stands(row) or self._only_echoes(row) or not self._could_go_again(row)):
            self._duplicate(row)
        elif row.changed_on is not None and event.action == CANCEL and not self.deal.live:
            self.decision.note(FOLLOWS_HELD, [row.place])
        elif fault := self.deal.fault(event):
            self.decision.note(fault, [row.place])
            return
        elif is_last and self._was_refused_and_replaced(row):
            self.decision.note(CHANGE_BACK, [row.place])
            return
        else:
            self.has_news |= not said_before and not any(map(row.repeats, self.deal.refused))
            self._take(row, event)
        self.last = row

    def _as_event(self, row: Row) -> Event:
        """A snapshot of a deal that stands already is a change to it."""
        if row.changed_on is not None and row.event.action == NEW and self.deal.is_taken(row.event.held):
            return row.event._replace(action=MODIFY, at=row.changed_on)
        return row.event

    def _next_repeated(self, row: Row) -> int | None:
        said = self.deal.said
        return next((n for n in range(self.place.next, len(said)) if row.repeats(said[n])), None)

    def _stands(self, row: Row) -> bool:
        """Whether the deal is as this row would leave it."""
        if row.event.action == ERROR:
            return not self.deal.has_target(row.event)
        return bool(self.deal.live) and row.repeats(self.deal.live[-1])

    def _is_undone(self, row: Row) -> bool:
        """Whether a report was withdrawn, or what a withdrawal removed is back."""
        if row.event.action == ERROR:
            return self.deal.has_target(row.event)
        return not any(map(row.repeats, self.deal.live))

    def _only_echoes(self, row: Row) -> bool:
        """Whether the row before says the same. Two like withdrawals may remove two like reports."""
        return self.last is not None and row.event.action != ERROR and row.repeats(self.last.event)

    def _is_later_snapshot(self, row: Row) -> bool:
        return row.changed_on is not None and bool(self.deal.live) and row.changed_on > self.deal.live[-1].at

    def _could_go_again(self, row: Row) -> bool:
        """False where the row's time or action shows it to be an earlier word."""
        event = self._as_event(row)
        if event.action == ERROR:
            return self.deal.has_target(event)
        if event.action == NEW and not self._is_undone(row):
            return False
        return not self._stands(row) and self.deal.fault(event) is None

    def _may_be_a_change_back(self, last: Row) -> bool:
        """Whether nothing shows that the file's last word on the deal is an old one."""
        live = self.deal.live
        is_an_old_log = self.place.retold > 1 and bool(live)
        is_dated_earlier = bool(live) and last.event.action == CORRECT and last.event.at < live[-1].at
        if is_an_old_log or is_dated_earlier or (live and not self._could_go_again(last)):
            return False
        return not self.incoming.goes_on(self.key, last.event.at)

    def _duplicate(self, row: Row, outdated: bool = False) -> None:
        self.decision.duplicate[row.place] = True
        self.decision.outdated[row.place] = outdated

    def _repeat(self, row: Row, found: int) -> None:
        earlier, live = self.deal.said[found], self.deal.live
        follows_on = self.place.retold > 0 and found == self.place.next
        provably_old = earlier.action == NEW or (bool(live) and earlier.action != ERROR and earlier.at < live[-1].at)
        self.place = Place(found + 1, self.place.retold + 1 if follows_on else int(provably_old))
        self.repeats.append((row, earlier))
        self._duplicate(row)

    def _take(self, row: Row, event: Event) -> None:
        deal = self.deal
        if event.action != row.event.action:
            self.batch.restated.append(row.place)
        if deal.held and event.action == NEW:
            self.decision.closes += [earlier.id for earlier in deal.live if earlier.id]
        elif deal.held and not event.held:
            self.decision.note(FOLLOWS_HELD, [row.place])
            event = event._replace(held=True)
        elif event.held and row.marked_on_request and event.action != NEW and deal.live and not deal.held:
            self.decision.note(FOLLOWS_SENT, [row.place])
            event = event._replace(held=False)
        deal.apply(event)
        self.place = Place(len(deal.said))

    def _weigh_repeats(self, in_doubt: bool) -> None:
        """A repeated row that no longer stands is open if it may be meant, and else has a warning if it was undone."""
        told_here = {earlier for _, earlier in self.repeats}
        for row, earlier in self.repeats:
            withdrawal = self.deal.withdrawn_by.get(earlier)
            is_last = row is self.last
            # The file itself goes on to withdraw it, or to report anew what it withdraws.
            undone_here = withdrawal is not None and (withdrawal in told_here or not withdrawal.id)
            undone = self._is_undone(row) and not undone_here and (is_last or row.event.action != ERROR)
            by_person = undone and withdrawal is not None and withdrawal.by_person
            if in_doubt and (undone or is_last) and not by_person:
                self.decision.duplicate[row.place] = False
                self.decision.note(CHANGE_BACK, [row.place])
            elif undone:
                self.decision.note(WITHDRAWN, [row.place])
