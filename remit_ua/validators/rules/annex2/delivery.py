"""Delivery: fields 41 to 44."""

from remit_ua.validators.rules.deals import delivery

delivery.dates_in_order(2, "f42", "f43")
delivery.load_fits(2, "f44", "f14")
delivery.zone_is_a_place(2, "f41")
