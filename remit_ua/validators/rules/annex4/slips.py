"""Figures that the annex allows and a regulator would query."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.annex4.delivery import RUNTIME
from remit_ua.validators.rules.deals.slips import zero
from remit_ua.validators.rules.operators import slips
from remit_ua.validators.rules.operators.fields import Faults

slips.within_gas_system(4, RUNTIME, "f22", "f18", "f21", "f38", "f39", "f47")
slips.has_happened(4, "f12")


@zero(4, "quantity.zero")
def nothing_transferred(r: Records) -> Faults:
    """A bid in an auction may win nothing, but a secondary deal transfers something."""
    yield "f21", r.kind("secondary") & r["f21"].is_("0") & ~r["f20"].is_("63G"), {}
