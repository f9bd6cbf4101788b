"""The price, the notional amount and the indices: fields 15 to 17 and 24 to 30."""

from itertools import cycle

from remit_ua.schemas.annexes.deal_codes import OPTIONS
from remit_ua.validators.engine.amounts import UNIT, Amounts, Mask, divided
from remit_ua.validators.engine.column import Column, holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives
from remit_ua.validators.rules.deals.conditions import about, forbidden, paired, parts, required
from remit_ua.validators.rules.deals.units import total_unit


def fixed_price(r: Records) -> Mask:
    return r["f15"].matches(r"^-?\d{1,20}(\.\d{1,5})?$")


def _indexed(r: Records) -> Mask:
    return r["f25"].filled


def _worth(r: Records) -> Amounts:
    """A fixed price times the total quantity, where nothing puts in doubt which unit the price is for."""
    known = fixed_price(r) & r["f18"].filled & r["f17"].filled & ~r["f17"].is_("PCT") & ~_indexed(r)
    known &= ~r["f13"].is_(*OPTIONS) & ~r["f20b"].map(total_unit).differs(r["f20"])
    price = Column.of(r["f15"].where(known).text).number
    return Amounts.from_units(divided(price.units() * r["f18"].number.units(), UNIT), known)


@derives(2, "f16")
def notional_amount(r: Records) -> None:
    if (r.peek("f16").blank & r.peek("f18").filled).any():
        r.fill("f16", Column.of(_worth(r).text()))


@about(
    2,
    "notional.mismatch",
    "warning",
    "f16",
    ", but price times total quantity comes to {expected} {f17}.",
    ", але добуток ціни та загальної кількості становить {expected} {f17}.",
)
def notional_mismatch(r: Records) -> Broken:
    if not r.stated("f16").any():
        return r.nowhere()
    worth = _worth(r)
    expected, size = Column.of(worth.text()), abs(worth.units())
    # The amount is an estimate, so it may be a round figure.
    off = abs(abs(r["f16"].number.units()) - size) * 100 > size
    return off & expected.filled & r["f16"].filled, {"expected": expected}


required(
    2,
    "price.missing",
    "f15",
    lambda r: ~_indexed(r),
    "unless an index in field 25 sets the price",
    "завжди, крім випадку, коли ціну визначає індекс із поля 25",
)
forbidden(2, "notional.alone", "f16 f18", lambda r: r["f18"].blank, "without field 18", "без поля 18")
required(
    2,
    "currency.missing",
    "f17",
    lambda r: fixed_price(r) | r["f16"].filled,
    "with a fixed price or field 16",
    "разом із фіксованою ціною або полем 16",
)
forbidden(
    2,
    "currency.alone",
    "f17",
    lambda r: r["f15"].blank & r["f16"].blank & _indexed(r),
    "without field 15 or 16",
    "без поля 15 або 16",
)


@about(
    2,
    "index.single",
    "warning",
    "f25",
    ". A contract priced by one index belongs in Annex 1; this field is for two or more.",
    ". Договір з одним індексом звітується за Додатком 1; це поле — для двох або більше.",
)
def single_index(r: Records) -> Mask:
    return r["f25"].count == 1


@about(
    2,
    "index.price-type",
    "warning",
    "f24 f15 f25",
    ", which does not fit fields 15 and 25. F is a fixed price, I one index, and C a formula or several indices.",
    ", що не відповідає полям 15 і 25. F — фіксована ціна, I — один індекс, C — формула або кілька індексів.",
)
def price_type(r: Records) -> Mask:
    kind, plain = r["f24"], fixed_price(r) & ~_indexed(r)
    varies = _indexed(r) | (r["f15"].filled & ~fixed_price(r))
    return (kind.is_("F") & varies) | (kind.is_("I", "C") & plain) | (kind.is_("I") & (r["f25"].count > 1))


_WITH_INDEX = ("with the indices in field 25", "разом з індексами в полі 25")
required(2, "index.price-type-missing", "f24", _indexed, *_WITH_INDEX, "warning")
required(2, "index.type-missing", "f26", _indexed, *_WITH_INDEX)
required(2, "index.source-missing", "f27", _indexed, *_WITH_INDEX)
required(2, "index.first-date-missing", "f28", _indexed, *_WITH_INDEX, "warning")
required(2, "index.frequency-missing", "f30", _indexed, *_WITH_INDEX, "warning")
required(
    2,
    "index.missing",
    "f25",
    lambda r: (
        r["f15"].filled & (r["f26"].filled | r["f27"].filled | r["f28"].filled | r["f29"].filled | r["f30"].filled)
    ),
    "or clear the details of indices in fields 26 to 30",
    "або очистіть деталі індексів у полях 26–30",
)
for _name, _key in (
    ("type", "f26"),
    ("source", "f27"),
    ("first-date", "f28"),
    ("last-date", "f29"),
    ("frequency", "f30"),
):
    paired(2, f"index.{_name}-unpaired", _key, "f25", gaps=True)


def date_pairs(first: str | None, last: str | None) -> list[tuple[str, str]]:
    """First and last dates that both stand, by position. A single one holds for every place."""
    firsts, lasts = parts(first), parts(last)
    if len(firsts) != len(lasts) and 1 not in (len(firsts), len(lasts)):
        return []
    places = zip(range(max(len(firsts), len(lasts))), cycle(firsts), cycle(lasts), strict=False)
    return [(start, end) for _, start, end in places if start and end]


def in_order(name: str, first: str, last: str) -> None:
    """Declare that no last date comes before its first."""

    @about(
        2,
        name,
        "error",
        f"{last} {first}",
        f', which is before the first date, "{{{first}}}".',
        f', що раніше за першу дату: "{{{first}}}".',
    )
    def _(r: Records) -> Mask:
        return holds(lambda *dates: any(start > end for start, end in date_pairs(*dates)), r[first], r[last])


in_order("index.dates-reversed", "f28", "f29")
forbidden(
    2,
    "index.same-dates",
    "f29 f28",
    lambda r: holds(lambda *dates: any(start == end for start, end in date_pairs(*dates)), r["f28"], r["f29"]),
    "for an index whose last date is its first",
    "для індексу, остання дата якого збігається з першою",
)
