"""Figures that the annex allows and a regulator would query."""

from remit_ua.validators.rules.annex9.delivery import GAS_DAY
from remit_ua.validators.rules.operators import slips

slips.within_storage(9, volumes=("f7", "f10", "f11", "f12", "f18"), daily=("f8", "f9", "f19", "f20"))
slips.measured_in_the_past(9, GAS_DAY, "facility", "participant")
slips.has_happened(9, "f14")
