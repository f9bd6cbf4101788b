"""A batch's rows as periods of time series, and what is amiss with each period's points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from remit_ua.schemas.layout import ByKind
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices, groups
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.operators.fields import unread
from remit_ua.validators.rules.operators.headers import header, stated_document
from remit_ua.validators.rules.operators.periods import Period, whole
from remit_ua.validators.rules.operators.steps import Counts, Grid, positions


@dataclass(frozen=True)
class SeriesFields:
    """Where an annex keeps its time series."""

    annex: int
    subject: ByKind
    """What a series is about, whatever its period."""
    interval: Period
    resolution: str
    position: str
    curve_types: tuple[str, ...] = ()
    """With none of these filled, every step has a point."""

    def grid(self, r: Records) -> Grid:
        """Each row's interval in steps."""
        return Grid(*self.interval.sides(r.peek), r.peek(self.resolution))


class Curves:
    """The rows of one period of one series in one document make a group."""

    def __init__(self, r: Records, fields: SeriesFields) -> None:
        self.document = stated_document(r)
        self.identity = self.document | r.by_kind(header(r).series)
        self.numbers, self.firsts = groups(*self.identity.values())
        self.grid = fields.grid(r)
        self.position = positions(r.peek(fields.position))
        self.curve = Column.same(None, len(r))
        for key in fields.curve_types:
            self.curve = r.peek(key).where(r.peek(key).filled, self.curve)
        self.named = r.peek(header(r).id).filled
        self.subject = r.by_kind(fields.subject)
        self.unread = {key: rows for key in self.identity if (rows := unread(r, key)).any()}
        self.stray: Mask = unread(r, *self.identity)
        """Rows whose series cannot be told, since a field that names it is unread."""
        self.curve_unread = unread(r, *fields.curve_types)

    def any_in_group(self, rows: Mask) -> Mask:
        """Rows whose group has one of these rows."""
        marked = np.zeros(len(self.firsts), np.bool_)
        marked[self.numbers[rows]] = True
        return marked[self.numbers]

    @cached_property
    def last_position(self) -> Counts:
        """The greatest position that each row's interval has. A line through breakpoints has one at the very end."""
        return self.grid.steps + self.curve.is_("A04", "A05")

    @cached_property
    def beyond(self) -> Mask:
        """Points past the end of their interval."""
        return (self.grid.steps > 0) & (self.position > self.last_position) & ~self.curve_unread

    @cached_property
    def _order(self) -> tuple[Indices, Counts]:
        """The rows by group and position, and those two as one number for each."""
        combined = self.numbers.astype(np.int64) * 10**6 + self.position
        order = np.argsort(combined, kind="stable")
        return order, combined[order]

    @cached_property
    def repeated(self) -> Mask:
        """Points whose position an earlier row of the group has."""
        order, combined = self._order
        repeated = np.zeros(len(order), np.bool_)
        repeated[order[1:]] = combined[1:] == combined[:-1]
        return repeated & (self.position > 0) & ~self.stray

    @cached_property
    def _complete(self) -> Mask:
        return self.curve.blank | self.curve.is_("A01")

    @cached_property
    def _judged(self) -> Mask:
        """Rows of the groups in which no other fault could be what makes a point seem to be missing."""
        steps, first = self.grid.steps, self.firsts[self.numbers]
        unsound = (steps == 0) | (self.position == 0) | self.beyond | self.repeated | self.stray | self.curve_unread
        return ~self.any_in_group(unsound | (steps != steps[first]) | (self._complete != self._complete[first]))

    @cached_property
    def count(self) -> Counts:
        """How many points each row's group has."""
        return np.bincount(self.numbers)[self.numbers]

    @cached_property
    def _started(self) -> Mask:
        return self.any_in_group(self.position == 1)

    @cached_property
    def _short(self) -> Mask:
        return self._judged & self._complete & (self.count < self.grid.steps)

    @cached_property
    def _headless(self) -> Mask:
        return self._judged & self.curve.is_("A03", "A04", "A05") & ~self._started

    @cached_property
    def awaiting(self) -> Mask:
        """Rows of the groups to which a stray row may belong: all else in it agrees, and there is room for it."""
        awaiting = np.zeros(len(self.numbers), np.bool_)
        if not self.unread:
            return awaiting
        patterns = sum(rows.astype(np.int64) << bit for bit, rows in enumerate(self.unread.values()))
        for pattern in np.unique(np.asarray(patterns)[self.stray]):
            lost = {key for bit, key in enumerate(self.unread) if pattern >> bit & 1}
            readable = [column for key, column in self.identity.items() if key not in lost]
            alike, _ = groups(Column.same(None, len(awaiting)), *readable)
            strays = patterns == pattern
            # Strays that have a first point of their own are another series, unless this one lacks its first.
            heads, tails = (np.isin(alike, alike[strays & rows]) for rows in (self._started, ~self._started))
            awaiting |= tails & (self._short | ~self._complete) | heads & ~self._started
        return awaiting & self._judged

    @property
    def holed(self) -> Mask:
        """Rows of the groups that must have a point for every step, and have not."""
        return self._short & ~self.awaiting

    @property
    def headless(self) -> Mask:
        """Rows of the groups that must start at position 1, and do not."""
        return self._headless & ~self.awaiting

    def first_missing(self) -> Counts:
        """The least position that each row's group lacks."""
        order, _ = self._order
        numbers = self.numbers[order]
        rank = np.arange(len(order)) - np.searchsorted(numbers, numbers) + 1
        in_place = np.bincount(numbers[self.position[order] == rank], minlength=len(self.firsts))
        return in_place[self.numbers] + 1

    def overlapping(self) -> Mask:
        """Rows of the periods that share some time with another of the same series in the same stated document."""
        sound = self._judged & ~self._short & ~self._headless & self.named
        rows = self.firsts[sound[self.firsts]]
        marked = np.zeros(len(self.numbers), np.bool_)
        if len(rows) > 1:
            series, _ = groups(*(column.take(rows) for column in (self.document | self.subject).values()))
            order = np.lexsort((self.grid.start.time[rows], series))
            rows, series = rows[order], series[order].astype(np.int64)
            # Each series is moved to an age of its own, so that one running maximum serves them all.
            start, end = (
                times.astype("datetime64[s]").view(np.int64) + series * 2**36
                for times in (whole(self.grid.start.time[rows]), whole(self.grid.end.time[rows]))
            )
            marked[rows[1:]] = start[1:] < np.maximum.accumulate(end)[:-1]
            marked[rows[:-1]] |= end[:-1] > start[1:]
        return self.any_in_group(marked)


def usual_rows(numbers: Indices, column: Column, counted: Mask) -> Indices:
    """For each row, a row of its group that holds the value which most of the group's counted rows hold."""
    rows = np.flatnonzero(counted)
    values, _ = groups(column)
    pairs = numbers[rows].astype(np.int64) * len(numbers) + values[rows]
    _, at, counts = np.unique(pairs, return_index=True, return_counts=True)
    best_last = rows[at[np.lexsort((-at, counts))]]
    usual = np.zeros(len(numbers), np.int64)
    usual[numbers[best_last]] = best_last
    return usual[numbers]
