"""Taking rows out of checked records, and putting records together."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records


def rows_of(r: Records, rows: Indices) -> Records:
    """Only these rows, without their findings."""
    part = Records(r.layout, len(rows), r.context, {key: column.take(rows) for key, column in r.columns.items()})
    part.given = {key: column.take(rows) for key, column in r.given.items()}
    part.unread = {key: mask[rows] for key, mask in r.unread.items()}
    part.derived = {key: mask[rows] for key, mask in r.derived.items()}
    part.changed_on = r.changed_on.take(rows)
    return part


def stacked(parts: Sequence[Records]) -> Records:
    """Records of one annex as one batch, with the findings of the first."""

    def columns(of: Callable[[Records], dict[str, Column]]) -> dict[str, Column]:
        keys = dict.fromkeys(key for part in parts for key in of(part))
        return {key: end_to_end([of(part).get(key, Column.same(None, len(part))) for part in parts]) for key in keys}

    def masks(of: Callable[[Records], dict[str, Mask]]) -> dict[str, Mask]:
        keys = dict.fromkeys(key for part in parts for key in of(part))
        return {key: np.concatenate([of(part).get(key, part.nowhere()) for part in parts]) for key in keys}

    first = parts[0]
    r = Records(first.layout, sum(map(len, parts)), first.context, columns(lambda part: part.columns))
    r.given = columns(lambda part: part.given)
    r.unread, r.derived = masks(lambda part: part.unread), masks(lambda part: part.derived)
    r.changed_on = end_to_end([part.changed_on for part in parts])
    r.hits = list(first.hits)
    return r


def end_to_end(columns: Sequence[Column]) -> Column:
    """One column after another."""
    starts = np.cumsum([0, *(len(column.values) for column in columns[:-1])])
    codes = [column.codes + start for column, start in zip(columns, starts, strict=True)]
    return Column(pa.concat_arrays([column.values.cast(pa.string()) for column in columns]), np.concatenate(codes))


def at_rows(values: dict[int, str | None], length: int) -> Column:
    """A column with these values in their rows, and blank in the rest."""
    codes = np.zeros(length, np.int32)
    codes[[*values]] = np.arange(1, len(values) + 1)
    return Column(pa.array([None, *values.values()], pa.string()), codes)


def mask_of(rows: Sequence[int] | Indices, length: int) -> Mask:
    """A mask of these rows."""
    mask = np.zeros(length, np.bool_)
    mask[rows] = True
    return mask


def numerals(numbers: Indices) -> Column:
    """Whole numbers as a column."""
    distinct, codes = np.unique(numbers, return_inverse=True)
    return Column(pa.array([str(number) for number in distinct.tolist()], pa.string()), codes)
