"""The quantity, field 12."""

from remit_ua.validators.rules.operators import fields

fields.not_negative(7, "f12")
