"""Field 40, worked out from a stated total and the real hours of the delivery profile."""

from datetime import date
from fractions import Fraction
from math import ceil

import numpy as np

from remit_ua.validators.engine.amounts import Units, divided
from remit_ua.validators.engine.column import each_distinct
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.annex1.delivery import PROFILE_FIELDS, profiles, unsound
from remit_ua.validators.rules.annex1.delivery_profile import DeliveryProfile, Reading, duration
from remit_ua.validators.rules.annex1.profile_arithmetic import Figures, rate_unit, total_per_rate
from remit_ua.validators.rules.deals.units import usual_rate
from remit_ua.validators.rules.operators.fields import unread


def _meant(profile: DeliveryProfile, start: str | None) -> Reading | None:
    """The reading that is certain, or else the one that makes whole months."""
    if not (profile.readings and start):
        return None
    if profile.certain:
        return profile.readings[0]
    first = date.fromisoformat(start)
    return next((each for each in profile.readings if duration(first, each.end) in ("M", "Q", "S", "Y")), None)


@derives(1)
def rate_from_total(r: Records) -> None:
    # An execution needs no rate, and an order has no total.
    wanted = r.kind("trade", "bilateral") & r.peek("f41").filled & ~r.stated("f40") & ~r.stated("f55")
    if not wanted.any():
        return
    found = profiles(r)
    unit = r.peek("f42").where(r.peek("f42").filled, r.peek("f42b").map(usual_rate))

    def weight(profile: str, start: str | None, rate: str | None, total: str | None) -> Fraction:
        reading = _meant(found.distinct[int(profile)], start)
        return (reading and total_per_rate(reading, rate, total)) or Fraction(0)

    weights, numbers = each_distinct(weight, found.labels(), r.peek("f49"), unit, r.peek("f42b"))
    above, below = np.array([each.as_integer_ratio() for each in weights], object)[numbers].T
    known = wanted & (above > 0)
    rate = divided(Figures.of(r.peek("f41")).units * below, np.where(known, above, 1))
    r.fill("f40", Figures(rate, known).column())
    r.fill("f42", unit, known)
    r.set_aside("f40", wanted & ~known & (unsound(r) | unread(r, *PROFILE_FIELDS, "f42", "f42b")))


def rounding_of_rate(r: Records) -> Units:
    """How far each total may be off, in hundred-thousandths, because its rate has only five decimals."""
    found = profiles(r)

    def slack(profile: str, rate: str | None, total: str | None) -> int:
        readings = found.distinct[int(profile)].readings
        return ceil(max((total_per_rate(each, rate, total) or 0 for each in readings), default=0) / 2)

    slacks, numbers = each_distinct(slack, found.labels(), rate_unit(r), r["f42b"])
    return np.array(slacks, object)[numbers]
