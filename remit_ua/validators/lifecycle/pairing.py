"""Which standing entries of its document each entry of an edition equals, or would replace."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from remit_ua.validators.lifecycle.editions import grouped
from remit_ua.validators.lifecycle.entries import Entry

# A correction may renumber siblings, so like content tells more than a like number.
_SIGNS_OF_ONE_THING: tuple[Callable[[Entry], object], ...] = (
    lambda entry: (entry.content, entry.series),
    lambda entry: entry.content,
    lambda entry: entry.series,
)


class Pair(NamedTuple):
    """An entry with what it equals or would replace."""

    entry: Entry
    rivals: list[Entry]
    is_a_guess: bool = False


@dataclass
class Pairing:
    """An edition beside what stands in its document."""

    entries: list[Entry]
    stands: list[Entry]
    is_whole: bool
    may_correct_events: bool
    """Even a first report may give an event another time."""
    kept_keys: set[int]
    """The file has these elsewhere, so their entries are not left over."""

    def __post_init__(self) -> None:
        self._own_keys = {key for entry in self.entries for key in entry.keys}
        self._standing_by_key = {key: entry for entry in self.stands for key in entry.keys}

    def pairs(self) -> Iterator[Pair]:
        """A pair for each entry, subject by subject."""
        standing = grouped(self.stands, lambda entry: entry.subject)
        for subject, own in grouped(self.entries, lambda entry: entry.subject).items():
            yield from self._of_subject(own, list(standing.get(subject, ())))

    def _of_subject(self, own: list[Entry], free: list[Entry]) -> list[Pair]:
        paired: dict[Entry, Pair] = {}
        for sign in _SIGNS_OF_ONE_THING:
            for entry in (entry for entry in own if entry not in paired):
                if same := next((other for other in free if sign(other) == sign(entry)), None):
                    free.remove(same)
                    paired[entry] = Pair(entry, [same])
        unpaired = [entry for entry in own if entry not in paired]
        left_over = [other for other in free if self.kept_keys.isdisjoint(other.keys)]
        for entry in unpaired:
            paired[entry] = self._renumbered(entry, unpaired, left_over) if left_over else self._overlapped(entry)
        return [paired[entry] for entry in own]

    def _renumbered(self, entry: Entry, unpaired: list[Entry], left_over: list[Entry]) -> Pair:
        """Siblings that are left over on both sides: the file's replace those that stand, unless they are fewer."""
        if rivals := [other for other in left_over if other.occasion == entry.occasion]:
            unpaired = [other for other in unpaired if other.occasion == entry.occasion]
        rivals = rivals or left_over
        are_fewer = len(unpaired) < len(rivals) and not self.is_whole
        is_another_event = bool(entry.occasion) and all(other.occasion not in (0, entry.occasion) for other in rivals)
        may_correct_event = entry.is_update or self.may_correct_events
        return Pair(entry, rivals, is_a_guess=are_fewer or (is_another_event and not may_correct_event))

    def _overlapped(self, entry: Entry) -> Pair:
        """The series of other periods that share points with it. Unless each is covered, points would be lost."""
        found = map(self._standing_by_key.get, entry.keys)
        rivals = list(dict.fromkeys(other for other in found if other and other.subject != entry.subject))
        covers_them = all(self._own_keys.issuperset(other.keys) for other in rivals)
        return Pair(entry, rivals, is_a_guess=not (covers_them or self.is_whole))
