"""The capacity that was bid and allocated: fields 48 and 50."""

from remit_ua.validators.rules.operators import fields

fields.not_negative(3, "f48", "f50")
fields.not_above(3, "above-bid", "f48", "f50")
