"""The contracts that clause 2.3 holds until NEURC asks for them, and how large one may be under its item 1."""

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from remit_ua.schemas.gas_codes import GAS_TSO
from remit_ua.schemas.rule import clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, rule
from remit_ua.validators.rules.deals.conditions import parts
from remit_ua.validators.rules.deals.units import factor, total_unit

_MOST_MEGAWATTS = {"EL": 10, "NG": 20}
_MOST_CUBIC_METRES_AN_HOUR = 1880
_MWH_IN_A_THERM = Fraction("0.0293071")


class Size(NamedTuple):
    """Where an annex says how large a deal is."""

    commodity: str
    counterparty: str
    rates: tuple[tuple[str, str], ...]
    """Each field that holds a rate, with the field of its unit."""
    total: tuple[str, str]
    delivery: tuple[str, str]


def small_producer_on_venue(r: Records) -> Mask:
    """Rows that claim item 1 of clause 2.3, which is only for contracts made off a venue, for an order or trade."""
    return r["on_request"].is_("1") & r.kind("order", "trade")


def _is_above_limit(commodity: str, amount_an_hour: Fraction, unit: str) -> bool:
    if cubic_metres := factor(unit, "cm"):
        return amount_an_hour * cubic_metres > _MOST_CUBIC_METRES_AN_HOUR
    megawatt_hours = factor(unit, "MWh") or (factor(unit, "Therm") or 0) * _MWH_IN_A_THERM
    return amount_an_hour * megawatt_hours > _MOST_MEGAWATTS[commodity]


def _large_rate(commodity: str | None, rates: str | None, unit: str | None) -> str | None:
    """The highest of a cell's rates, where it is above the limit. A range counts by its upper end."""
    figures = [figure.lstrip("-") for part in parts(rates) for figure in part.split("/") if figure]
    if not (commodity and figures and unit):
        return None
    highest, hours = max(figures, key=Fraction), 24 if unit.endswith("/d") else 1
    return f"{highest} {unit}" if _is_above_limit(commodity, Fraction(highest) / hours, total_unit(unit)) else None


def _large_total(
    commodity: str | None, total: str | None, unit: str | None, first: str | None, last: str | None
) -> str | None:
    """A total that a plant at the limit could not deliver even by running through the whole period."""
    if not (commodity and total and unit and first and last) or last < first:
        return None
    days = (date.fromisoformat(last) - date.fromisoformat(first)).days + 1
    hours = 24 * days + 1  # The clocks may go back within the period.
    is_large = _is_above_limit(commodity, abs(Fraction(total)) / hours, unit)
    return f"{total} {unit}, {first}/{last}" if is_large else None


def _excess(r: Records, size: Size) -> Column:
    """For each row that claims item 1 and is too large for it, the quantity that shows so."""
    excess = Column.same(None, len(r))
    claims = r.peek("on_request").is_("1") & ~small_producer_on_venue(r)
    if not claims.any():
        return excess
    assert r.layout.lifecycle
    # A deal that is held already must still be able to end.
    claims &= r.peek(r.layout.lifecycle.action).is_("N", "M")
    operator = (GAS_TSO, r.context.codes.get(GAS_TSO, GAS_TSO))
    with_gas_operator = r.peek("f1").is_(*operator) | r.peek(size.counterparty).is_(*operator)
    balancing_service = r.peek(size.commodity).is_("NG") & with_gas_operator
    commodity = r.peek(size.commodity).where(claims & ~balancing_service)

    measures: list[tuple[Callable[..., str | None], tuple[str, ...]]] = [(_large_rate, keys) for keys in size.rates]
    for measure, keys in [*measures, (_large_total, size.total + size.delivery)]:
        found = combine(measure, commodity, *(r.peek(key).where(claims) for key in keys))
        excess = excess.where(excess.filled, found)
    return excess


def declare(annex: int, size: Size) -> None:
    """Declare that an annex's marked contracts are held, unless they are too large for the item that they claim."""

    @rule(
        annex,
        "on-request",
        "warning",
        ("on_request",),
        clause("2.3"),
        Text(
            "the contract comes under item {on_request} of clause 2.3. It is held until NEURC asks for it.",
            "договір підпадає під підпункт {on_request} пункту 2.3. Запис зберігається до запиту НКРЕКП.",
        ),
        holds=True,
        fixed=True,
    )
    def held(r: Records) -> Mask:
        return r["on_request"].filled & ~small_producer_on_venue(r) & _excess(r, size).blank

    @rule(
        annex,
        "on-request.too-large",
        "error",
        ("on_request",),
        clause("2.3"),
        Text(
            '{field} is "1", but that item covers only plants of up to 10 MW, or 20 MW (1,880 m³ an hour) of gas, '
            "and this deal is for {size}. Clear it, and the record is reported.",
            '{field} має значення "1", але цей підпункт стосується лише установок до 10 МВт, а для газу — до 20 МВт '
            "(1880 куб.м/год), тоді як обсяг цієї операції — {size}. Очистіть його, і запис буде подано.",
        ),
    )
    def too_large(r: Records) -> Broken:
        excess = _excess(r, size)
        return excess.filled, {"size": excess}
