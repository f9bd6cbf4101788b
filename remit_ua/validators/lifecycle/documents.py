"""A file's edition of a document, held against what stands: which rows go, and what the next version holds."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from remit_ua.schemas.rule import Rule
from remit_ua.validators.lifecycle.deal_state import WITHDRAWN
from remit_ua.validators.lifecycle.doubts import CHANGE_BACK, OLDER_WORD, PROVISIONAL, STALE, UNCLEAR
from remit_ua.validators.lifecycle.editions import grouped
from remit_ua.validators.lifecycle.entries import Entry, compare_times
from remit_ua.validators.lifecycle.headers import LAST_VERSION
from remit_ua.validators.lifecycle.known_documents import Known


class Word(Enum):
    """What a row is, unless it breaks a rule."""

    NEW = "it goes"
    STANDS = "it equals what stands"
    EARLIER = "it was sent before, and is provably the earlier word"


class Weighed(NamedTuple):
    """An entry with its verdict."""

    entry: Entry
    verdict: Word | Rule
    rivals: list[Entry]
    """What it equals, or would replace, in its document."""
    elsewhere: Entry | None
    """What stands for the same thing in another document."""


@dataclass(frozen=True)
class Terms:
    """What holds for every edition of a batch."""

    anew: bool
    whole: bool
    numbered: bool
    """The annex has versions, so changed content needs a higher one."""
    by_document: bool
    """Two like siblings in two documents are two things."""
    outranked: set[Entry]
    kept_keys: set[int]
    """What a whole file does not leave out, though it is in no edition: its rejected rows, and its other sheets."""
    unnamed_keys: set[int]
    """The keys of the batch's rows that name no document."""
    lacking: set[tuple[int, int]]
    """The documents and versions of which the batch has a rejected row."""


