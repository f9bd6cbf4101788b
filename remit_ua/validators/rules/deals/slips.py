"""Figures that an annex allows and a regulator would query: the warnings that Annexes 1 and 2 share."""

from collections.abc import Callable

import numpy as np

from remit_ua.schemas.rule import ACCURACY
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.units import factor, total_unit
from remit_ua.validators.rules.magnitudes import (
    GAS_DEMAND_MCM_A_DAY,
    LARGEST_PLANT_MW,
    MW_IN_MCM_A_DAY,
    MWH_IN_TCM,
    Sizes,
)
from remit_ua.validators.rules.operators.fields import Faults, field_rule

Declare = Callable[[Callable[[Records], Faults]], None]

PRICED_BY_DIFFERENCE = ("SP", "SW", "OP", "OP_FW", "OP_FU", "OP_SP", "OP_SW")
"""Contracts whose price is a spread or a premium, and so may be next to nothing."""
_MWH = {"MWh": 1.0, "MMBtu": 0.293, "tcm": MWH_IN_TCM}


def _mwh(unit: str) -> float:
    return next((float(ratio) * size for base, size in _MWH.items() if (ratio := factor(unit, base))), np.nan)


def megawatt_hours(unit: Column) -> Sizes:
    """The size of each row's unit of a total."""
    return unit.compute(_mwh, np.float64, np.nan)


def megawatts(unit: Column) -> Sizes:
    """The size of each row's unit of a rate."""
    return unit.compute(lambda rate: _mwh(total_unit(rate)) / (24 if rate.endswith("/d") else 1), np.float64, np.nan)


def most_megawatts(commodity: Column) -> Sizes:
    """The rate that no single deal reaches."""
    limits = [LARGEST_PLANT_MW, GAS_DEMAND_MCM_A_DAY * MW_IN_MCM_A_DAY]
    return np.select([commodity.is_("EL"), commodity.is_("NG")], limits, np.nan)


def too_large(annex: int) -> Declare:
    """Declare the warning for a quantity beyond `most_megawatts`. Its function supplies `unit`."""
    message = Text(
        f"{{field}} is {{value}} {{unit}}. That is a rate beyond Ukraine's largest power plant ({LARGEST_PLANT_MW} MW) "
        f"or, for gas, the country's winter demand ({GAS_DEMAND_MCM_A_DAY} million m³ a day). "
        "Check the unit, and that a total was not given as the rate.",
        f"{{field}} дорівнює {{value}} {{unit}}. Це більше за потужність найбільшої електростанції України "
        f"({LARGEST_PLANT_MW} МВт), а для газу — за зимове споживання країни ({GAS_DEMAND_MCM_A_DAY} млн м³ на добу). "
        "Перевірте одиницю вимірювання і чи не зазначено загальний обсяг замість погодинного або добового.",
    )
    return field_rule(annex, "quantity.implausible", "warning", ACCURACY, message)


def odd_price(annex: int) -> Declare:
    """Declare the warning for a price far from any market's. Its function supplies `currency` and `unit`."""
    message = Text(
        "{field} is {value} {currency} for one {unit}, which is far from any market price. "
        "A price is for the unit of the quantity: check both units and the currency.",
        "{field} дорівнює {value} {currency} за 1 {unit}, що дуже далеко від ринкових цін. "
        "Ціна стосується одиниці, у якій зазначено обсяг: перевірте обидві одиниці та валюту.",
    )
    return field_rule(annex, "price.implausible", "warning", ACCURACY, message)


def zero(annex: int, name: str) -> Declare:
    """Declare the warning for a deal's quantity or price of nothing."""
    message = Text(
        "{field} is 0. Check that a zero does not stand for a figure that is missing or not yet known.",
        "{field} дорівнює 0. Перевірте, чи не стоїть нуль замість пропущеного або ще не відомого значення.",
    )
    return field_rule(annex, name, "warning", ACCURACY, message)
