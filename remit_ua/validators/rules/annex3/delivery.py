"""The zones between which capacity runs."""

from remit_ua.validators.rules.operators import fields

fields.not_same(3, "same-zone", "error", "f19", "f20")
fields.not_same(3, "rights-same-zone", "error", "f33", "f34")
