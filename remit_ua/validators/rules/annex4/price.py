"""The price: the tariff, or the starting price and the premium."""

import pyarrow.compute as pc

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives, rule
from remit_ua.validators.rules.annex4.auction import at_tariff
from remit_ua.validators.rules.operators import fields


def _reserve_plus_premium(r: Records) -> Column:
    return Column.of((r["f26"].number + r["f27"].number).text())


@derives(4, "f24")
def total_price(r: Records) -> None:
    """Field 26 plus field 27, where the sum fits the field."""
    if r.peek("f24").blank.any():
        total = _reserve_plus_premium(r)
        r.fill("f24", total, total.spread(pc.binary_length(total.values).fill_null(0).to_numpy()) <= 17)


fields.not_above(4, "bid-limits", "f37", "f36")
fields.needed(
    4,
    "reserve-price-type",
    "error",
    ("f25",),
    Text("where a primary allocation has a starting price", "для первинного розподілу зі стартовою ціною"),
    lambda r: r.kind("primary") & r.stated("f26"),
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
    return at_tariff(r) & r["f27"].blank & ~r["f24"].equals(r["f26"])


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
