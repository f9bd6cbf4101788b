"""Whether a record is of a standard contract, and so what field 22 holds and when the record is due."""

from collections.abc import Mapping
from functools import partial

from remit_ua.schemas.rule import clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import combine
from remit_ua.validators.engine.context import Product
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives, rule
from remit_ua.validators.rules.deals.standard_contract import RESERVED_NAMES, faulty, listed_name, may_match, worded


def reason(record: Mapping[str, str]) -> Text:
    """Why a record of Annex 1 or 2 is standard or not, and the term that follows."""
    return worded(record.get("standard"))


def _decide(
    products: Mapping[Product, str] | None,
    complete: bool,
    awaited: Mapping[Product, str],
    name: str | None,
    intragroup: str | None,
    commodity: str | None,
    load_type: str | None,
    zones: str | None,
) -> str:
    claims_standard = name is not None and name not in RESERVED_NAMES
    if intragroup == "Y":
        return "intragroup-named" if claims_standard else "intragroup"
    if products is not None:
        if load_type and listed_name(products, commodity, load_type, zones):
            return "named-from-list" if name is None else "listed-misnamed" if name == "BILCONTRACT" else "listed"
        if may_match(products, commodity, load_type, zones):
            return "no-load-type"
    if may_match(awaited, commodity, load_type, zones):
        return "list-awaited"
    if products is not None and complete:
        return "unlisted-named" if claims_standard else "unlisted"
    if name == "BILCONTRACT":
        return "stated-non-standard"
    return "stated-standard" if claims_standard else "no-list"


@derives(1, "f22", "standard")
def decide(r: Records) -> None:
    r.fill("standard", "venue", r.kind("order", "trade"))
    r.fill("standard", "execution", r.kind("execution"))
    r.fill("f22", "EXECUTION", r.kind("execution"))
    bilateral = r.kind("bilateral")
    if not bilateral.any():
        return
    products, awaited = r.context.products, r.context.awaited_products
    features = [r.peek(key).where(bilateral) for key in ("f24", "f52", "f48")]
    outcome = combine(
        partial(_decide, products, r.context.products_complete, awaited),
        r.peek("f22").where(bilateral),
        r.peek("intragroup"),
        *features,
    )
    bilateral &= ~faulty(r, "f22", "intragroup", *(("f24", "f52", "f48") if products or awaited else ()))
    r.fill("standard", outcome, bilateral)
    if products:
        from_list = bilateral & outcome.is_("named-from-list")
        r.fill("f22", combine(partial(listed_name, products), *features), from_list)
        # The same row must stay a duplicate when the list changes.
        r.unsettled["f22"] = (from_list, "BILCONTRACT")
    r.fill("f22", "BILCONTRACT", r.kind("bilateral"))


def _warn(name: str, fields: tuple[str, ...], outcomes: tuple[str, ...], en: str, uk: str) -> None:
    message = Text(
        en + " The earlier deadline is kept: the next working day.",
        uk + " Застосовано коротший строк: наступний робочий день.",
    )
    rule(1, f"standard.{name}", "warning", fields, clause("2.7"), message)(
        lambda r: r["standard"].is_(*outcomes) & ~r["f22"].is_("BACKLOADING", "EXECUTION")
    )


_warn(
    "misnamed",
    ("f22",),
    ("listed-misnamed",),
    "{F22} is BILCONTRACT, but {f24}, {f52} and {f48} match a standard contract. Left blank, it takes that name.",
    "{F22} має значення BILCONTRACT, але {f24}, {f52} і {f48} відповідають стандартному договору. "
    "Залиште поле порожнім, щоб узяти назву з переліку.",
)
_warn(
    "not-standard",
    ("f22",),
    ("unlisted-named", "intragroup-named"),
    '{F22} is "{f22}", but the deal is within a group or matches no standard contract, so it should be BILCONTRACT.',
    '{F22} має значення "{f22}", але договір внутрішньогруповий або не відповідає жодному стандартному, '
    "тож має бути BILCONTRACT.",
)
_warn(
    "no-list",
    ("f22",),
    ("no-list",),
    "{F22} was blank and is now BILCONTRACT. With no list of standard contracts loaded, the deal may yet be standard.",
    "{F22} було порожнім і тепер має значення BILCONTRACT. Перелік стандартних договорів не завантажено, "
    "тож договір може виявитися стандартним.",
)
_warn(
    "no-load-type",
    ("f52",),
    ("no-load-type",),
    "{F52} is blank here or in the list of standard contracts, so the deal may be standard.",
    "{F52} не заповнене в цьому записі або в переліку стандартних договорів, тож договір може бути стандартним.",
)
_warn(
    "list-awaited",
    ("f22",),
    ("list-awaited",),
    "{F22} is not taken from a venue's list until that list is accepted, but the deal may be one of its products.",
    "{F22} не береться з переліку біржі, доки його не прийнято, але договір може відповідати продукту з нього.",
)
