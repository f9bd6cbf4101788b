"""A column of text held as its distinct values, so that work on it is done once for each of them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

from remit_ua.schemas.layout import SEPARATOR
from remit_ua.validators.engine.amounts import Amounts, Mask, as_mask

Indices = NDArray[np.integer[Any]]
Times = NDArray[np.datetime64]

_FEW = 24
"""Python goes through so few values in less time than it takes to call Arrow."""


class Column:
    """One field of a batch. It never changes; a blank cell is null."""

    def __init__(self, values: pa.Array, codes: Indices) -> None:
        self.values = values
        """The values that `codes` point to. They may repeat, and some may be unused."""
        self.codes = codes

    @classmethod
    def of(cls, cells: pa.Array | pa.ChunkedArray | Sequence[str | None]) -> "Column":
        """The column that holds these cells."""
        if isinstance(cells, pa.ChunkedArray):
            cells = cells.combine_chunks()
        elif not isinstance(cells, pa.Array):
            cells = pa.array(cells, pa.string())
        if cells.null_count == len(cells):
            return cls.same(None, len(cells))
        if pa.types.is_dictionary(cells.type) and not cells.null_count:
            return cls(cells.dictionary, cells.indices.to_numpy())
        if pa.types.is_dictionary(cells.type):
            values = pa.concat_arrays([cells.dictionary, pa.nulls(1, pa.string())])
            return cls(values, cells.indices.fill_null(len(values) - 1).to_numpy())
        encoded = pc.dictionary_encode(cells, null_encoding="encode")
        return cls(encoded.dictionary, encoded.indices.to_numpy())

    @classmethod
    def same(cls, value: str | None, length: int) -> "Column":
        """One value in every row."""
        return cls(pa.array([value], pa.string()), np.zeros(length, np.int32))

    def __len__(self) -> int:
        return len(self.codes)

    def __getstate__(self) -> dict[str, object]:
        return {"values": self.values, "codes": self.codes}

    @cached_property
    def text(self) -> pa.Array:
        """A value for each row."""
        return self.values.take(self.codes)

    @cached_property
    def distinct(self) -> list[str | None]:
        """`values`, in Python."""
        return self.values.to_pylist()

    def encoded(self) -> pa.DictionaryArray:
        """A value for each row, as an Arrow dictionary with no null or repeated entry."""
        unique = pc.dictionary_encode(self.values)
        return pa.DictionaryArray.from_arrays(unique.indices.take(self.codes), unique.dictionary)

    def spread(self, per_value: NDArray[Any]) -> NDArray[Any]:
        """For each row, what was worked out for its value."""
        return np.full(len(self), per_value[0]) if len(per_value) == 1 else per_value.take(self.codes)

    def _flagged(self, flags: Mask) -> Mask:
        return self.spread(flags[:1] if flags.all() or not flags.any() else flags)

    @cached_property
    def _answers(self) -> dict[object, Mask]:
        return {}

    def _asked(self, question: object, answer: Callable[[], Mask]) -> Mask:
        """Many rules ask a column the same. Each gets a mask of its own, which it may change."""
        if question not in self._answers:
            self._answers[question] = self._flagged(answer())
        return self._answers[question].copy()

    @cached_property
    def filled(self) -> Mask:
        """Rows that hold a value."""
        if self.values.null_count in (0, len(self.values)):
            return np.full(len(self), self.values.null_count == 0)
        return self._flagged(as_mask(self.values.is_valid()))

    @property
    def blank(self) -> Mask:
        """Rows that hold none."""
        return ~self.filled

    def is_(self, *options: str) -> Mask:
        """Rows whose value is one of these."""
        if len(self.values) <= _FEW:
            return self._asked(options, lambda: np.array([value in options for value in self.distinct], np.bool_))
        return self._asked(options, lambda: as_mask(pc.is_in(self.values, pa.array(options, pa.string()))))

    def has(self, *options: str) -> Mask:
        """Rows in which one of the repeated values is one of these."""
        return self.test(lambda value: any(part in options for part in value.split(SEPARATOR)))

    def matches(self, pattern: str) -> Mask:
        """Rows in which a regular expression (RE2) is found. Fit for columns of many distinct values."""
        return self._asked(pattern, lambda: as_mask(pc.match_substring_regex(self.values, pattern)))

    def equals(self, other: "Column") -> Mask:
        """Rows in which both columns hold the same value."""
        if other.values is self.values and (self.codes == other.codes).all():
            return self.filled.copy()
        if len(self.values) + len(other.values) <= _FEW:
            both = self.distinct + other.distinct
            unique = np.array([both.index(value) for value in both], np.int32)
        else:
            encoded = pc.dictionary_encode(pa.concat_arrays([self.values, other.values]))
            unique = encoded.indices.fill_null(-1).to_numpy()
        return self.filled & (self.spread(unique[: len(self.values)]) == other.spread(unique[len(self.values) :]))

    def differs(self, other: "Column") -> Mask:
        """Rows in which both columns hold a value, and not the same."""
        return self.filled & other.filled & ~self.equals(other)

    @cached_property
    def count(self) -> NDArray[np.int32]:
        """How many repeated values each row holds, empty places included."""
        return self.spread(pc.count_substring(self.values, SEPARATOR).fill_null(-1).to_numpy() + 1)

    def compute(self, function: Callable[[str], object], dtype: DTypeLike, blank: object) -> NDArray[Any]:
        """A function's result for each row. It is called once for each distinct value."""
        return self.spread(np.array([blank if v is None else function(v) for v in self.distinct], dtype))

    def test(self, predicate: Callable[[str], bool]) -> Mask:
        """Rows whose value passes a test."""
        return self.compute(predicate, np.bool_, False)

    def map(self, function: Callable[[str], str | None]) -> "Column":
        """Each value turned into another."""
        return Column(pa.array([None if v is None else function(v) for v in self.distinct], pa.string()), self.codes)

    @cached_property
    def first(self) -> "Column":
        """The first of each row's repeated values."""
        if not pc.any(pc.match_substring(self.values, SEPARATOR)).as_py():
            return self
        return Column(pc.list_element(pc.split_pattern(self.values, SEPARATOR), 0), self.codes)

    def where(self, mask: Mask, other: "Column | str | None" = None) -> "Column":
        """This column in the masked rows, and the other in the rest."""
        if mask.all():
            return self
        other = other if isinstance(other, Column) else Column.same(other, len(self))
        if not mask.any():
            return other
        codes = np.where(mask, self.codes, other.codes + len(self.values))
        return Column(pa.concat_arrays([self.values, other.values]), codes)

    def take(self, rows: Indices | Mask | slice) -> "Column":
        """Only these rows."""
        codes = self.codes[rows]
        if len(codes) * 2 < len(self.values):
            used, codes = np.unique(codes, return_inverse=True)
            return Column(self.values.take(used), codes.astype(np.int32))
        return Column(self.values, codes)

    @cached_property
    def number(self) -> Amounts:
        """The values of a `Number` or `Integer` field that does not repeat."""
        return Amounts.parse(self.values).take(self.codes)

    @cached_property
    def time(self) -> Times:
        """The values of an `Instant` or `Date` field as microseconds in UTC; NaT, which compares false, where blank."""
        naive = pc.utf8_slice_codeunits(pc.utf8_rtrim(self.values, "Z"), 0, len("2026-03-31T11:05:00.123456"))
        return self.spread(naive.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False))

    def side(self, index: int) -> "Column":
        """The start (0) or the end (1) of a span that does not repeat."""
        return Column(pc.list_element(pc.split_pattern(self.values, "/"), index), self.codes)


