"""A row's volume, brought to megawatt-hours or thousands of cubic metres."""

from dataclasses import dataclass
from decimal import Decimal

from remit_ua.mappers.cells.numbers import written
from remit_ua.mappers.profiles.book.delivery import Shape
from remit_ua.mappers.profiles.book.periods import Period
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Row
from remit_ua.mappers.profiles.forms import rounded
from remit_ua.schemas import vocabulary

_THOUSAND = Decimal(1000)
_SIZES = {
    "KW": 1 / _THOUSAND,
    "MW": Decimal(1),
    "GW": _THOUSAND,
    "cm": 1 / _THOUSAND,
    "tc": Decimal(1),
    "mc": _THOUSAND,
}
"""By a unit's first letters, how many of MWh, MW or tcm it is."""
_ROUNDING = Decimal("0.005")
"""How far a sum may be from price times volume, as a share."""
_LIKELY_MW = 100
_MOST_MW = 500


def reported(number: Decimal) -> str:
    """A number as it is reported, to five decimals."""
    return written(rounded(number, 5))


def is_near(one: Decimal, other: Decimal) -> bool:
    """Whether two figures differ by no more than a book's rounding."""
    return abs(one - other) <= abs(other) * _ROUNDING


@dataclass(frozen=True)
class Quantity:
    """A volume in MWh or tcm."""

    value: Decimal
    unit: str
    per: str = "period"
    """`hour`, `day`, `month` or `period`."""

    def total(self, period: Period, shape: Shape, zone: str) -> Decimal:
        """What it comes to over a period."""
        if self.per == "hour":
            return self.value * shape.hours_in(period, zone)
        return self.value * len(shape.days_in(period)) if self.per == "day" else self.value


def size_of(unit: str) -> tuple[Decimal, str]:
    """How many MWh or tcm a unit is, and which of the two."""
    return _SIZES[unit[:2]], "tcm" if "cm" in unit else "MWh"


def unit_named(words: str | None) -> str | None:
    """The unit that an answer or a cell names."""
    return vocabulary.told("unit", words or "")


def quantity_of(row: Row, term: str) -> Quantity | None:
    """What a row's `volume` or `rate` says."""
    cell = row.one(term)
    if cell is None:
        return None
    value, unit = abs(row.value(cell, term)), _unit_of(row, cell, term)
    size, whole = size_of(unit)
    if unit.endswith("/d") or vocabulary.has("daily", cell.header):
        return Quantity(value * size, whole, "day")
    if unit.endswith(("W", "/h")) or term == "rate":
        return Quantity(value * size, whole, "hour")
    return Quantity(value * size, whole, "month" if vocabulary.has("monthly", cell.header) else "period")


def _unit_of(row: Row, cell: Cell, term: str) -> str:
    if answer := unit_named(row.answer("unit", cell.header)):
        return answer
    in_row = unit_named(cell.words)
    for named in row.all("unit") if not in_row and (term == "volume" or not row.all("volume")) else ():
        in_row = unit_named(row.answer("unit", named.text) or named.text)
        if in_row is None:
            raise Doubt("unit", named.text)
    in_header = unit_named(cell.header)
    if not in_row and not in_header and (given := unit_named(row.given("unit"))):
        return given
    titled = unit_named(row.page.heading) if not vocabulary.has("money", row.page.heading) else None
    unit = in_row or in_header or titled
    if unit is None and term == "rate" and row.value(cell, term) <= _LIKELY_MW:
        row.assume("megawatts")
        return "MW"
    if unit is None:
        raise Doubt("unit", shown=cell.header)
    if not _fits(row, cell, term, unit, bool(in_row)):
        raise Doubt("unit", cell.header)
    return unit


def _fits(row: Row, cell: Cell, term: str, unit: str, in_row: bool) -> bool:
    """Whether a unit is of the kind that its column calls for. Accountants often write МВт for МВт·год."""
    if term == "rate":
        by_the_hour = vocabulary.has("hourly", cell.header) or "/" in cell.header
        return unit.endswith(("W", "/h", "/d")) or by_the_hour or vocabulary.has("daily", cell.header)
    if not unit.endswith("W"):
        return True
    could_be_a_rate = abs(row.value(cell, term)) * size_of(unit)[0] <= _MOST_MW
    return could_be_a_rate and (in_row or cell.header.isascii())
