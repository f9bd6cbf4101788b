"""When a deal was made or cancelled, field 12."""

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule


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
        "передайте 66G з новою датою завершення.",
    ),
)
def cancelled_after_start(r: Records) -> Mask:
    """63G is for a contract that is ended before it is carried out."""
    return r["f20"].is_("63G") & (r["f12"].time > r["f16"].time)
