"""A product's zones and load type: fields 2 and 5."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.deals import delivery
from remit_ua.validators.rules.deals.conditions import close_gaps, required


@derives(5)
def tidy_zones(r: Records) -> None:
    close_gaps(r, "f2")


delivery.load_fits(5, "f5", "f3")
delivery.zone_is_a_place(5, "f2")
required(
    5,
    "load.missing",
    "f5",
    lambda r: ~r.nowhere(),
    "so that bilateral deals can be matched to the product",
    "для того, щоб із продуктом можна було зіставляти двосторонні договори",
    "warning",
)
