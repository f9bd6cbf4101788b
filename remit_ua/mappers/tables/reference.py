"""Small tables that are read whole and by their headers: the register, a table of codes, a profile's look-ups."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from remit_ua.mappers import limits
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.formats import sheets
from remit_ua.mappers.tables.headers import fold
from remit_ua.mappers.tables.sheet import Sheet
from remit_ua.schemas.errors import InputError


class Entry(NamedTuple):
    """One row's cells under the wanted headers, trimmed."""

    row: int
    cells: Sequence[str]
    sound: bool
    """False where the row has too few or too many cells, or an error in one."""


def table_with(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> Sheet:
    """The first sheet that has the required columns."""
    wanted = {fold(header) for header in (*required, *optional)}
    missing = list(required)
    for sheet in sheets(path, lambda row: 2 * len(wanted.intersection(map(fold, row)))):
        limits.check_size(path.stat().st_size, limits.MAX_LOADED)
        lacking = [header for header in required if fold(header) not in map(fold, sheet.headers)]
        if not lacking:
            return sheet
        missing = min(missing, lacking, key=len)
    raise InputError(f'The table has no column "{missing[0]}".', f'У таблиці немає стовпця "{missing[0]}".')


def entries(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Entry]:
    """The rows of the first sheet that has the required columns."""
    sheet = table_with(path, required, optional)
    folded = [fold(header) for header in sheet.headers]
    places = [folded.index(header) if header in folded else None for header in map(fold, (*required, *optional))]
    for grid in sheet.grids:
        errors = [fault for place in places if place is not None for fault in grid.error_cells(place, None)]
        faulty = {fault.row for fault in (*grid.faults, *errors)}
        columns = [[""] * len(grid) if place is None else grid.columns[place].to_pylist() for place in places]
        for row, *cells in zip(grid.rows.tolist(), *columns, strict=True):
            yield Entry(row, [(cell or "").strip() for cell in cells], row not in faulty)


def whole_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """Each row with as many cells as it was written with, be they more than the header's or fewer."""
    width = max(place for place, header in enumerate(sheet.headers) if header) + 1
    for grid in sheet.grids:
        faults = {fault.row: fault for fault in grid.faults}
        for index, row in enumerate(grid.rows.tolist()):
            cells, fault = grid.row(index), faults.get(row)
            if fault and fault.rule is rules.TOO_MANY:
                cells += cells.pop().split(fault.values["delimiter"].replace("TAB", "\t"))
            elif fault:
                cells = cells[: int(fault.values.get("found", width - 1))]
            while not fault and len(cells) > width and not cells[-1]:
                cells.pop()
            yield row, cells
