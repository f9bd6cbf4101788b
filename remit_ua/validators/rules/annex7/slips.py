"""Figures that the annex allows and a regulator would query."""

from remit_ua.validators.rules.annex7.delivery import INTERVAL
from remit_ua.validators.rules.operators import slips

slips.within_gas_system(7, INTERVAL, "f9", "f12")
slips.measured_in_the_past(7, INTERVAL, "flow")
slips.has_happened(7, "f20")
