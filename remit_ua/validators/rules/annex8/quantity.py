"""The quantity, field 19."""

from remit_ua.validators.rules.operators import fields

fields.not_negative(8, "f19")
