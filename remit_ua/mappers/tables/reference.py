"""Small tables that are read whole and by their headers: the register, a table of codes, a profile's look-ups."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from remit_ua.mappers import limits
from remit_ua.mappers.tables.formats import sheets
from remit_ua.mappers.tables.headers import fold
from remit_ua.schemas.errors import InputError


class Entry(NamedTuple):
    """One row's cells under the wanted headers, trimmed."""

    row: int
    cells: Sequence[str]
    sound: bool
    """False where the row has too few or too many cells, or an error in one."""


def entries(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Entry]:
    """The rows of the first sheet that has the required columns."""
    wanted = [fold(header) for header in (*required, *optional)]
    missing = required[0]
    for sheet in sheets(path, lambda row: 2 * len(set(wanted).intersection(map(fold, row)))):
        limits.check_size(path.stat().st_size, limits.MAX_LOADED)
        folded = [fold(header) for header in sheet.headers]
        if lacking := [header for header in required if fold(header) not in folded]:
            missing = lacking[0]
            continue
        places = [folded.index(header) if header in folded else None for header in wanted]
        for grid in sheet.grids:
            errors = [fault for place in places if place is not None for fault in grid.error_cells(place, None)]
            faulty = {fault.row for fault in (*grid.faults, *errors)}
            columns = [[""] * len(grid) if place is None else grid.columns[place].to_pylist() for place in places]
            for row, *cells in zip(grid.rows.tolist(), *columns, strict=True):
                yield Entry(row, [(cell or "").strip() for cell in cells], row not in faulty)
        return
    raise InputError(f'The table has no column "{missing}".', f'У таблиці немає стовпця "{missing}".')
