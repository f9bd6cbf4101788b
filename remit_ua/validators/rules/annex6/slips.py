"""Figures that the annex allows and a regulator would query."""

from remit_ua.validators.rules.annex6.series import SERIES
from remit_ua.validators.rules.operators import slips

slips.within_power_system(SERIES, ("f24",), "f29")
slips.has_happened(6, "event_time")
