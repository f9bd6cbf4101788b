"""A table under its own headers becomes one under field keys, as a profile says."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers import limits
from remit_ua.mappers.batch import BATCH_ROWS, Batch, Remark
from remit_ua.mappers.cells.numbers import decimal_mark_among, is_unsettled, number_signs
from remit_ua.mappers.profiles import forms, rules
from remit_ua.mappers.profiles.columns import locate, place_of
from remit_ua.mappers.profiles.hours import PRICE, QUANTITY, Schedule
from remit_ua.mappers.profiles.instants import with_times_derived
from remit_ua.mappers.profiles.model import HOUR, PLACEHOLDER, Profile
from remit_ua.mappers.profiles.targets import DATES, HOURLY, LOG, NUMBERS, key_of, type_of
from remit_ua.mappers.profiles.values import by_key, check_annex, complete, plain, translate
from remit_ua.mappers.profiles.whole_days import by_day
from remit_ua.mappers.tables import headers as names
from remit_ua.mappers.tables.annex import annex_column, batch_of, below_header, two_columns, unread_columns
from remit_ua.mappers.tables.sheet import (
    Fault,
    Grid,
    Mask,
    Sheet,
    UnknownLayoutError,
    each_distinct,
    filled,
    joined,
    mask_of,
    matches,
    same,
    tidy,
)
from remit_ua.mappers.tables.spoilt import dates_among_text, with_first_days
from remit_ua.mappers.tables.typed import unmistakable
from remit_ua.schemas.errors import InputError

_SIX_DECIMALS = r"\.\d{6,9}(\||$)"
"""More than ten may be a spreadsheet's binary noise, which the usual checks tell from a true fraction."""


