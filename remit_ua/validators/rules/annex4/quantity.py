"""The capacity that was offered, bid and allocated."""

from remit_ua.validators.rules.operators import fields

fields.not_negative(4, "f18", "f21", "f38", "f39", "f47")
fields.not_above(4, "above-offer", "f21", "f18")
fields.not_above(4, "above-bid", "f21", "f47")
fields.not_above(4, "quantity-limits", "f39", "f38")
