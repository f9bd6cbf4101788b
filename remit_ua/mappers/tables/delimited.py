"""CSV and TSV, as a stream. A row's number is the one that a spreadsheet gives it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pyarrow as pa
from pyarrow import csv

from remit_ua.mappers import limits
from remit_ua.mappers.batch import BATCH_ROWS
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.sheet import (
    HEADER_WITHIN,
    Fault,
    Grid,
    Sheet,
    Weigh,
    empty_file,
    header_index,
    tidy,
    unguarded,
)
from remit_ua.mappers.tables.stacked import find_header

_DELIMITERS = (b",", b";", b"\t", b"|")
_LINES_IN_CELL = 500
_CELLS_IN_GRID = 5_000_000
_BLOCK = limits.MIB // 2
_INSIDE = rb'(?:[^"]++|"")*+'
_SPLIT_NUMBER = re.compile(r"(?:^|,)-?\d[\d\s]*,\d{1,5},")


class Dialect:
    """How lines with one delimiter become rows and cells. It reads quotes as Arrow and Excel do."""

    def __init__(self, delimiter: bytes) -> None:
        self.delimiter = delimiter
        mark = re.escape(delimiter)
        cell = rb'(?:"%b"[^%b]*+|[^"%b][^%b]*+|)' % (_INSIDE, mark, mark, mark)
        self.closed = re.compile(rb"%b(?:%b%b)*+" % (cell, mark, cell)).fullmatch
        self._cells = re.compile(rb'(?:"(%b)")?([^%b]*+)%b' % (_INSIDE, mark, mark)).findall
        self._inside = re.compile(rb'%b(?:(")(?:%b(.*))?)?' % (_INSIDE, mark)).fullmatch

    def cells(self, row: bytes) -> list[str]:
        """A row's cells."""
        if b'"' not in row:
            return row.decode().split(self.delimiter.decode())
        return [(quoted.replace(b'""', b'"') + rest).decode() for quoted, rest in self._cells(row + self.delimiter)]

    def rows(self, lines: Sequence[bytes], width: int | None = None) -> Iterator[tuple[bytes, int]]:
        """Each row with the number of lines that it takes: 0 for a line whose quote is never closed."""
        index = 0
        while index < len(lines):
            taken = 1 if b'"' not in lines[index] or self.closed(lines[index]) else self._span(lines, index, width)
            yield b"\n".join(lines[index : index + (taken or 1)]), taken
            index += taken or 1

    def _span(self, lines: Sequence[bytes], first: int, width: int | None) -> int:
        # Two stray quotes would make one cell of all the rows between them, so lines that look whole stay apart.
        if width and width > 3 and all(line.count(self.delimiter) >= width - 1 for line in lines[first : first + 2]):
            return 0
        for index in range(first + 1, min(len(lines), first + _LINES_IN_CELL)):
            if not (found := self._inside(lines[index])):
                return 0
            if found[1] and self.closed(found[2] or b""):
                whole = width is None or len(self.cells(b"\n".join(lines[first : index + 1]))) == width
                return index + 1 - first if whole else 0
        return 0


def top(block: bytes, weigh: Weigh) -> tuple[Dialect, list[list[str]], list[int]]:
    """The dialect of a file's first block, its first rows, and the offset at which each of them ends."""
    stated = re.match(rb'(?i)"?sep=([\t -~])"?[,;\t]*\n', block)
    blank = re.compile(rb"\n*").match(block, stated.end() if stated else 0)
    start = blank.end() if blank else 0
    lines = block[start : start + limits.MAX_LINE].decode(errors="ignore").encode().split(b"\n", 2 * HEADER_WITHIN)
    if len(lines) == 1 and lines[0]:
        raise limits.line_too_long()
    readings = []
    present = [mark for mark in _DELIMITERS if any(mark in line for line in lines[:-1])]
    for delimiter in [stated[1]] if stated else present or [b","]:
        dialect = Dialect(delimiter)
        texts = [text for text, _ in islice(dialect.rows(lines[:-1]), HEADER_WITHIN)]
        rows = [dialect.cells(text)[: limits.MAX_COLUMNS + 1] for text in texts]
        index = header_index(rows, weigh) or 0
        width, agreeing = max(Counter(map(len, rows)).items(), key=lambda n: (n[0] > 1, n[1]), default=(0, 0))
        known = weigh(rows[index]) if rows else 0
        ends = (start + np.cumsum([len(text) + 1 for text in texts], dtype=np.int64)).tolist()
        readings.append(((known if known > 1 else 0, width > 1, agreeing, width), dialect, rows, ends))
        # A comma within headers such as "Price, UAH" also gives known pieces, but leaves the real delimiter in them.
        if known > 2 and known * 2 > len(rows[index]) and sum(mark in texts[index] for mark in present) < 2:
            break
    return max(readings, key=lambda reading: reading[0])[1:]


def read_delimited(blocks: Iterator[bytes], weigh: Weigh) -> Sheet:
    """The one sheet of a delimited file."""
    block = next(blocks, b"")
    dialect, rows, ends = top(block, weigh)
    found = find_header(rows, weigh)
    if found is None:
        if block.strip(b' \t\n,;"') and len(rows) == HEADER_WITHIN:
            return Sheet([], iter(()))
        raise empty_file()
    headers, index, title = found
    limits.check_columns(len(headers))
    headers = _widened(headers, [row for row in rows[index + 1 :] if any(row)], dialect.delimiter)
    inside_cells = sum(cell.count("\n") for row in rows[: index + 1] for cell in row)
    header_row = block.count(b"\n", 0, ends[index]) - inside_cells
    grids = _grids(chain([block[ends[index] :]], blocks), dialect, headers, header_row + 1)
    return Sheet(headers, tidy(grids), header_row=header_row, semicolons=dialect.delimiter == b";", title=title)


