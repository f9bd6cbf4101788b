"""Field 11 by ACER's algorithm, for a new contract that has no agreed id."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.deals.conditions import parts
from remit_ua.validators.rules.deals.ids import Deal, buyer_and_seller, generate

_TERMS = ("f1", "f3", "f10", "f13", "f14", "f31", "f12", "f41", "f42", "f43")


def _terms(deal: Deal) -> str:
    what = deal["f13"] + deal["f14"] + deal["f31"] + deal["f12"]
    where_and_when = min(parts(deal["f41"])) + deal["f42"] + deal["f43"]
    return buyer_and_seller(deal["f1"], deal["f3"], deal["f10"]) + what + where_and_when


@derives(2, "f11")
def contract_id(r: Records) -> None:
    if r.context.generate_ids:
        generate(r, "f11", r["f45"].is_("N"), _terms, _TERMS, ("f44", "f18", "f19", "f23", "f15", "f25", "f40"))
