"""Figures that the annex allows and a regulator would query."""

import numpy as np

from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.annex3.series import SERIES
from remit_ua.validators.rules.deals.slips import odd_price
from remit_ua.validators.rules.magnitudes import HIGHEST_ORDER_PRICE, hryvnias, largest
from remit_ua.validators.rules.operators import slips
from remit_ua.validators.rules.operators.fields import Faults

slips.within_power_system(SERIES, ("f23", "f40"), "f48", "f50")
slips.has_happened(3, "event_time")


@odd_price(3)
def too_dear(r: Records) -> Faults:
    """Capacity may cost nothing, but not more than the energy that it carries."""
    rights = r.kind("rights")
    currency, unit = r["f42"].where(rights, r["f24"]), r["f43"].where(rights, r["f25"])
    size = unit.compute(lambda code: slips.MEGAWATT_HOURS.get(code, np.nan), np.float64, np.nan)
    for key in ("f49", "f51"):
        price = largest(r.peek(key)) * hryvnias(currency) / size
        yield key, price > HIGHEST_ORDER_PRICE, {"currency": currency, "unit": unit}
