"""The parties, fields 1 to 12, and their two reports of one deal."""

from remit_ua.schemas.rule import clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule
from remit_ua.validators.rules.deals import holding, parties, sides
from remit_ua.validators.rules.deals.conditions import about

parties.declare(1, parties.Parties("f1", "f4", "f6", "f8"), capacity="f10")
holding.declare(
    1,
    holding.Size("f24", "f4", rates=(("f40", "f42"), ("f55", "f56")), total=("f41", "f42b"), delivery=("f49", "f50")),
)
sides.declare(
    sides.Sides(
        annex=1,
        ident="f31",
        counterparty="f4",
        direction="f11",
        place=("f27", "f21"),
        price=(("f35", "f37"), ("f57", "f37"), ("f25", None), ("f36", "f37")),
        priced_per=("f56", "f42", "f42b"),
        quantity=(("f40", "f42"), ("f55", "f56"), ("f41", "f42b")),
        period=tuple((key, None) for key in ("f49", "f50", "f54", "f53", "f49b", "f50b")),
    )
)


# A venue can match two orders of one party. That did happen, and the regulator most wants to see it.
@about(
    1,
    "trade.with-itself",
    "warning",
    "f4 f1",
    ", the same as field 1: the party traded with itself. Check that this is what happened.",
    ", таке саме, як поле 1: особа торгувала сама із собою. Перевірте, чи це справді так.",
)
def with_itself(r: Records) -> Mask:
    return r.kind("trade") & r["f4"].equals(r["f1"])


rule(
    1,
    "on-request.venue",
    "error",
    ("on_request",),
    clause("2.3"),
    Text(
        '{field} is "1", but that item covers only contracts made off a venue. Clear it, and the record is reported.',
        '{field} має значення "1", але цей підпункт стосується лише договорів поза ОПООП. Очистіть його, '
        "і запис буде подано.",
    ),
)(holding.small_producer_on_venue)
