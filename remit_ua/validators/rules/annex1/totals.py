"""The total quantity and the notional amount, fields 38, 39 and 41: worked out where blank, else checked."""

from typing import NamedTuple

import numpy as np

from remit_ua.schemas.annexes.deal_codes import OPTIONS
from remit_ua.schemas.rule import Rule, annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import UNIT, Mask, divided
from remit_ua.validators.engine.column import combine, holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives
from remit_ua.validators.rules.annex1.delivery import unsound
from remit_ua.validators.rules.annex1.price import unpriceable
from remit_ua.validators.rules.annex1.profile_arithmetic import Figures, rate_unit, sums
from remit_ua.validators.rules.annex1.quantity import unmeasurable
from remit_ua.validators.rules.annex1.rate_from_total import rounding_of_rate
from remit_ua.validators.rules.deals.conditions import about, forbidden, required
from remit_ua.validators.rules.deals.units import factor, total_unit

_QUANTITY_TOLERANCE = UNIT // 2000
_HALF_A_COIN = UNIT // 200

END_DATE_UNCLEAR = Rule(
    "a1.total.ambiguous",
    "error",
    ("f41", "f50"),
    annex_field(1, 41),
    Text(
        "{F41} is blank and cannot be worked out: it is {longer} {f42b} if {f50} is the last day of delivery, "
        "and {shorter} {f42b} if delivery stops that morning. Fill it in.",
        "{F41} не заповнене, і його не можна обчислити: це {longer} {f42b}, якщо {f50} — остання доба постачання, "
        "і {shorter} {f42b}, якщо постачання припиняється того ранку. Заповніть його.",
    ),
    fixed=True,
)


@derives(1, "f42b", order=1)
def unit_of_total(r: Records) -> None:
    # A stated total that was meant in another unit does not pass unseen: it fails the check against the profile.
    if not (r.peek("f42b").blank & ~r.kind("order")).any():
        return
    r.fill("f42b", rate_unit(r).map(total_unit))
    r.set_aside("f42b", unmeasurable(r) & r.peek("f42b").blank & ~r.kind("order"))


@derives(1, "f41", order=2)
def total_quantity(r: Records) -> None:
    wanted = r.peek("f41").blank & ~r.kind("order") & ~r.unread.get("f41", r.nowhere())
    if not wanted.any():
        return
    found = sums(r)
    longer, shorter = (reading.quantity for reading in found.readings)
    sure = found.certain | longer.near(shorter, 0)
    r.fill("f41", found.placed(r, Figures(longer.units, longer.known & sure)))
    unclear = wanted & found.spread(r, longer.known & ~sure)
    if unclear.any():
        r.report(END_DATE_UNCLEAR, unclear, {"longer": found.placed(r, longer), "shorter": found.placed(r, shorter)})
    r.set_aside("f41", unclear | (wanted & r.peek("f41").blank & (unsound(r) | unmeasurable(r))))


def fitting(r: Records) -> tuple[Mask, Mask]:
    """For the rows of `sums`, where the stated total fits the first reading of the profile, and where the second."""
    found = sums(r)
    stated = Figures.of(r["f41"].take(found.rows))
    tolerance = np.maximum(rounding_of_rate(r)[found.rows], _QUANTITY_TOLERANCE)
    first, second = (stated.near(reading.quantity, tolerance) for reading in found.readings)
    return first, second


@about(
    1,
    "total.mismatch",
    "warning",
    "f41",
    ", but the quantity over the real hours of the delivery profile comes to {expected} {f42b}.",
    ", але обсяг за фактичні години профілю постачання становить {expected} {f42b}.",
)
def total_mismatch(r: Records) -> Broken:
    if not r.stated("f41").any():
        return r.nowhere()
    found = sums(r)
    first, second = fitting(r)
    longer, shorter = (reading.quantity for reading in found.readings)
    wrong = longer.known & ~first & ~second
    if not wrong.any():
        return r.nowhere()
    figures = (found.placed(r, Figures(total.units, total.known & wrong)) for total in (longer, shorter))
    return found.spread(r, wrong), {"expected": combine(lambda *both: " / ".join(filter(None, both)), *figures)}


class _Values(NamedTuple):
    """What the rows of `sums` are worth, in the price's currency."""

    best: Figures
    """What fits the stated total."""
    certain: Mask
    others: tuple[Figures, ...]


