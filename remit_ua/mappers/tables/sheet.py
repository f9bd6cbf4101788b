"""A table of any format, as text under the file's own headers."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.mappers import limits
from remit_ua.mappers.batch import BATCH_BYTES, BATCH_ROWS, Remark
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.marks import Marks
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.rule import Rule

Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]
Weigh = Callable[[Sequence[str]], int]
"""How many cells of a row are known headers."""

HEADER_WITHIN = 100
"""The header is looked for in this many rows."""
NO_RESULT = "#FORMULA!"
"""Stands in a cell whose formula was saved without its result."""
_ERRORS = r"^#(N/A|Н/Д|(NAME|ИМЯ|ІМ.Я)\?|[A-ZА-ЯІЇЄ_/0]{3,12}!|GETTING_DATA)$|^Err:\d{3}$"


class NoRecordsError(InputError):
    """A file, a sheet or an archive's member is empty, or has a header alone."""


class UnknownLayoutError(InputError):
    """A file, a sheet or an archive's member is nothing that we know. Beside good ones, that is only a warning."""


def empty_file() -> NoRecordsError:
    """The refusal of a file with nothing in it."""
    return NoRecordsError("The file is empty.", "Файл порожній.")


class Fault(NamedTuple):
    """Why the records that come from one row are rejected."""

    row: int
    rule: Rule
    values: Mapping[str, str]
    fields: tuple[str, ...] | None = None
    """None where no cell of the row can be trusted."""


@dataclass(frozen=True)
class Grid:
    """Some rows of a table."""

    headers: Sequence[str]
    columns: Sequence[pa.Array]
    rows: Indices
    faults: Sequence[Fault] = ()
    typed: Mapping[int, Mask] = field(default_factory=dict)
    """By column, the cells that the file held as a number, a date or a truth value rather than as text."""
    may_hold_errors: bool = True
    source: pa.Table | None = None
    """The file's own cells, where a profile has made others of them."""

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, index: Indices) -> "Grid":
        """These rows, in this order."""
        return replace(
            self,
            columns=[column.take(index) for column in self.columns],
            rows=self.rows[index],
            typed={place: mask[index] for place, mask in self.typed.items()},
            source=None if self.source is None else self.source.take(index),
        )

    def where(self, mask: Mask) -> "Grid":
        """The masked rows."""
        return self if mask.all() else self.take(np.flatnonzero(mask))

    def row(self, index: int) -> list[str]:
        """One row's cells."""
        return [column[index].as_py() or "" for column in self.columns]

    def table(self) -> pa.Table:
        """The columns that have a header, each under a name of its own."""
        named: dict[str, pa.Array] = {}
        for header, column in zip(self.headers, self.columns, strict=True):
            if header:
                named[header if header not in named else f"{header} ({len(named) + 1})"] = column
        return pa.table(named)

    def faulty(self) -> Mask:
        """The rows that have a fault."""
        return np.isin(self.rows, [fault.row for fault in self.faults]) if self.faults else np.zeros(len(self), bool)

    def error_cells(self, place: int, fields: tuple[str, ...] | None) -> list[Fault]:
        """The faults of a column's cells in which a spreadsheet shows an error and no value."""
        if not self.may_hold_errors:
            return []
        column, faults = self.columns[place], []
        for index in np.flatnonzero(matches(column, _ERRORS)):
            found = column[index].as_py()
            rule = rules.NO_RESULT if found == NO_RESULT else rules.ERROR_CELL
            faults.append(Fault(int(self.rows[index]), rule, {"column": self.headers[place], "found": found}, fields))
        return faults


@dataclass
class Sheet:
    """A table. Its grids share its headers, but for JSON, whose later records may bring new keys."""

    headers: Sequence[str]
    grids: Iterator[Grid]
    name: str = ""
    header_row: int | None = None
    hidden: bool = False
    remarks: list[Remark] = field(default_factory=list)
    """What is said of the table as a whole. It grows as the grids are read."""
    semicolons: bool = False
    title: Sequence[str] = ()
    """The lines above the header."""
    marks: Marks = field(default_factory=Marks)


