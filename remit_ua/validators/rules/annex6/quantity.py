"""The nominated quantity, field 29."""

from remit_ua.validators.rules.operators import fields

fields.not_negative(6, "f29")