def groups(*columns: Column) -> tuple[Indices, Indices]:
    """Number the distinct combinations of these columns: each row's number, and each number's first row."""
    combined, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        if len(column.values) < 2:
            continue
        unique = pc.dictionary_encode(column.values, null_encoding="encode")
        if size * len(unique.dictionary) >= 2**62:
            combined = pc.dictionary_encode(combined).indices.to_numpy().astype(np.int64)
            size = len(combined)
        combined = combined * len(unique.dictionary) + column.spread(unique.indices.to_numpy())
        size *= len(unique.dictionary)
    encoded = pc.dictionary_encode(combined)
    numbers = encoded.indices.to_numpy()
    firsts = np.empty(len(encoded.dictionary), np.int64)
    firsts[numbers[::-1]] = np.arange(len(numbers) - 1, -1, -1)
    return numbers, firsts


def each_distinct(function: Callable[..., Any], *columns: Column) -> tuple[list[Any], Indices]:
    """Call a function once for each distinct combination, with None for a blank: the results, and each row's."""
    numbers, firsts = groups(*columns)
    arguments = [column.values.take(column.codes[firsts]).to_pylist() for column in columns]
    return [function(*values) for values in zip(*arguments, strict=True)], numbers


def combine(function: Callable[..., str | None], *columns: Column) -> Column:
    """A column made from several, once for each distinct combination."""
    results, numbers = each_distinct(function, *columns)
    return Column(pa.array(results, pa.string()), numbers)


def holds(predicate: Callable[..., bool], *columns: Column) -> Mask:
    """Rows whose combination of values passes a test."""
    results, numbers = each_distinct(predicate, *columns)
    return np.array(results, np.bool_)[numbers]
