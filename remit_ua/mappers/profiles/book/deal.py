"""One row of a book as the fields of Annex 1, with every doubt that it leaves."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import TypeVar

from remit_ua.mappers.profiles.book import amounts, contract, delivery, parties, prices
from remit_ua.mappers.profiles.book.amounts import Quantity, reported
from remit_ua.mappers.profiles.book.delivery import WHOLE_DAY, Shape
from remit_ua.mappers.profiles.book.periods import Period
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Row
from remit_ua.schemas.calendar import DAY

_T = TypeVar("_T")


@dataclass
class Deal:
    """What has been read of a deal."""

    row: int
    fields: dict[str, str] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)

    def settled(self, read: Callable[[], _T]) -> _T | None:
        """What a step reads; none if it is in doubt. The other steps go on, so that all is asked at once."""
        try:
            return read()
        except Doubt as doubt:
            self.doubts += [] if doubt in self.doubts else [doubt]
            return None

    def fill(self, key: str, read: Callable[[], str]) -> str | None:
        """Fill in a field, unless it is in doubt."""
        if value := self.settled(read):
            self.fields[key] = value
        return value


def with_parties(row: Row) -> Deal:
    """A deal with who made it and when, what is delivered and where."""
    deal = Deal(row.number)
    participant = deal.fill("f1", lambda: parties.participant_of(row))
    deal.fill("f4", lambda: parties.counterparty_of(row))
    deal.fill("f11", lambda: parties.side_of(row))
    deal.fill("f31", lambda: contract.id_of(row))
    deal.fill("f30", lambda: contract.made_on(row))
    if commodity := deal.fill("f24", lambda: delivery.commodity_of(row)):
        deal.fill("f48", lambda: delivery.zone_of(row, commodity))
    trader = deal.settled(lambda: row.one("trader"))
    if trader is None:
        row.assume("trader")
    deal.fields["f3"] = trader.text if trader else participant or ""
    return deal


def deal_of(row: Row) -> Deal:
    """A row that gives a period and an even load."""
    deal = with_parties(row)
    commodity, zone = deal.fields.get("f24", "EL"), deal.fields.get("f48", "")
    period = deal.settled(lambda: delivery.period_of(row))
    known = len(deal.doubts)
    volume, rate = (deal.settled(lambda term=term: amounts.quantity_of(row, term)) for term in ("volume", "rate"))  # type: ignore[misc]
    if not (volume or rate) and len(deal.doubts) == known:
        deal.doubts.append(Doubt("volume"))
    is_base = bool(period and volume and rate and _agree(volume, rate, period, Shape("BL", WHOLE_DAY), zone))
    shape = deal.settled(lambda: delivery.shape_of(row, commodity, is_base)) if "f24" in deal.fields else None
    total = None
    if period:
        deal.fields |= {"f49": period[0].isoformat(), "f50": period[1].isoformat()}
        ended = deal.settled(lambda: contract.terminated_on(row))
        deal.fields |= {"f43": f"{ended} 00:00"} if ended and ended < period[1] else {}
    if shape:
        deal.fields |= {"f52": shape.load, "f54": shape.intervals}
        deal.fields |= {"f53": shape.days} if shape.days != "all" else {}
    quantities = [quantity for quantity in (volume, rate) if quantity]
    if period and shape and quantities:
        total = deal.settled(lambda: _fill_quantity(deal, row, quantities, period, shape))
    # A price's unit follows the volume's, so it is not asked about while that is in doubt.
    if formula := prices.formula_of(row):
        deal.fields |= {"f25": formula} | ({"f41": reported(total), "f42b": quantities[0].unit} if total else {})
    elif quantities or not row.all("volume", "rate"):
        fill_price(deal, row, quantities[0].unit if quantities else "tcm" if commodity == "NG" else "MWh", total)
    deal.doubts = [_for_this_row(doubt, row) for doubt in deal.doubts]
    return deal


def _for_this_row(doubt: Doubt, row: Row) -> Doubt:
    is_empty_cell = doubt.topic in row.page.listed and not doubt.found
    return replace(doubt, found=row.name, shown=doubt.shown or "—", of_empty_cell=True) if is_empty_cell else doubt


def fill_price(deal: Deal, row: Row, unit: str, total: Decimal | None) -> None:
    """Fill in the price without VAT and its currency."""
    if price := deal.settled(lambda: prices.price_of(row, unit, total)):
        deal.fields |= {"f35": reported(price.value), "f37": price.currency}


def _agree(volume: Quantity, rate: Quantity, period: Period, shape: Shape, zone: str) -> bool:
    totals = volume.total(period, shape, zone), rate.total(period, shape, zone)
    return volume.unit == rate.unit and amounts.is_near(*totals)


def _fill_quantity(deal: Deal, row: Row, quantities: list[Quantity], period: Period, shape: Shape) -> Decimal:
    """Fill in the total and the rate, and return the total. Where only a total is stated, the rules derive the rate."""
    zone, stated = deal.fields.get("f48", ""), quantities[0]
    total = stated.total(period, shape, zone)
    is_one_month = period[0].day == (period[1] + DAY).day == 1 and (period[1] - period[0]).days < 31
    if stated.per == "month" and not is_one_month:
        raise Doubt("volume", shown=" ".join(f"{cell.header}: {cell.text}" for cell in row.all("volume")))
    if len(quantities) == 2 and not _agree(stated, quantities[1], period, shape, zone):
        raise Doubt("capacity", shown=f"{reported(quantities[1].total(period, shape, zone))} ≠ {reported(total)}")
    if not total:
        raise Doubt("volume", shown="0")
    if stated.per == "hour" and stated.unit == "MWh":
        deal.fields |= {"f40": reported(stated.value), "f42": "MW"}
        deal.fields |= {"f41": reported(total), "f42b": "MWh"} if shape.load == "GD" else {}
        return total
    deal.fields |= {"f41": reported(total), "f42b": stated.unit}
    if shape.load == "GD":
        # Stated, since the rules cannot know whether a gas period's end date is a day of delivery.
        deal.fields |= {"f40": reported(total / len(shape.days_in(period))), "f42": f"{stated.unit}/d"}
    return total
