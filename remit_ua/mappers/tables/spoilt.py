"""What a spreadsheet or a broken copy did to a cell, where the cell would still pass as valid."""

import calendar
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.batch import Remark
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.sheet import Fault, Grid, Mask, each_distinct, filled, matches
from remit_ua.schemas import types
from remit_ua.schemas.layout import Field

_MONTH = r"^(\d{4})-(0[1-9]|1[0-2])$"
_DATE_OR_TIME = r"^\d{4}-\d\d|^\d+:\d\d:\d\d"
_ANY_DATE = rf"{_DATE_OR_TIME}|^\s*\d\d?[./]\d\d?[./]\d\d|^\s*\d\d?:\d\d"
_MONTH_NAME = "(січ|лют|бер|кві|тра|чер|лип|сер|вер|жов|лис|гру|янв|фев|мар|апр|май|июн|июл|авг|сен|окт|ноя|дек)"
_SAVED_AS_TEXT = rf"(?i)^({_MONTH_NAME}\.\d\d|\d\d\.{_MONTH_NAME})$"
"""How a Ukrainian or Russian Excel writes `12/26` or `5-3` to CSV."""
_PEERS = 1000


def turned_into_dates(grid: Grid, place: int, field: Field) -> list[Fault]:
    """The faults of the cells that hold a date where a field takes any text, as when `12/26` was typed for an id."""
    column, typed = grid.columns[place], grid.typed.get(place)
    turned = np.zeros(len(grid), np.bool_)
    if typed is not None and isinstance(field.type, types.Identifier | types.NumberOrFormula | types.NumberOrRange):
        turned = typed & matches(column, _DATE_OR_TIME)
    elif typed is not None and isinstance(field.type, types.Words):
        turned = typed & matches(column, _MONTH)
    if isinstance(field.type, types.Identifier) and not pc.all(pc.string_is_ascii(column)).as_py():
        turned = turned | matches(column, _SAVED_AS_TEXT)
    return _faults(grid, place, turned, field.key)


def dates_among_text(grid: Grid, place: int, key: str) -> list[Fault]:
    """The faults of the dates in a column of other text, which a profile makes part of a field."""
    column = grid.columns[place]
    holds_text = (filled(column) & ~matches(column, _ANY_DATE)).any()
    return _faults(grid, place, grid.typed[place] & matches(column, _DATE_OR_TIME) & holds_text, key)


def with_first_days(column: pa.Array, typed: Mask) -> pa.Array:
    """A column with each month as its date, so that an id made of it does not change with the cell's format."""
    return pc.if_else(typed, pc.replace_substring_regex(column, _MONTH, r"\1-\2-01"), column)


def _faults(grid: Grid, place: int, turned: Mask, key: str) -> list[Fault]:
    return [
        Fault(int(grid.rows[index]), rules.BECAME_DATE, {"found": grid.columns[place][index].as_py()}, (key,))
        for index in np.flatnonzero(turned).tolist()
    ]


def whole_months(column: pa.Array, typed: Mask, field: Field) -> pa.Array:
    """A column in which a date cell that shows only a month stands for all of it. Other fields refuse a month."""
    words = field.name.split("_")
    if isinstance(field.type, types.DateSpan):
        form = "{first}/{last}"
    elif isinstance(field.type, types.Date) and ("start" in words or "end" in words):
        form = "{first}" if "start" in words else "{last}"
    else:
        return column

    def days(cell: str) -> str:
        if not (month := re.fullmatch(_MONTH, cell)):
            return cell
        return form.format(first=f"{cell}-01", last=f"{cell}-{calendar.monthrange(int(month[1]), int(month[2]))[1]}")

    return pc.if_else(typed, each_distinct(column, days), column)


def ends_in_a_line(path: Path) -> bool:
    """Whether a text file has no line end after its last character."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 8))
        return not file.read().rstrip(b"\x00").endswith((b"\n", b"\r", b"\x1a", b'"'))


def watch_last_cell(grids: Iterable[Grid], remarks: list[Remark]) -> Iterator[Grid]:
    """The grids, with a remark if the very last cell looks like the start of those above it and like none of them."""
    cells: list[str | None] = []
    for grid in grids:
        cells = cells[-_PEERS:] + grid.columns[-1][-_PEERS:].to_pylist()
        header, row, rejected = grid.headers[-1], int(grid.rows[-1]), grid.faulty()[-1]
        yield grid
    shapes = [re.sub(r"\d", "9", (cell or "").strip()) for cell in cells]
    if len(shapes) > 1 and header and not rejected and shapes[-1] not in shapes[:-1]:
        is_number = re.fullmatch(r"[-9\s.,]+", shapes[-1])
        shorter = len(shapes[-1]) < min(map(len, shapes[:-1]))
        if (is_number and shorter) or any(shape.startswith(shapes[-1]) for shape in shapes[:-1]):
            values = {"column": header[:100], "found": (cells[-1] or "")[:100]}
            remarks.append(Remark(rules.CUT_SHORT, values=values, row=row))
