"""The zones between which energy flows, and whether each EIC is of a place or a party as it should be."""

from remit_ua.validators.rules.operators import fields

fields.not_same(6, "same-zone", "error", "f17", "f18")
fields.eic_roles(6, places=("f13", "f17", "f18"), parties=("f20", "f21"))
