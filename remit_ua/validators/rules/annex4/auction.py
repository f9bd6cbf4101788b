"""What an auction, a bid in it and a call for orders must state."""

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.operators import fields, periods
from remit_ua.validators.rules.operators.fields import any_stated
from remit_ua.validators.rules.operators.periods import Period

_IN_AUCTION = Text("where capacity is allocated by auction", "для розподілу через аукціон")


def _auction(r: Records) -> Mask:
    return r.kind("primary") & r["f15"].is_("ZSW", "ZSX")


def at_tariff(r: Records) -> Mask:
    return r.kind("primary") & r["f15"].is_("ZSY", "ZTA", "ZTF")


periods.runs_forward(4, "auction-order", Period("f13", "f14"))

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
    rows = at_tariff(r) | r["f15"].is_("ZSG")
    yield from ((key, rows & r.peek(key).filled, {"type": r["f15"]}) for key in ("f44", "f45", "f46", "f47"))
