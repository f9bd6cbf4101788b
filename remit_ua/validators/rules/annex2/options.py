"""Options: fields 32 to 40."""

from remit_ua.schemas.annexes.deal_codes import OPTIONS
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.annex2.price import in_order
from remit_ua.validators.rules.deals.conditions import paired, required
from remit_ua.validators.rules.deals.options import only_for_options, option_needs


def _option(r: Records) -> Mask:
    return r["f13"].is_(*OPTIONS)


def _indexed(r: Records) -> Mask:
    return r["f37"].filled


only_for_options(2, "f13", *(f"f{number}" for number in range(32, 41)))
option_needs(2, "style", "f32", _option)
option_needs(2, "type", "f33", _option)
option_needs(2, "first-date", "f34", _option, "warning")
option_needs(2, "last-date", "f35", _option, "warning")
option_needs(2, "frequency", "f36", lambda r: _option(r) & r["f34"].differs(r["f35"]), "warning")
in_order("option.dates-reversed", "f34", "f35")

required(
    2,
    "strike.missing",
    "f40",
    lambda r: _option(r) & ~_indexed(r),
    "if the strike price is known, or name its indices in field 37",
    "тоді, коли ціна виконання відома; інакше зазначте її індекси в полі 37",
    "warning",
)
_WITH_INDEX = ("with the indices in field 37", "разом з індексами в полі 37")
required(2, "strike.type-missing", "f38", _indexed, *_WITH_INDEX)
required(2, "strike.source-missing", "f39", _indexed, *_WITH_INDEX)
required(
    2,
    "strike.index-missing",
    "f37",
    lambda r: r["f38"].filled | r["f39"].filled,
    "or clear fields 38 and 39",
    "або очистіть поля 38 і 39",
)
paired(2, "strike.type-unpaired", "f38", "f37", gaps=True)
paired(2, "strike.source-unpaired", "f39", "f37", gaps=True)