def _widened(headers: list[str], rows: list[list[str]], delimiter: bytes) -> list[str]:
    """The headers, fitted to a program that ends either the header or every row with a delimiter."""
    named = max(place for place, header in enumerate(headers, 1) if header) if any(headers) else 0
    widths = {len(row) for row in rows}
    if len(widths) != 1 or (width := widths.pop()) < named:
        return headers
    if width > len(headers) and (width > len(headers) + 1 or len(rows) < 2 or any(row[-1] for row in rows)):
        return headers
    # A decimal comma with no quotes also makes every row one cell longer.
    if width > len(headers) and delimiter == b"," and all(_SPLIT_NUMBER.search(",".join(row)) for row in rows):
        return headers
    return [*headers, ""][:width]


def _pieces(blocks: Iterable[bytes], most: int) -> Iterator[tuple[bytes, int]]:
    """Runs of at most so many lines, each with its count."""
    for block in blocks:
        ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + 1
        start = 0
        for run in np.array_split(ends, -(-len(ends) // most)) if len(ends) else ():
            yield block[start : run[-1]], len(run)
            start = run[-1]


def _grids(blocks: Iterable[bytes], dialect: Dialect, headers: list[str], row: int) -> Iterator[Grid]:
    waiting = b""
    for data, count in chain(_pieces(blocks, min(BATCH_ROWS, _CELLS_IN_GRID // len(headers))), [(b"", 0)]):
        last = not data
        if not waiting and not last and dialect.closed(data[data.rfind(b"\n", 0, -1) + 1 : -1]):
            grid = _parse(data, dialect, headers, row, {})
            if len(grid) == count:
                row += count
                yield grid
                continue
        # Some quote runs past the end of its line.
        lines = (waiting + data).split(b"\n")[:-1]
        texts: list[bytes] = []
        unclosed: dict[int, bytes] = {}
        done = 0
        for text, taken in dialect.rows(lines, len(headers)):
            if not taken and not last and len(lines) - done < _LINES_IN_CELL:
                break
            if not taken:
                unclosed[len(texts)] = text
            texts.append(text if taken else b"")
            done += taken or 1
        waiting = b"".join(line + b"\n" for line in lines[done:])
        limits.check_size(len(waiting), limits.MAX_LOADED)
        if texts:
            yield _parse(b"\n".join([*texts, b""]), dialect, headers, row, unclosed)
            row += len(texts)


def _block_size(data: bytes) -> int:
    """Arrow is fastest on a block that fits the processor's cache, but refuses a row that is longer than one."""
    short = b'"' not in data and all(
        data.find(b"\n", at, at + _BLOCK // 2) >= 0 for at in range(0, len(data), _BLOCK // 2)
    )
    return _BLOCK if short else len(data) + 1


def _parse(data: bytes, dialect: Dialect, headers: list[str], first_row: int, unclosed: dict[int, bytes]) -> Grid:
    """A grid with a row for each one in the data, the empty and the faulty too."""
    ragged: dict[int, bytes] = {}

    def set_aside(row: csv.InvalidRow) -> str:
        ragged[row.number - 1] = row.text.encode()
        return "skip"

    names, delimiter = [str(place) for place in range(len(headers))], dialect.delimiter.decode()
    table = csv.read_csv(
        pa.BufferReader(data),
        # Only on one thread does Arrow know a faulty row's number.
        csv.ReadOptions(use_threads=False, block_size=_block_size(data), column_names=names),
        csv.ParseOptions(
            delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
        ),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    count, faults, mended = table.num_rows + len(ragged), [], []
    for index, text in (ragged | unclosed).items():
        cells = dialect.cells(text)
        limits.check_cell(max(map(len, cells)), first_row + index)
        values = {"found": str(len(cells)), "expected": str(len(names)), "delimiter": delimiter.replace("\t", "TAB")}
        if not any(cell.strip() for cell in cells):
            cells = []
        elif index in unclosed:
            faults.append(Fault(first_row + index, rules.OPEN_QUOTE, {}))
        else:
            rule = rules.TOO_FEW if len(cells) < len(names) else rules.TOO_MANY
            faults.append(Fault(first_row + index, rule, values))
        # What is left over stays in the last cell, so that the person can see all of the row.
        cells += [""] * (len(names) - len(cells))
        mended.append([*cells[: len(names) - 1], delimiter.join(cells[len(names) - 1 :])])
    if mended:
        order = np.zeros(count, np.int64)
        order[np.setdiff1d(np.arange(count), list(ragged))] = np.arange(table.num_rows)
        order[list(ragged | unclosed)] = table.num_rows + np.arange(len(mended))
        extra = pa.table([pa.array(cells, pa.string()) for cells in zip(*mended, strict=True)], names)
        table = pa.concat_tables([table, extra]).take(order)
    columns = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
    if b"'" in data and re.search(rb"'[=+\-@\t\n]", data):
        columns = [unguarded(column) for column in columns]
    errors = b"#" in data
    return Grid(headers, columns, np.arange(first_row, first_row + count), faults, may_hold_errors=errors)
