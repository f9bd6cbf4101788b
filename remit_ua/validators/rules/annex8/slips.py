"""Figures that the annex allows and a regulator would query."""

from remit_ua.validators.rules.annex8.delivery import GAS_DAY
from remit_ua.validators.rules.operators import slips

slips.within_gas_system(8, GAS_DAY, "f20", "f19")
slips.measured_in_the_past(8, GAS_DAY, "allocation")
slips.has_happened(8, "f22")
