"""A batch of documents or lists: the verdict on each row, and the versions that go."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle import headers, overlaps
from remit_ua.validators.lifecycle.ambiguous_rows import SAID_TWICE, STALE, Doubt
from remit_ua.validators.lifecycle.current_state import what_stands
from remit_ua.validators.lifecycle.deal_state import WITHDRAWN
from remit_ua.validators.lifecycle.decision import Decision
from remit_ua.validators.lifecycle.document_rules import IN_OTHER_DOCUMENT, OUTRANKED, WHOLE_WAITS, anywhere
from remit_ua.validators.lifecycle.documents import Edition, Terms, Weighed
from remit_ua.validators.lifecycle.editions import rank
from remit_ua.validators.lifecycle.entries import Entry, compare_times, entries_of, has_siblings, stated_time
from remit_ua.validators.lifecycle.events import Events, History, among, first_match, in_state, merged, standing
from remit_ua.validators.lifecycle.identity import Digests, Identity, idents, is_time_series
from remit_ua.validators.lifecycle.incoming_file import IncomingFile
from remit_ua.validators.lifecycle.known_documents import Known
from remit_ua.validators.lifecycle.rejected_before import date_against_rejections
from remit_ua.validators.lifecycle.weighing import Word


@dataclass
class Version:
    """A version that goes, other than a first one that is simply the file's rows."""

    number: int
    own: list[Entry]
    carried: list[Entry]
    unchanged: list[Entry] = field(default_factory=list)
    """Those of its own entries that stand already, and go only so that it is whole."""


