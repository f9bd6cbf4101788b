"""A trading log held as columns. Its rows may come in any order, so all are kept, but each distinct cell only once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.mappers import limits
from remit_ua.mappers.batch import Chunk
from remit_ua.mappers.tables.headers import fold
from remit_ua.mappers.trading_log_columns import COLUMNS
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

MAX_EVENTS = 5_000_000

Places = NDArray[np.integer[Any]]
"""Places in the log, counted from 0."""


@dataclass(frozen=True)
class LogColumn:
    """A column's distinct cells, trimmed, and for each row the number of its cell."""

    values: pa.Array
    codes: Places

    def take(self, places: Places) -> pa.Array:
        """The cells of these rows."""
        return self.values.take(self.codes[places])

    def texts(self, places: Places) -> list[str]:
        """The same as strings, with one object for each distinct cell."""
        used, numbers = np.unique(self.codes[places], return_inverse=True)
        return self.values.take(used).to_numpy(zero_copy_only=False)[numbers].tolist()

    def is_filled(self, places: Places) -> NDArray[np.bool_]:
        """Whether each of these rows has anything here."""
        return self.codes[places] != self._blank

    def read(self, function: Callable[[str], object], dtype: type) -> NDArray[Any]:
        """What a function makes of each distinct cell."""
        return np.array([function(text) for text in self.values.to_pylist()], dtype)

    @cached_property
    def _blank(self) -> int:
        return pc.index(self.values, "").as_py()


@dataclass(frozen=True)
class LogTable:
    """A log as it was saved, and its columns by their names."""

    source: pa.Table
    rows: NDArray[np.int64]
    """The row that a person sees for each place."""
    part: str
    columns: dict[str, LogColumn]

    def saved(self, places: Places) -> pa.Table:
        """These rows as they were saved."""
        taken = self.source.take(places)
        return taken.cast(pa.schema([(name, pa.string()) for name in taken.column_names]))


def read_table(chunks: Iterable[Chunk]) -> LogTable | None:
    """Read a whole log; none if it has no rows."""
    rows, pieces, length = [], [], 0
    for chunk in chunks:
        length += len(chunk.rows)
        if length > MAX_EVENTS:
            raise limits.exceeded(Text("The number of a trading log's rows", "Кількість рядків журналу"), MAX_EVENTS)
        headers, part = chunk.table.column_names, chunk.part
        rows.append(chunk.rows)
        pieces.append([_encoded(column.combine_chunks().cast(pa.string())) for column in chunk.table.columns])
    if not length:
        return None
    saved = []
    for _ in headers:
        # A column's pieces are let go as soon as they are joined.
        wide = [piece.pop(0).cast(pa.dictionary(pa.int32(), pa.string())) for piece in pieces]
        saved.append(_narrowed(pa.chunked_array(wide).combine_chunks()))
    columns = {name: _column_named(name, headers, saved, length) for name in COLUMNS}
    return LogTable(pa.table(saved, headers), np.concatenate(rows), part, columns)


def _encoded(cells: pa.Array) -> pa.DictionaryArray:
    return _narrowed(cells.fill_null("").dictionary_encode())


def _narrowed(cells: pa.DictionaryArray) -> pa.DictionaryArray:
    """The same cells, with their numbers in as few bytes as will hold them."""
    smallest = np.min_scalar_type(-len(cells.dictionary))
    return pa.DictionaryArray.from_arrays(cells.indices.to_numpy().astype(smallest), cells.dictionary)


def _column_named(name: str, headers: list[str], saved: list[pa.DictionaryArray], length: int) -> LogColumn:
    found = [cells for cells, header in zip(saved, headers, strict=True) if fold(header) == fold(name)]
    if len(found) > 1:
        raise InputError(f'The trading log has two columns "{name}".', f'У журналі торгів два стовпці "{name}".')
    if not found:
        return LogColumn(pa.array([""]), np.zeros(length, np.int8))
    values, codes = found[0].dictionary, found[0].indices.to_numpy()
    trimmed = pc.utf8_trim(pc.utf8_trim_whitespace(values), "\ufeff\u200b")
    if trimmed.equals(values):
        return LogColumn(values, codes)
    merged = trimmed.dictionary_encode()
    return LogColumn(merged.dictionary, merged.indices.to_numpy()[codes])


def groups(*codes: Places) -> Places:
    """For each row, a number that it shares with the rows that are alike in all these. They rise as rows first come."""
    numbers = np.zeros(len(codes[0]), np.int32)
    for column in codes:
        if (column != column[0]).any():
            pairs = numbers.astype(np.int64) << 32 | column
            numbers = pc.dictionary_encode(pairs).indices.to_numpy()
    return numbers


def first_of_each(numbers: Places) -> Places:
    """The first row of each group."""
    return np.unique(numbers, return_index=True)[1]
