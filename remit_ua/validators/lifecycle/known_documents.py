"""What is known of the documents that a batch touches: what stands in each, and what was said before."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from remit_ua.schemas.layout import Layout
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.ambiguous_rows import SETTLED_BY_NEXT_WORD, Doubt
from remit_ua.validators.lifecycle.current_state import what_stands
from remit_ua.validators.lifecycle.entries import Entry, entries_of
from remit_ua.validators.lifecycle.events import Events, History, among, in_state, overruled_words, standing, whole


@dataclass
class Document:
    """One document, through all its versions."""

    stands: list[Entry] = field(default_factory=list)
    said: defaultdict[tuple[int, int], list[Entry]] = field(default_factory=lambda: defaultdict(list))
    """Every valid entry, by subject and content."""
    refused: list[Entry] = field(default_factory=list)
    """The entries of the last version that the receiver refused."""
    last_version: int = 0
    last_stated: int = 0
    """The highest version that the source itself gave."""
    withdrawals: set[int] = field(default_factory=set)
    """The versions that a person made by withdrawing a row."""
    lacking: set[int] = field(default_factory=set)
    """The source's versions from which a row was rejected for a fault of its own."""
    left_out_at: int = 0
    """The last record of a whole file that had no valid row of it. What has stood since before then is to go."""
    kept_by_whole: set[int] = field(default_factory=set)
    """The keys that such a file had."""
    named_by: Entry | None = None
    """An earlier entry, which has the document's id."""

    @property
    def last_was_refused(self) -> bool:
        """Whether the receiver refused the whole of the last version, so that the one before it stands."""
        return bool(self.refused) and all(entry.version < self.last_version for entry in self.stands)