def joined(grids: Sequence[Grid]) -> Grid:
    """One sheet's grids as one."""
    widest = max(grids, key=lambda grid: len(grid.columns))
    places = range(len(widest.columns))
    columns = [[g.columns[p] if p < len(g.columns) else same(None, len(g)) for g in grids] for p in places]
    typed = {p: np.concatenate([g.typed.get(p, np.zeros(len(g), np.bool_)) for g in grids]) for p in places}
    whole = Grid(
        widest.headers,
        [pa.concat_arrays(parts) for parts in columns],
        np.concatenate([grid.rows for grid in grids]),
        [fault for grid in grids for fault in grid.faults],
        {place: mask for place, mask in typed.items() if mask.any()},
        any(grid.may_hold_errors for grid in grids),
    )
    return replace(whole, source=whole.table())


def mask_of(truths: pa.Array) -> Mask:
    """Arrow's truth values as numpy's, with null for false."""
    return np.asarray(truths.fill_null(False).to_numpy(zero_copy_only=False))


def matches(column: pa.Array, pattern: str) -> Mask:
    """The cells in which a pattern is found."""
    return mask_of(pc.match_substring_regex(column, pattern))


def filled(column: pa.Array) -> Mask:
    """The cells that hold more than spaces."""
    return mask_of(pc.binary_length(pc.utf8_trim_whitespace(column)).cast(pa.bool_()))


def each_distinct(column: pa.Array, change: Callable[[str], str | None]) -> pa.Array:
    """A column with a function applied once to each distinct cell."""
    encoded = column.dictionary_encode()
    return pa.array([change(cell) for cell in encoded.dictionary.to_pylist()], pa.string()).take(encoded.indices)


def same(value: str | None, length: int) -> pa.Array:
    """A column of one value."""
    return pa.repeat(pa.scalar(value, pa.string()), length)


def tidy_header(cell: str) -> str:
    """A header on one line, with no stray space."""
    return " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split())


def header_index(rows: Sequence[Sequence[str]], weigh: Weigh) -> int | None:
    """Which of a table's first rows is its header; none if all are empty."""
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not any(widths):
        return None
    weights: list[int] = []
    for row in rows:
        weights.append(weigh(row))
        # Once a row is mostly known and the one under it is weighed, the rest cannot change the answer.
        if max(weights[:-1], default=0) * 2 > max(*widths, 4):
            break
    if max(weights) < 2:
        weights = widths
    # The first that will do, not the best: whatever stands above the header is passed over as a title.
    first = next(index for index, weight in enumerate(weights) if weight * 2 > max(weights))
    return first + 1 if weights[first + 1 : first + 2] > [weights[first]] and weights is not widths else first


def tidy(grids: Iterable[Grid]) -> Iterator[Grid]:
    """The grids within the limits and of a batch's size, less empty rows and repeats of the header."""
    for grid in grids:
        limits.check_columns(len(grid.columns))
        size = 0
        for column in grid.columns:
            size += (length := column.nbytes)
            if length > limits.MAX_CELL and (pc.max(pc.binary_length(column)).as_py() or 0) > limits.MAX_CELL:
                lengths = pc.utf8_length(column).fill_null(0).to_numpy()
                limits.check_cell(int(lengths.max()), int(grid.rows[lengths.argmax()]))
        grid = grid.where(~_idle(grid))
        pieces = max(-(-len(grid) // BATCH_ROWS), min(len(grid), -(-size // BATCH_BYTES)))
        if pieces == 1:
            yield grid
        elif pieces:
            yield from map(grid.take, np.array_split(np.arange(len(grid)), pieces))


def _idle(grid: Grid) -> Mask:
    """The rows that are empty or repeat the header."""
    idle = ~grid.faulty()
    named = {header for header in grid.headers if header}
    repeats, known = idle & (len(named) > 1), pa.array(named, pa.string())
    for header, column in zip(grid.headers, grid.columns, strict=True):
        if idle.any():
            idle &= ~filled(column)
        if header and repeats.any():
            repeats &= mask_of(pc.is_in(pc.utf8_trim(column, " \ufeff"), known))
    for index in np.flatnonzero(repeats).tolist():
        cells = [tidy_header(cell) for cell, header in zip(grid.row(index), grid.headers, strict=True) if header]
        repeats[index] = set(cells) == named
        if repeats[index] and cells != list(filter(None, grid.headers)):
            raise InputError(
                f"Row {grid.rows[index]} is a second header with the columns in another order: part the two tables.",
                f"Рядок {grid.rows[index]} — другий заголовок з іншим порядком стовпців: розділіть ці дві таблиці.",
            )
    return idle | repeats


def unguarded(column: pa.Array) -> pa.Array:
    """A column less the apostrophes that keep a spreadsheet from taking text for a formula."""
    return pc.replace_substring_regex(column, r"^'('*[=+\-@\t\r\n])", r"\1")
