"""Hourly schedules. An hour's real number counts hours from local midnight, so a day has 23, 24 or 25."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.cells import times
from remit_ua.mappers.profiles import rules
from remit_ua.mappers.profiles.columns import locate, place_of
from remit_ua.mappers.profiles.day_hours import MOST_HOURS, clock_hours, midnight, odd_hour, real_number
from remit_ua.mappers.profiles.forms import iso_date
from remit_ua.mappers.profiles.model import HOUR, OF_HOURS, Hours
from remit_ua.mappers.tables.sheet import Fault, Grid, Indices, Mask, each_distinct, filled, mask_of, matches, same
from remit_ua.schemas.calendar import DAY

_NOTHING = r"^\s*(0+([.,]0*)?|[-–—])?\s*$"
QUANTITY, PRICE = "#quantity", "#price"


def hour_of_range(cell: str) -> int | None:
    """The clock hour that starts a range of one hour, such as `07:00-08:00` or `7-8`."""
    found = re.fullmatch(r"(\d\d?)(?:[:.]00)?\s*[-–—/]\s*(\d\d?)(?:[:.]00|[:.](59))?", cell.strip())
    if not found or int(found[1]) > 23:
        return None
    start, end = int(found[1]), int(found[2]) + bool(found[3])
    return start if (start + 1) % 24 == end % 24 else None


def _clock_name(hour: int) -> str:
    return f"{hour:02}:00-{hour + 1:02}:00"


def hour_number(cell: str) -> int | None:
    """The number in `7`, `07:00` or `H7`. A spreadsheet turns `24:00` and `25:00` into times of its first day."""
    found = re.fullmatch(r"(?i)(1899-12-31|1900-01-01)(?:T(\d\d):00:00)?|[hг]?\s*(\d\d?)(?::00){0,2}", cell.strip())
    return None if not found else 24 + int(found[2] or 0) if found[1] else int(found[3])


@dataclass
class Schedule:
    """Turns the rows of a table into a row for each hour."""

    hours: Hours
    annex: int
    zone: ZoneInfo
    forms: Sequence[str]

    def length(self, day: str | None) -> int:
        """The hours of a day; 0 for a day that is not known."""
        return len(clock_hours(date.fromisoformat(day), self.zone)) if day else 0

    def spread(self, grid: Grid) -> Grid:
        """A row for each hour, with more columns: the day, the day before, the hour's number, quantity and price."""
        given = grid.columns[place_of(grid, self.hours.date)].fill_null("")
        days = each_distinct(given, self._day)
        lengths = each_distinct(days.fill_null(""), lambda day: str(self.length(day))).cast(pa.int64()).to_numpy()
        forms = ", ".join(self.forms) or "2026-03-31, 31.03.2026"
        faults = [
            Fault(int(grid.rows[index]), rules.NOT_A_DATE, {"found": given[index].as_py(), "forms": forms})
            for index in np.flatnonzero(lengths == 0)
        ]
        if self.hours.hour:
            written = grid.columns[place_of(grid, self.hours.hour)].fill_null("")
            read = each_distinct(written, self._place_in_day)
            index, listed = np.arange(len(grid)), read.cast(pa.int64()).fill_null(-1).to_numpy()
        else:
            index, listed = self._filled_hours(grid, days, lengths, faults)
            written = pa.array(listed - 1 + self.hours.first).cast(pa.string())
        numbers = listed
        if self.hours.clock:
            numbers, kept = self._real_numbers(grid, days, index, listed, faults)
            index, listed, numbers, written = index[kept], listed[kept], numbers[kept], written.filter(kept)
        wrong = (numbers < 1) | (numbers > lengths[index])
        for place in np.flatnonzero(wrong & (lengths[index] > 0)):
            row = index[place]
            values = {"day": days[row].as_py(), "count": str(lengths[row]), "first": str(self.hours.first)}
            faults.append(Fault(int(grid.rows[row]), rules.NO_SUCH_HOUR, values | {"found": written[place].as_py()}))
        days = days.take(index)
        before = each_distinct(days, lambda day: (date.fromisoformat(day) - DAY).isoformat())
        columns = [days, before, pc.utf8_lpad(pa.array(numbers, mask=wrong).cast(pa.string()), 2, "0")]
        typed = {}
        for pattern in (self.hours.quantity, self.hours.price):
            column, typed[len(grid.columns) + len(columns)] = self._amounts(grid, pattern, index, listed)
            columns.append(column)
        long = grid.take(index)
        headers, typed = [*grid.headers, *OF_HOURS, QUANTITY, PRICE], {**long.typed, **typed}
        return replace(
            long, headers=headers, columns=[*long.columns, *columns], typed=typed, faults=[*grid.faults, *faults]
        )

    def _place_in_day(self, cell: str) -> str | None:
        """An hour's number, counted from 1."""
        if self.hours.clock and (start := hour_of_range(cell)) is not None:
            return str(start + 1)
        number = hour_number(cell)
        return None if number is None else str(number + 1 - self.hours.first)

    def _real_numbers(
        self, grid: Grid, days: pa.Array, index: Indices, listed: Indices, faults: list[Fault]
    ) -> tuple[Indices, Mask]:
        """The real numbers of clock hours, and which to keep. A repeated hour comes twice, or again as hour 25."""
        quantities, _ = self._amounts(grid, self.hours.quantity, index, listed)
        empty = mask_of(quantities.is_null()) | matches(quantities, _NOTHING)
        numbers, kept = listed.copy(), np.ones(len(index), np.bool_)
        given: Counter[tuple[date, int]] = Counter()
        for place, written_day in enumerate(days.take(index).to_pylist()):
            if self.length(written_day) in (0, 24) or not 1 <= listed[place] <= MOST_HOURS:
                continue
            day, hour = date.fromisoformat(written_day), int(listed[place]) - 1
            odd = odd_hour(day, self.zone) or 0
            if hour == 24:
                numbers[place] = real_number(day, self.zone, odd, turn=1) or MOST_HOURS
                continue
            turns = 2 if self.hours.hour and hour == odd and self.length(written_day) == MOST_HOURS else 1
            number = real_number(day, self.zone, hour, given[day, hour] % turns)
            given[day, hour] += 1
            numbers[place], kept[place] = number or odd + 1, number is not None or not empty[place]
            if number is None and kept[place]:
                values = {"day": written_day, "hour": _clock_name(hour)}
                faults.append(Fault(int(grid.rows[index[place]]), rules.SKIPPED_HOUR, values, ("f54",)))
        return numbers, kept

    def _day(self, cell: str) -> str | None:
        try:
            return times.parse_date(iso_date(cell.strip(), self.forms) if self.forms else cell).isoformat()
        except ValueError:
            return None

    def _places(self, grid: Grid, pattern: str) -> list[int | None]:
        """The column of each of a day's hours."""
        if HOUR not in pattern:
            return [place_of(grid, pattern)] * MOST_HOURS
        return [locate(grid, self.hours.spellings(pattern, hour)) for hour in range(1, MOST_HOURS + 1)]

    def _filled_hours(
        self, grid: Grid, days: pa.Array, lengths: Indices, faults: list[Fault]
    ) -> tuple[Indices, Indices]:
        """The row and the number of each hour that is to be reported."""
        kept = np.zeros((len(grid), MOST_HOURS), np.bool_)
        if self.hours.first == 1 and locate(grid, self.hours.spellings(self.hours.quantity, 0)) is not None:
            faults += [Fault(row, rules.HOURS_FROM_ZERO, {}) for row in grid.rows.tolist()]
        if self.hours.clock is None:
            faults += self._like_clock_hours(grid, days, lengths)
        # By the clock, a short day too runs to the 24th column.
        needed = np.where(lengths == 23, 24, lengths) if self.hours.clock else lengths
        for pattern in filter(None, (self.hours.price, self.hours.quantity)):
            for hour, place in enumerate(self._places(grid, pattern), 1):
                if place is None:
                    column = self.hours.spellings(pattern, hour)[0]
                    for row in np.flatnonzero((needed >= hour) & ~self._repeats_nothing(grid, days, hour)):
                        values = {"day": days[row].as_py(), "count": str(lengths[row]), "column": column}
                        faults.append(Fault(int(grid.rows[row]), rules.NO_HOUR_COLUMN, values))
                elif pattern == self.hours.quantity:
                    some = filled(grid.columns[place]) & ~matches(grid.columns[place], _NOTHING)
                    # A deal has no interval for an hour with no delivery, but a time series has every point.
                    kept[:, hour - 1] = some | ((needed >= hour) & (self.annex != 1))
        if self.annex == 1 and (last := self._places(grid, self.hours.quantity)[-1]) is not None:
            # Most likely the long day was filled in like any other.
            for row in np.flatnonzero((lengths == MOST_HOURS) & kept[:, :-1].all(axis=1) & ~filled(grid.columns[last])):
                faults.append(Fault(int(grid.rows[row]), rules.LAST_HOUR_EMPTY, {"day": days[row].as_py()}, ("f54",)))
        # No row may vanish, and one whose day is not known is one record.
        kept[lengths == 0] = False
        kept[:, 0] |= ~kept.any(axis=1)
        index, hours = np.nonzero(kept)
        return index, hours + 1

    def _odd_cell(self, grid: Grid, days: pa.Array, row: int) -> tuple[int, str]:
        """The clock hour that a row's day skips or repeats, and the cell of that hour's column."""
        odd = odd_hour(date.fromisoformat(days[row].as_py()), self.zone) or 0
        place = self._places(grid, self.hours.quantity)[odd]
        return odd, "" if place is None else (grid.columns[place][row].as_py() or "").strip()

    def _repeats_nothing(self, grid: Grid, days: pa.Array, hour: int) -> Mask:
        """The rows that need no 25th column: by the clock, a deal delivers nothing in the hour that is repeated."""
        idle = np.zeros(len(grid), np.bool_)
        if self.hours.clock and self.annex == 1 and hour == MOST_HOURS:
            for row in np.flatnonzero(filled(days)).tolist():
                idle[row] = bool(re.match(_NOTHING, self._odd_cell(grid, days, row)[1]))
        return idle

    def _like_clock_hours(self, grid: Grid, days: pa.Array, lengths: Indices) -> list[Fault]:
        """The short days whose row runs to a 24th hour and leaves out the hour that the clocks skip."""
        last, faults = self._places(grid, self.hours.quantity)[23], []
        for row in np.flatnonzero((lengths == 23) & filled(grid.columns[last])).tolist() if last is not None else ():
            odd, cell = self._odd_cell(grid, days, row)
            if re.match(_NOTHING, cell):
                values = {"day": days[row].as_py(), "hour": _clock_name(odd)}
                faults.append(Fault(int(grid.rows[row]), rules.CLOCK_HOURS, values))
        return faults

    def _amounts(self, grid: Grid, pattern: str | None, index: Indices, numbers: Indices) -> tuple[pa.Array, Mask]:
        """For each hour, its cell in the columns of a pattern, and whether that is a number cell."""
        places = self._places(grid, pattern) if pattern else [None]
        which = np.zeros_like(numbers) if len(set(places)) == 1 else numbers - 1
        places = places[: which.max() + 1]
        cells = pa.concat_arrays([same(None, len(grid)) if p is None else grid.columns[p] for p in places])
        text = np.zeros(len(grid), np.bool_)
        typed = np.concatenate([text if p is None else grid.typed.get(p, text) for p in places])
        return cells.take(which * len(grid) + index), typed[which * len(grid) + index]

    def times(self, days: pa.Array, numbers: pa.Array) -> list[pa.Array]:
        """The fields that say when each hour is, in the order of `targets.HOURLY`."""

        def bound(after: int) -> pa.Array:
            return each_distinct(
                days, lambda d: times.written(midnight(date.fromisoformat(d) + after * DAY, self.zone))
            )

        if self.annex == 1:
            return [days, days, each_distinct(pc.binary_join_element_wise(days, numbers, " "), self._interval)]
        period = [bound(0), bound(1)] if self.annex == 6 else [pc.binary_join_element_wise(bound(0), bound(1), "/")]
        return [*period, same("PT60M", len(days)), pc.utf8_ltrim(numbers, "0")]

    def _interval(self, day_and_number: str) -> str:
        day, number = day_and_number.split()
        start = clock_hours(date.fromisoformat(day), self.zone)[int(number) - 1]
        return f"{start:02}:00:00/{start + 1:02}:00:00"