class Known:
    """The earlier events of some documents, as entries."""

    def __init__(self, layout: Layout, events: Events, history: History) -> None:
        self.documents: defaultdict[int, Document] = defaultdict(Document)
        self.by_subject: defaultdict[int, list[Entry]] = defaultdict(list)
        """Every entry that was valid or sent, oldest first."""
        self.in_doubt: defaultdict[int, list[Entry]] = defaultdict(list)
        """By subject, the open entries that the sender's next word settles."""
        self._standing_by_key: dict[int, Entry] = {}
        self._stand: set[Entry] = set()

        stands = among(events["id"], what_stands(layout, events))
        self._count_versions(events)
        self._note_waiting_wholes(events)
        open_ = in_state(events, "rejected")
        self.mendable_keys = set(events["key"][open_ & np.isin(events["doubt"], (Doubt.NONE, Doubt.TIE))].tolist())
        """The keys of the open rejections that a row may take the place of, though its version has gone."""
        self.awaited: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        """By document and stated version, the keys of the rows that are open."""
        for number, stated, key in events[open_][["document", "stated", "key"]].tolist():
            self.awaited[number, stated].add(key)
        self.refused_words = set(whole(events[open_ & events["sent"]]).tolist())
        self._last_of_key = dict(events[["key", "id"]].tolist())
        self.overruled_words = set(overruled_words(events).tolist())

        # Each version repeats most rows of the one before it, and such copies tell nothing more.
        words = whole(events) + events["document"]
        needed = stands | ~among(events["id"], standing(events)["id"]) | ~among(words, words[stands])
        self.events = events.compress(needed)
        ids = self.events["id"]
        self.records = history.records(layout.annex, ids) if len(ids) else Records(layout, 0, Context(), {})
        self._sort(stands[needed].tolist())

    def _count_versions(self, events: Events) -> None:
        taken = events["sent"] | among(events["id"], standing(events)["id"])
        for number, version, stated, by_person in set(
            events[taken][["document", "version", "stated", "by_person"]].tolist()
        ):
            document = self.documents[number]
            document.last_version = max(document.last_version, version)
            document.last_stated = max(document.last_stated, stated)
            if by_person:
                document.withdrawals.add(version)
        faulty = in_state(events, "rejected", "resolved") & (events["doubt"] == Doubt.NONE)
        for number, stated in set(events[faulty][["document", "stated"]].tolist()):
            self.documents[number].lacking.add(stated)

    def _note_waiting_wholes(self, events: Events) -> None:
        waiting = events["whole_waits"] & ~in_state(events, "dismissed")
        for number, record, key in events[waiting][["document", "id", "key"]].tolist():
            self.documents[number].left_out_at = record
            self.documents[number].kept_by_whole.add(key)

    def was_left_out(self, entry: Entry) -> bool:
        """Whether a whole file left out a standing entry, and could send no version to say so."""
        document = self.documents[entry.document]
        stood_then = entry.stored and self.ids(entry)[0] < document.left_out_at
        return stood_then and document.kept_by_whole.isdisjoint(entry.keys)

    def _sort(self, stands: list[bool]) -> None:
        events = self.events
        for entry in entries_of(self.records, events, np.arange(len(events)), stored=True) if len(events) else ():
            document, event = self.documents[entry.document], events[entry.rows[0]]
            if entry.valid or event["sent"]:
                document.named_by = entry
                self.by_subject[entry.subject].append(entry)
            if entry.valid:
                document.said[entry.subject, entry.content].append(entry)
            elif event["sent"] and entry.version == document.last_version:
                document.refused.append(entry)
            elif entry.state == "rejected" and event["doubt"] in SETTLED_BY_NEXT_WORD:
                self.in_doubt[entry.subject].append(entry)
            if stands[entry.rows[0]]:
                document.stands.append(entry)
                self._set_standing(entry)
        self._join_refused_points([entry for words in self.by_subject.values() for entry in words if not entry.valid])

    def _join_refused_points(self, refused_entries: list[Entry]) -> None:
        """A series that was refused in part is not what its sender said, and goes with all its points if it goes."""
        stands = {(e.document, e.version, e.series, e.content): e for e in self._stand} if refused_entries else {}
        for refused in refused_entries:
            if rest := stands.get((refused.document, refused.version, refused.series, refused.content)):
                rest.rows = sorted(rest.rows + refused.rows)
                rest.keys = self.events["key"][rest.rows].tolist()
                rest.lacks_points = True
                self._set_standing(rest)

    def _set_standing(self, entry: Entry) -> None:
        self._stand.add(entry)
        self._standing_by_key.update(dict.fromkeys(entry.keys, entry))

    def refusals(self, entry: Entry) -> list[Entry]:
        """The words about the same thing that the receiver refused, open or closed, oldest first."""
        return [other for other in self.by_subject[entry.subject] if other.series == entry.series and other.was_refused]

    def is_last_of_its_thing(self, entry: Entry) -> bool:
        """Whether no record about the same thing came after a stored entry."""
        return max(self._last_of_key[key] for key in entry.keys) <= max(self.ids(entry))

    def ids(self, entry: Entry) -> list[int]:
        """A stored entry's records."""
        return self.events["id"][entry.rows].tolist()

    def home_of(self, entry: Entry) -> int | None:
        """The document that a row which names none corrects: the one that last told of the same thing."""

        def is_same_thing(other: Entry) -> bool:
            gains_its_time = not other.occasion and other.content == entry.content
            return other.occasion == entry.occasion or not entry.occasion or gains_its_time

        earlier = self.by_subject[entry.subject]
        same = sorted(filter(is_same_thing, earlier), key=lambda other: other in self._stand)
        if not same:
            overlapped = {other.document for other in self.overlapped(entry)}
            return overlapped.pop() if len(overlapped) == 1 else None
        home = same[-1]
        # An earlier release let another event take this one's place, so their document is no home to it.
        taken_over = any(other in self._stand and other.document == home.document for other in earlier)
        return None if home not in self._stand and taken_over and entry.occasion else home.document

    def overlapped(self, entry: Entry) -> list[Entry]:
        """The standing series of other periods that share a point with it, in any document."""
        found = dict.fromkeys(map(self._standing_by_key.get, entry.keys))
        return [other for other in found if other and other in self._stand and other.subject != entry.subject]

    def may_update_another(self, entry: Entry) -> bool:
        """Whether it updates an event that was never reported, while a like one with another time stands."""
        earlier = self.by_subject[entry.subject]
        is_unheard_of = all(other.occasion != entry.occasion for other in earlier)
        return entry.is_update and is_unheard_of and any(other in self._stand for other in earlier)

    def elsewhere(self, entry: Entry) -> Entry | None:
        """The latest entry about the same thing that stands in another document."""
        same_event = (other for other in self.by_subject[entry.subject][::-1] if other.occasion == entry.occasion)
        found = (*same_event, *map(self._standing_by_key.get, entry.keys))
        return next(
            (other for other in found if other in self._stand and other and other.document != entry.document), None
        )

    def add_version(self, number: int, version: int, stated: int, own: list[Entry], carried: list[Entry]) -> None:
        """Let a version of the batch in hand be what stands."""
        document = self.documents[number]
        self._stand.difference_update(document.stands)
        document.stands, document.refused = [*own, *carried], []
        document.last_version, document.last_stated = version, max(document.last_stated, stated)
        for entry in own:
            entry.version = version
            document.said[entry.subject, entry.content].append(entry)
            self.by_subject[entry.subject].append(entry)
        for entry in document.stands:
            entry.lacks_points = False
            self._set_standing(entry)