class Versions:
    """The decision on one batch. It sets the document and the version of each event."""

    def __init__(
        self, r: Records, identity: Identity, events: Events, near: Events, history: History, incoming: IncomingFile
    ):
        self.r, self.events, self.decision = r, events, Decision.blank(r)
        self.anew = incoming.anew
        self.going: list[Version] = []
        self.adopted: dict[int, str] = {}
        """For a row that names no document, the id of the one that it corrects."""
        headers.place(r, identity, events)
        overlaps.report(r, identity, events, near, history, incoming)
        if not has_siblings(r).any():
            near = near.compress(among(near["key"], events["key"]))
        documents = np.unique(np.concatenate([events["document"], near["document"]]))
        self.earlier = merged(near, history.of_documents(r.layout.annex, documents[documents != 0]))
        rejected = r.rejected()
        date_against_rejections(r, events, self.earlier, history)
        self.decision.outdated = _has_earlier_version(events, self.earlier) | events["predates_open"]
        rows = np.flatnonzero(~rejected & ~first_versions(r, events, self.earlier))
        self.known = Known(r.layout, self.earlier if len(rows) else self.earlier[:0], history)
        if len(rows):
            self._names = [idents(each).text for each in (r, self.known.records) if len(each)]
            self._decide(entries_of(r, events, rows), events.compress(rejected), incoming)
        if incoming.whole and r.layout.is_sent_whole:
            self._note_waiting_wholes()
        elif self.earlier["whole_waits"].any():
            self._join_waiting_wholes()
        stated = r.layout.succession.version
        self.decision.report(r, {STALE: (stated,)} if stated else {})
        headers.write(r, events, self.adopted)

    def _decide(self, entries: list[Entry], rejected: Events, incoming: IncomingFile) -> None:
        for entry in (entry for entry in entries if not entry.named):
            self._find_home(entry)
        ranked = rank(entries, self.known, incoming.anew)
        for entry in (*ranked.repeated, *ranked.passed_over):
            self._duplicate(entry, outdated=True)
        self.decision.note(OUTRANKED, (entry.rows[0] for entry in ranked.passed_over))
        self.decision.note(SAID_TWICE, (row for entry in ranked.tied for row in entry.rows))

        layout = self.r.layout
        terms = Terms(
            anew=incoming.anew,
            whole=incoming.whole,
            numbered=bool(layout.document and layout.document.version),
            by_document=is_time_series(self.r),
            outranked=ranked.outranked,
            kept_keys=set(rejected["key"].tolist()) | (incoming.keys_elsewhere() if incoming.whole else set()),
            unnamed_keys={key for entry in entries if not entry.named for key in entry.keys},
            lacking={*rejected[["document", "stated"]].tolist(), *((e.document, e.stated) for e in ranked.tied)},
        )
        for entries in ranked.editions:
            self._issue(Edition(entries, self.known, terms), terms)

    def _note_waiting_wholes(self) -> None:
        """With no valid row there is no version to send, so what a whole file leaves out must wait for a mend."""
        documents, is_open = self.events["document"], self._open_rows()
        stands = self.earlier.compress(among(self.earlier["id"], what_stands(self.r.layout, self.earlier)))
        leaves_out = among(documents, stands["document"][~among(stands["key"], self.events["key"])])
        waits = is_open & leaves_out & ~among(documents, documents[~is_open]) & ~self.decision.outdated
        self._let_wait(waits)

    def _join_waiting_wholes(self) -> None:
        """A further open row about such a thing waits too, since a person may mend it and dismiss the first."""
        documents, is_open, valid = self.events["document"], self._open_rows(), standing(self.earlier)
        waiting = self.earlier.compress(self.earlier["whole_waits"] & in_state(self.earlier, "rejected"))
        last_valid = dict(valid[["document", "id"]].tolist())
        records = waiting[["key", "document", "id"]].tolist()
        unsent = [key for key, document, record in records if last_valid.get(document, 0) < record]
        is_about_one = np.isin(self.events["key"], unsent)
        self._let_wait(is_open & is_about_one & ~among(documents, documents[~is_open]))

    def _let_wait(self, rows: Mask) -> None:
        self.events["whole_waits"] = rows
        self.decision.note(WHOLE_WAITS, np.flatnonzero(rows).tolist())

    def _open_rows(self) -> Mask:
        is_open = self.r.rejected()
        for rule, rows in self.decision.found.items():
            is_open[[*rows]] |= rule.severity == "error"
        return is_open

    def _find_home(self, entry: Entry) -> None:
        document = self.r.layout.document
        home = self.known.home_of(entry) if document and document.version else None
        if home is not None and home != entry.document:
            entry.document = self.events["document"][entry.rows] = home
            self.adopted.update(dict.fromkeys(entry.rows, self._document_id(self.known.documents[home].named_by)))

    def _issue(self, edition: Edition, terms: Terms) -> None:
        first, last = edition.first, edition.document.last_version
        contents = edition.next_version()
        for weighed in edition.weighed:
            self._enter(weighed, edition, goes=contents is not None, is_last_word=weighed.entry not in terms.outranked)
        if contents is None:
            return
        own, carried = contents
        number = max(first.stated if terms.numbered else 0, last + 1)
        unchanged = [each.entry for each in edition.weighed if each.verdict is Word.STANDS]
        # A row that the receiver refused is settled when it goes again as it was.
        again = {(entry.series, entry.content) for entry in carried}
        refused = [e for e in edition.document.refused if e.state == "rejected" and (e.series, e.content) in again]
        self.decision.closes += [record for entry in refused for record in self.known.ids(entry)]
        self.going.append(Version(number, own, carried, unchanged))
        self.known.add_version(first.document, number, first.stated, own, carried)
        self.events["version"][[row for entry in own for row in entry.rows]] = number

    def _enter(self, weighed: Weighed, edition: Edition, goes: bool, is_last_word: bool) -> None:
        entry, verdict = weighed.entry, weighed.verdict
        if verdict in (Word.NEW, Word.STANDS):
            self._counts(weighed, goes, is_current=is_last_word and not edition.is_outdated)
        elif verdict is Word.EARLIER or verdict is WITHDRAWN or not is_last_word:
            self._duplicate(entry, outdated=True)
            if verdict is WITHDRAWN:
                self.decision.note(WITHDRAWN, entry.rows)
            elif not edition.document.said[entry.subject, entry.content]:
                self.decision.note(OUTRANKED, entry.rows[:1])
        elif isinstance(verdict, Rule):
            rival = weighed.rivals[-1] if weighed.rivals else entry
            last = edition.document.last_stated or edition.document.last_version
            self.decision.note(verdict, entry.rows, other=self.name_of(rival), last=str(last))

    def _counts(self, weighed: Weighed, goes: bool, is_current: bool) -> None:
        entry, elsewhere = weighed.entry, weighed.elsewhere
        is_current = is_current and not self.events["predates_open"][entry.rows].any()
        self.r.is_update[entry.rows] = bool(weighed.rivals or elsewhere)
        if not goes:
            self._duplicate(entry, outdated=not is_current)
        elif elsewhere:
            self.decision.note(IN_OTHER_DOCUMENT, entry.rows[:1], other=self._document_id(elsewhere))
        if is_current:
            self.decision.closes += [record for other in self._settled_by(weighed) for record in self.known.ids(other)]

    def _settled_by(self, weighed: Weighed) -> Iterator[Entry]:
        """The open entries that a later word makes needless: those in doubt, and other words that were refused."""
        entry, known = weighed.entry, self.known
        is_news = weighed.verdict is Word.NEW and entry.word not in known.refused_words

        def is_surely_later(other: Entry) -> bool:
            return self.anew or is_news or compare_times(entry.dates, other.dates) > 0

        for other in known.in_doubt[entry.subject]:
            is_same_thing = other.series == entry.series or (other.occasion and other.occasion == entry.occasion)
            event = known.events[other.rows[0]]
            is_a_replay = event["replayed"] and weighed.verdict is Word.STANDS
            may_be_meant = event["doubt"] == Doubt.OLD_OR_BACK and other.content != entry.content and not is_a_replay
            if is_same_thing and (not may_be_meant or is_surely_later(other)):
                yield other
        for other in known.refusals(entry) if weighed.verdict is Word.STANDS else ():
            if other.state == "rejected" and other.content != entry.content and is_surely_later(other):
                yield other

    def _duplicate(self, entry: Entry, outdated: bool) -> None:
        self.decision.duplicate[entry.rows] = True
        self.decision.outdated[entry.rows] |= outdated

    def name_of(self, entry: Entry) -> str:
        """The id by which a person knows an entry's first row."""
        return self._names[entry.stored][entry.rows[0]].as_py() or ""

    def _document_id(self, entry: Entry | None) -> str:
        assert entry and self.r.layout.document
        ids = (self.known.records if entry.stored else self.r).peek(self.r.layout.document.id)
        return ids.values[ids.codes[entry.rows[0]]].as_py()


