"""Rows with different keys that tell of the same time.

A day's gas may come beside its hours, a series may lie between the points of another, and one outage may come under
two ids. No such row replaces the other, so both would stand.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from remit_ua.schemas.rule import ACCURACY, Rule
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle import likeness
from remit_ua.validators.lifecycle.ambiguous_rows import OVERLAP, SAME_START
from remit_ua.validators.lifecycle.current_state import what_stands
from remit_ua.validators.lifecycle.decision import Decision
from remit_ua.validators.lifecycle.document_rules import anywhere
from remit_ua.validators.lifecycle.events import Events, History, among, first_match, standing
from remit_ua.validators.lifecycle.identity import Digests, Identity, digest, is_time_series, unnumbered
from remit_ua.validators.lifecycle.incoming_file import IncomingFile
from remit_ua.validators.lifecycle.rows import rows_of

SAME_TIME = Rule(
    "look-alike.period",
    "warning",
    (),
    ACCURACY,
    Text(
        '"{other}" tells of the same thing for {period}, and this row does not replace it.',
        '"{other}" повідомляє про те саме за {period}, і цей рядок його не замінює.',
    ),
    fixed=True,
)


class _Word(NamedTuple):
    """A row or a series, of the batch or among those that stand."""

    subject: int
    start: int
    end: int
    series: int
    row: int
    """-1 for an earlier record."""
    came_before: bool
    """It stands, from an earlier file."""
    is_named: bool
    kind: str
    document: str
    period: str

    def meets(self, other: "_Word") -> bool:
        return self.series != other.series and self.start < other.end and other.start < self.end


class _Side(NamedTuple):
    """The batch's words, or the earlier ones, in columns."""

    records: Records
    series: Digests
    rows: Indices
    came_before: Mask

    def places(self) -> tuple[Digests, Indices, Indices]:
        """Each word's subject, start and end. The notices of one subject have the same start, so all of them meet."""
        r = self.records
        subject = likeness.timeless_key(r) + digest({"participant": r.participant()}, len(r))
        if likeness.is_notice(r).any():
            return subject, np.zeros(len(r), np.int64), np.ones(len(r), np.int64)
        period = likeness.period_of(r)
        return subject, period.side(0).time.view(np.int64), period.side(1).time.view(np.int64)

    def words(self, chosen: Indices) -> Iterator[_Word]:
        part = _Side(rows_of(self.records, chosen), self.series[chosen], self.rows[chosen], self.came_before[chosen])
        r, document = part.records, part.records.layout.document
        assert document
        numbers = (*part.places(), part.series, part.rows, part.came_before, r.stated(document.id))
        texts = (r.peek("kind"), unnumbered(r.peek(document.id)), likeness.period_of(r))
        return map(_Word, *(each.tolist() for each in numbers), *(each.text.to_pylist() for each in texts))


def report(
    r: Records, identity: Identity, events: Events, near: Events, history: History, incoming: IncomingFile
) -> None:
    """Put in doubt a new row that would say again what stands, and warn of the other rows that share their time."""
    document, valid = r.layout.document, standing(near)
    was_taken = among(identity.key, valid["key"])
    rows = _rows_to_compare(r, identity, was_taken)
    if document is None or not len(rows):
        return
    sides = [_Side(rows_of(r, rows), identity.series[rows], rows, np.zeros(len(rows), np.bool_))]
    if len(stands := _staying(r, events, valid, history, incoming)):
        earlier = history.records(r.layout.annex, stands["id"])
        timed = np.flatnonzero(likeness.period_of(earlier).filled)
        came_before = stands["id"][timed] <= incoming.since
        sides.insert(0, _Side(rows_of(earlier, timed), stands["key"][timed], np.full(len(timed), -1), came_before))

    found = Decision.blank(r)
    for word, other in _meetings(sides):
        rule = SAME_TIME if incoming.anew or was_taken[word.row] else _rule_for(word, other)
        points = np.flatnonzero(identity.series == word.series).tolist() if is_time_series(r) else [word.row]
        found.note(rule, points, other=other.document, period=other.period)
    found.report(r, {SAME_START: (document.id,)})


def _rows_to_compare(r: Records, identity: Identity, was_taken: Mask) -> Indices:
    """The sound rows that have a period. A series has its first, unless it shares a point: `pairing` weighs those."""
    compared = likeness.period_of(r).filled & ~r.rejected()
    if not (is_time_series(r) and compared.any()):
        return np.flatnonzero(compared)
    each = np.arange(len(r))
    comes_twice = anywhere(identity.key, first_match(identity.key, identity.key) != each)
    is_first = first_match(identity.series, identity.series) == each
    return np.flatnonzero(compared & is_first & ~anywhere(identity.series, was_taken | comes_twice))


def _staying(r: Records, events: Events, valid: Events, history: History, incoming: IncomingFile) -> Events:
    """The events that stand, but for those whose document the batch replaces as a whole."""
    if not len(valid):
        return valid
    versions = standing(history.of_documents(r.layout.annex, np.unique(valid["document"])))
    stands = valid.compress(among(valid["id"], what_stands(r.layout, versions)))
    if not r.layout.is_sent_whole:
        return stands
    last_stated = dict(sorted(set(versions[["document", "stated"]].tolist())))
    editions = set(events[["document", "stated"]].tolist())
    replaced = [number for number, stated in editions if incoming.whole or stated > last_stated.get(number, 0)]
    return stands.compress(~np.isin(stands["document"], replaced))


def _meetings(sides: list[_Side]) -> Iterator[tuple[_Word, _Word]]:
    """Each word of the batch that meets another, with the one that tells most against it."""
    for words in _crowded_subjects(sides):
        is_notice = words[0].kind == "unavailability"
        by_naming = {is_named: [word for word in words if word.is_named == is_named] for is_named in (True, False)}
        for word in (word for word in words if word.row >= 0):
            rivals = chain(by_naming[not word.is_named], words) if is_notice else words
            if other := next(filter(word.meets, rivals), None):
                yield word, other


def _crowded_subjects(sides: list[_Side]) -> Iterable[list[_Word]]:
    """The words on each subject of which some two meet, the earlier records first."""
    places = [side.places() for side in sides]
    subject, start, end = map(np.concatenate, zip(*places, strict=True))
    series = np.concatenate([side.series for side in sides])
    order = np.lexsort((start, subject))
    one, following = order[:-1], order[1:]
    meet = (subject[one] == subject[following]) & (series[one] != series[following]) & (start[following] < end[one])

    by_subject = defaultdict(list)
    for side, (subjects, _, _) in zip(sides, places, strict=True):
        chosen = np.flatnonzero(among(subjects, subject[one[meet]]))
        for word in side.words(chosen) if len(chosen) else ():
            by_subject[word.subject].append(word)
    return by_subject.values()


def _rule_for(word: _Word, other: _Word) -> Rule:
    if word.kind == "unavailability":
        only_one_has_an_id = word.is_named != other.is_named
        return SAME_START if only_one_has_an_id and (other.came_before or other.is_named) else SAME_TIME
    # A capacity for a month and one for a day of it are not added up.
    return OVERLAP if other.came_before and word.kind != "capacity" else SAME_TIME
