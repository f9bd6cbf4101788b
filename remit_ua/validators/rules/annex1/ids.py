"""Field 31 by ACER's algorithm, for a new deal off a venue that has no agreed id."""

from datetime import datetime
from decimal import Decimal

from remit_ua.schemas.calendar import KYIV
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.annex1.venue import off_venue
from remit_ua.validators.rules.deals.conditions import parts
from remit_ua.validators.rules.deals.ids import Deal, buyer_and_seller, generate

_TERMS = ("f1", "f4", "f11", "f23", "f24", "f26", "f30", "f35", "f37", "f40", "f42", "f48", "f49", "f50")
_TIEBREAK = ("f30", "f54", "f53", "f55", "f57", "f25", "f36", "f32", "f41")


def _terms(deal: Deal) -> str:
    made = datetime.fromisoformat(parts(deal["f30"])[0]).astimezone(KYIV).date()
    price = f"{Decimal(deal['f35'] or 0):.5f}" + (deal["f37"] if deal["f35"] else "")
    quantity = f"{Decimal(deal['f40'] or 0):.10f}" + (deal["f42"].removesuffix("h/h") if deal["f40"] else "")
    parties = buyer_and_seller(deal["f1"], deal["f4"], deal["f11"])
    delivery = min(parts(deal["f48"])) + deal["f49"] + deal["f50"]
    return f"{parties}{deal['f23']}{deal['f24']}{deal['f26']}{made}{price}{quantity}{delivery}"


@derives(1, "f31", order=6)
def uti(r: Records) -> None:
    # A change has other terms or another date than the deal, so its id cannot be made again from them.
    if r.context.generate_ids:
        generate(r, "f31", off_venue(r) & r["f58"].is_("N"), _terms, _TERMS, _TIEBREAK)
