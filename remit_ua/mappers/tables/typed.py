"""Cells that a file holds as numbers, dates or lists, written as text with nothing lost."""

import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.tables.sheet import Grid, Indices, Mask, each_distinct
from remit_ua.schemas import types
from remit_ua.schemas.layout import SEPARATOR

_EXACT_BELOW = 10**15
"""A spreadsheet keeps fifteen digits. A larger number is written with an exponent, so that no id is made of it."""


class Month(date):
    """The value of a date cell that shows only its month."""

    def isoformat(self) -> str:
        """As in `2026-03`."""
        return super().isoformat()[:7]


def text_of(value: object) -> str | None:
    """A cell's text; none for an empty one."""
    match value:
        case None | str():
            return value
        case bool() | np.bool_():
            return "TRUE" if value else "FALSE"
        case float() | np.floating():
            return _float_text(value)
        case Decimal():
            return _decimal_text(value)
        case datetime() | date() | time():
            return None if value != value else value.isoformat()  # pandas' NaT is a datetime.
        case timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            return f"{'-' * (value.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case list() | tuple() | np.ndarray():
            return SEPARATOR.join(text_of(part) or "" for part in value)
        case bytes():
            return value.decode()
    return None if type(value).__name__ == "NAType" else str(value)


def _float_text(value: "float | np.floating") -> str | None:
    if not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if abs(float(value)) >= _EXACT_BELOW:
        return format(Decimal(f"{value:.15g}").normalize(), "E")
    # Digits past the fifteenth are the noise of binary arithmetic, which no spreadsheet shows.
    text = f"{value + 0.0:.15g}" if isinstance(value, float) else str(value).removesuffix(".0")
    return format(Decimal(text), "f") if "e" in text else text


def _decimal_text(value: Decimal) -> str | None:
    if value.is_nan():
        return None
    if not value.is_finite() or abs(value.adjusted()) > 40 or (value.adjusted() >= 15 and "E" in str(value)):
        return str(value)
    text = format(value, "f")
    return text.rstrip("0").removesuffix(".") if "." in text else text


def column_of(values: Sequence[object]) -> tuple[pa.Array, Mask | None]:
    """Python's values as a column of text, with the mask of those that were not text, if any."""
    kinds = set(map(type, values))
    if kinds <= {str, type(None)}:
        return pa.array(values, pa.string()), None
    typed = np.array([value is not None and type(value) is not str for value in values])
    # Equal values of these types are written alike, which does not hold of 1 and True.
    if kinds <= {str, float, date, type(None)}:
        texts = {value: text_of(value) for value in set(values)}
        return pa.array(list(map(texts.get, values)), pa.string()), typed
    return pa.array([text_of(value) for value in values], pa.string()), typed


def column_from_arrow(values: pa.Array) -> tuple[pa.Array, Mask | None]:
    """An Arrow column of any type as text, with the mask of the cells that were not text, if any."""
    held = values.type
    if pa.types.is_dictionary(held):
        return column_from_arrow(values.dictionary_decode())
    if pa.types.is_nested(held):
        return column_of(values.to_pylist())
    if held in (pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary(), pa.null()):
        return values.cast(pa.string()), None
    typed = np.ones(len(values), np.bool_)
    if pa.types.is_integer(held):
        return values.cast(pa.string()), typed
    if pa.types.is_timestamp(held):
        text = pc.replace_substring(values.cast(pa.timestamp(held.unit)).cast(pa.string()), " ", "T")
        text = pc.replace_substring_regex(text, r"\.0*$|(\.\d*[1-9])0+$", r"\1")
        return (pc.binary_join_element_wise(text, "Z", "") if held.tz else text), typed
    encoded = values.dictionary_encode()
    distinct = encoded.dictionary.to_numpy() if held == pa.float32() else encoded.dictionary.to_pylist()
    return pa.array([text_of(value) for value in distinct], pa.string()).take(encoded.indices), typed


def grid_of(headers: Sequence[str], read: Sequence[tuple[pa.Array, Mask | None]], rows: Indices) -> Grid:
    """A grid of columns that were turned into text."""
    typed = {place: mask for place, (_, mask) in enumerate(read) if mask is not None}
    return Grid(headers, [column for column, _ in read], rows, typed=typed)


def unmistakable(column: pa.Array) -> pa.Array:
    """Numbers with a point, with a zero added to three decimals so that they cannot be taken for thousands."""
    return pc.replace_substring_regex(column, r"(\.\d{3})(\||$)", r"\10\2")


def fitted(column: pa.Array, typed: Mask, held: types.FieldType) -> pa.Array:
    """A column whose typed cells are written as its field needs them."""
    match held:
        case types.Number() | types.NumberOrFormula() | types.NumberOrRange() | types.Integer():
            fit = unmistakable(column)
        case types.Edrpou() | types.Party():
            fit = each_distinct(column, lambda cell: with_zeros(cell, isinstance(held, types.Edrpou)))
        case types.Code() if "Y" in held.codes.codes:
            truths = {"TRUE": "Y", "FALSE": "N" if "N" in held.codes.codes else None}
            fit = each_distinct(column, lambda cell: truths.get(cell, cell))
        case _:
            return column
    return pc.if_else(typed, fit, column)


def with_zeros(code: str, certain: bool = True) -> str:
    """An EDRPOU code with the zeros that a number cell drops. Where it may be another code, its check decides."""
    if not (code.isascii() and code.isdigit() and 5 <= len(code) < 8):
        return code
    from stdnum.ua import edrpou  # Seldom needed.

    return code.zfill(8) if certain or edrpou.is_valid(code.zfill(8)) else code
