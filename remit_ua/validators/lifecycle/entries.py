"""The entries of documents and lists: a row, or the points of a series, which stand or fall together."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from remit_ua.schemas.states import STANDING, STATES
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices, groups
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.events import Events, whole
from remit_ua.validators.lifecycle.identity import Digests, digest, is_time_series, naming

_FINAL = "05G"
_MADE_ID = r"^A\d-[0-9A-F]{16}$"

Times = tuple[int, ...]
"""The times that a source gave an entry, the most telling first; 0 for one that it left out."""


@dataclass(eq=False)
class Entry:
    """One word about one thing."""

    series: int
    """The thing, down to the number or the period that tells it from its siblings."""
    subject: int
    """What siblings share, such as the transfers under one contract. Most things have none, and this is the series."""
    occasion: int
    """The event that a transfer or an outage tells of; 0 if it names none."""
    content: int
    word: int
    """What its first row says and does, as `events.whole` has it."""
    document: int
    version: int
    stated: int
    """The version that the source gave; 0 if none."""
    final: bool
    times: Times
    created: int
    named: bool
    """Its source named the document."""
    has_siblings: bool
    is_update: bool
    """It says of itself that it changes an earlier report."""
    stored: bool
    """Its rows are among the earlier records, and not in the batch."""
    state: str
    rows: list[int]
    keys: list[int]
    lacks_points: bool = False
    """It stands, but the receiver refused some of its rows."""

    @property
    def rank(self) -> tuple[bool, int, Times]:
        """Of two words about one thing in one file, the higher counts: by status, then version, then time."""
        return self.final, self.stated, self.times

    @property
    def valid(self) -> bool:
        """Whether a stored entry was taken, and not refused since."""
        return self.state in STANDING

    @property
    def was_refused(self) -> bool:
        """Of an entry that was valid or sent: whether the receiver refused it."""
        return self.stored and not self.valid

    @property
    def dates(self) -> Times:
        """The version and the times that its source gave."""
        return self.stated, *self.times


def compare_times(own: Times, other: Times) -> int:
    """1 if the first is later, -1 if it is earlier, and 0 where the times that both have do not tell."""
    for mine, theirs in zip(own, other, strict=True):
        if mine and theirs and mine != theirs:
            return 1 if mine > theirs else -1
    return 0


def names_document(r: Records) -> Mask:
    """The rows whose source says which document they are in. A list needs no name."""
    document = r.layout.document
    if document is None or document.version is None:
        return np.full(len(r), r.layout.succession.is_list)
    return r.peek(document.id).filled & ~r.peek(document.id).matches(_MADE_ID)


def has_siblings(r: Records) -> Mask:
    """The rows of the kinds of which one subject may have several entries."""
    return r.peek("kind").is_(*r.layout.succession.siblings)


def subjects(r: Records, keys: Digests, participant: Column) -> tuple[Digests, Digests, Digests]:
    """Each row's series, subject and occasion."""
    layout = r.layout
    occasion_columns = r.by_kind(layout.succession.occasion)
    if layout.document is None or not (is_time_series(r) or has_siblings(r).any()):
        return keys, keys, np.zeros(len(r), np.int64)
    columns = naming(r, layout.document.series) | {"participant": participant}
    apart = r.by_kind(layout.succession.siblings) | occasion_columns
    shared = {key: column.where(apart[key].blank) if key in apart else column for key, column in columns.items()}
    numbers, firsts = groups(*columns.values())
    series, subject, occasion = (
        digest({key: column.take(firsts) for key, column in part.items()}, len(firsts))[numbers]
        for part in (columns, shared, occasion_columns)
    )
    return series, subject, occasion


def stated_time(r: Records, key: str | None) -> NDArray[np.int64]:
    """A time that the source itself gave, in microseconds; else 0."""
    if key is None:
        return np.zeros(len(r), np.int64)
    return np.where(r.stated(key) & r.peek(key).filled, r.peek(key).time.view(np.int64), 0)


def entries_of(r: Records, events: Events, rows: Indices, stored: bool = False) -> list[Entry]:
    """The entries that these rows make, in the order of their first rows."""
    traits, keys = _traits(r, events), events["key"].tolist()
    members = _together(traits, rows) if is_time_series(r) else [[row] for row in rows.tolist()]
    firsts = np.array([own[0] for own in members], np.int64)
    entries = []
    for own, *values in zip(members, *(column[firsts].tolist() for column in traits.values()), strict=True):
        fields: dict[str, Any] = dict(zip(traits, values, strict=True))
        fields |= {"times": tuple(fields["times"]), "state": STATES[fields["state"]]}
        entries.append(Entry(**fields, stored=stored, rows=own, keys=[keys[row] for row in own]))
    return entries


def _traits(r: Records, events: Events) -> dict[str, NDArray[Any]]:
    """For each row, the fields of its `Entry`."""
    document, succession = r.layout.document, r.layout.succession
    series, subject, occasion = subjects(r, events["key"], r.participant())
    return {
        "series": series,
        "subject": subject,
        "occasion": occasion,
        # A point's content is that of its whole series, plus its own key.
        "content": events["content"] - events["key"] if is_time_series(r) else events["content"],
        "word": whole(events),
        "document": events["document"],
        "version": events["version"],
        "stated": events["stated"],
        "state": events["state"],
        "final": r.peek(succession.status).is_(_FINAL) if succession.status else r.nowhere(),
        "times": np.array([stated_time(r, key) for key in succession.times or (None,)]).T,
        "created": stated_time(r, document.created if document else None),
        "named": names_document(r),
        "has_siblings": has_siblings(r),
        "is_update": r.peek(succession.update[0]).is_(*succession.update[1:]) if succession.update else r.nowhere(),
    }


def _together(traits: dict[str, NDArray[Any]], rows: Indices) -> list[list[int]]:
    """The points of each series in each version."""
    shared = [traits[name][rows] for name in ("series", "content", "document", "version", "stated", "state")]
    order = np.lexsort(shared)
    starts = np.flatnonzero(np.any([np.diff(column[order]) != 0 for column in shared], axis=0)) + 1
    return sorted(points.tolist() for points in np.split(rows[order], starts) if len(points))