def _values(r: Records) -> _Values:
    found = sums(r)
    price, total = (Figures.of(r[key].take(found.rows)) for key in ("f35", "f41"))
    # An option's price is its premium, while its notional amount may rest on the strike price.
    priced = (~r["f23"].is_(*OPTIONS) & r["f37"].filled & ~r["f37"].is_("PCT") & ~unpriceable(r))[found.rows]
    flat = Figures(divided(price.units * total.units, UNIT), price.known & total.known & priced)
    first, second = (Figures(reading.value.units, reading.value.known & priced) for reading in found.readings)
    # With the rate in MW and the total in GWh, nothing says which of them the price is for.
    certain = ~rate_unit(r).map(total_unit).differs(r["f42b"])[found.rows]
    if not r["f57"].filled.any():
        return _Values(flat, certain, (first, second))
    fits_first, fits_second = fitting(r)
    certain &= price.known | found.certain | fits_first | fits_second
    return _Values(flat.where(price.known, second.where(fits_second & ~fits_first, first)), certain, (first, second))


@derives(1, "f38", order=3)
def notional_amount(r: Records) -> None:
    wanted = r.peek("f38").blank & ~r.kind("order")
    if not wanted.any():
        return
    found, values = sums(r), _values(r)
    currency = r["f39"].where(r["f39"].filled, r["f37"])
    amount = Figures(values.best.units, values.best.known & values.certain)
    r.fill("f38", found.placed(r, amount.converted(r["f37"].take(found.rows), currency.take(found.rows))))
    follows_a_fault = r["f41"].blank | unsound(r) | unmeasurable(r) | unpriceable(r)
    r.set_aside("f38", wanted & r.peek("f38").blank & follows_a_fault)


@derives(1, "f39", order=4)
def notional_currency(r: Records) -> None:
    r.fill("f39", r["f37"], r["f38"].filled & ~r["f37"].is_("PCT"))
    r.set_aside("f39", r["f38"].filled & r.peek("f39").blank & unpriceable(r))


@about(
    1,
    "notional.mismatch",
    "warning",
    "f38",
    ", but price times quantity comes to {expected} {f39}.",
    ", але добуток ціни та кількості становить {expected} {f39}.",
)
def notional_mismatch(r: Records) -> Broken:
    if not r.stated("f38").any():
        return r.nowhere()
    found, values = sums(r), _values(r)
    stated, currency, to = (r[key].take(found.rows) for key in ("f38", "f37", "f39"))
    amount = Figures.of(stated)
    # Each interval's amount may have been rounded to a coin.
    tolerance = (np.maximum(r["f54"].count[found.rows], 2) * _HALF_A_COIN).astype(object)
    best = values.best.converted(currency, to)
    wrong = amount.known & best.known & ~amount.near(best, tolerance)
    # Where the price is negative, some give the amount that changes hands.
    for other in (Figures(abs(values.best.units), values.best.known), *values.others):
        if wrong.any():
            wrong &= ~amount.near(other.converted(currency, to), tolerance)
    if not wrong.any():
        return r.nowhere()
    return found.spread(r, wrong), {"expected": found.placed(r, Figures(best.units, wrong))}


def _owed(r: Records) -> Mask:
    return r.kind("trade", "bilateral") & (r["f35"].filled | r["f57"].filled) & ~r["f23"].is_(*OPTIONS)


required(
    1,
    "notional.missing",
    "f38",
    _owed,
    "where the price is known; here it does not follow from the other fields",
    "тоді, коли ціна відома; тут його не можна обчислити з інших полів",
)
required(1, "notional.currency-missing", "f39 f38", lambda r: r["f38"].filled, "with field 38", "разом із полем 38")
forbidden(
    1, "notional.currency-alone", "f39 f38", lambda r: r["f38"].blank & ~_owed(r), "without field 38", "без поля 38"
)
forbidden(
    1,
    "notional.with-index",
    "f38 f25",
    lambda r: r["f25"].filled & r["f35"].blank & r["f57"].blank & ~r.kind("execution") & ~r["f23"].is_(*OPTIONS),
    "while an index leaves the price unknown",
    "доти, доки ціна за індексом невідома",
    "warning",
)


@about(
    1,
    "notional.other-currency",
    "warning",
    "f39 f37",
    ", but the price is in {f37}, so the notional amount cannot be checked against it. Check both currencies.",
    ", але ціну зазначено в {f37}, тож умовну вартість не можна з нею звірити. Перевірте обидві валюти.",
)
def other_currency(r: Records) -> Mask:
    differs = r["f38"].filled & r["f39"].differs(r["f37"]) & ~r["f37"].is_("PCT")
    return differs & holds(lambda *both: factor(*both) is None, r["f37"], r["f39"]) if differs.any() else differs
