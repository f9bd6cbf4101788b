"""Annex 4: gas transport capacity."""

import pyarrow.compute as pc

from remit_ua.schemas.annexes.annex4 import TRANSACTION_TYPES
from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Times
from remit_ua.validators.engine.deadlines import HOUR, next_working_day, with_backloading
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, deadline, derives, rule
from remit_ua.validators.rules.operators import fields, gas, headers, periods
from remit_ua.validators.rules.operators.fields import any_stated
from remit_ua.validators.rules.operators.periods import Period

_RUNTIME = Period("f16", "f17")
_TYPES = {"primary": tuple(code for code in TRANSACTION_TYPES.codes if code != "ZSZ"), "secondary": ("ZSZ",)}
_IN_AUCTION = Text("where capacity is allocated by auction", "для розподілу через аукціон")


def _auction(r: Records) -> Mask:
    return r.kind("primary") & r["f15"].is_("ZSW", "ZSX")


def _at_tariff(r: Records) -> Mask:
    return r.kind("primary") & r["f15"].is_("ZSY", "ZTA", "ZTF")


def _reserve_plus_premium(r: Records) -> Column:
    return Column.of((r["f26"].number + r["f27"].number).text())


@derives(4, "kind")
def kind(r: Records) -> None:
    """A secondary deal is of type ZSZ and has a procedure and two sides."""
    r.fill("kind", "secondary", r.peek("f15").is_("ZSZ") | any_stated(r, "f35", "f42", "f43"))
    r.fill("kind", "primary")


@derives(4, "f3", "f15")
def types(r: Records) -> None:
    """The annex has one type of document, and one of secondary deal."""
    r.fill("f3", "ANI")
    r.fill("f15", "ZSZ", r.kind("secondary"))


@derives(4, "f24")
def total_price(r: Records) -> None:
    """Field 26 plus field 27, where the sum fits the field."""
    if r.peek("f24").blank.any():
        total = _reserve_plus_premium(r)
        r.fill("f24", total, total.spread(pc.binary_length(total.values).fill_null(0).to_numpy()) <= 17)


headers.parties(4, sender="f7")
headers.sender_role(4, "f6", ours="ZUA")
headers.document_period(4, Period("f5"), _RUNTIME)
periods.runs_forward(4, "runtime", _RUNTIME)
periods.runs_forward(4, "auction-order", Period("f13", "f14"))
fields.fits_kind(4, "transaction-type", "f15", _TYPES)
fields.not_same(4, "same-sides", "error", "f42", "f43")
fields.not_same(4, "same-operator", "warning", "f31", "f32")
fields.not_negative(4, "f18", "f21", "f38", "f39", "f47")
fields.not_above(4, "above-offer", "f21", "f18")
fields.not_above(4, "above-bid", "f21", "f47")
fields.not_above(4, "bid-limits", "f37", "f36")
fields.not_above(4, "quantity-limits", "f39", "f38")

# A secondary deal has one type whatever its procedure, so only a stated time tells that it was an auction.
fields.needed(
    4,
    "auction-times",
    "error",
    ("f13", "f14"),
    _IN_AUCTION,
    lambda r: _auction(r) | (r.kind("secondary") & any_stated(r, "f13", "f14")),
)
fields.needed(
    4,
    "auction-bundling",
    "error",
    ("f29",),
    _IN_AUCTION,
    lambda r: _auction(r) | (r.kind("secondary") & r["f13"].filled & r["f14"].filled),
)
fields.needed(4, "auction-terms", "warning", ("f18", "f26", "f27"), _IN_AUCTION, _auction)
fields.needed(
    4,
    "capacity-category",
    "warning",
    ("f19",),
    Text("for a primary allocation", "для первинного розподілу"),
    lambda r: r.kind("primary"),
)
fields.needed(
    4,
    "reserve-price-type",
    "error",
    ("f25",),
    Text("where a primary allocation has a starting price", "для первинного розподілу зі стартовою ціною"),
    lambda r: r.kind("primary") & r.stated("f26"),
)
fields.needed(
    4,
    "other-operator",
    "error",
    ("f32",),
    Text("for a primary allocation of bundled capacity", "для первинного розподілу об'єднаної потужності"),
    lambda r: r.kind("primary") & r["f29"].is_("ZEO"),
)
fields.needed(
    4,
    "call-for-orders",
    "error",
    ("f36", "f37", "f38", "f39"),
    Text("where field 35 is A01, a call for orders", "тоді, коли поле 35 має значення A01 (запит заявок)"),
    lambda r: r["f35"].is_("A01"),
)
fields.needed(
    4,
    "bid-id",
    "error",
    ("f44",),
    Text("for a bid in an auction, accepted or not", "для заявки на аукціоні, зокрема неприйнятої"),
    lambda r: _auction(r) & (any_stated(r, "f46", "f47") | (r["f21"].is_("0") & ~r["f20"].is_("63G"))),
)
fields.needed(
    4,
    "bid-terms",
    "warning",
    ("f46", "f47"),
    Text("for a bid in an auction", "для заявки на аукціоні"),
    lambda r: _auction(r) & r.stated("f44"),
)


