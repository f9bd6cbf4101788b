"""The file in hand, as far as the verdict on a row depends on its sender's wishes and on the file's other rows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from remit_ua.validators.engine.column import Indices
from remit_ua.validators.lifecycle.events import ERROR, NEW, Events
from remit_ua.validators.lifecycle.identity import Digests


class Place(NamedTuple):
    """How far a file has got in a deal's earlier events."""

    next: int = 0
    """The first of them that a further row may repeat."""
    retold: int = 0
    """How many the file has repeated, one after another with no gap, from one that is provably old."""


@dataclass
class IncomingFile:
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
