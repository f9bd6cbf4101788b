"""How the units of quantities and prices stand to one another."""

from fractions import Fraction

_FAMILIES = (
    {"KWh": 3600, "MWh": 3600 * 10**3, "GWh": 3600 * 10**6, "MJ": 10**3, "100MJ": 10**5, "GJ": 10**6, "MMJ": 10**9},
    # A Btu has several definitions in joules, so these are not converted into the units above.
    {"Btu": 1, "Therm": 10**5, "MMBtu": 10**6, "KTherm": 10**8, "MTherm": 10**11},
    {"cm": 1, "tcm": 10**3, "mcm": 10**6},
    {"EUX": 1, "EUR": 100},
    {"GBX": 1, "GBP": 100},
)
VOLUMES = tuple(_FAMILIES[2])


def total_unit(rate: str) -> str:
    """The unit in which a rate adds up: `MWh` for `MW`, `tcm` for `tcm/d`."""
    return rate.partition("/")[0] if "/" in rate else rate + "h"


def usual_rate(total: str) -> str:
    """The rate that adds up in a unit: `MW` for `MWh`, `tcm/d` for `tcm`."""
    return total.removesuffix("h") if total.endswith("Wh") else total + "/d"


def factor(unit: str | None, to: str | None) -> Fraction | None:
    """What turns an amount into another unit or currency; none where no fixed figure does."""
    if unit is None or to is None:
        return None
    if unit == to:
        return Fraction(1)
    return next((Fraction(sizes[unit], sizes[to]) for sizes in _FAMILIES if unit in sizes and to in sizes), None)