@rule(
    4,
    "total-price",
    "error",
    ("f24", "f26", "f27"),
    annex_field(4, 24),
    Text(
        "{F24} is {f24}, but it must be the starting price {f26} plus the premium {f27}, which is {total}.",
        "{F24} дорівнює {f24}, але має бути сумою стартової ціни {f26} та аукціонної надбавки {f27}, тобто {total}.",
    ),
)
def wrong_total(r: Records) -> Broken:
    """Field 24 equals field 26 plus field 27."""
    total = _reserve_plus_premium(r)
    return r["f24"].differs(total), {"total": total}


@rule(
    4,
    "tariff",
    "warning",
    ("f26", "f24"),
    annex_field(4, 24, 26),
    Text(
        "{F26} does not repeat {F24}, which is {f24}. With no auction both hold the regulated tariff.",
        "{F26} не повторює {F24} ({f24}). Без аукціону в обох зазначається регульований тариф.",
    ),
)
def tariff_differs(r: Records) -> Mask:
    """With no auction, fields 24 and 26 both hold the tariff."""
    return _at_tariff(r) & r["f27"].blank & ~r["f24"].equals(r["f26"])


@fields.field_rule(
    4,
    "bid-without-auction",
    "warning",
    annex_field(4, 44, 45, 46, 47),
    Text(
        '{field} is "{value}". It belongs to a bid in an auction, but the type of allocation is {type}.',
        '{field} має значення "{value}". Воно стосується заявки на аукціоні, але тип розподілу — {type}.',
    ),
)
def bid_without_auction(r: Records) -> fields.Faults:
    """Fields 44 to 47 are for auctions only."""
    rows = _at_tariff(r) | r["f15"].is_("ZSG")
    yield from ((key, rows & r.peek(key).filled, {"type": r["f15"]}) for key in ("f44", "f45", "f46", "f47"))


@rule(
    4,
    "result-before-close",
    "warning",
    ("f12", "f14"),
    annex_field(4, 12),
    Text(
        "{F12} is {f12}, before the auction closed at {f14}. It should be when the results were announced.",
        "{F12} має значення {f12}, тобто раніше за закриття аукціону ({f14}). Має бути час оголошення результатів.",
    ),
)
def result_before_close(r: Records) -> Mask:
    """An auction's record is timed at its results, or at its close."""
    return r["f12"].time < r["f14"].time


@rule(
    4,
    "cancelled-after-start",
    "warning",
    ("f20", "f12", "f16"),
    annex_field(4, 20),
    Text(
        "the contract is cancelled (63G) at {f12}, after it began at {f16}. If it ran for a time, report 66G with "
        "the new end.",
        "договір скасовано (63G) {f12}, уже після початку його виконання ({f16}). Якщо він певний час виконувався, "
        "подайте 66G з новою датою завершення.",
    ),
)
def cancelled_after_start(r: Records) -> Mask:
    """63G is for a contract that is ended before it is carried out."""
    return r["f20"].is_("63G") & (r["f12"].time > r["f16"].time)


@rule(
    4,
    "secondary-price-unit",
    "warning",
    ("f22", "f41"),
    annex_field(4, 40, 41),
    Text(
        '{F22} is "{f22}", but the prices in fields 40 and 41 are always per kWh/h (KW1). Check that they are.',
        '{F22} має значення "{f22}", але ціни в полях 40 і 41 завжди зазначаються за кВт·год/год (KW1). Перевірте їх.',
    ),
)
def other_price_unit(r: Records) -> Mask:
    """A secondary deal is priced per kWh/h."""
    return r.kind("secondary") & ~r["f22"].is_("KW1")


@rule(
    4,
    "participant-not-a-side",
    "warning",
    ("f33", "f42", "f43"),
    annex_field(4, 33),
    Text(
        '{F33} is "{f33}", which is neither the transferor "{f42}" nor the transferee "{f43}".',
        '{F33} має значення "{f33}", але це ні сторона, що здійснює передачу ("{f42}"), ні набувач ("{f43}").',
    ),
)
def stranger(r: Records) -> Mask:
    """The participant is one of the two sides, as far as codes of one scheme can tell."""
    party, sides = r["f33"], (r["f42"], r["f43"])
    unlike = [party.differs(side) & (party.matches("^ECRB-") == side.matches("^ECRB-")) for side in sides]
    return unlike[0] & unlike[1]


@rule(
    4,
    "gas-day-hours",
    "warning",
    ("f16",),
    annex_field(4, 16),
    Text(
        "{F16} is {f16}, but capacity for a day or more starts with the gas day, at 07:00 Kyiv time.",
        "{F16} має значення {f16}, але потужність на добу чи довше надається з початку газової доби, з 07:00 за "
        "київським часом.",
    ),
)
def other_hour(r: Records) -> Mask:
    """Only capacity within a day starts at another hour."""
    return gas.off_the_hour(r["f16"]) & (periods.whole(r["f17"].time) - r["f16"].time >= 24 * HOUR)


@deadline(4)
def due(r: Records) -> Times:
    """The working day after the deal, its change or its cancellation (clauses 6.2 and 6.3)."""
    return with_backloading(next_working_day(r, r["f12"].time), r["f12"].time)
