"""Exact arithmetic on columns of money and quantities."""

from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Units = NDArray[np.object_]
"""Whole numbers of any size, so that no product overflows. Amounts are counted in hundred-thousandths."""

UNIT = 10**5


def as_mask(flags: pa.Array) -> Mask:
    """Arrow booleans as a mask, with null as false."""
    return (flags.fill_null(False) if flags.null_count else flags).to_numpy(zero_copy_only=False)


def divided(units: Units, by: Units | int) -> Units:
    """Quotients, with a half rounded away from zero."""
    size = (abs(units) + by // 2) // by
    return np.where(units < 0, -size, size)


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

    @classmethod
    def from_units(cls, units: Units, known: Mask) -> "Amounts":
        """Amounts from hundred-thousandths. One that is not known, or has over 20 digits, is blank."""
        known = known & (abs(units) < 10**20)
        units = np.where(known, units, 0)
        words = np.column_stack([(units & (2**64 - 1)).astype(np.uint64), (units >> 64).astype(np.int64).view("u8")])
        buffers = [pa.py_buffer(np.packbits(known, bitorder="little")), pa.py_buffer(words)]
        return cls(pa.Array.from_buffers(pa.decimal128(25, 5), len(units), buffers))

    def units(self) -> Units:
        """Amounts that have five decimals in hundred-thousandths, with zero for a blank."""
        array = self.array.fill_null(Decimal(0))
        low, high = np.frombuffer(array.buffers()[1], np.int64, 2 * len(array), 16 * array.offset).reshape(-1, 2).T
        if (high == low >> 63).all():
            return low.astype(object)
        return (high.astype(object) << 64) + low.astype(np.uint64).astype(object)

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
