"""A file's edition of a document, held against what stands: which rows go, and what the next version holds."""

from dataclasses import dataclass
from typing import NamedTuple

from remit_ua.schemas.rule import Rule
from remit_ua.validators.lifecycle.entries import Entry
from remit_ua.validators.lifecycle.known_documents import Known
from remit_ua.validators.lifecycle.pairing import Pair, Pairing
from remit_ua.validators.lifecycle.weighing import Weighing, Word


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
        self.is_higher = self.first.stated > document.last_stated
        is_lower = 0 < self.first.stated < document.last_stated
        self._last_made = max((entry.created for entry in document.stands), default=0)
        made_earlier = 0 < self.first.created < self._last_made
        self.is_outdated = is_lower or (made_earlier and not self.is_higher)
        speaks_for_it = self.first.named or not any(entry.named for entry in document.stands)
        self.is_whole = (terms.whole or self.is_higher) and speaks_for_it and (terms.anew or not self.is_outdated)

        self._in_refused_version = {entry.subject for entry in document.refused} if document.last_was_refused else set()
        # An outage's first report never replaces another event, but a new version may correct a transfer's time.
        may_correct_events = terms.by_document and self.is_whole
        pairing = Pairing(entries, document.stands, self.is_whole, may_correct_events, terms.kept_keys)
        self.weighed = [self._weigh(pair) for pair in pairing.pairs()]

    def _weigh(self, pair: Pair) -> Weighed:
        entry, rivals, terms = pair.entry, pair.rivals, self.terms
        elsewhere = None if rivals else self.known.elsewhere(entry)
        rival = rivals[-1] if rivals else elsewhere
        if elsewhere and elsewhere.named and entry.has_siblings and terms.by_document:
            rival = None
        # With neither a document nor a time of its own, a transfer cannot be told from a correction.
        is_nameless = entry.has_siblings and not (entry.named or entry.occasion)
        weighing = Weighing(
            entry,
            rival,
            self.known,
            self._last_made,
            terms.numbered,
            insists=terms.anew and entry not in terms.outranked,
            is_unclear=pair.is_a_guess or (is_nameless and bool(rivals)) or self._may_double(entry),
        )
        return Weighed(entry, weighing.verdict(), rivals, elsewhere)

    def _may_double(self, entry: Entry) -> bool:
        """Whether a document that we name would say again what another says, which its source never asked for."""
        if entry.named:
            return False
        overlaps = any(other.document != entry.document for other in self.known.overlapped(entry))
        return overlaps or self.known.may_update_another(entry)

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
