"""Numbers and dates in the forms that a profile states, rewritten so that they can be read in only one way."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.cells import CellError
from remit_ua.mappers.cells.numbers import parse_number, written
from remit_ua.mappers.tables.sheet import Mask, each_distinct, mask_of
from remit_ua.mappers.tables.typed import unmistakable
from remit_ua.schemas import types

_EXACT = Context(prec=400)


def _each_part(column: pa.Array, marks: str, change: Callable[[str], str]) -> pa.Array:
    """A column with each value of each cell changed; null where one cannot be."""

    def changed(cell: str) -> str | None:
        try:
            return re.sub(f"[^{marks}]+", lambda part: part[0].strip() and change(part[0].strip()), cell)
        except ValueError:
            return None

    return each_distinct(column.fill_null(""), changed)


def _or_as_given(changed: pa.Array, column: pa.Array) -> tuple[pa.Array, Mask]:
    return pc.coalesce(changed, column), mask_of(changed.is_null())


def numbers(
    column: pa.Array, typed: Mask | None, held: types.FieldType, mark: str | None, factor: Decimal, places: int | None
) -> tuple[pa.Array, Mask]:
    """The column's numbers, scaled exactly and then rounded, with the mask of the cells that are none."""

    def one(part: str, mark: str | None) -> str:
        scaled = _EXACT.multiply(parse_number(part, mark), factor)
        return written(scaled if places is None else rounded(scaled, places))

    def read(cells: pa.Array, mark: str | None) -> pa.Array:
        marks = "|/" if isinstance(held, types.NumberOrRange) else "|"
        return _each_part(cells, marks, lambda part: one(part, mark))

    # A number cell has a point, whatever the profile says of the text beside it.
    if typed is None or not typed.any():
        changed = read(column, mark)
    else:
        changed = read(column, ".") if typed.all() else pc.if_else(typed, read(column, "."), read(column, mark))
    return _or_as_given(unmistakable(changed), column)


def rounded(number: Decimal, places: int) -> Decimal:
    """A number to so many decimals, with a half rounded away from zero as a spreadsheet does."""
    return number.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, _EXACT)


def dates(column: pa.Array, typed: Mask | None, forms: Sequence[str]) -> tuple[pa.Array, Mask]:
    """The column's dates in ISO 8601, with the mask of the cells that fit none of the forms."""
    changed = _each_part(column, "|", lambda part: iso_date(part, forms))
    return _or_as_given(pc.if_else(np.zeros(len(column), bool) if typed is None else typed, column, changed), column)


def iso_date(text: str, forms: Sequence[str]) -> str:
    """A date or a moment in ISO 8601. One that is so already is kept, and one that the forms read two ways refused."""
    readings = set()
    for form in forms:
        try:
            moment = datetime.strptime(text, form)  # noqa: DTZ007 (the profile's zone is applied later)
        except ValueError:
            continue
        readings.add(moment.isoformat() if re.search("%[HIXc]", form) else moment.date().isoformat())
    if not readings and re.match(r"\d{4}-\d\d-\d\d", text):
        return text
    if len(readings) != 1:
        raise CellError("date")
    return readings.pop()
