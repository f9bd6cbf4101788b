"""A venue's list of standard contracts: a report, and the reference data of clause 2.7."""

from remit_ua.schemas.codes import latin
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.context import Product
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import about, parts
from remit_ua.validators.rules.deals.product_names import named_duration
from remit_ua.validators.rules.deals.standard_contract import RESERVED_NAMES


def products(r: Records) -> dict[Product, str]:
    """The records as `Context.products`. Of several alike in characteristics and duration, the first counts.

    A row counts whatever else is wrong with it, since a product that is left out gives its deals the later deadline.
    """
    found: dict[Product, str] = {}
    sound = r.peek("f1").filled & r.peek("f3").filled
    columns = (r.peek(key).take(sound).text.to_pylist() for key in ("f1", "f2", "f3", "f5"))
    for name, zones, commodity, load_type in zip(*columns, strict=True):
        for zone in parts(zones):
            found.setdefault(Product(commodity, load_type or "", zone, named_duration(name)), name)
    return found


@about(
    5,
    "name.reserved",
    "warning",
    "f1",
    ", which has a meaning of its own in field 22 of Annex 1. Give the venue's name for the contract.",
    ", яке має окремий зміст у полі 22 Додатка 1. Зазначте назву договору, яку визначила ОПООП.",
)
def reserved(r: Records) -> Mask:
    return r["f1"].map(latin).is_(*RESERVED_NAMES)
