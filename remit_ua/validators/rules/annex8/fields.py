"""Annex 8: each shipper's gas nominations, renominations and allocations."""

from remit_ua.schemas.gas_codes import INTERCONNECTION_POINTS
from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline, derives, rule
from remit_ua.validators.rules.operators import fields, gas, headers, periods
from remit_ua.validators.rules.operators.periods import Period

_DOCUMENT, _GAS_DAY = Period("f5"), Period("f9")
_INFORMATION_TYPES = {"nomination": ("ZEY",), "renomination": ("ZFC",), "allocation": ("ZEZ",)}
_STATUSES = {"nomination": ("05G",), "renomination": ("05G",), "allocation": ("04G",)}
_BORDER_FIELDS = ("f14", "f15", "f16", "f17", "f18")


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


headers.parties(8, sender="f6")
headers.sender_role(8, "f7", ours="ZUA", operators="ZSO")
headers.document_period(8, _DOCUMENT, _GAS_DAY)
periods.runs_forward(8, "interval", _GAS_DAY)
periods.within_document(8, _GAS_DAY, _DOCUMENT)
gas.gas_day(8, _GAS_DAY, single=True)
fields.fits_kind(8, "information-type", "f12", _INFORMATION_TYPES)
fields.fits_kind(8, "status", "f21", _STATUSES)
fields.not_negative(8, "f19")
fields.eic_roles(8, places=("f10",), parties=("f8", "f13", "f16"))
fields.needed(
    8,
    "interconnection",
    "error",
    _BORDER_FIELDS,
    Text("at an interconnection point", "для точки на міждержавному з'єднанні"),
    lambda r: fields.any_stated(r, *_BORDER_FIELDS),
)


@rule(
    8,
    "border-point",
    "warning",
    _BORDER_FIELDS,
    annex_field(8, 14, 15, 16, 17, 18),
    Text(
        "fields 14 to 18 are empty, but ENTSOG lists {f10} as an interconnection point, where they are mandatory.",
        "поля 14–18 порожні, хоча за даними ENTSOG {f10} — точка на міждержавному з'єднанні, де вони обов'язкові.",
    ),
)
def border_point(r: Records) -> Mask:
    """Only a warning, since it is our list, and not the record, that makes the point an interconnection."""
    return r["f10"].is_(*INTERCONNECTION_POINTS) & ~fields.any_stated(r, *_BORDER_FIELDS)


# It is asked for with a missing field 12 too, so that a person learns all that a source lacks at once.
fields.needed(
    8,
    "nomination-time",
    "error",
    ("f22",),
    Text("for a nomination", "для номінації"),
    lambda r: r.peek("kind").is_("nomination") | ~fields.any_stated(r, "kind", "f12"),
)


@rule(
    8,
    "nomination-after-day",
    "warning",
    ("f22", "f9"),
    annex_field(8, 22),
    Text(
        "{F22} is {f22}, after the end of the gas day {f9}. Check both.",
        "{F22} має значення {f22}, тобто пізніше за кінець газової доби {f9}. Перевірте обидва значення.",
    ),
)
def nominated_late(r: Records) -> Mask:
    """A nomination comes before its gas day is over."""
    return r["f22"].time > _GAS_DAY.of(r)[1].time


@deadline(8)
def due(r: Records) -> Times:
    """The working day after the gas day (clause 4.2)."""
    return gas.daily_deadline(r)
