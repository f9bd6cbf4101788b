"""Workbooks: each format gives numbered rows of Python's values, and those become sheets of text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from functools import cache
from importlib import import_module
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import numpy as np

from remit_ua.mappers import limits
from remit_ua.mappers.batch import BATCH_BYTES, BATCH_ROWS, Remark
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.marks import Marks
from remit_ua.mappers.tables.sheet import (
    HEADER_WITHIN,
    Grid,
    NoRecordsError,
    Sheet,
    Weigh,
    tidy,
)
from remit_ua.mappers.tables.stacked import Merges, find_header
from remit_ua.mappers.tables.typed import Month, column_of, grid_of, text_of
from remit_ua.schemas.errors import InputError

Row = tuple[int, Sequence[object]]


class Tab(NamedTuple):
    """A sheet as its format gives it. Its rows are not read unless they are asked for."""

    name: str
    hidden: bool
    rows: Iterator[Row]
    merges: Merges
    """Has a merged cell by the time that its first row is given."""
    marks: Marks


def damaged() -> InputError:
    """The refusal of a workbook that cannot be opened."""
    return InputError(
        "The workbook is cut short or damaged: open it in a spreadsheet and save it again as xlsx.",
        "Книга обрізана або пошкоджена: відкрийте її в табличному редакторі та збережіть знову як xlsx.",
    )


def check_package(package: ZipFile, path: Path) -> None:
    """Refuse a zipped workbook that would unpack to too much."""
    size = sum(member.file_size for member in package.infolist())
    limits.check_unpacked(size, path.stat().st_size, limits.MAX_UNPACKED_WORKBOOK)


@cache
def _letters(code: str) -> str:
    """A number format less its colours, locale and fixed text."""
    return re.sub(r'"[^"]*"|\[[^]]*\]|\\.', "", code).lower()


def _hides_day(code: str) -> bool:
    return "yy" in _letters(code) and not re.search("[dh]", _letters(code))


def tells_more(code: str) -> bool:
    """Whether a number format shows what the value alone does not: a time of midnight, a month, or leading zeros."""
    plain = _letters(code)
    return bool(re.fullmatch("00+", plain)) or ("h" in plain and "d" in plain) or _hides_day(code)


def as_shown(value: object, code: str) -> object:
    """A value as a number format that tells more shows it."""
    if type(value) is date and _hides_day(code):
        # A month that is typed becomes its first day. Any other day was typed in full.
        if value.day > 1:
            return value
        return Month(value.year, value.month, 1) if "m" in _letters(code) else str(value.year)
    if type(value) is date:
        return datetime.combine(value, time())
    if isinstance(value, int | float) and not code.strip("0") and (text := text_of(value) or "").isdigit():
        return text.zfill(len(code))
    return value


def workbook_sheets(path: Path, form: str, weigh: Weigh, encoding: str | None = None) -> Iterator[Sheet]:
    """The sheets that hold anything, but for those whose names start with `#`."""
    limits.check_size(path.stat().st_size, limits.MAX_LOADED)
    noted = set()
    for tab in import_module(f"{__package__}.{form}").tabs(path, encoding):
        noted.add(is_note := tab.name.lstrip().startswith("#"))
        if is_note:
            continue
        rows = (row for row in tab.rows if row[1].count("") < len(row[1]))
        first = list(islice(rows, HEADER_WITHIN))
        texts = [[text_of(cell) or "" for cell in cells] for _, cells in first]
        if found := find_header(texts, weigh, [number for number, _ in first], tab.merges):
            headers, index, title = found
            remarks: list[Remark] = []
            body = _filled_down(chain(first[index + 1 :], rows), tab.merges, headers, remarks)
            grids = tidy(_grids(headers, body))
            yield Sheet(headers, grids, tab.name, first[index][0], tab.hidden, remarks, title=title, marks=tab.marks)
    if noted == {True}:
        raise NoRecordsError(
            "Every sheet's name starts with #, and such sheets are not read.",
            "Назва кожного аркуша починається з #, а такі аркуші не зчитуються.",
        )


def _filled_down(rows: Iterable[Row], merges: Merges, headers: list[str], remarks: list[Remark]) -> Iterator[Row]:
    """The rows as a person sees them: a cell that is merged downwards stands in each row that it covers."""
    above: dict[int, tuple[int, object]] = {}
    named: set[int] = set()
    size = 0
    for number, cells in rows:
        if above := above and {place: held for place, held in above.items() if held[0] >= number}:
            cells = [*cells, *[""] * (max(above) + 1 - len(cells))]
            for place, (_, value) in above.items():
                cells[place] = value
                size += len(value) if isinstance(value, str) else 0
                if place not in named and place < len(headers) and not headers[place].startswith("#"):
                    named.add(place)
                    remarks.append(Remark(rules.MERGED, values={"column": headers[place][:100]}, row=number))
            limits.check_unpacked(size, size, limits.MAX_UNPACKED_WORKBOOK)
        if number in merges:
            own = ((place, merge.last_row) for place, merge in merges[number].items())
            above |= {place: (last, cells[place]) for place, last in own if place < len(cells) and cells[place] != ""}
        yield number, cells


def _grids(headers: list[str], rows: Iterable[Row]) -> Iterator[Grid]:
    rows = iter(rows)
    while some := list(islice(rows, min(BATCH_ROWS, BATCH_BYTES // (24 * len(headers))))):
        columns = list(zip_longest(*(cells for _, cells in some), fillvalue=""))
        columns += [("",) * len(some)] * (len(headers) - len(columns))
        named = headers + [""] * (len(columns) - len(headers))
        yield grid_of(named, [column_of(cells) for cells in columns], np.array([number for number, _ in some]))
