"""A record's kind, and the codes that follow from it."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.operators import fields

_INFORMATION_TYPES = {"nomination": ("ZEY",), "renomination": ("ZFC",), "allocation": ("ZEZ",)}
_STATUSES = {"nomination": ("05G",), "renomination": ("05G",), "allocation": ("04G",)}


@derives(8, "kind")
def kind(r: Records) -> None:
    """Field 12 tells the kind."""
    r.fill("kind", fields.kind_by_code(r["f12"], _INFORMATION_TYPES))


@derives(8, "f3", "f12")
def types(r: Records) -> None:
    """The annex has one type of document. With no kind, field 12 is what a person is asked for."""
    r.fill("f3", "ANJ")
    r.fill("f12", fields.only_code(r.peek("kind"), _INFORMATION_TYPES))
    fields.excuse_kind(r, r.peek("f12").blank)
    r.set_aside("f12", r.stated("kind") & r.peek("f12").blank)


@derives(8, "f21")
def status(r: Records) -> None:
    """A nomination is final, and an allocation provisional."""
    r.fill("f21", fields.only_code(r["kind"], _STATUSES))


fields.fits_kind(8, "information-type", "f12", _INFORMATION_TYPES)
fields.fits_kind(8, "status", "f21", _STATUSES)
