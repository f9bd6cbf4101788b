"""The two sides of a transfer of rights."""

from remit_ua.validators.rules.operators import fields

fields.not_same(3, "transfer-to-self", "warning", "f35", "f36")
