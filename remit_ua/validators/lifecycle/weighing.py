"""The verdict on one entry of a document: it stands, is an earlier word, goes, or is in doubt."""

from dataclasses import dataclass
from enum import Enum

from remit_ua.schemas.rule import Rule
from remit_ua.validators.lifecycle.ambiguous_rows import CHANGE_BACK, OLDER_WORD, PROVISIONAL, STALE, UNCLEAR
from remit_ua.validators.lifecycle.deal_state import WITHDRAWN
from remit_ua.validators.lifecycle.entries import Entry, compare_times
from remit_ua.validators.lifecycle.headers import LAST_VERSION
from remit_ua.validators.lifecycle.known_documents import Known


class Word(Enum):
    """What a row is, unless it breaks a rule."""

    NEW = "it goes"
    STANDS = "it equals what stands"
    EARLIER = "it was sent before, and is provably the earlier word"


@dataclass
class Weighing:
    """An entry against what stands for the same thing."""

    entry: Entry
    rival: Entry | None
    known: Known
    last_made: int
    """When the source made the version that stands; 0 if it did not say."""
    numbered: bool
    """The annex has versions, so changed content needs a higher one."""
    insists: bool
    """A person says that it is right."""
    is_unclear: bool
    """It may be about something else than its rival is."""

    def __post_init__(self) -> None:
        self.document = self.known.documents[self.entry.document]
        self.said_before = self.document.said[self.entry.subject, self.entry.content]
        self.refusals = self.known.refusals(self.entry)

    def verdict(self) -> Word | Rule:
        """The first of these that holds."""
        if self.rival and self._equals(self.rival):
            if self._may_undo_a_refused_change and not self.insists:
                return CHANGE_BACK
            return Word.NEW if self.rival.lacks_points else Word.STANDS
        if self._was_undone_by_a_person and not self.insists:
            return WITHDRAWN
        if self.numbered and self.document.last_version >= LAST_VERSION:
            return STALE
        if self.insists:
            return STALE if self._has_used_version and not self._was_sent_before else Word.NEW
        if self._may_be_an_old_file and self._is_provably_earlier:
            return Word.EARLIER
        if self._may_be_an_old_file and self._by_time == self._by_status == 0:
            return CHANGE_BACK
        if refusal := self._closed_refusal:
            return WITHDRAWN if self._is_settled_by(refusal) else CHANGE_BACK
        if self._has_used_version:
            return STALE
        if self._by_status < 0:
            return PROVISIONAL
        if self._is_older:
            return OLDER_WORD
        return UNCLEAR if self.is_unclear else Word.NEW

    def _equals(self, rival: Entry) -> bool:
        """What its own document has since replaced or dropped does not stand by being in another."""
        return rival.content == self.entry.content and (rival.document == self.entry.document or not self.said_before)

    @property
    def _may_undo_a_refused_change(self) -> bool:
        """The sender's last known word is another, which is open, and nothing tells which of the two is the later."""
        entry = self.entry
        open_ = [other for other in self.refusals if other.state == "rejected"][-1:]
        return any(other.content != entry.content and not compare_times(entry.dates, other.dates) for other in open_)

    @property
    def _closed_refusal(self) -> Entry | None:
        """The entry's own last copy, if that was refused and has been closed, and the entry is dated no later."""
        last_taken = max((earlier.version for earlier in self.said_before), default=0)
        copies = [each for each in self.refusals if each.content == self.entry.content and each.version >= last_taken]
        if not copies or self._has_later_version or self._is_sent_again:
            return None
        return copies[-1] if compare_times(self.entry.dates, copies[-1].dates) <= 0 else None

    def _is_settled_by(self, refusal: Entry) -> bool:
        """Whether the entry is the very word that was closed: by its date, or since nothing was said after it."""
        if self.known.is_last_of_its_thing(refusal) and refusal.state == "dismissed":
            return True
        both_are_dated = any(own and other for own, other in zip(self.entry.dates, refusal.dates, strict=True))
        dates_tell = both_are_dated and bool(self._by_time or self.entry.stated)
        return dates_tell and self.known.mendable_keys.isdisjoint(self.entry.keys)

    @property
    def _was_undone_by_a_person(self) -> bool:
        """A person mended this very row, or withdrew it."""
        entry, rival = self.entry, self.rival
        if entry.word in self.known.overruled_words:
            return True
        if not self.said_before:
            return False
        following = self.said_before[-1].version + 1
        is_gone = rival is None or rival.document != entry.document or entry.has_siblings
        # A document's last row is withdrawn by a version that says nil in its place.
        is_annulled = rival is not None and rival.version == following
        if not (is_gone or is_annulled) or following not in self.document.withdrawals:
            return False
        # It may have gone with that version after all, and have been refused there.
        sent = {(each.document, each.version, each.content) for each in self.known.by_subject[entry.subject]}
        return (entry.document, following, entry.content) not in sent

    @property
    def _was_sent_before(self) -> bool:
        """Whether or not the receiver took it."""
        return bool(self.said_before) or any(each.content == self.entry.content for each in self.refusals)

    @property
    def _may_be_an_old_file(self) -> bool:
        return bool(self.said_before) and not (self._has_later_version or self._is_sent_again)

    @property
    def _is_a_later_mend(self) -> bool:
        """It may mend an open rejection, and is dated after each time that it was said before.

        Its rival may still look later, since a row that is carried over takes the date of the version that it goes in.
        """
        is_later = all(compare_times(self.entry.times, earlier.times) > 0 for earlier in self.said_before)
        return is_later and not self.known.mendable_keys.isdisjoint(self.entry.keys)

    @property
    def _is_sent_again(self) -> bool:
        """It answers an open rejection of its own."""
        return self._completes_its_version or self.entry.word in self.known.refused_words

    @property
    def _is_provably_earlier(self) -> bool:
        """By its version; else by its time; else by its status."""
        stated = self.entry.stated
        went_under_its_version = any(0 < earlier.stated == stated for earlier in self.said_before)
        corrected_since = self.rival is None or self.rival.stated != stated
        by_version = 0 < stated < self.document.last_stated or (went_under_its_version and corrected_since)
        return by_version or ((self._by_time or self._by_status) < 0 and not self._is_a_later_mend)

    @property
    def _is_older(self) -> bool:
        """It is dated before its rival, and nothing that tells more speaks for it."""
        return self._by_time < 0 and not (self._has_later_version or self._by_status or self._completes_its_version)

    @property
    def _has_later_version(self) -> bool:
        """Where the source has stated none so far, our own numbers are all that there is to compare with."""
        return self.entry.stated > (self.document.last_stated or self.document.last_version)

    @property
    def _has_used_version(self) -> bool:
        stated, last = self.entry.stated, self.document.last_stated
        return 0 < stated < last or (self.numbered and 0 < stated == last and not self._completes_its_version)

    @property
    def _completes_its_version(self) -> bool:
        """It mends a row that was rejected from the version that it states, or adds what that one lacks."""
        stated = self.entry.stated
        if not stated or stated != self.document.last_stated:
            return False
        is_mend = not self.known.mendable_keys.isdisjoint(self.entry.keys)
        never_in_it = all(earlier.stated < stated for earlier in self.said_before)
        return is_mend or (self.rival is None and never_in_it and stated in self.document.lacking)

    @property
    def _by_time(self) -> int:
        """Later (1) or earlier (-1) than its rival, or than the version that left it out; 0 if nothing tells."""
        if self.rival:
            return compare_times(self.entry.times, self.rival.times)
        return compare_times((self.entry.created,), (self.last_made,)) if self.said_before else 0

    @property
    def _by_status(self) -> int:
        """Final where its rival is provisional (1), or the reverse (-1)."""
        return int(self.entry.final) - int(self.rival.final) if self.rival else 0
