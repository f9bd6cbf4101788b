"""A record's kind, and the codes that follow from it."""

from remit_ua.schemas.annexes.annex4 import TRANSACTION_TYPES
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.operators import fields
from remit_ua.validators.rules.operators.fields import any_stated

_TYPES = {"primary": tuple(code for code in TRANSACTION_TYPES.codes if code != "ZSZ"), "secondary": ("ZSZ",)}


@derives(4, "kind")
def kind(r: Records) -> None:
    """A secondary deal is of type ZSZ and has a procedure and two sides."""
    r.fill("kind", "secondary", r.peek("f15").is_("ZSZ") | any_stated(r, "f35", "f42", "f43"))
    r.fill("kind", "primary")


@derives(4, "f3", "f15")
def types(r: Records) -> None:
    """The annex has one type of document, and one of secondary deal."""
    r.fill("f3", "ANI")
    r.fill("f15", "ZSZ", r.kind("secondary"))


fields.fits_kind(4, "transaction-type", "f15", _TYPES)
