"""The contract as a whole: its parties, id, delivery, whether it is standard after all, and when it is due."""

from functools import partial

import numpy as np

from remit_ua.schemas.rule import clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Times, combine
from remit_ua.validators.engine.deadlines import moment, next_working_day, one_month, with_backloading
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline, derives, rule
from remit_ua.validators.rules.deals import delivery, parties, sides
from remit_ua.validators.rules.deals.conditions import about, close_gaps, parts, repeat_single
from remit_ua.validators.rules.deals.ids import Deal, buyer_and_seller, generate
from remit_ua.validators.rules.deals.standard_contract import faulty, listed_name

parties.declare(2, parties.Parties("f1", "f3", "f5", "f7"), capacity="f9")
sides.declare(
    sides.Sides(
        annex=2,
        ident="f11",
        counterparty="f3",
        direction="f10",
        place=(),
        price=(("f15", "f17"), ("f25", None)),
        quantity=(("f18", "f20"), ("f19", "f20b")),
        period=(("f42", None), ("f43", None)),
    )
)
delivery.dates_in_order(2, "f42", "f43")
delivery.load_fits(2, "f44", "f14")
delivery.zone_is_a_place(2, "f41")

_TERMS = ("f1", "f3", "f10", "f13", "f14", "f31", "f12", "f41", "f42", "f43")


@derives(2, order=-2)
def tidy_lists(r: Records) -> None:
    close_gaps(r, "f41")
    repeat_single(r, "f19", "f23")
    # Not field 29: it is blank for some indices, so a single date there may be any one's.
    repeat_single(r, "f25", "f26", "f27", "f28", "f30")
    repeat_single(r, "f37", "f38", "f39")


def _terms(deal: Deal) -> str:
    what = deal["f13"] + deal["f14"] + deal["f31"] + deal["f12"]
    where_and_when = min(parts(deal["f41"])) + deal["f42"] + deal["f43"]
    return buyer_and_seller(deal["f1"], deal["f3"], deal["f10"]) + what + where_and_when


@derives(2, "f11")
def contract_id(r: Records) -> None:
    if r.context.generate_ids:
        generate(r, "f11", r["f45"].is_("N"), _terms, _TERMS, ("f44", "f18", "f19", "f23", "f15", "f25", "f40"))


@derives(2, "standard")
def decide(r: Records) -> None:
    products = r.context.products
    r.fill("standard", "intragroup", r.peek("intragroup").is_("Y"))
    if products is None:
        r.fill("standard", "stated-non-standard")
        return
    features = [r[key] for key in ("f14", "f44", "f41")]
    r.fill("standard", "listed-contract", combine(partial(listed_name, products), *features).filled)
    r.fill(
        "standard",
        "unlisted" if r.context.products_complete else "stated-non-standard",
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


@about(
    2,
    "date.future",
    "warning",
    "f12",
    ", which is still to come. A wrong date here gives a wrong deadline.",
    ", а ця дата ще не настала. Помилкова дата тут дає помилковий строк подання.",
)
def future(r: Records) -> Mask:
    return r["f12"].time > moment(r.context.now) + np.timedelta64(1, "D")


@deadline(2)
def due(r: Records) -> Times:
    agreed = r["f12"].time
    soon = r["standard"].is_("listed-contract") | r["standard"].blank
    return with_backloading(np.where(soon, next_working_day(r, agreed), one_month(r, agreed)), agreed)
