"""The gas day, and the period of an unavailability."""

from remit_ua.validators.rules.operators import gas, periods
from remit_ua.validators.rules.operators.periods import Period

GAS_DAY = Period("f3", "f4")
periods.runs_forward(9, "interval", GAS_DAY)
periods.runs_forward(9, "unavailability-period", Period("f15", "f16"))
gas.gas_day(9, GAS_DAY, single=True)
