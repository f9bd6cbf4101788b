"""How a resolution parts an interval into steps, and when each step starts."""

import re
from calendar import monthrange
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from remit_ua.schemas.calendar import KYIV
from remit_ua.validators.engine.column import Column, Times, each_distinct
from remit_ua.validators.engine.deadlines import NEVER, moment
from remit_ua.validators.rules.operators.periods import made_whole, whole

Counts = NDArray[np.int64]

_PARTS = re.compile(r"P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?")
_DAY = 86_400
_MEAN_MONTH = 2_629_746
_FARTHEST = 300 * 365 * _DAY
"""No interval is longer, so a position beyond this has no time, and none that could overflow."""


class Step(NamedTuple):
    """A resolution. Months and days are as long as the calendar and the clock changes make them."""

    months: int
    days: int
    seconds: int

    @classmethod
    def parse(cls, resolution: str) -> "Step":
        """The step that a `Resolution` stands for."""
        found = _PARTS.fullmatch(resolution)
        assert found, "a resolution is in its written form"
        years, months, days, hours, minutes, seconds = (int(part) for part in found.groups("0"))
        return cls(12 * years + months, days, 3600 * hours + 60 * minutes + seconds)

    @property
    def fixed_seconds(self) -> int:
        """The step's length, or 0 where that depends on the calendar."""
        return 0 if self.months or self.days else self.seconds

    @property
    def mean_seconds(self) -> int:
        """The step's usual length."""
        return self.months * _MEAN_MONTH + self.days * _DAY + self.seconds

    def after(self, start: datetime, count: int, zone: tzinfo) -> datetime:
        """The moment so many steps after a start, by one zone's clocks."""
        local = start.astimezone(zone)
        year, month = divmod(local.year * 12 + local.month - 1 + count * self.months, 12)
        local = local.replace(year=year, month=month + 1, day=min(local.day, monthrange(year, month + 1)[1]))
        return (local + timedelta(days=count * self.days)).astimezone(UTC) + timedelta(seconds=count * self.seconds)


@lru_cache(maxsize=4096)
def _calendar_fit(start: str | None, end: str | None, resolution: str | None) -> tuple[int, tzinfo]:
    """How many calendar steps fill an interval, or 0, and by whose clocks."""
    if start and end and resolution:
        first, last, step = datetime.fromisoformat(start), datetime.fromisoformat(end), Step.parse(resolution)
        count = round((last - first).total_seconds() / step.mean_seconds)
        # Kyiv changes its clocks together with its neighbours, so this fits their days and months too.
        for zone in (KYIV, UTC):
            if count > 0 and step.after(first, count, zone) == last:
                return count, zone
    return 0, KYIV


def _calendar_time(start: str | None, end: str | None, resolution: str | None, position: str | None) -> np.datetime64:
    if not (start and resolution and position):
        return NEVER
    step, before = Step.parse(resolution), int(position) - 1
    if before * step.mean_seconds > _FARTHEST:
        return NEVER
    return moment(step.after(datetime.fromisoformat(start), before, _calendar_fit(start, end, resolution)[1]))


class Grid:
    """Each row's interval, parted by its resolution."""

    def __init__(self, start: Column, end: Column, resolution: Column) -> None:
        self.start, self.end, self.resolution = start, end, resolution
        self.seconds: Counts = resolution.compute(lambda text: Step.parse(text).fixed_seconds, np.int64, 0)
        self._by_calendar = resolution.filled & (self.seconds == 0)

    @cached_property
    def steps(self) -> Counts:
        """How many steps each interval holds; 0 where that is no whole number, or is not known."""
        steps = np.zeros(len(self.start), np.int64)
        known = (self.start.time < self.end.time) & (self.seconds > 0)
        for start, end in ((self.start.time, self.end.time), (whole(self.start.time), whole(self.end.time))):
            if (left := known & (steps == 0)).any():
                count, rest = np.divmod((end - start).view(np.int64), np.maximum(self.seconds, 1) * 10**6)
                steps = np.where(left & (rest == 0), count, steps)
        if self._by_calendar.any():
            fits, numbers = each_distinct(_calendar_fit, *self._calendar_columns())
            steps[self._by_calendar] = np.array([count for count, _ in fits])[numbers]
        return steps

    def times(self, position: Column) -> Times:
        """When each row's step starts."""
        seconds = (positions(position) - 1) * self.seconds
        known = position.filled & (self.seconds > 0) & (seconds <= _FARTHEST)
        times = np.where(known, self.start.time + np.where(known, seconds, 0).astype("timedelta64[s]"), NEVER)
        if self._by_calendar.any():
            found, numbers = each_distinct(_calendar_time, *self._calendar_columns(), position.take(self._by_calendar))
            times[self._by_calendar] = np.array(found, "datetime64[us]")[numbers]
        return times

    def _calendar_columns(self) -> tuple[Column, Column, Column]:
        rows = self._by_calendar
        return made_whole(self.start.take(rows)), made_whole(self.end.take(rows)), self.resolution.take(rows)


def positions(column: Column) -> Counts:
    """A column of positions as numbers, with 0 for a blank."""
    return column.spread(column.values.cast("int64").fill_null(0).to_numpy())
