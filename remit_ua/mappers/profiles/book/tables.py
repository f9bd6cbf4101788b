"""A sheet may hold several tables one under another, such as purchases and then sales, each with its own header."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from remit_ua.mappers.profiles.book.headings import term_of
from remit_ua.mappers.profiles.book.periods import is_period
from remit_ua.mappers.profiles.book.rows import Cell
from remit_ua.mappers.tables.sheet import Grid, Sheet, tidy_header

_FEWEST_HEADERS = 4
_FIGURES = {"volume", "rate", "price", "price_with_vat"}


def tables_of(sheet: Sheet, grid: Grid) -> Iterator[tuple[Sheet, Grid]]:
    """Each table of a sheet, as a sheet of its own. The lone lines above a further header are its title."""
    rows = [
        [cell for cell in row if cell and cell.strip()]
        for row in zip(*(c.to_pylist() for c in grid.columns), strict=True)
    ]
    start = 0
    for index in (index for index, row in enumerate(rows) if _is_header(row)):
        end = index
        while end > start and len(rows[end - 1]) == 1:
            end -= 1
        if end > start:
            yield sheet, _part(grid, sheet, start, end)
        headers = [tidy_header(cell) for cell in grid.row(index)]
        title = [row[0] for row in rows[end:index]]
        sheet, start = replace(sheet, headers=headers, title=title, header_row=int(grid.rows[index])), index + 1
    if start < len(grid):
        yield sheet, _part(grid, sheet, start, len(grid)) if start else grid


def _part(grid: Grid, sheet: Sheet, start: int, end: int) -> Grid:
    headers = [*sheet.headers, *[""] * (len(grid.columns) - len(sheet.headers))]
    part = replace(grid.take(np.arange(start, end)), headers=headers)
    return replace(part, source=part.table())


def _is_header(row: list[str]) -> bool:
    if len(row) < _FEWEST_HEADERS or any(Cell(cell).figure or is_period(cell) for cell in row):
        return False
    terms = {term_of(cell) for cell in row} - {None}
    return len(terms) >= _FEWEST_HEADERS and bool(terms & _FIGURES)
