"""What is measured in each annex, and a batch's quantities and prices in common units."""

from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.annexes.deal_codes import OPTIONS
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.layout import SEPARATOR
from remit_ua.validators.engine.amounts import Amounts, Mask
from remit_ua.validators.engine.column import Column, combine, groups
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.units import factor, total_unit


class Fields(NamedTuple):
    """Where an annex keeps a record's day, quantity and unit. Of several fields, the first that is filled counts."""

    day: str
    quantity: tuple[str, ...]
    unit: tuple[str, ...]
    commodity: str | None = None


FIELDS = {
    1: Fields("f30", ("f41", "f40", "f55"), ("f42b", "f42", "f56"), "f24"),
    2: Fields("f12", ("f18",), ("f20",), "f14"),
    3: Fields("point_time", ("f48",), ("f23", "f40")),
    4: Fields("f12", ("f21",), ("f22",)),
    6: Fields("point_time", ("f29",), ("f24",)),
    7: Fields("gas_day", ("f12",), ("f9",)),
    8: Fields("gas_day", ("f19",), ("f20",)),
    9: Fields("gas_day", ("f7",), ()),
}
_PRICES = {1: ("f35", "f57", "f37", "f23", "f14"), 2: ("f15", "f17", "f13", "f20b")}
_SPELLINGS = {"KWH": "KWh", "MWH": "MWh", "GWH": "GWh", "KWT": "KW", "MAW": "MW", "KW1": "KWh/h", "KW2": "KWh/d"}
_SPELLINGS |= {"HM1": "mcm/h", "HM2": "mcm/d", "TQH": "tcm/h", "TQD": "tcm/d", "MQ6": "cm/h", "MQ7": "cm/d"}
"""ENTSO-E's and Edig@s' codes as Annex 1 spells them."""
_COMMON = ("MWh", "tcm", "MMBtu", "EUR", "GBP")
_STORAGE_UNIT = "tcm"


class Tally(NamedTuple):
    """Some quantities or prices of one unit. Withdrawn records are taken off `records` and `total`."""

    records: int
    total: Fraction = Fraction(0)
    lowest: Fraction | None = None
    highest: Fraction | None = None
    smallest: Fraction | None = None
    """The lowest that is above zero."""

    def plus(self, other: "Tally") -> "Tally":
        """The tally of both."""
        lowest, highest, smallest = (
            pick((value for value in both if value is not None), default=None)
            for pick, *both in zip((min, max, min), self[2:], other[2:], strict=True)
        )
        return Tally(self.records + other.records, self.total + other.total, lowest, highest, smallest)


class Series(NamedTuple):
    """Figures that are compared from day to day."""

    participant: str
    annex: int
    kind: str
    measure: str
    """`records`, `quantity`, `price`, or `rejections`, whose total is the rejected among all the rows that came."""
    commodity: str = ""
    unit: str = ""


Figure = tuple[Series, date, Tally]


def columns_of(annex: int) -> list[str]:
    """The stored columns that an annex's figures are made from, but for its participant and action."""
    fields = FIELDS[annex]
    return ["kind", fields.day, *fields.quantity, *fields.unit, fields.commodity or "kind", *_PRICES.get(annex, ())]


def common_unit(unit: str) -> tuple[str, Fraction]:
    """The unit or currency in which an amount is compared, and what turns it into that."""
    unit = _SPELLINGS.get(unit, unit)
    amount, _, per = (f"{unit}h/h" if unit in ("KW", "MW", "GW") else unit).partition("/")
    for common in _COMMON:
        if size := factor(amount, common):
            return (f"{common}/h", size / (24 if per == "d" else 1)) if per else (common, size)
    return unit, Fraction(1)


