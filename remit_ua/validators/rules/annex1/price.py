"""The price: fields 25, 35 to 37 and 57."""

import pyarrow.compute as pc

from remit_ua.validators.engine.amounts import Mask, as_mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import about, forbidden, paired, required, unpaired


def uniform(column: Column) -> Mask:
    """Rows whose repeated values are all the same."""
    closed = pc.binary_join_element_wise(column.values, "", "|")
    first = pc.binary_join_element_wise(pc.list_element(pc.split_pattern(column.values, "|", max_splits=1), 0), "", "|")
    return column.spread(as_mask(pc.equal(closed, pc.binary_repeat(first, pc.count_substring(closed, "|")))))


def _at_market(r: Records) -> Mask:
    return r["f14"].is_("MAR", "MTL")


def _unpriced(r: Records) -> Mask:
    return r["f25"].blank & r["f57"].blank & ~_at_market(r) & ~r.kind("execution")


def _priced(r: Records) -> Mask:
    return r["f35"].filled | r["f36"].filled | r["f57"].filled


def unpriceable(r: Records) -> Mask:
    """Rows whose price is rejected by a rule, so that nothing which follows from it is asked for."""
    twice = r["f35"].filled & r["f57"].filled
    none = r["f35"].blank & r["f57"].blank & r["f25"].blank
    no_currency = r["f37"].blank | (r["f37"].is_("PCT") & r["f36"].blank)
    return twice | none | unpaired(r["f57"], r["f54"]) | (_priced(r) & no_currency)


required(
    1,
    "price.missing",
    "f35",
    lambda r: _unpriced(r) & ~r["f14"].is_("SPR"),
    "unless an index (field 25) or the intervals (field 57) give the price, or the order is MAR or MTL",
    "завжди, крім випадків, коли ціну визначає індекс (поле 25) чи інтервали (поле 57) або заявка має тип MAR чи MTL",
    fixed=True,
)
required(
    1,
    "price.spread-leg",
    "f35",
    lambda r: _unpriced(r) & r["f14"].is_("SPR"),
    "unless another leg of this spread order carries the price",
    "тоді, коли ціну не зазначено в іншій позиції цієї спред-заявки",
    "warning",
)
forbidden(
    1,
    "price.twice",
    "f35 f57",
    lambda r: r["f57"].filled,
    "where field 57 gives each interval's price",
    "тоді, коли ціну кожного інтервалу зазначено в полі 57",
    fixed=True,
)
forbidden(
    1,
    "price.with-index",
    "f35 f25",
    lambda r: r["f25"].filled & ~r.kind("execution"),
    "where an index sets the price; a difference from the index goes in field 36",
    "тоді, коли ціну визначає індекс; відхилення від індексу зазначається в полі 36",
)
forbidden(1, "price.at-market", "f35 f14", _at_market, "in an order of type {f14}", "у заявці типу {f14}")
paired(1, "price.unpaired", "f57", "f54")
forbidden(
    1,
    "price.uniform",
    "f57",
    lambda r: uniform(r["f57"]) & r["f35"].blank & ~unpaired(r["f57"], r["f54"]),
    "where every interval has the same price, which goes in field 35",
    "тоді, коли ціна однакова в усіх інтервалах: вона зазначається в полі 35",
    "warning",
)

required(
    1,
    "index.value-missing",
    "f36 f25",
    lambda r: r["f25"].filled & ~r.kind("execution"),
    "with an index: 0 if the price does not differ from it",
    "разом з індексом: 0, якщо ціна від нього не відрізняється",
)
forbidden(1, "index.value-alone", "f36 f25", lambda r: r["f25"].blank, "without an index", "без індексу в полі 25")
paired(1, "index.unpaired", "f36", "f25", gaps=True)


@about(
    1,
    "index.several",
    "warning",
    "f25",
    ". A non-standard contract priced by two or more indices belongs in Annex 2.",
    ". Нестандартний договір із двома або більше індексами звітується за Додатком 2.",
)
def several_indices(r: Records) -> Mask:
    return (r["f25"].count > 1) & r.kind("bilateral") & r["f22"].is_("BILCONTRACT")


required(1, "currency.missing", "f37", _priced, "with field 35, 36 or 57", "разом із полем 35, 36 або 57", fixed=True)
forbidden(
    1,
    "currency.alone",
    "f37",
    lambda r: ~_priced(r) & _at_market(r) & r["f25"].blank,
    "where there is no price",
    "тоді, коли ціну не зазначено",
)


@about(
    1,
    "currency.per-cent",
    "error",
    "f37 f36",
    ", which is only for an index value in field 36. A price needs its currency.",
    ", що застосовується лише до значення індексу в полі 36. Для ціни потрібна валюта.",
    fixed=True,
)
def per_cent(r: Records) -> Mask:
    return r["f37"].is_("PCT") & r["f36"].blank & _priced(r)
