"""Field 31 by ACER's algorithm, for a new deal off a venue that has no agreed id."""

from datetime import datetime
from decimal import Decimal

from remit_ua.schemas.calendar import KYIV
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.annex1.venue import off_venue
from remit_ua.validators.rules.deals.conditions import parts
from remit_ua.validators.rules.deals.ids import Deal, buyer_and_seller, generate
from remit_ua.validators.rules.deals.units import factor, total_unit

_TERMS = ("f1", "f4", "f11", "f23", "f24", "f26", "f30", "f35", "f37", "f40", "f42", "f42b", "f48", "f49", "f50")
_TIEBREAK = ("f30", "f54", "f53", "f55", "f57", "f25", "f36", "f32", "f41")


def _in_usual_unit(unit: str) -> tuple[str, Decimal]:
    """The unit in which both sides put an amount, however each keeps its books, and what turns the amount into it."""
    for usual in ("MWh", "tcm", "EUR", "GBP"):
        if unit.endswith(("Wh", "cm", "X")) and (ratio := factor(unit, usual)):
            return usual, Decimal(ratio.numerator) / ratio.denominator
    return unit, Decimal(1)


def _price(deal: Deal) -> str:
    if not deal["f35"]:
        return f"{0:.5f}"
    currency, in_currency = _in_usual_unit(deal["f37"])
    _, in_unit = _in_usual_unit(deal["f42b"] or total_unit(deal["f42"]))
    return f"{Decimal(deal['f35']) * in_currency / in_unit:.5f}{currency}"


def _quantity(deal: Deal) -> str:
    if not deal["f40"]:
        return f"{0:.10f}"
    unit, in_unit = _in_usual_unit(total_unit(deal["f42"]))
    rate = f"{unit}/{deal['f42'].partition('/')[2] or 'h'}"
    return f"{Decimal(deal['f40']) * in_unit:.10f}{rate.removesuffix('h/h')}"


def _terms(deal: Deal) -> str:
    made = datetime.fromisoformat(parts(deal["f30"])[0]).astimezone(KYIV).date()
    price, quantity = _price(deal), _quantity(deal)
    parties = buyer_and_seller(deal["f1"], deal["f4"], deal["f11"])
    delivery = min(parts(deal["f48"])) + deal["f49"] + deal["f50"]
    return f"{parties}{deal['f23']}{deal['f24']}{deal['f26']}{made}{price}{quantity}{delivery}"


@derives(1, "f31", order=6)
def uti(r: Records) -> None:
    # A change has other terms or another date than the deal, so its id cannot be made again from them.
    if r.context.generate_ids:
        generate(r, "f31", off_venue(r) & r["f58"].is_("N"), _terms, _TERMS, _TIEBREAK)
