"""A record's kind, and the codes that follow from it."""

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives, rule
from remit_ua.validators.rules.operators import fields
from remit_ua.validators.rules.operators.fields import any_stated, kind_by_code, only_code

_DOCUMENT_TYPES = {"flow": ("ANK",), "nomination": ("ANM",), "capacity": ("ANG",), "unavailability": ("ANG",)}
_DATA_TYPES = {"flow": ("ZFA",), "nomination": ("ZEY", "ZFC")}
_STATUSES = {"nomination": ("05G",)}
_CAPACITY_TYPES = {"capacity": ("ZSE", "ZSF"), "unavailability": ("ZST", "ZSU")}
_CATEGORIES = {
    "ZSE": ("ZEW", "ZFA", "ZFB", "ZFD"),
    "ZSF": ("Z05", "Z06"),
    "ZST": ("ZFA", "ZFB"),
    "ZSU": ("ZFA", "ZFB"),
}


@derives(7, "kind")
def kind(r: Records) -> None:
    """The document's type tells the kind, or else field 13 or field 16 does, where only one of them stands."""
    r.fill("kind", kind_by_code(r["f3"], _DOCUMENT_TYPES))
    r.fill("kind", kind_by_code(r["f16"], _CAPACITY_TYPES), r["f3"].is_("ANG") | ~r.stated("f13"))
    r.fill("kind", kind_by_code(r["f13"], _DATA_TYPES), ~r.stated("f16"))


@derives(7, "f3", "f13", "f14")
def from_kind(r: Records) -> None:
    """The codes of which a kind has just one."""
    fields.excuse_kind(r, fields.unread(r, "f13", "f16") & any_stated(r, "f13", "f16"))
    for key, codes in (("f3", _DOCUMENT_TYPES), ("f13", _DATA_TYPES), ("f14", _STATUSES)):
        r.fill(key, only_code(r["kind"], codes))


fields.fits_kind(7, "document-type", "f3", _DOCUMENT_TYPES)
fields.fits_kind(7, "data-type", "f13", _DATA_TYPES)
fields.fits_kind(7, "status", "f14", _STATUSES)
fields.fits_kind(7, "capacity-type", "f16", _CAPACITY_TYPES)


@rule(
    7,
    "capacity-category",
    "warning",
    ("f17", "f16"),
    annex_field(7, 16, 17),
    Text(
        '{F17} is "{f17}", but the categories of type {f16} are {expected}.',
        '{F17} має значення "{f17}", але типу {f16} відповідають категорії {expected}.',
    ),
)
def other_category(r: Records) -> Broken:
    """A category describes the same capacity as its type."""
    unfit = holds(lambda of, category: bool(of and category) and category not in _CATEGORIES[of], r["f16"], r["f17"])
    return unfit, {"expected": r["f16"].map(lambda of: ", ".join(_CATEGORIES[of]))}
