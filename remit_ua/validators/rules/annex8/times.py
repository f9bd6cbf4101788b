"""When a nomination was made, field 22."""

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule
from remit_ua.validators.rules.annex8.delivery import GAS_DAY
from remit_ua.validators.rules.operators import fields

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
    return r["f22"].time > GAS_DAY.of(r)[1].time
