"""Prices and quantities that the annex allows and a regulator would query."""

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules import magnitudes
from remit_ua.validators.rules.annex1.clock_changes import HOUR
from remit_ua.validators.rules.annex1.delivery import profiles
from remit_ua.validators.rules.annex1.profile_arithmetic import rate_unit
from remit_ua.validators.rules.deals import slips
from remit_ua.validators.rules.deals.slips import megawatt_hours, megawatts
from remit_ua.validators.rules.deals.units import total_unit
from remit_ua.validators.rules.magnitudes import Sizes, hryvnias, largest
from remit_ua.validators.rules.operators.fields import Faults

_ALL_ZERO = r"^0(\|0)*$"


def _no_rate_stated(r: Records) -> Mask:
    return ~r.stated("f40") & r.peek("f55").blank


@slips.too_large(1)
def too_large(r: Records) -> Faults:
    most = slips.most_megawatts(r["f24"])
    for key, unit in (("f40", "f42"), ("f55", "f56")):
        if (stated := r.stated(key)).any():
            yield key, stated & (largest(r[key]) * megawatts(r[unit]) > most), {"unit": r[unit]}
    if (by_total := _no_rate_stated(r) & r.stated("f41")).any():
        distinct, numbers = profiles(r)
        hours = np.array([each.readings[0].seconds.sum() / HOUR if each.readings else np.nan for each in distinct])
        total = largest(r["f41"]) * megawatt_hours(r["f42b"])
        yield "f41", by_total & (total > most * hours[numbers]), {"unit": r["f42b"]}


def _lowest_price(r: Records) -> Sizes:
    """Nothing, where a price may be next to nothing: in balancing, on a spot market abroad, for a spread."""
    for_a_term = r["f23"].is_("FW", "FU")
    spot_at_home = r["f23"].is_("AU", "CO") & r["f37"].is_("UAH")
    lowest = np.select([for_a_term, spot_at_home], [magnitudes.LOWEST_TERM_PRICE, magnitudes.LOWEST_SPOT_PRICE], 0.0)
    return np.where(_balancing(r) | r.peek("f14").is_("SPR"), 0.0, lowest)


def _balancing(r: Records) -> Mask:
    return r.peek("on_request").is_("2", "3", "4", "5", "6", "7")


@slips.odd_price(1)
def odd_price(r: Records) -> Faults:
    of_rate = rate_unit(r).map(total_unit)
    unit = r["f42b"].where(r["f42b"].filled, of_rate)
    # Where the rate and the total have different units, the price may be for either.
    sizes = megawatt_hours(unit), megawatt_hours(of_rate)
    highest = np.where(r.kind("order"), magnitudes.HIGHEST_ORDER_PRICE, magnitudes.HIGHEST_PRICE)
    for key in ("f35", "f57"):
        if r.peek(key).filled.any():
            price = largest(r.peek(key)) * hryvnias(r["f37"])
            too_high = price / np.fmax(*sizes) > highest
            too_low = (price > 0) & (price / np.fmin(*sizes) < _lowest_price(r))
            yield key, too_high | too_low, {"currency": r["f37"], "unit": unit}


@slips.zero(1, "quantity.zero")
def zero_quantity(r: Records) -> Faults:
    # An order shows what is left of it, and a deal that is ended may have delivered nothing.
    stands = r["f58"].is_("N", "M") & (~r.kind("order") | r.peek("f16").is_("ACT")) & r.peek("f19").blank
    yield "f40", stands & r.stated("f40") & r.peek("f40").is_("0"), {}
    yield "f55", stands & r.peek("f55").matches(_ALL_ZERO), {}
    yield "f41", stands & _no_rate_stated(r) & r.peek("f41").is_("0"), {}


@slips.zero(1, "price.zero")
def zero_price(r: Records) -> Faults:
    agreed = r.kind("bilateral", "execution") & ~r["f23"].is_(*slips.PRICED_BY_DIFFERENCE) & ~_balancing(r)
    if agreed.any():
        yield from ((key, agreed & r.peek(key).matches(_ALL_ZERO), {}) for key in ("f35", "f57"))
