"""Parquet files and pandas DataFrames. Rows are numbered as in a CSV of the same table: the first is row 2."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers import limits
from remit_ua.mappers.batch import BATCH_BYTES, BATCH_ROWS
from remit_ua.mappers.tables.sheet import Grid, Mask, Sheet, tidy, tidy_header
from remit_ua.mappers.tables.typed import column_from_arrow, column_of, grid_of
from remit_ua.schemas.errors import InputError


def _grid(headers: Sequence[str], read: Sequence[tuple[pa.Array, Mask | None]], start: int) -> Grid:
    return grid_of(headers, read, np.arange(len(read[0][0]) if read else 0) + start + 2)


def _damaged() -> InputError:
    return InputError("The Parquet file is cut short or damaged.", "Файл Parquet обрізаний або пошкоджений.")


def parquet_sheet(path: Path, progress: Callable[[float], None] | None = None) -> Sheet:
    """A Parquet file, as a stream."""
    from pyarrow import parquet

    try:
        schema = parquet.read_schema(path)
        limits.check_columns(len(schema))
        names = [name for name in schema.names if not name.startswith("__index_level_")]
        texts = [field.name for field in schema if field.type in (pa.string(), pa.large_string(), pa.binary())]
        # As dictionaries, a long cell that a million rows share stays small until its length is known.
        file = parquet.ParquetFile(path, read_dictionary=texts, buffer_size=limits.MIB, pre_buffer=False)
    except (pa.ArrowException, OSError):
        raise _damaged() from None
    groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
    limits.check_unpacked(sum(group.total_byte_size for group in groups), path.stat().st_size, limits.MAX_FILE)
    widest = max((group.total_byte_size // max(1, group.num_rows) for group in groups), default=0) + 8 * len(names)
    headers = [tidy_header(name) for name in names]

    def grids() -> Iterator[Grid]:
        start = size = 0
        try:
            for batch in file.iter_batches(max(1, min(BATCH_ROWS, BATCH_BYTES // (widest or 1)))):
                columns = [batch.column(place) for place, name in enumerate(schema.names) if name in names]
                sizes = sum((_lengths(column) for column in columns), np.ones(len(batch), np.int64)).cumsum()
                limits.check_size(size := size + int(sizes[-1]), limits.MAX_FILE)
                for run in np.split(np.arange(len(batch)), np.flatnonzero(np.diff(sizes // BATCH_BYTES)) + 1):
                    yield _grid(headers, [column_from_arrow(c.slice(run[0], len(run))) for c in columns], start)
                    start += len(run)
                if progress:
                    progress(start / file.metadata.num_rows)
        except (pa.ArrowException, OSError, OverflowError):
            raise _damaged() from None
        finally:
            file.close()

    return Sheet(headers, tidy(grids()))


def _lengths(column: pa.Array) -> Any:
    """The bytes of each cell of a dictionary of text; 0 for any other column."""
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return 0
    return pc.binary_length(column.dictionary).take(column.indices).fill_null(0).to_numpy()


def frame_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame. An index that has a name counts as a column."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    headers = [tidy_header(str(name)) for name in frame.columns]

    def column(series: Any) -> tuple[pa.Array, Mask | None]:
        # Arrow would give the cells of a column of objects one type, and with it one zone or one precision.
        if series.dtype == object:
            return column_of(series.tolist())
        try:
            values = pa.array(series, from_pandas=True)
            return column_from_arrow(values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values)
        except pa.ArrowException:
            return column_of(series.tolist())

    def grids() -> Iterator[Grid]:
        for start in range(0, len(frame), BATCH_ROWS):
            part = frame.iloc[start : start + BATCH_ROWS]
            yield _grid(headers, [column(part.iloc[:, place]) for place in range(len(headers))], start)

    return Sheet(headers, tidy(grids()))
