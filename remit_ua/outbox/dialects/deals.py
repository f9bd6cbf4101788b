"""Annexes 1 and 2 under ACER's element names, as our own format has them and as ACER's schemas do."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.outbox.dialects.tree import (
    SENDER,
    Coded,
    Each,
    Group,
    Leaf,
    Listing,
    Node,
    Part,
    Tier,
    end,
    group,
    span,
    start,
)
from remit_ua.schemas.types import Date, Instant, Number, Words

# Validators disagree on whether 24:00:00 is an xs:time and on what it means, so a time of day is a pattern.
CLOCK = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]|24:00:00"
DECIMAL = r"-?(?:\d{1,20}|" + "|".join(rf"\d{{1,{20 - places}}}\.\d{{{places}}}" for places in range(1, 6)) + ")"
"""A number of at most twenty digits, five of them decimals."""

_TRADES = ("trade", "bilateral", "execution")

Piece = Callable[[pa.Array], pa.Array]


def _with_seconds(side: Piece) -> Part:
    return Part(lambda hours: pc.replace_substring_regex(side(hours), r"^(\d\d:\d\d)Z$", r"\1:00Z"), f"({CLOCK})Z")


def _place(index: int) -> Part:
    pattern = rf"^(?:[^|]*\|){{{index}}}(?P<value>[^|]+)"
    return Part(lambda values: pc.struct_field(pc.extract_regex(values, pattern), 0), Instant())


def _if_price(wanted: bool) -> Piece:
    return lambda values: pc.if_else(pc.equal(pc.match_substring_regex(values, f"^{DECIMAL}$"), wanted), values, None)


def _amount(name: str | None, key: str, unit: str, tags: str = "value unit", alone: bool = False) -> Group:
    """A number with its unit or currency. One that may stand `alone` is not lost where the number is blank."""
    value_tag, unit_tag = tags.split()
    return group(name, Leaf(value_tag, key), Leaf(unit_tag, unit, beside=not alone))


def _money(name: str, key: str, currency: str, alone: bool = False) -> Group:
    return _amount(name, key, currency, "value currency", alone)


def _contract() -> Group:
    hours = (Leaf("startTime", "f28", _with_seconds(start)), Leaf("endTime", "f28", _with_seconds(end)))
    profile = (
        Leaf("loadDeliveryStartDate", "f49b"),
        Leaf("loadDeliveryEndDate", "f50b"),
        Leaf("daysOfTheWeek", "f53"),
        *span("f54", "loadDeliveryStartTime", "loadDeliveryEndTime", CLOCK),
    )
    return group(
        "contract",
        Leaf("contractId", "f21"),
        Leaf("contractName", "f22"),
        Leaf("contractType", "f23"),
        Leaf("energyCommodity", "f24"),
        Leaf("settlementMethod", "f26"),
        Coded("organisedMarketPlaceIdentifier", "f27"),
        Each("contractTradingHours", hours),
        Leaf("lastTradingDateTime", "f29"),
        group(
            "optionDetails",
            Leaf("optionStyle", "f44"),
            Leaf("optionType", "f45"),
            Leaf("optionExerciseDate", "f46"),
            _money("optionStrikePrice", "f47", "f37"),
        ),
        Leaf("deliveryPointOrZone", "f48"),
        Leaf("deliveryStartDate", "f49"),
        Leaf("deliveryEndDate", "f50"),
        Leaf("duration", "f51"),
        Leaf("loadType", "f52"),
        Each("deliveryProfile", profile, shared={"f53": "f54"}),
    )


def _standard(own: bool, second_time: str) -> tuple[Node, ...]:
    times = (Leaf("transactionTime", "f30", _place(0)), Leaf(second_time, "f30", _place(1)))
    traders = (
        Leaf("traderIdForOrganisedMarket", "f3", kinds=("order", "trade")),
        Leaf("traderIdForMarketParticipant", "f3", kinds=("bilateral", "execution")),
    )
    index_value = _amount("indexCurrValue", "f36", "f37", "indexValue indexCurrency")
    interval = (
        Leaf("intervalStartDate", "f49b"),
        Leaf("intervalEndDate", "f50b"),
        Leaf("daysOfTheWeek", "f53"),
        *span("f54", "intervalStartTime", "intervalEndTime", CLOCK),
        *_amount(None, "f55", "f56", "quantity unit", own).children,
        _money("priceTimeIntervalQuantity", "f57", "f37"),
    )
    priced = ("f55", "f56", "f57") if own else ("f55", "f57")
    return (
        Coded("idOfMarketParticipant", "f1", "f2"),
        *([Coded(SENDER, "f6", "f7")] if own else []),
        group("traderID", *([Leaf("traderIdForOrganisedMarket", "f3")] if own else traders)),
        Coded("otherMarketParticipant", "f4", "f5"),
        Coded("beneficiaryIdentification", "f8", "f9"),
        Leaf("tradingCapacity", "f10"),
        Leaf("buySellIndicator", "f11"),
        Leaf("aggressor", "f12"),
        group("orderId", Leaf("uniqueOrderIdentifier", "f13")),
        Leaf("orderType", "f14"),
        Leaf("orderCondition", "f15"),
        Leaf("orderStatus", "f16"),
        _amount("minimumExecuteVolume", "f17", "f42"),
        group("triggerDetails", _money("priceLimit", "f18", "f37")),
        _amount("undisclosedVolume", "f19", "f42"),
        group("orderDuration", Leaf("duration", "f20")),
        group("contractInfo", _contract()),
        Coded("organisedMarketPlaceIdentifier", "f27"),
        *([Leaf("transactionTime", "f30")] if own else times),
        group("uniqueTransactionIdentifier", Leaf("uniqueTransactionIdentifier", "f31")),
        Leaf("linkedTransactionId", "f32"),
        Leaf("linkedOrderId", "f33"),
        Leaf("voiceBrokered", "f34", kinds=() if own else _TRADES),
        _amount("priceDetails", "f35", "f37", "price priceCurrency", own),
        Each("fixingIndex", (Leaf("indexName", "f25"), index_value), shared={"f36": "f25"}),
        _amount("notionalAmountDetails", "f38", "f39", "notionalAmount notionalCurrency", own),
        _amount("quantity", "f40", "f42", alone=own),
        _amount("totalNotionalContractQuantity", "f41", "f42b", alone=own),
        Leaf("terminationDate", "f43"),
        Each("priceIntervalQuantityDetails", interval, shared={"f53": "f54"}, when=priced),
        Leaf("actionType", "f58"),
    )


def standard(own: bool) -> tuple[Listing, ...]:
    """Annex 1."""
    orders = Tier("OrderReport", _standard(own, "originalEntryTime"))
    trades = Tier("TradeReport", _standard(own, "executionTime"))
    return (
        Listing("OrderList", ("order",), (orders,)),
        Listing("TradeList", _TRADES, (trades,), typed=0 if own else None),
    )


def non_standard(own: bool) -> tuple[Listing, ...]:
    """Annex 2."""
    price = Part(_if_price(True), Number(), always=False)
    volume = (Leaf("value", "f19", Part(start, Number())), Leaf("maxValue", "f19", Part(end, Number(), always=False)))
    volumes = (
        group("capacity", *(volume if own else [Leaf("value", "f19")]), Leaf("unit", "f20b", beside=not own)),
        group(None, *span("f23", "startDate", "endDate", Date())),
    )
    index = (
        Leaf("fixingIndex", "f25"),
        Leaf("fixingIndexType", "f26"),
        Leaf("fixingIndexSource", "f27"),
        Leaf("firstFixingDate", "f28"),
        Leaf("lastFixingDate", "f29"),
        Leaf("fixingFrequency", "f30"),
    )
    option = (
        Leaf("optionStyle", "f32"),
        Leaf("optionType", "f33"),
        Leaf("optionFirstExerciseDate", "f34"),
        Leaf("optionLastExerciseDate", "f35"),
        Leaf("optionExerciseFrequency", "f36"),
        Leaf("optionStrikeIndex", "f37"),
        Leaf("optionIndexType", "f38"),
        Leaf("optionIndexSource", "f39"),
        _money("optionStrikePrice", "f40", "f17"),
    )
    nodes: tuple[Node, ...] = (
        Coded("idOfMarketParticipant", "f1", "f2"),
        *([Coded(SENDER, "f5", "f6")] if own else []),
        Coded("otherMarketParticipant", "f3", "f4"),
        Coded("beneficiaryIdentification", "f7", "f8"),
        Leaf("tradingCapacity", "f9"),
        Leaf("buySellIndicator", "f10"),
        Leaf("contractId", "f11"),
        Leaf("contractDate", "f12"),
        Leaf("contractType", "f13"),
        Leaf("energyCommodity", "f14"),
        group(
            "priceOrPriceFormula",
            group("price", Leaf("value", "f15", price), Leaf("currency", "f17", beside=True)),
            Leaf("priceFormula", "f15", Part(_if_price(False), Words(1000), always=False)),
        ),
        _money("estimatedNotionalAmount", "f16", "f17", own),
        _amount("totalNotionalContractQuantity", "f18", "f20", alone=own),
        Leaf("volumeOptionality", "f21"),
        Leaf("volumeOptionalityFrequency", "f22"),
        Each("volumeOptionalityIntervals", volumes, shared={"f23": "f19"}),
        Leaf("typeOfIndexPrice", "f24"),
        Each("fixingIndexDetails", index, shared=dict.fromkeys(("f26", "f27", "f28", "f29", "f30"), "f25")),
        Leaf("settlementMethod", "f31"),
        Each(
            "optionDetails",
            option,
            shared={**dict.fromkeys(("f32", "f33", "f34", "f35", "f36")), "f38": "f37", "f39": "f37"},
        ),
        Leaf("deliveryPointOrZone", "f41"),
        Leaf("deliveryStartDate", "f42"),
        Leaf("deliveryEndDate", "f43"),
        Leaf("loadType", "f44"),
        Leaf("actionType", "f45"),
    )
    return (Listing("TradeList", ("contract",), (Tier("nonStandardContractReport", nodes),)),)
