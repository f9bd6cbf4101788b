"""Guarantees of origin: checked against the Market Operator's requirements, and held."""

import re
from decimal import ROUND_HALF_UP, Decimal

from remit_ua.mappers.venues.records import Order, Quote, Record, Trade
from remit_ua.mappers.venues.remarks import Note, note
from remit_ua.schemas.codes import latin
from remit_ua.schemas.rule import Rule, annex_field
from remit_ua.schemas.text import Text

LEAST_VOLUME = Decimal(1)
PRICE_STEP = Decimal("0.01")

_MONTHS = latin(
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|січ|лют|бер|кві|тра|чер|лип|сер|вер|жов|лис|гру|0?0[1-9]|0?1[0-2]"
)
_NAME = re.compile(rf"(WIN|SUN|HYD|ALL)-20[0-9][0-9]-({_MONTHS})")


def _requirement(name: str, field: str, item: int, en: str, uk: str) -> Rule:
    ground = Text(
        f"Market Operator's order No 361 of 10 September 2024, item {item}",
        f"Наказ АТ «Оператор ринку» від 10.09.2024 № 361, пункт {item}",
    )
    return Rule(f"guarantee.{name}", "warning", (field,), ground, Text(en, uk))


HELD = Rule(
    "guarantee.held",
    "warning",
    # With no delivery, the fields of a delivery profile and of a rate have nothing to hold either.
    ("f24", "f42", "f48", "f49", "f50", "f51", "f52", "f54"),
    annex_field(1, 24),
    Text(
        "a guarantee of origin is no wholesale energy product and has no commodity code, so it is held, not sent.",
        "гарантія походження не є оптовим енергетичним продуктом і не має коду товару, тому запис утримано.",
    ),
    holds=True,
    fixed=True,
)
NAME = _requirement(
    "name",
    "f22",
    2,
    'the product is "{value}", but its name must be WIN, SUN, HYD or ALL, a year and a month, as in SUN-2025-Aug.',
    'продукт названо "{value}", а назва має складатися з WIN, SUN, HYD або ALL, року й місяця, як-от SUN-2025-Aug.',
)
VOLUME = _requirement(
    "volume",
    "f40",
    3,
    "the volume is {found} MWh, but the least is 1 MWh.",
    "обсяг становить {found} МВт·год, а мінімальний — 1 МВт·год.",
)
STEP = _requirement(
    "price-step",
    "f35",
    4,
    "the price is {found}, but it must be at least 0.01 UAH and go in steps of 0.01.",
    "ціна становить {found}, а має бути не меншою за 0,01 грн і кратною 0,01.",
)
MEAN = _requirement(
    "acceptance-price",
    "f35",
    6,
    "the log has order {incoming} accepted at {stated}, but the replay gives {replayed}, the volume-weighted mean "
    "of the orders that it took: {resting}.",
    "за журналом заявку {incoming} акцептовано за ціною {stated}, а відтворення торгів дає {replayed} — "
    "середньозважену за обсягом ціну відібраних заявок: {resting}.",
)

_HELD = note(HELD)


def notes_on(record: Record) -> list[Note]:
    """Why a record is held, and what its row breaks of the requirements for an order."""
    event, notes = record.event, [_HELD]
    if event.faults or event.kind not in ("order", "amend"):
        return notes
    if event.kind == "order" and not _NAME.fullmatch(record.product.book[0]):
        notes.append(note(NAME))
    if event.quantity is not None and event.quantity < LEAST_VOLUME:
        notes.append(note(VOLUME, found=event.quantity))
    if event.price is not None and (event.price < PRICE_STEP or (cents := event.price * 100) != int(cents)):
        notes.append(note(STEP, found=event.price))
    return notes


def compare_price(incoming: Order, fills: list[tuple[Trade, Quote]]) -> None:
    """Warn unless the trades stand at the weighted mean, or each at the price of its own part of that mean."""
    if all(trade.price == resting.price for trade, resting in fills):
        return
    volume = sum(trade.quantity for trade, _ in fills)
    mean = sum((trade.quantity * resting.price for trade, resting in fills), Decimal(0)) / volume
    # The requirements do not say which way the mean is rounded.
    off = [(trade, resting) for trade, resting in fills if abs(trade.price - mean) >= PRICE_STEP]
    names = ", ".join(resting.order.id for _, resting in fills[:10]) + "…" * (len(fills) > 10)
    replayed = (mean / PRICE_STEP).to_integral_value(ROUND_HALF_UP) * PRICE_STEP
    for trade, _ in [(trade, resting) for trade, resting in off if trade.price != resting.price] or off:
        trade.notes.append(note(MEAN, incoming=incoming.id, resting=names, stated=trade.price, replayed=replayed))
