"""Quantity and price added up over a profile's real hours, exactly, for a whole batch at once."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from remit_ua.validators.engine.amounts import UNIT, Amounts, Mask, Units, divided
from remit_ua.validators.engine.batch_cache import per_batch
from remit_ua.validators.engine.column import Column, Indices, each_distinct
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.annex1.clock_changes import HOUR
from remit_ua.validators.rules.annex1.delivery import PROFILE_FIELDS, profiles
from remit_ua.validators.rules.annex1.delivery_profile import Reading
from remit_ua.validators.rules.deals.conditions import unpaired
from remit_ua.validators.rules.deals.units import factor, total_unit


class Figures(NamedTuple):
    """An amount in hundred-thousandths for each of some rows, and where it is known."""

    units: Units
    known: Mask

    @classmethod
    def of(cls, column: Column) -> "Figures":
        """The numbers of a column that does not repeat."""
        return cls(Amounts.parse(column.values).units()[column.codes], column.filled)

    def converted(self, unit: Column, to: Column, by: int = 1) -> "Figures":
        """These amounts, divided by a number, in another unit."""
        if not self.known.any():
            return self
        ratios, index = each_distinct(factor, unit, to)
        fractions = [(ratio or Fraction(1)) / by for ratio in ratios]
        known = self.known & np.array([ratio is not None for ratio in ratios])[index]
        if all(fraction == 1 for fraction in fractions):
            return Figures(self.units, known)
        above, below = np.array([fraction.as_integer_ratio() for fraction in fractions], object)[index].T
        return Figures(divided(self.units * above, below), known)

    def near(self, other: "Figures", tolerance: Units | int) -> Mask:
        """Rows in which both are known and agree."""
        both = self.known & other.known
        return both & (abs(self.units - other.units) <= tolerance) if both.any() else both

    def where(self, mask: Mask, other: "Figures") -> "Figures":
        """These in the masked rows, and the others in the rest."""
        return Figures(np.where(mask, self.units, other.units), np.where(mask, self.known, other.known))

    def column(self) -> Column:
        """The written form."""
        return Column.of(Amounts.from_units(self.units, self.known).text())


class Sum(NamedTuple):
    """What one reading of each profile gives."""

    quantity: Figures
    """In the unit of field 41."""
    value: Figures
    """In the price's currency, with the price taken for the unit in which field 40 or 55 adds up."""


class Sums(NamedTuple):
    """The totals of a batch's rows that have any: all but the orders."""

    rows: Indices
    readings: tuple[Sum, Sum]
    certain: Mask

    def spread(self, r: Records, mask: Mask) -> Mask:
        """A mask of these rows as one of the batch."""
        whole = r.nowhere()
        whole[self.rows] = mask
        return whole

    def placed(self, r: Records, figures: Figures) -> Column:
        """Figures of these rows as a column of the batch."""
        places = np.zeros(len(r), np.int64)
        places[self.rows] = np.arange(len(self.rows))
        return figures.column().take(places).where(self.spread(r, figures.known))


def rate_unit(r: Records) -> Column:
    """The unit of the quantity that a record gives, in field 55 or else in field 40."""
    return r["f56"].where(r["f55"].filled, r["f42"].where(r["f40"].filled))


@per_batch("kind", *PROFILE_FIELDS, "f40", "f42", "f42b", "f55", "f56")
def sums(r: Records) -> Sums:
    """A batch's totals. Whoever uses the values must look at fields 35 and 57 too."""
    rows = np.flatnonzero(~r.kind("order"))
    distinct, index = profiles(r)
    index, intervals = index[rows], r["f54"].take(rows)
    quantity, has_quantity = _per_interval(r.peek("f40").take(rows), r.peek("f55").take(rows), intervals)
    price, has_price = _per_interval(r.peek("f35").take(rows), r.peek("f57").take(rows), intervals)
    unit = rate_unit(r).take(rows)
    natural, daily = unit.map(total_unit), unit.matches("/d$")
    found = []
    for number in range(2):
        readings = [p.readings[number] if len(p.readings) > number else None for p in distinct]
        timed = np.array([reading is not None for reading in readings], np.bool_)[index]
        whole_days = np.array([reading is not None and reading.days is not None for reading in readings], np.bool_)
        known = has_quantity & unit.filled & timed & (whole_days[index] | ~daily)
        amounts, values = np.zeros(len(rows), object), np.zeros(len(rows), object)
        if known.any():
            counts = intervals.count[known].astype(np.int64)
            starts = counts.cumsum() - counts
            position = np.arange(counts.sum()) - starts.repeat(counts)
            seconds = _seconds(readings, index[known], daily[known], counts, position)
            delivered = _parts(quantity.take(known), counts, position) * seconds
            amounts[known] = np.add.reduceat(delivered, starts)
            priced = np.add.reduceat(delivered * _parts(price.take(known), counts, position), starts)
            values[known] = divided(priced, HOUR * UNIT)
        total = Figures(amounts, known).converted(natural, r["f42b"].take(rows), HOUR)
        found.append(Sum(total, Figures(values, known & has_price)))
    return Sums(rows, (found[0], found[1]), np.array([p.certain for p in distinct], np.bool_)[index])


def total_per_rate(reading: Reading, rate: str | None, total: str | None) -> Fraction | None:
    """The total that a rate of 1 delivers; none where the one unit does not add up in the other."""
    conversion = factor(rate and total_unit(rate), total)
    if rate is None or conversion is None:
        return None
    if rate.endswith("/d"):
        return None if reading.days is None else conversion * int(reading.days.sum())
    return conversion * Fraction(int(reading.seconds.sum()), HOUR)


def _per_interval(flat: Column, shaped: Column, intervals: Column) -> tuple[Column, Mask]:
    """The one of two fields that a row gives, and the rows in which it can be laid over the intervals."""
    usable = (flat.filled != shaped.filled) & ~unpaired(shaped, intervals)
    return shaped.where(shaped.filled, flat).where(usable, "0"), usable


def _parts(column: Column, counts: Indices, position: Indices) -> Units:
    """Each row's number for each of its intervals. A single one holds for all."""
    used = np.zeros(len(column.values), np.bool_)
    used[column.codes] = True
    lists = pc.split_pattern(pc.if_else(used, column.values, "0"), "|")
    numbers = pc.dictionary_encode(lists.flatten())
    offsets = lists.offsets.to_numpy()
    several = (np.diff(offsets) > 1)[column.codes]
    places = offsets[column.codes].repeat(counts) + position * several.repeat(counts)
    return Amounts.parse(numbers.dictionary).units()[numbers.indices.to_numpy()[places]]


def _seconds(
    readings: Sequence[Reading | None], index: Indices, daily: Mask, counts: Indices, position: Indices
) -> Indices:
    """How long each row's intervals deliver. For a daily quantity a day weighs what an hour does for an hourly one."""
    present = [reading for reading in readings if reading is not None]
    lengths = np.array([0 if reading is None else len(reading.seconds) for reading in readings])
    seconds = np.concatenate([reading.seconds for reading in present])
    places = (lengths.cumsum() - lengths)[index].repeat(counts) + position
    if not daily.any():
        return seconds[places]
    days = np.concatenate([reading.seconds if reading.days is None else reading.days for reading in present])
    return np.where(daily.repeat(counts), days[places] * HOUR, seconds[places])
