"""The gas day and the point, with the fields that an interconnection needs."""

from remit_ua.schemas.gas_codes import INTERCONNECTION_POINTS
from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule
from remit_ua.validators.rules.operators import fields, gas, periods
from remit_ua.validators.rules.operators.periods import Period

GAS_DAY = Period("f9")
_BORDER_FIELDS = ("f14", "f15", "f16", "f17", "f18")
periods.runs_forward(8, "interval", GAS_DAY)
gas.gas_day(8, GAS_DAY, single=True)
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
