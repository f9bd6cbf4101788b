"""Hourly schedules. An hour's number counts real hours from local midnight, so a day has 23, 24 or 25."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.cells import times
from remit_ua.mappers.profiles import rules
from remit_ua.mappers.profiles.columns import locate, place_of
from remit_ua.mappers.profiles.forms import iso_date
from remit_ua.mappers.profiles.model import HOUR, OF_HOURS, Hours
from remit_ua.mappers.tables.sheet import Fault, Grid, Indices, Mask, each_distinct, filled, mask_of, matches, same
from remit_ua.schemas.calendar import DAY
from remit_ua.schemas.layout import SEPARATOR

_ONE_HOUR = timedelta(hours=1)
_MOST = 25
_NOTHING = r"^\s*(0+([.,]0*)?|[-–—])?\s*$"
QUANTITY, PRICE = "#quantity", "#price"


def _midnight(day: date, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(UTC)


def _number(cell: str) -> int | None:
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
        if not day:
            return 0
        start = date.fromisoformat(day)
        return (_midnight(start + DAY, self.zone) - _midnight(start, self.zone)) // _ONE_HOUR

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
            read = each_distinct(written, lambda cell: None if (number := _number(cell)) is None else str(number))
            index, numbers = np.arange(len(grid)), read.cast(pa.int64()).fill_null(-1).to_numpy() + 1 - self.hours.first
        else:
            index, numbers = self._filled_hours(grid, days, lengths, faults)
            written = pa.array(numbers - 1 + self.hours.first).cast(pa.string())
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
            column, typed[len(grid.columns) + len(columns)] = self._amounts(grid, pattern, index, numbers)
            columns.append(column)
        long = grid.take(index)
        headers, typed = [*grid.headers, *OF_HOURS, QUANTITY, PRICE], {**long.typed, **typed}
        return replace(
            long, headers=headers, columns=[*long.columns, *columns], typed=typed, faults=[*grid.faults, *faults]
        )

    def _day(self, cell: str) -> str | None:
        try:
            return times.parse_date(iso_date(cell.strip(), self.forms) if self.forms else cell).isoformat()
        except ValueError:
            return None

    def _places(self, grid: Grid, pattern: str) -> list[int | None]:
        """The column of each of a day's hours."""
        if HOUR not in pattern:
            return [place_of(grid, pattern)] * _MOST
        return [locate(grid, self.hours.spellings(pattern, hour)) for hour in range(1, _MOST + 1)]

    def _filled_hours(
        self, grid: Grid, days: pa.Array, lengths: Indices, faults: list[Fault]
    ) -> tuple[Indices, Indices]:
        """The row and the number of each hour that is to be reported."""
        kept = np.zeros((len(grid), _MOST), np.bool_)
        for pattern in filter(None, (self.hours.price, self.hours.quantity)):
            for hour, place in enumerate(self._places(grid, pattern), 1):
                if place is None:
                    column = self.hours.spellings(pattern, hour)[0]
                    for row in np.flatnonzero(lengths >= hour):
                        values = {"day": days[row].as_py(), "count": str(lengths[row]), "column": column}
                        faults.append(Fault(int(grid.rows[row]), rules.NO_HOUR_COLUMN, values))
                elif pattern == self.hours.quantity:
                    some = filled(grid.columns[place]) & ~matches(grid.columns[place], _NOTHING)
                    # A deal has no interval for an hour with no delivery, but a time series has every point.
                    kept[:, hour - 1] = some | ((lengths >= hour) & (self.annex != 1))
        if self.annex == 1 and (last := self._places(grid, self.hours.quantity)[-1]) is not None:
            # Most likely the long day was filled in like any other.
            for row in np.flatnonzero((lengths == _MOST) & kept[:, :-1].all(axis=1) & ~filled(grid.columns[last])):
                faults.append(Fault(int(grid.rows[row]), rules.LAST_HOUR_EMPTY, {"day": days[row].as_py()}, ("f54",)))
        # No row may vanish, and one whose day is not known is one record.
        kept[lengths == 0] = False
        kept[:, 0] |= ~kept.any(axis=1)
        index, hours = np.nonzero(kept)
        return index, hours + 1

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
                days, lambda d: times.written(_midnight(date.fromisoformat(d) + after * DAY, self.zone))
            )

        if self.annex == 1:
            return [days, days, each_distinct(pc.binary_join_element_wise(days, numbers, " "), self._interval)]
        period = [bound(0), bound(1)] if self.annex == 6 else [pc.binary_join_element_wise(bound(0), bound(1), "/")]
        return [*period, same("PT60M", len(days)), pc.utf8_ltrim(numbers, "0")]

    def _interval(self, day_and_number: str) -> str:
        day, number = day_and_number.split()
        start = (_midnight(date.fromisoformat(day), self.zone) + (int(number) - 1) * _ONE_HOUR).astimezone(self.zone)
        return f"{start.hour:02}:00:00/{start.hour + 1:02}:00:00"