class Mapper:
    """Maps one sheet."""

    def __init__(self, profile: Profile, sheet: Sheet, stated: int | None) -> None:
        check_annex(profile, stated)
        self.profile, self.sheet = profile, sheet
        self.to_log = profile.target == "trading-log"
        self.annex = None if self.to_log else profile.annex or stated
        self.filtered = 0
        self.remarks: dict[str, Remark] = {}
        self.signs: defaultdict[str, frozenset[str]] = defaultdict(frozenset)
        self._require(Grid(sheet.headers, (), np.arange(0)))

    def _require(self, grid: Grid) -> None:
        wanted = [([column], key) for column, key in self.profile.sources.items()]
        if (hours := self.profile.hours) and HOUR in hours.quantity:
            wanted.append((list(hours.spellings(hours.quantity, 1)), "hours.quantity"))
        missing = [(spellings[0], key) for spellings, key in wanted if locate(grid, spellings) is None]
        if missing:
            name, (columns, keys) = self.profile.name, zip(*missing, strict=True)
            column, key = '", "'.join(columns), ", ".join(keys)
            # A sheet that has most of the columns was meant to be read, so passing over it would lose records.
            raise (UnknownLayoutError if len(missing) * 2 > len(wanted) else InputError)(
                f'The table has no column "{column}", which the profile "{name}" names at {key}.',
                f'У таблиці немає стовпця "{column}", який профіль "{name}" називає в ключі {key}.',
            )

    def batches(self) -> Iterator[Batch]:
        """The sheet's records, before value tables and constants."""
        for grid in self.grids():
            assert self.annex is not None
            yield batch_of(grid, self.annex)

    def finish(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """The batches with the profile's values, the last of them with what is said of the whole sheet."""
        held = None
        for batch in batches:
            if held:
                yield held
            held = with_times_derived(complete(batch, self.profile), self.profile)
        remarks = list(self.remarks.values())
        if self.filtered:
            remarks.append(Remark(rules.FILTERED, values={"profile": self.profile.name, "count": str(self.filtered)}))
            held = held or Batch(self.annex or 1, pa.table({"kind": same(None, 0)}), np.arange(0))
        if held:
            yield replace(held, remarks=held.remarks + remarks)

    def grids(self) -> Iterator[Grid]:
        """The sheet's rows under field keys."""
        hours, grids = self.profile.hours, self._kept()
        if hours is None:
            yield from (self._mapped(grid, {}) for grid in grids)
            return
        assert self.annex is not None, "a profile with hours names its annex"
        zone = ZoneInfo(hours.zone or self.profile.zone)
        schedule = Schedule(hours, self.annex, zone, self.profile.date_formats)
        quantity, price, *when = HOURLY[self.annex, hours.per]
        for grid in self._whole_days(grids):
            long = schedule.spread(grid)
            days, numbers = (long.columns[list(long.headers).index(name)] for name in ("#date", "#hour"))
            own = {quantity: QUANTITY} | ({price: PRICE} if hours.price else {})
            mapped = self._mapped(long, own, dict(zip(when, schedule.times(days, numbers), strict=True)))
            if (self.annex, hours.per) == (1, "day"):
                mapped = by_day(mapped, numbers, (quantity, price, "f54"), schedule)
            yield from tidy([mapped])

    def _whole_days(self, grids: Iterator[Grid]) -> Iterator[Grid]:
        """Grids of a size to be spread into hours, with no record's rows in two of them."""
        hours = self.profile.hours
        if hours and not hours.hour:
            step = BATCH_ROWS // 25
            for grid in grids:
                yield from (grid.take(np.arange(n, min(n + step, len(grid)))) for n in range(0, len(grid), step))
        elif hours and (self.annex, hours.per) == (1, "day"):
            # A day's hours may stand anywhere in the table.
            held: list[Grid] = []
            for grid in grids:
                held.append(grid)
                limits.check_hours(sum(map(len, held)))
            yield from [joined(held)] if held else []
        else:
            yield from grids

    def _kept(self) -> Iterator[Grid]:
        """The rows that pass the filters. A faulty row always does, so that it is rejected and not lost."""
        for count, grid in enumerate(self.sheet.grids):
            if count == 0 and self.sheet.header_row is not None:
                grid = (
                    below_header(grid)[0] if _numbered(grid) or not (self.profile.hours or self.profile.book) else grid
                )
            if self.annex is None and not self.to_log:
                self.annex = names.decide_annex(grid, None)
            kept, faults = np.ones(len(grid), np.bool_), list(grid.faults)
            for rule in self.profile.filters:
                place = place_of(grid, rule.column)
                listed = pa.array([plain(cell) for cell in rule.keep or rule.drop or ()])
                found = mask_of(pc.is_in(each_distinct(grid.columns[place].fill_null(""), plain), listed))
                kept &= found if rule.keep else ~found
                faults += grid.error_cells(place, None)
            grid = replace(grid, faults=faults, source=grid.table())
            kept |= grid.faulty()
            self.filtered += int((~kept).sum())
            if len(grid := grid.where(kept)):
                if self.annex is not None and not self.profile.ignored("annex"):
                    annex_column(grid, self.annex)  # Refuses the rows of another annex.
                yield grid

    def _mapped(self, grid: Grid, own: dict[str, str], made: dict[str, pa.Array] | None = None) -> Grid:
        """`own` are more columns to map, and `made` fields that are ready."""
        profile, annex = self.profile, self.annex
        templates = by_key(profile.templates, profile, annex)
        columns = by_key(profile.columns, profile, annex) | own
        places = {key: place_of(grid, column) for key, column in columns.items()}
        places |= self._by_their_names(grid, {*places, *templates, *(made or ())})
        cells = {key: grid.columns[place] for key, place in places.items()}
        typed = {key: grid.typed[place] for key, place in places.items() if place in grid.typed}
        faults = [*grid.faults, *(fault for key, place in places.items() for fault in grid.error_cells(place, (key,)))]
        for key, template in templates.items():
            cells[key] = self._from_template(grid, key, template, faults)
        for key in cells:
            cells[key] = self._rewritten(grid, key, cells[key], typed.get(key), faults)
        cells |= made or {}
        if self.to_log:
            for remark in translate(cells, len(grid), profile, None):
                faults.append(Fault(int(grid.rows[remark.index]), remark.rule, remark.values))
            cells = {key: cells.get(key, same(None, len(grid))) for key in LOG}
        by_place = {place: typed[key] for place, key in enumerate(cells) if key in typed and key not in own}
        return Grid(list(cells), list(cells.values()), grid.rows, faults, by_place, False, grid.source)

    def _by_their_names(self, grid: Grid, taken: set[str]) -> dict[str, int]:
        """The columns that the profile does not mention and that are headed as a field is. The rest get a warning."""
        used = {names.fold(header) for header in self.profile.headers}
        places: dict[str, int] = {}
        unread = ["#"] * len(grid.headers)
        for place, header in enumerate(grid.headers):
            if names.is_ignored(header) or (header and (names.fold(header) in used or self.profile.ignored(header))):
                continue
            key = key_of(header, self.annex)
            if key and key not in taken:
                if places.setdefault(key, place) != place:
                    raise two_columns(grid.headers, (places[key], place), key, key)
            elif header:
                remark = Remark(rules.UNUSED, values={"column": header[:100]}, row=self.sheet.header_row)
                self.remarks.setdefault(header, remark)
            else:
                unread[place] = ""
        for remark in unread_columns(replace(grid, headers=unread), 1, False, self.sheet.header_row):
            self.remarks.setdefault("#" + remark.values["column"], remark)
        return places

    def _from_template(self, grid: Grid, key: str, template: str, faults: list[Fault]) -> pa.Array:
        parts, spoilt = [], same(None, len(grid))
        for count, piece in enumerate(PLACEHOLDER.split(template)):
            if count % 2 == 0:
                parts.append(same(piece, len(grid)))
                continue
            place = place_of(grid, piece)
            column = pc.utf8_trim_whitespace(grid.columns[place])
            faults += grid.error_cells(place, (key,))
            if place in grid.typed and not isinstance(type_of(key, self.annex), DATES):
                column = with_first_days(column, grid.typed[place])
                faults += dates_among_text(grid, place, key)
            # Half an id is no id: an empty part leaves the field empty, and a rounded one is shown alone to be refused.
            parts.append(pc.if_else(filled(column), column, None))
            spoilt = pc.if_else(matches(column, r"^\d([.,]\d+)?[Ee]\+\d+$"), column, spoilt)
        return pc.coalesce(spoilt, pc.binary_join_element_wise(*parts, ""))

    def _decimal_mark(self, grid: Grid, own: frozenset[str]) -> str | None:
        """A column's decimal mark. Where its own cells leave that in doubt, the columns beside it decide."""
        others = own
        for place, column in enumerate(grid.columns) if is_unsettled(own) else ():
            others = number_signs(column.filter(~grid.typed[place]) if place in grid.typed else column, others)
        return decimal_mark_among(own, others, self.sheet.semicolons)

    def _rewritten(self, grid: Grid, key: str, column: pa.Array, typed: Mask | None, faults: list[Fault]) -> pa.Array:
        """A column of numbers or dates in the profile's forms, in the one form that is read anywhere."""
        profile, held = self.profile, type_of(key, self.annex)
        factor = by_key(profile.scale, profile, self.annex).get(key)
        places = by_key(profile.round, profile, self.annex).get(key)
        if isinstance(held, NUMBERS) and (factor or profile.decimal or places is not None):
            text = column if typed is None else column.filter(~typed)
            self.signs[key] = number_signs(text, self.signs[key]) if not profile.decimal else frozenset()
            mark = profile.decimal or self._decimal_mark(grid, self.signs[key])
            changed, failed = forms.numbers(column, typed, held, mark, factor or Decimal(1), places)
            for index in np.flatnonzero(matches(changed, _SIX_DECIMALS) & ~failed) if factor else ():
                values = {"found": column[index].as_py(), "scaled": changed[index].as_py(), "name": key}
                faults.append(Fault(int(grid.rows[index]), rules.NOT_ROUNDED, values, (key,)))
            # With no scale, the usual checks say what is wrong with the cell.
            rule, failed = rules.NOT_A_NUMBER, failed & bool(factor)
        elif isinstance(held, DATES) and profile.date_formats:
            rule, (changed, failed) = rules.NOT_A_DATE, forms.dates(column, typed, profile.date_formats)
        elif isinstance(held, NUMBERS) and typed is not None:
            return pc.if_else(typed, unmistakable(column), column)
        else:
            return column
        translated = set(map(plain, by_key(profile.values, profile, self.annex).get(key, ())))
        known = {fault.row for fault in faults if fault.fields == (key,)}
        for index in np.flatnonzero(failed):
            if plain(found := column[index].as_py()) not in translated and grid.rows[index] not in known:
                values = {"found": found, "forms": ", ".join(profile.date_formats)}
                faults.append(Fault(int(grid.rows[index]), rule, values, (key,)))
        return changed


def _numbered(grid: Grid) -> bool:
    """Whether the first row only counts the columns."""
    cells = [cell.strip() for cell in grid.row(0) if cell.strip()]
    return len(cells) > 2 and cells == [str(number) for number in range(1, len(cells) + 1)]
