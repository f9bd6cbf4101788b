"""The common forms of types that have many distinct values, read a column at a time.

Each function gives what `scalars` would, and null for any value that it leaves to `scalars`.
"""

from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.cells import CellError, numbers, times
from remit_ua.schemas import types
from remit_ua.validators.engine.cells.scalars import EXCEL_ID, FLOAT_ID, NOT_XML, Hints
from remit_ua.validators.engine.column import Times

# Arrow's casts refuse a whole column for one impossible date, so the pattern itself knows the calendar.
_DATE = (
    r"(?:(?:19[7-9]\d|2[01]\d\d)-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)"
    r"|(?:0[13578]|1[02])-31)|20(?:[02468][048]|[13579][26])-02-29)"
)
_MINUTE = r"(?:[01]\d|2[0-3]):[0-5]\d"
_IN_UTC = rf"{_DATE}T{_MINUTE}:[0-5]\d(?:\.\d{{1,6}})?Z"
_LOCAL = rf"{_DATE}[T ]{_MINUTE}(?::[0-5]\d(?:\.\d{{1,6}})?)?"
_OFFSET = r"(?:Z|[+-](?:0\d|1[0-3])(?::?[0-5]\d)?)"


def read_values(values: pa.Array, type_: types.FieldType, hints: Hints) -> pa.Array:
    """The written form of each trimmed value that can be had without Python."""
    match type_:
        case types.Words(length):
            return _texts(values, length, "")
        case types.Identifier(length, spaces):
            return _texts(values, length, f"|^(?:{EXCEL_ID}|{FLOAT_ID})$" + ("" if spaces else r"|[\s\pZ\x{85}]"))
        case types.Number(most) | types.NumberOrFormula(most) | types.NumberOrRange(most):
            written = _numbers(values, hints)
            return _only(written, pc.less_equal(pc.binary_length(written), most))
        case types.Integer(least, most):
            whole = _matching(values, r"0|[1-9]\d{0,17}").cast(pa.int64())
            return _only(values, pc.and_(pc.greater_equal(whole, least), pc.less_equal(whole, min(most, 10**18))))
        case types.Date():
            return _matching(_year_first(values), _DATE)
        case types.Instant():
            return _instants(values, hints.zone)
        case types.Span():
            sides = pc.split_pattern(_matching(values, "[^/]+/[^/]+"), "/")
            return pc.binary_join_element_wise(*(_instants(pc.list_element(sides, i), hints.zone) for i in (0, 1)), "/")
    return pa.nulls(len(values), pa.string())


def _only(values: pa.Array, flags: pa.Array) -> pa.Array:
    return values if pc.all(flags, skip_nulls=False).as_py() else pc.if_else(flags, values, None)


def _matching(values: pa.Array, pattern: str) -> pa.Array:
    return _only(values, pc.match_substring_regex(values, f"^(?:{pattern})$"))


def _texts(values: pa.Array, length: int, doubts: str) -> pa.Array:
    doubtful = pc.match_substring_regex(values, f"{NOT_XML}|^#{doubts}")
    return _only(values, pc.and_not(pc.less_equal(pc.utf8_length(values), length), doubtful))


def _without(values: pa.Array, marks: str) -> pa.Array:
    for mark in marks:
        values = pc.replace_substring(values, mark, "")
    return values


def _numbers(values: pa.Array, hints: Hints) -> pa.Array:
    def marked(values: pa.Array, mark: str, settled: bool, groups: str) -> pa.Array:
        grouped = rf"|[1-9]\d{{0,2}}(?:[{groups}]\d{{3}}){{1,6}}" if groups else ""
        found = _matching(values, rf"-?(?:0|[1-9]\d{{0,19}}{grouped})(?:[{mark}]\d{{1,5}}0{{0,20}})?")
        if settled:
            return found
        return _only(found, pc.invert(pc.match_substring_regex(found, r"^-?[1-9]\d{0,2}[.,]\d{3}$")))

    point = hints.exact or hints.decimal_mark in (None, ".")
    plain = marked(values, ".", point, "")
    if plain.null_count > values.null_count:
        rest = values.filter(left := pc.and_(plain.is_null(), values.is_valid()))
        spaces = "".join(space for space in numbers.SPACES if pc.any(pc.match_substring(rest, space)).as_py())
        commas = _without(marked(rest, ",", hints.decimal_mark == ",", spaces), spaces)
        points = _without(marked(rest, ".", hints.decimal_mark == ".", spaces), spaces)
        found = pc.coalesce(pc.replace_substring(commas, ",", "."), points)
        if hints.decimal_mark == ".":
            found = pc.coalesce(found, _without(marked(rest, ".", True, ","), ","))
        plain = pc.replace_with_mask(plain, left, found)
    short = pc.if_else(pc.match_substring(plain, "."), pc.ascii_rtrim(pc.ascii_rtrim(plain, "0"), "."), plain)
    return _only(short, pc.not_equal(short, "-0"))


