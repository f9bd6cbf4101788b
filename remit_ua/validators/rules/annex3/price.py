"""The currency and unit that a price of rights needs."""

from remit_ua.schemas.text import Text
from remit_ua.validators.rules.operators import fields

fields.needed(
    3,
    "rights-price-terms",
    "error",
    ("f42", "f43"),
    Text("where the rights have a price", "для прав, щодо яких зазначено ціну"),
    lambda r: r.kind("rights") & fields.any_stated(r, "f49", "f51"),
)
