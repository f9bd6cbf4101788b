"""Delivery: fields 41 to 44."""

from remit_ua.validators.rules.annex2.quantity import UNKNOWN_DATES
from remit_ua.validators.rules.deals import delivery

delivery.dates_in_order(2, "f42", "f43")
delivery.load_fits(2, "f44", "f14")
delivery.zone_is_a_place(2, "f41")
delivery.ends_on_its_last_day(2, "f42", "f43", lambda r: r["f14"].is_("EL") & ~r["f43"].is_(*UNKNOWN_DATES))