def _year_first(values: pa.Array) -> pa.Array:
    """`31.03.2026 14:05` and `31-03-2026 14:05` as `2026-03-31 14:05`."""
    day_first = pc.match_substring_regex(values, r"^\d\d(?:\.\d\d\.|-\d\d-)\d{4}")
    if not pc.any(day_first).as_py():
        return values
    day, month, year, rest = (pc.utf8_slice_codeunits(values, *at) for at in ((0, 2), (3, 5), (6, 10), (10, 99)))
    return pc.if_else(day_first, pc.binary_join_element_wise(year, "-", month, "-", day, rest, ""), values)


def _instants(values: pa.Array, zone: str) -> pa.Array:
    utc = _matching(values, _IN_UTC)
    done = _trimmed(utc)
    if done.null_count == values.null_count:
        return done
    left = pc.and_(utc.is_null(), values.is_valid())
    return pc.replace_with_mask(done, left, _other_instants(values.filter(left), zone))


def _trimmed(instants: pa.Array) -> pa.Array:
    """Instants in UTC, less the needless zeros of their fractions."""
    padded = pc.and_(pc.ends_with(instants, "0Z"), pc.greater(pc.binary_length(instants), 20)).fill_null(False)
    short = pc.ascii_rtrim(pc.ascii_rtrim(instants.filter(padded), "0Z"), ".")
    return pc.replace_with_mask(instants, padded, pc.binary_join_element_wise(short, "Z", ""))


def _other_instants(values: pa.Array, zone: str) -> pa.Array:
    iso = _year_first(values)
    if pc.any(short_hour := pc.match_substring_regex(iso, r"^.{10} \d:")).as_py():
        iso = pc.if_else(short_hour, pc.utf8_replace_slice(iso, 11, 11, "0"), iso)
    if pc.any(pc.match_substring_regex(iso, r"\.\d{7}")).as_py():
        iso = pc.replace_substring_regex(iso, r"(\.\d{6})\d+", r"\1")
    moments = _matching(iso, _LOCAL + _OFFSET).cast(pa.timestamp("us", "UTC")).cast(pa.timestamp("us"))
    if moments.null_count > values.null_count:
        local = _matching(iso, _LOCAL).cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
        moments = pc.coalesce(moments, pa.array(_in_utc(local, zone), from_pandas=True))
    text = pc.binary_replace_slice(moments.cast(pa.string()), 10, 11, "T")
    return pc.binary_join_element_wise(pc.ascii_rtrim(pc.ascii_rtrim(text, "0"), "."), "Z", "")


def _in_utc(local: Times, zone: str) -> Times:
    """Local times in UTC, by the day, and by the minute on a day when the clocks change. NaT in that day's odd hour."""

    def offset(start: datetime | None, length: timedelta) -> timedelta | None:
        with suppress(CellError):
            if start and (first := times.offset_in(zone, start)) == times.offset_in(zone, start + length):
                return first
        return None

    moments = np.full(len(local), np.datetime64("NaT", "us"))
    for unit, length in (("D", timedelta(days=1)), ("m", timedelta(seconds=59))):
        left = np.isnat(moments) & ~np.isnat(local)
        starts, positions = np.unique(local[left].astype(f"datetime64[{unit}]"), return_inverse=True)
        offsets = [offset(start, length) for start in starts.astype("datetime64[s]").tolist()]
        moments[left] = local[left] - np.array(offsets, "timedelta64[us]")[positions]
    return moments
