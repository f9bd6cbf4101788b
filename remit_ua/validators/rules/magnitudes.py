"""Rough sizes of units, currencies and Ukraine's systems, to tell a slip from a figure. Nothing reported uses them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.validators.engine.column import Column

Sizes = NDArray[np.float64]
"""NaN where a size is not known, so that every comparison with it is false."""

MWH_IN_TCM = 10.6
MW_IN_MCM_A_DAY = 1000 * MWH_IN_TCM / 24

LARGEST_PLANT_MW = 6_000
GAS_DEMAND_MCM_A_DAY = 150
GAS_SYSTEM_MCM_A_DAY = 800
STORAGE_TCM = 35_000_000
STORAGE_TCM_A_DAY = 400_000

HIGHEST_PRICE = 100_000
"""In UAH a MWh, as are the next three."""
HIGHEST_ORDER_PRICE = 600_000
LOWEST_TERM_PRICE = 20
LOWEST_SPOT_PRICE = 10

_UAH = {
    "UAH": 1, "EUR": 50, "EUX": 0.5, "USD": 42, "GBP": 56, "GBX": 0.56, "CHF": 52, "PLN": 12, "RON": 10, "BGN": 25,
    "CZK": 2, "HUF": 0.13, "DKK": 6.5, "HRK": 6.5, "NOK": 4, "SEK": 4.5, "ISK": 0.33,
}  # fmt: skip


def hryvnias(currency: Column) -> Sizes:
    """The size of each row's currency."""
    return currency.compute(lambda code: _UAH.get(code, np.nan), np.float64, np.nan)


def largest(numbers: Column) -> Sizes:
    """The greatest of each row's numbers, whatever its sign. They may be repeated, or be ranges."""
    lists = pc.split_pattern(pc.replace_substring(numbers.values.fill_null(""), "/", "|"), "|")
    each = lists.flatten()
    sizes = pc.if_else(pc.equal(each, ""), None, each).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return numbers.spread(np.fmax.reduceat(abs(sizes), lists.offsets.to_numpy()[:-1]))
