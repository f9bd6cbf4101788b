"""Orders, fields 13 to 20, and the links to them in field 33."""

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import about, forbidden, required


def _with_condition(name: str, key: str, *conditions: str) -> None:
    def applies(r: Records) -> Mask:
        return r["f15"].has(*conditions)

    en, uk = " or ".join(conditions), " або ".join(conditions)
    fields = f"{key} f15"
    required(1, f"order.{name}-missing", fields, applies, f"with the condition {en}", f"за умови заявки {uk}")
    forbidden(
        1,
        f"order.{name}-alone",
        fields,
        lambda r: ~applies(r),
        f"without the condition {en} in field 15",
        f"без умови {uk} у полі 15",
        "warning",
    )


_with_condition("minimum-volume", "f17", "MEV")
_with_condition("price-limit", "f18", "PTR", "SLO")
_with_condition("hidden-volume", "f19", "HVO")


@about(
    1,
    "order.converted",
    "warning",
    "f16 f14",
    ", but only a block order is converted, and this one is of type {f14}.",
    ", але конвертується лише блочна заявка, а ця має тип {f14}.",
)
def converted(r: Records) -> Mask:
    return r["f16"].has("COV") & ~r["f14"].is_("BLO", "CON", "VB1", "VB2")


@about(
    1,
    "order.refilled",
    "warning",
    "f16 f15",
    ", but only an order with hidden volume (HVO in field 15) is refilled.",
    ", але повторно виставляється лише заявка з прихованим обсягом (HVO у полі 15).",
)
def refilled(r: Records) -> Mask:
    return r["f16"].has("REF") & ~r["f15"].has("HVO")


required(
    1,
    "order.link-missing",
    "f33 f14",
    lambda r: r["f14"].is_("LIN", "EXC"),
    "with the orders that an order of type {f14} is tied to",
    "ідентифікаторами заявок, з якими пов'язана заявка типу {f14}",
    "warning",
)
required(
    1,
    "trade.order-missing",
    "f33",
    lambda r: r.kind("trade"),
    "with the trade's order, or with NA if it had none",
    "ідентифікатором заявки або значенням NA, якщо торги відбулися без заявки",
    "warning",
)
