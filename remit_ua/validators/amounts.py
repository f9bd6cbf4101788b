"""Exact arithmetic on columns of money and quantities."""

from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


def as_mask(flags: pa.Array) -> Mask:
    """Arrow booleans as a mask, with null as false."""
    return (flags.fill_null(False) if flags.null_count else flags).to_numpy(zero_copy_only=False)


def _operand(value: "Amounts | Decimal | int") -> pa.Array | pa.Scalar:
    return value.array if isinstance(value, Amounts) else pa.scalar(Decimal(value))


class Amounts:
    """Decimals, one for each row. A blank stays blank in sums, and every comparison with it is false."""

    def __init__(self, array: pa.Array) -> None:
        self.array = array

    @classmethod
    def parse(cls, texts: pa.Array) -> "Amounts":
        """Numbers from their written form."""
        return cls(texts.cast(pa.decimal128(25, 5)))

    def take(self, rows: NDArray[np.integer[Any]]) -> "Amounts":
        """Only these rows."""
        return Amounts(self.array.take(rows))

    def text(self) -> pa.Array:
        """The written form of amounts that have five decimals."""
        return pc.utf8_rtrim(pc.utf8_rtrim(self.array.cast(pa.string()), "0"), ".")

    def __add__(self, other: "Amounts | Decimal | int") -> "Amounts":
        return Amounts(pc.add(self.array, _operand(other)))

    def __sub__(self, other: "Amounts | Decimal | int") -> "Amounts":
        return Amounts(pc.subtract(self.array, _operand(other)))

    def __lt__(self, other: "Amounts | Decimal | int") -> Mask:
        return as_mask(pc.less(self.array, _operand(other)))

    def __gt__(self, other: "Amounts | Decimal | int") -> Mask:
        return as_mask(pc.greater(self.array, _operand(other)))

    def equals(self, other: "Amounts | Decimal | int") -> Mask:
        """Rows in which both are known and the same."""
        return as_mask(pc.equal(self.array, _operand(other)))

    def differs(self, other: "Amounts | Decimal | int") -> Mask:
        """Rows in which both are known and not the same."""
        return as_mask(pc.not_equal(self.array, _operand(other)))
