"""Which listed product names a bilateral deal in field 22, and whether a name fits the deal."""

from functools import partial

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import combine, holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.deals.conditions import about
from remit_ua.validators.rules.deals.product_names import named_duration, named_load
from remit_ua.validators.rules.deals.standard_contract import listed_name, listed_names

_FEATURES = ("f24", "f52", "f48")


@derives(1, order=6)
def name_by_duration(r: Records) -> None:
    """The duration is known only after the deal was found to be standard."""
    from_list = r.peek("standard").is_("named-from-list")
    if r.context.products and from_list.any():
        features = (r.peek(key).where(from_list) for key in (*_FEATURES, "f51"))
        r.columns["f22"] = combine(partial(listed_name, r.context.products), *features).where(from_list, r.peek("f22"))


def _contradicts(name: str | None, duration: str | None, load: str | None) -> bool:
    if name is None:
        return False
    other_duration = duration is not None and named_duration(name) not in ("", duration)
    other_load = load in ("BL", "PL", "OP") and named_load(name) not in ("", load)
    return other_duration or other_load


@about(
    1,
    "standard.name-unfit",
    "warning",
    "f22 f51 f52",
    ", which does not name a product of this deal's duration ({f51}) and load type ({f52}). "
    "Write the right product's name, or check the dates and the load type.",
    ", що не є назвою продукту з тривалістю ({f51}) і типом навантаження ({f52}) цієї угоди. "
    "Зазначте назву відповідного продукту або перевірте дати й тип навантаження.",
)
def name_unfit(r: Records) -> Mask:
    # A venue knows the names of its own products.
    bilateral = r.kind("bilateral")
    if not bilateral.any():
        return bilateral
    unfit = holds(_contradicts, r["f22"].where(bilateral), r["f51"], r["f52"])
    from_list = r.peek("standard").is_("named-from-list")
    if (products := r.context.products) and from_list.any():
        several = holds(lambda *features: len(listed_names(products, *features)) > 1, *(r[key] for key in _FEATURES))
        unfit |= from_list & several & r["f22"].map(named_duration).differs(r["f51"])
    return unfit
