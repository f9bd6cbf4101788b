"""Prices and quantities that the annex allows and a regulator would query."""

from datetime import date
from decimal import Decimal

import numpy as np

from remit_ua.validators.engine.column import Column, combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken
from remit_ua.validators.rules import magnitudes
from remit_ua.validators.rules.annex2.price import fixed_price
from remit_ua.validators.rules.annex2.quantity import UNKNOWN_DATES
from remit_ua.validators.rules.deals import slips
from remit_ua.validators.rules.deals.conditions import about, parts
from remit_ua.validators.rules.deals.slips import megawatt_hours, megawatts
from remit_ua.validators.rules.deals.units import factor, total_unit
from remit_ua.validators.rules.magnitudes import hryvnias, largest
from remit_ua.validators.rules.operators.fields import Faults

_LEEWAY = Decimal("0.05")
"""The total is an estimate, and a day may have 23 or 25 hours."""


@slips.too_large(2)
def too_large(r: Records) -> Faults:
    most = slips.most_megawatts(r["f14"])
    rate = largest(r["f19"]) * megawatts(r["f20b"])
    yield "f19", rate > most, {"unit": r["f20b"]}
    hours = (r["f43"].time - r["f42"].time) / np.timedelta64(1, "h") + 24
    total = largest(r["f18"]) * megawatt_hours(r["f20"])
    yield "f18", (hours > 0) & (total > most * hours) & ~(rate > most), {"unit": r["f20"]}


@slips.odd_price(2)
def odd_price(r: Records) -> Faults:
    fixed = r["f15"].where(fixed_price(r) & r["f25"].blank)
    # Formulas stay among a column's unused values until it is made anew.
    price = largest(Column.of(fixed.text)) * hryvnias(r["f17"])
    of_rate = r["f20b"].map(total_unit)
    unit = r["f20"].where(r["f20"].filled, of_rate)
    sizes = megawatt_hours(unit), megawatt_hours(of_rate)
    too_high = price / np.fmax(*sizes) > magnitudes.HIGHEST_PRICE
    too_low = (price > 0) & (price / np.fmin(*sizes) < magnitudes.LOWEST_TERM_PRICE) & r["f13"].is_("FW", "FU")
    yield "f15", too_high | too_low, {"currency": r["f17"], "unit": unit}


@slips.zero(2, "quantity.zero")
def zero_quantity(r: Records) -> Faults:
    stands = r["f45"].is_("N", "M")
    yield "f18", stands & r["f18"].is_("0"), {}
    yield "f19", stands & (largest(r["f19"]) == 0), {}


@slips.zero(2, "price.zero")
def zero_price(r: Records) -> Faults:
    yield "f15", r["f15"].is_("0") & r["f25"].blank & ~r["f13"].is_(*slips.PRICED_BY_DIFFERENCE), {}


def _days_of_each(volumes: list[str], intervals: str | None, period: str) -> list[int] | None:
    """For how many days each volume holds; none where that is not known."""
    spans = [span.split("/") for span in parts(intervals) or [period]]
    if len(spans) != len(volumes) or any(not day or day in UNKNOWN_DATES for span in spans for day in span):
        return None
    days = [(date.fromisoformat(end) - date.fromisoformat(start)).days + 1 for start, end in spans]
    return days if min(days) > 0 else None


def _bound_passed(*cells: str | None) -> str | None:
    """The least or the most that the volumes come to, if the total lies beyond it."""
    total, volume, unit, rate, intervals, start, end, load = cells
    conversion = factor(rate and total_unit(rate), unit)
    days = _days_of_each(parts(volume), intervals, f"{start or ''}/{end or ''}")
    if not (total and rate and conversion and days and all(parts(volume))):
        return None
    daily = rate.endswith("/d")
    per_day = Decimal(conversion.numerator) / conversion.denominator * (1 if daily else 24)
    ranges = [[abs(Decimal(side)) for side in each.split("/")] for each in parts(volume)]
    least, most = (per_day * sum(pick(v) * n for v, n in zip(ranges, days, strict=True)) for pick in (min, max))
    # An end date may be the morning on which gas stops.
    last_day = per_day * min(ranges[-1])
    round_the_clock = load in ("BL", "GD") or (daily and load not in ("PL", "OP"))
    if abs(Decimal(total)) > most * (1 + _LEEWAY):
        return f"{most.normalize():f}"
    if round_the_clock and abs(Decimal(total)) < (least - last_day) * (1 - _LEEWAY):
        return f"{least.normalize():f}"
    return None


@about(
    2,
    "total.mismatch",
    "warning",
    "f18 f19",
    ", but the volume {f19} {f20b} over its days comes to {expected} {f20}. Check both figures and their units.",
    ", але обсяг {f19} {f20b} за всі його дні становить {expected} {f20}. Перевірте обидва значення та їхні одиниці.",
)
def total_against_volume(r: Records) -> Broken:
    total = r["f18"].where(r["f21"].is_("F", "M", "V"))
    bound = combine(_bound_passed, total, *(r[key] for key in ("f19", "f20", "f20b", "f23", "f42", "f43", "f44")))
    return bound.filled, {"expected": bound}
