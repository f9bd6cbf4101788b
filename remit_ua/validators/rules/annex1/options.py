"""Options: fields 44 to 47."""

from remit_ua.schemas.annexes.deal_codes import OPTIONS
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import about
from remit_ua.validators.rules.deals.options import only_for_options, option_needs


def _option(r: Records) -> Mask:
    return r["f23"].is_(*OPTIONS) & ~r.kind("execution")


only_for_options(1, "f23", "f44", "f45", "f46", "f47")
option_needs(1, "style", "f44", _option)
option_needs(1, "type", "f45", _option)
option_needs(1, "date", "f46", _option)
option_needs(1, "strike", "f47", lambda r: _option(r) & r["f25"].blank)


@about(
    1,
    "option.several-dates",
    "error",
    "f46 f44",
    ", but an option of style {f44} has one exercise date. Several are for the Bermudan style, B.",
    ", але опціон стилю {f44} має одну дату виконання. Кілька дат зазначають для бермудського стилю, B.",
)
def several_dates(r: Records) -> Mask:
    return (r["f46"].count > 1) & r["f44"].is_("A", "E", "S")
