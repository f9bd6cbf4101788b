"""Stock, injection, withdrawal and capacity, and how they must add up."""

import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.rule import ACCURACY
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column, combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, Earlier, comparison, rule
from remit_ua.validators.rules.annex9.delivery import GAS_DAY
from remit_ua.validators.rules.operators import fields, gas

fields.not_negative(9, "f7", "f8", "f9", "f10", "f11", "f12", "f18", "f19", "f20")
fields.not_above(9, "stock-above-capacity", "f7", "f10")


@rule(
    9,
    "capacity-sum",
    "warning",
    ("f11", "f12", "f10"),
    ACCURACY,
    Text(
        "the allocated capacity {f11} and the free volume {f12} come to {total}, more than {F10}, which is {f10}.",
        "розподілена потужність {f11} і вільний робочий обсяг {f12} разом становлять {total}, що більше, ніж "
        "{F10} ({f10}).",
    ),
)
def above_technical(r: Records) -> Broken:
    """Allocated and free capacity are both parts of the technical."""
    total = r["f11"].number + r["f12"].number
    return total > r["f10"].number, {"total": Column.of(total.text())}


def _idents(operator: Column, day: Column) -> Column:
    return combine(lambda code, date: code and date and f"{code}/{date}", operator, day)


@comparison(
    9,
    "stock-balance",
    ("f7", "f8", "f9"),
    ACCURACY,
    Text(
        "{F7} is {f7}, but the day before ended with {before}; with {f8} injected and {f9} withdrawn, that makes "
        "{expected}.",
        "{F7} дорівнює {f7}, але попередня доба завершилася з обсягом {before}; після закачування {f8} і відбору {f9} "
        "має бути {expected}.",
    ),
)
def stock_does_not_follow(r: Records, earlier: Earlier) -> Broken:
    """A day's stock is that of the day before, plus injection, less withdrawal."""
    wanted = _idents(r["f5"], r["gas_day"].map(gas.day_before))
    if not wanted.filled.any():
        return r.nowhere()
    taken = earlier.find(9, wanted.take(wanted.filled))
    known = [(_idents(r["f5"], r["gas_day"]).where(~r.rejected()), r["f7"])]
    if len(taken):
        known.insert(0, (_idents(taken["f5"], gas.gas_days(*GAS_DAY.of(taken))), taken["f7"]))
    # The latest report of a day stands, and a look-up finds the first: so the list runs backward.
    idents, stocks = (pa.concat_arrays([column.text for column in side])[::-1] for side in zip(*known, strict=True))
    before = Column.of(stocks.take(pc.index_in(wanted.text, idents, skip_nulls=True)))
    expected = before.number + r["f8"].number - r["f9"].number
    return expected.differs(r["f7"].number), {"before": before, "expected": Column.of(expected.text())}
