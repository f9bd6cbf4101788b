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
from remit_ua.mappers.batch import BATCH_BYTES, BATCH_ROWS
from remit_ua.mappers.tables.sheet import HEADER_WITHIN, Grid, Sheet, Weigh, header_index, tidy, tidy_header
from remit_ua.mappers.tables.typed import column_of, grid_of, text_of
from remit_ua.schemas.errors import InputError

Row = tuple[int, Sequence[object]]


class Tab(NamedTuple):
    """A sheet as its format gives it. Its rows are not read unless they are asked for."""

    name: str
    hidden: bool
    rows: Iterator[Row]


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
def tells_more(code: str) -> bool:
    """Whether a number format shows what the value alone does not: a time of midnight, or leading zeros."""
    plain = re.sub(r'"[^"]*"|\[[^]]*\]|\\.', "", code).lower()
    return bool(re.fullmatch("00+", plain)) or ("h" in plain and "d" in plain)


def as_shown(value: object, code: str) -> object:
    """A value as a number format that tells more shows it."""
    if type(value) is date:
        return datetime.combine(value, time())
    if isinstance(value, int | float) and not code.strip("0") and (text := text_of(value) or "").isdigit():
        return text.zfill(len(code))
    return value


def workbook_sheets(path: Path, form: str, weigh: Weigh) -> Iterator[Sheet]:
    """The sheets that hold anything, but for those whose names start with `#`."""
    limits.check_size(path.stat().st_size, limits.MAX_LOADED)
    for tab in import_module(f"{__package__}.{form}").tabs(path):
        if tab.name.lstrip().startswith("#"):
            continue
        rows = (row for row in tab.rows if row[1].count("") < len(row[1]))
        first = list(islice(rows, HEADER_WITHIN))
        texts = [[text_of(cell) or "" for cell in cells] for _, cells in first]
        if (index := header_index(texts, weigh)) is not None:
            headers = [tidy_header(cell) for cell in texts[index]]
            grids = tidy(_grids(headers, chain(first[index + 1 :], rows)))
            yield Sheet(headers, grids, tab.name, first[index][0], tab.hidden)


def _grids(headers: list[str], rows: Iterable[Row]) -> Iterator[Grid]:
    rows = iter(rows)
    while some := list(islice(rows, min(BATCH_ROWS, BATCH_BYTES // (24 * len(headers))))):
        columns = list(zip_longest(*(cells for _, cells in some), fillvalue=""))
        columns += [("",) * len(some)] * (len(headers) - len(columns))
        named = headers + [""] * (len(columns) - len(headers))
        yield grid_of(named, [column_of(cells) for cells in columns], np.array([number for number, _ in some]))
