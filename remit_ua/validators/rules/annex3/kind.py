"""A record's kind, and the codes that follow from it."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.operators import fields

_DOCUMENT_TYPES = {"allocation": "A25", "no_bid": "A25", "rights": "A27", "bid": "A24"}
_OWN_FIELDS = {
    "allocation": ("f12", "f13", "f14", "f16", "f21", "f22"),
    "no_bid": ("f28", "f29", "f30"),
    "rights": tuple(f"f{number}" for number in range(31, 45)),
    "bid": ("f54", "f55", "f56", "f57", "f58"),
}


@derives(3, "kind")
def kind(r: Records) -> None:
    """Each kind has a group of fields of its own."""
    fields.kind_by_fields(r, _OWN_FIELDS)


@derives(3, "f3", "f5", "f7")
def type_and_roles(r: Records) -> None:
    """Only the allocator reports an auction's results (clause 6.2), and the annex gives the receiver one role."""
    r.fill("f3", r["kind"].map(_DOCUMENT_TYPES.get))
    r.fill("f5", "A07", r.kind("allocation", "no_bid"))
    r.fill("f7", "A32")