class Edition:
    """The entries that a source issued together under one document."""

    def __init__(self, entries: list[Entry], known: Known, terms: Terms) -> None:
        self.known, self.terms, self.first = known, terms, entries[0]
        self.document = document = known.documents[self.first.document]
        stated, last = self.first.stated, document.last_stated
        self.is_higher = stated > last
        self.is_lower = 0 < stated < last
        self._last_made = max((entry.created for entry in document.stands), default=0)
        made_earlier = 0 < self.first.created < self._last_made
        self.is_outdated = self.is_lower or (made_earlier and not self.is_higher)
        speaks_for_it = self.first.named or not any(entry.named for entry in document.stands)
        self.is_whole = (terms.whole or self.is_higher) and speaks_for_it and (terms.anew or not self.is_outdated)

        self._in_refused_version = {entry.subject for entry in document.refused} if document.last_was_refused else set()
        self._keys = {key for entry in entries for key in entry.keys}
        self._by_key = {key: entry for entry in document.stands for key in entry.keys}
        standing = grouped(document.stands, lambda entry: entry.subject)
        self.weighed = [
            self._weigh(entry, rivals, unclear)
            for subject, own in grouped(entries, lambda entry: entry.subject).items()
            for entry, rivals, unclear in self._pair(own, standing.get(subject, []))
        ]

    def _pair(self, own: list[Entry], stands: list[Entry]) -> list[tuple[Entry, list[Entry], bool]]:
        """Each entry of one subject, with what it equals or replaces, and whether that is only a guess."""
        pairs: dict[Entry, tuple[list[Entry], bool]] = {}
        free = list(stands)
        # A correction may renumber siblings, so like content tells more than a like number.
        for shared in (("content", "series"), ("content",), ("series",)):
            for entry in (entry for entry in own if entry not in pairs):
                alike = [other for other in free if all(getattr(entry, n) == getattr(other, n) for n in shared)]
                if alike:
                    free.remove(alike[0])
                    pairs[entry] = [alike[0]], False
        rest = [entry for entry in own if entry not in pairs]
        free = [other for other in free if self.terms.kept_keys.isdisjoint(other.keys)]
        for entry in rest:
            pairs[entry] = self._renumbered(entry, rest, free) if free else self._overlapped(entry)
        return [(entry, *pairs[entry]) for entry in own]

    def _renumbered(self, entry: Entry, rest: list[Entry], free: list[Entry]) -> tuple[list[Entry], bool]:
        """Siblings that are left over on both sides: the file's replace those that stand, unless they are fewer."""
        of_same_event = [other for other in free if other.occasion == entry.occasion]
        rivals = of_same_event or free
        as_many = sum(other.occasion == entry.occasion or not of_same_event for other in rest) >= len(rivals)
        other_event = bool(entry.occasion) and all(other.occasion not in (0, entry.occasion) for other in rivals)
        # An outage's first report never replaces another event. A new version may correct a transfer's time.
        may_correct_event = entry.is_update or (self.terms.by_document and self.is_whole)
        return rivals, (other_event and not may_correct_event) or not (as_many or self.is_whole)

    def _overlapped(self, entry: Entry) -> tuple[list[Entry], bool]:
        """The series of other periods that share points with it. Unless each is covered, points would be lost."""
        found = (self._by_key.get(key) for key in entry.keys)
        rivals = list(dict.fromkeys(other for other in found if other and other.subject != entry.subject))
        return rivals, not self.is_whole and not all(self._keys.issuperset(other.keys) for other in rivals)

    def _weigh(self, entry: Entry, rivals: list[Entry], unclear: bool) -> Weighed:
        elsewhere = None if rivals else self.known.elsewhere(entry)
        is_another_thing = self.terms.by_document and entry.has_siblings and elsewhere and elsewhere.named
        rival = rivals[-1] if rivals else None if is_another_thing else elsewhere
        # With neither a document nor a time of its own, a transfer cannot be told from a correction.
        nameless = entry.has_siblings and not (entry.named or entry.occasion)
        return Weighed(entry, self._verdict(entry, rival, unclear or (nameless and bool(rivals))), rivals, elsewhere)

    def _verdict(self, entry: Entry, rival: Entry | None, unclear: bool) -> Word | Rule:
        said = self.document.said[entry.subject, entry.content]
        if rival and rival.content == entry.content and (rival.document == entry.document or not said):
            return Word.NEW if rival.lacks_points else Word.STANDS
        insists = self.terms.anew and entry not in self.terms.outranked
        if not insists and self._was_undone_by_a_person(entry, said, rival):
            return WITHDRAWN
        completes = self._completes_its_version(entry, rival)
        is_stale = self.is_lower or (self.terms.numbered and entry.stated > 0 and not self.is_higher and not completes)
        if self.terms.numbered and self.document.last_version >= LAST_VERSION:
            return STALE
        if insists:
            return STALE if is_stale and not said else Word.NEW

        by_time = self._by_time(entry, rival, said)
        by_status = int(entry.final) - int(rival.final) if rival else 0
        has_later_version = self.is_higher and (self.document.last_stated or entry.stated > self.document.last_version)
        is_sent_again = completes or entry.word in self.known.refused_words
        if said and not (has_later_version or is_sent_again):
            if self._has_earlier_version(entry, rival, said) or (by_time or by_status) < 0:
                return Word.EARLIER
            if by_time == by_status == 0:
                return CHANGE_BACK
        if is_stale:
            return STALE
        if by_status < 0:
            return PROVISIONAL
        if by_time < 0 and not (has_later_version or by_status or completes):
            return OLDER_WORD
        return UNCLEAR if unclear else Word.NEW

    def _was_undone_by_a_person(self, entry: Entry, said: list[Entry], rival: Entry | None) -> bool:
        if entry.word in self.known.overruled_words:
            return True
        is_gone = bool(said) and (rival is None or rival.document != entry.document or entry.has_siblings)
        if not is_gone or (following := said[-1].version + 1) not in self.document.withdrawals:
            return False
        # It may have gone with that version after all, and have been refused there.
        sent = self.known.by_subject[entry.subject]
        return not any(
            (each.document, each.version, each.content) == (entry.document, following, entry.content) for each in sent
        )

    def _completes_its_version(self, entry: Entry, rival: Entry | None) -> bool:
        """Whether it mends a row that was rejected from the version that it states, or adds what that one lacks."""
        if not entry.stated or entry.stated != self.document.last_stated:
            return False
        is_mend = not self.known.mendable_keys.isdisjoint(entry.keys)
        said = self.document.said[entry.subject, entry.content]
        never_in_it = all(other.stated < entry.stated for other in said)
        return is_mend or (rival is None and never_in_it and entry.stated in self.document.lacking)

    def _has_earlier_version(self, entry: Entry, rival: Entry | None, said: list[Entry]) -> bool:
        corrected_since = rival is None or rival.stated != entry.stated
        return self.is_lower or (corrected_since and any(0 < other.stated == entry.stated for other in said))

    def _by_time(self, entry: Entry, rival: Entry | None, said: list[Entry]) -> int:
        """Whether it is later (1) or earlier (-1) than its rival, or than the version that left it out."""
        if rival:
            return compare_times(entry.times, rival.times)
        return compare_times((entry.created,), (self._last_made,)) if said else 0

    def next_version(self) -> tuple[list[Entry], list[Entry]] | None:
        """The edition's own entries that go, and those that are carried over; none if nothing changes."""
        counting = [each for each in self.weighed if each.verdict in (Word.NEW, Word.STANDS)]
        replaced = {rival for each in counting for rival in each.rivals}
        mentioned = {rival for each in self.weighed for rival in each.rivals}
        left = [entry for entry in self.document.stands if entry not in replaced]
        carried = [entry for entry in left if entry in mentioned or not self._is_left_out(entry)]

        has_news = any(each.verdict is Word.NEW for each in counting)
        leaves_out = len(carried) < len(left) and (self.terms.anew or not self.is_outdated)
        # Once the version is on record, the mend of one of its rows is known for a part of it and not for the whole.
        awaits_a_mend = self.is_higher and bool(self.document.stands) and self._lacks_rows()
        if has_news or (counting and (leaves_out or awaits_a_mend)):
            return [each.entry for each in counting], carried
        return None

    def _is_left_out(self, entry: Entry) -> bool:
        awaited = self.known.awaited[self.first.document, self.first.stated] if self.is_higher else set()
        if not (self.terms.kept_keys.isdisjoint(entry.keys) and awaited.isdisjoint(entry.keys)):
            return False
        # Rows that name no document may make several editions of one, and none of them leaves out another's.
        if not self.first.named and not self.terms.unnamed_keys.isdisjoint(entry.keys):
            return False
        # A version that was refused whole still says what its sender meant to leave out.
        left_out_before = bool(self._in_refused_version) and entry.subject not in self._in_refused_version
        return self.is_whole or left_out_before or self.known.was_left_out(entry)

    def _lacks_rows(self) -> bool:
        is_open = any(isinstance(each.verdict, Rule) and each.verdict.severity == "error" for each in self.weighed)
        return is_open or (self.first.document, self.first.stated) in self.terms.lacking