def by_day(grid: Grid, numbers: pa.Array, listed: Sequence[str], schedule: Schedule) -> Grid:
    """One record for the hours that agree in every field but the listed ones, which pair up by position."""
    first, one_row_each = schedule.hours.first, not schedule.hours.hour
    shared = [column for key, column in zip(grid.headers, grid.columns, strict=True) if key not in listed]
    deal = grid.rows.copy() if one_row_each else np.zeros(len(grid), np.int64)
    for column in shared:
        codes = pc.utf8_trim_whitespace(column).fill_null("").dictionary_encode()
        deal = pa.array(deal * len(codes.dictionary) + codes.indices.to_numpy()).dictionary_encode().indices
        deal = deal.to_numpy().astype(np.int64)
    hours = numbers.cast(pa.int64()).fill_null(0).to_numpy()
    order = np.lexsort((hours, deal))
    starts = np.flatnonzero(np.diff(deal[order], prepend=-1))
    # The faults of all of a record's rows are its own. It is shown at the first faulty row, or else at its first.
    leads = np.minimum.reduceat(order + len(grid) * ~grid.faulty()[order], starts) % len(grid)
    lead_of: Mapping[int, int] = dict(zip(grid.rows.tolist(), grid.rows[leads][deal].tolist(), strict=True))
    faults = [fault._replace(row=lead_of[fault.row]) for fault in grid.faults if fault.row in lead_of]
    days = grid.columns[list(grid.headers).index("f49")]
    for index in order[1:][(np.diff(deal[order]) == 0) & (np.diff(hours[order]) == 0) & (hours[order][1:] > 0)]:
        values = {"found": str(hours[index] - 1 + first), "day": days[index].as_py()}
        faults.append(Fault(lead_of[int(grid.rows[index])], rules.HOUR_TWICE, values, ("f54",)))

    sizes = np.bincount(deal)
    undated = [] if one_row_each else np.flatnonzero(~filled(days)).tolist()
    for lead in leads[filled(days)[leads]].tolist() if undated else ():
        if sizes[deal[lead]] < schedule.length(days[lead].as_py()):
            values = {"row": str(grid.rows[undated[0]]), "day": days[lead].as_py()}
            faults.append(Fault(int(grid.rows[lead]), rules.HOUR_ASTRAY, values, ("f54",)))

    def joined(column: pa.Array) -> pa.Array:
        lists = pa.ListArray.from_arrays(np.append(starts, len(order)), column.fill_null("").take(order))
        return pc.binary_join(lists, SEPARATOR)

    days_only = grid.take(leads)
    columns = [
        joined(whole) if key in listed else lead
        for key, whole, lead in zip(grid.headers, grid.columns, days_only.columns, strict=True)
    ]
    source = {}
    for name, column in zip(grid.source.column_names, grid.source.columns, strict=True) if grid.source else ():
        cells = column.combine_chunks().fill_null("")
        varies = np.logical_or.reduceat(mask_of(pc.not_equal(cells, cells.take(leads[deal])))[order], starts)
        source[name] = pc.if_else(varies, joined(cells), cells.take(leads)) if varies.any() else cells.take(leads)
    return replace(days_only, columns=columns, faults=faults, source=pa.table(source))
