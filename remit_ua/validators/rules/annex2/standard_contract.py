"""Whether the contract is a standard one after all, and so belongs in Annex 1."""

from functools import partial

from remit_ua.schemas.annexes.deal_codes import OPTIONS
from remit_ua.schemas.rule import clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives, rule
from remit_ua.validators.rules.deals.standard_contract import faulty, listed_name


@derives(2, "standard")
def decide(r: Records) -> None:
    products, awaited = r.context.products, r.context.awaited_products
    r.fill("standard", "intragroup", r.peek("intragroup").is_("Y"))
    if products is None and not awaited:
        r.fill("standard", "stated-non-standard")
        return
    features = [r[key] for key in ("f14", "f44", "f41")]
    r.fill("standard", "listed-contract", combine(partial(listed_name, products or {}), *features).filled)
    r.fill("standard", "list-awaited", combine(partial(listed_name, awaited), *features).filled)
    r.fill(
        "standard",
        "unlisted" if products is not None and r.context.products_complete else "stated-non-standard",
        ~faulty(r, "f14", "f44", "f41"),
    )


@rule(
    2,
    "standard.listed",
    "warning",
    ("f14", "f44", "f41"),
    clause("2.7"),
    Text(
        "{f14}, {f44} and {f41} match a standard contract, which belongs in Annex 1. "
        "The earlier deadline is kept: the next working day.",
        "{f14}, {f44} і {f41} відповідають стандартному договору, який звітується за Додатком 1. "
        "Застосовано коротший строк: наступний робочий день.",
    ),
)
def listed(r: Records) -> Mask:
    return r["standard"].is_("listed-contract")


@rule(
    2,
    "final-terms",
    "warning",
    ("f15", "f18", "f19"),
    clause("2.4"),
    Text(
        "the contract has a final price, {f15}, and a final volume. Such a contract belongs in Annex 1.",
        "договір має остаточну ціну, {f15}, та остаточний обсяг. Такий договір звітується за Додатком 1.",
    ),
)
def final_terms(r: Records) -> Mask:
    final_price = r["f15"].matches(r"^-?[\d.]+$") & r["f25"].blank & ~r["f24"].is_("I", "C", "O")
    may_vary = r["f19"].matches("/") | r["f21"].is_("V", "M", "C", "O") | r["f13"].is_(*OPTIONS)
    final_volume = (r["f18"].filled | r["f19"].filled) & ~may_vary
    return final_price & final_volume & r["f45"].is_("N", "M")