def figures_of(r: Records) -> Iterator[Figure]:
    """A batch's figures. A series and day may come more than once."""
    annex, fields, lifecycle = r.layout.annex, FIELDS[r.layout.annex], r.layout.lifecycle
    action = r[lifecycle.action].map(lifecycle.codes.get) if lifecycle else Column.same("new", len(r))
    blank = Column.same("", len(r))
    about = [r.participant(), r["kind"], _days(r[fields.day].first), action]
    commodity = r[fields.commodity] if fields.commodity else blank
    unit = _first_filled(r, fields.unit) if fields.unit else Column.same(_STORAGE_UNIT, len(r))
    quantity = _first_filled(r, fields.quantity)
    yield from _tallies(annex, "records", Column.same("0", len(r)), [*about, blank, blank])
    # A record that both buys and sells tells its intervals apart by their signs.
    sizes = Column(pc.replace_substring(quantity.values, "-", ""), quantity.codes)
    yield from _tallies(annex, "quantity", sizes, [*about, commodity, unit])
    if annex in _PRICES:
        price, currency, per, plain = _prices(r, unit)
        priced = combine(lambda money, one: money and one and f"{money}/{one}", currency, per)
        yield from _tallies(annex, "price", price.where(plain), [*about, commodity, priced])


def _prices(r: Records, unit: Column) -> tuple[Column, Column, Column, Mask]:
    """Prices, their currency and unit, and the rows in which they are the commodity's, not a premium or a spread."""
    if r.layout.annex == 1:
        rate = _first_filled(r, ("f42", "f56")).map(total_unit)
        plain = ~r["f23"].is_(*OPTIONS) & ~r["f14"].is_("SPR") & ~r["f37"].is_("PCT", "OTH")
        return _first_filled(r, ("f35", "f57")), r["f37"], r["f42b"].where(r["f42b"].filled, rate), plain
    plain = r["f15"].matches(r"^-?\d{1,20}(\.\d{1,5})?$") & ~r["f13"].is_(*OPTIONS) & ~r["f17"].is_("PCT", "OTH")
    return r["f15"], r["f17"], unit.where(unit.filled, r["f20b"].map(total_unit)), plain


def _first_filled(r: Records, keys: tuple[str, ...]) -> Column:
    column = r[keys[0]]
    for key in keys[1:]:
        column = column.where(column.filled, r[key])
    return column


def _days(times: Column) -> Column:
    """The Kyiv date of each date or instant. Kyiv's offsets are whole hours, so an instant's hour decides."""

    def day(hour: str) -> str:
        return hour if "T" not in hour else str(datetime.fromisoformat(f"{hour}:00Z").astimezone(KYIV).date())

    return Column.of(pc.utf8_slice_codeunits(times.text, 0, len("2026-03-31T11"))).map(day)


def _tallies(annex: int, measure: str, values: Column, keys: list[Column]) -> Iterator[Figure]:
    rows = np.flatnonzero(np.logical_and.reduce([column.filled for column in (values, *keys)]))
    if not len(rows):
        return
    keys = [key.take(rows) for key in keys]
    numbers, firsts = groups(*keys)
    lists = pc.split_pattern(values.text.take(rows), SEPARATOR)
    texts, group = pc.list_flatten(lists), numbers[pc.list_parent_indices(lists).to_numpy()]
    amounts = Amounts.parse(pc.if_else(pc.equal(texts, ""), None, texts))
    table = pa.table({"group": group, "all": amounts.array, "above": pc.if_else(amounts > 0, amounts.array, None)})
    wanted = [("all", "count"), ("all", "sum"), ("all", "min"), ("all", "max"), ("above", "min")]
    labels = list(zip(*(key.take(firsts).text.to_pylist() for key in keys), strict=True))
    for found in table.group_by("group", use_threads=False).aggregate(wanted).to_pylist():
        participant, kind, day, action, commodity, unit = labels[found["group"]]
        if action == "cancel" or not found["all_count"]:
            continue
        if measure == "price":
            (money, worth), (one, size) = map(common_unit, unit.split("/"))
            unit, scale = f"{money}/{one}", worth / size
        else:
            unit, scale = common_unit(unit)
        # A change restates a deal that is counted already, but its new figures may be as wrong as any.
        sign = {"new": 1, "error": -1}.get(action, 0)
        edges = (found[name] if sign >= 0 else None for name in ("all_min", "all_max", "above_min"))
        scaled = (None if edge is None else Fraction(edge) * scale for edge in edges)
        tally = Tally(sign * found["all_count"], sign * Fraction(found["all_sum"]) * scale, *scaled)
        yield Series(participant, annex, kind, measure, commodity, unit), date.fromisoformat(day), tally
