"""One handing-in, as far as the verdict on a row depends on its sender's wishes and on the rest of its file."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.events import ERROR, NEW, Events
from remit_ua.validators.lifecycle.identity import Digests
from remit_ua.validators.lifecycle.rows import at_rows, mask_of


class Place(NamedTuple):
    """How far a file has got in a deal's earlier events."""

    next: int = 0
    """The first of them that a further row may repeat."""
    retold: int = 0
    """How many the file has repeated, one after another with no gap, from one that is provably old."""


@dataclass
class Handing:
    """A file on its way in, batch by batch."""

    since: int
    """Records with a higher id came with this file."""
    anew: bool = False
    """The sender says that a row in doubt is right."""
    whole: bool = False
    """The sender says that each document or list in the file is complete."""
    to_come: Callable[[], Iterable[Events]] = tuple
    """The sound rows of each batch after the one in hand. Rarely asked, since the rest of the file must be read."""
    places: dict[int, Place] = field(default_factory=dict)
    _judged: int = 0
    _keys: list[Digests] = field(default_factory=list)

    def passed(self, keys: Digests) -> None:
        """Go on to the next batch."""
        self._judged += 1
        if self.whole:
            self._keys.append(keys)

    @cached_property
    def _ahead(self) -> list[tuple[int, Digests, Indices]]:
        """For each further batch its number, and its changes' keys and times, sorted. A withdrawal may follow any."""
        found = []
        for number, events in enumerate(self.to_come(), self._judged + 1):
            changes = events[events["action"] != NEW]
            times = np.where(changes["action"] == ERROR, np.iinfo(np.int64).max, changes["at"])
            order = np.lexsort((times, changes["key"]))
            found.append((number, changes["key"][order], times[order]))
        return found

    def goes_on(self, key: int, at: int) -> bool:
        """Whether a further batch has a word on this key that is no older than this time."""
        for number, keys, times in self._ahead:
            last = np.searchsorted(keys, key, "right") - 1
            if number > self._judged and last >= 0 and keys[last] == key and times[last] >= at:
                return True
        return False

    def keys_elsewhere(self) -> set[int]:
        """The keys that a whole file has in its other sheets and batches."""
        further = [keys for number, keys, _ in self._ahead if number > self._judged]
        return {key for keys in (*self._keys, *further) for key in keys.tolist()}


@dataclass
class Decision:
    """How a batch's rows stand to the records before them."""

    duplicate: Mask
    outdated: Mask
    """Rows that are provably not the sender's last word, and so settle no rejection."""
    order: Indices
    """Each record's place, such that a key's events follow one another as they happened."""
    closes: list[int] = field(default_factory=list)
    """Earlier records, held or rejected, that the batch has made needless."""
    found: defaultdict[Rule, dict[int, dict[str, str]]] = field(default_factory=lambda: defaultdict(dict))
    """The rows that break each rule, with the values for its message."""

    @classmethod
    def blank(cls, r: Records) -> "Decision":
        """Every row is new."""
        return cls(r.nowhere(), r.nowhere(), np.arange(len(r)))

    def note(self, rule: Rule, rows: Iterable[int], **values: str) -> None:
        """Find these rows to break a rule."""
        self.found[rule].update(dict.fromkeys(rows, values))

    def report(self, r: Records, fields: dict[Rule, tuple[str, ...]]) -> None:
        """Add what was found to the records' findings, each rule with the fields that it names."""
        for rule, rows in sorted(self.found.items(), key=lambda pair: pair[0].id):
            names = next(iter(rows.values()), {})
            values = {name: at_rows({row: own[name] for row, own in rows.items()}, len(r)) for name in names}
            r.report(rule, mask_of([*rows], len(r)), values, fields.get(rule, ()))
        self.found.clear()