def first_versions(r: Records, events: Events, earlier: Events) -> Mask:
    """A shortcut in columns: the rows of the documents that are new, in one edition, about things that are new.

    They go as they are, which is what `Edition` would decide.
    """
    document = r.layout.document
    created = stated_time(r, document.created if document else None)
    has_a_past = among(events["document"], earlier["document"]) | among(events["key"], earlier["key"])
    in_editions = _varies(events["document"], events["stated"]) | _varies(events["document"], created)
    said_twice = _varies(events["key"], np.arange(len(r)))
    return ~anywhere(events["document"], has_a_past | in_editions | said_twice | has_siblings(r))


def _varies(groups: Digests, values: Digests) -> Mask:
    """The rows of the groups in which the values are not all the same."""
    if (values == values[0]).all():
        return np.zeros(len(groups), np.bool_)
    return among(groups, groups[values != values[first_match(groups, groups)]])


def _has_earlier_version(events: Events, earlier: Events) -> Mask:
    """The rows that state a lower version than some row of their document did, even a rejected one."""
    ranked = earlier.take(np.argsort(-earlier["stated"], kind="stable"))
    highest = np.append(ranked["stated"], 0)[first_match(events["document"], ranked["document"])]
    return (events["stated"] > 0) & (events["stated"] < highest)
