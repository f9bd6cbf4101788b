"""ACER's REMIT Table 1 (V2 and V3), orders and trades, as Annex 1."""

from collections.abc import Iterator
from contextlib import closing

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml import acer_delivery as delivery
from remit_ua.mappers.xml.acer import HEADER, amount, pair_up, party
from remit_ua.mappers.xml.acer_contracts import ContractList
from remit_ua.mappers.xml.acer_legs import Legs
from remit_ua.mappers.xml.element_paths import LINE, SKIP, Gatherer, Group, Paths, Record, inherit_faults, merged
from remit_ua.mappers.xml.fast_path import FastGatherer
from remit_ua.mappers.xml.stream import XmlFile
from remit_ua.schemas.layout import SEPARATOR

_INDEX = Group(
    "indices",
    {
        "indexName": "f25",
        "indexValue": "f36",
        "indexCurrValue/indexValue": "value",
        "indexCurrValue/indexCurrency": "f37",
    },
)
_CONTRACT: Paths = {
    "contractId": "f21",
    "contractName": "f22",
    "contractType": "f23",
    "energyCommodity": "f24",
    "indexName": "f25",
    "fixingIndex": _INDEX,
    "settlementMethod": "f26",
    **party("organisedMarketPlaceIdentifier", "venue"),
    "contractTradingHours/startTime": "*start",
    "contractTradingHours/endTime": "*end",
    "lastTradingDateTime": "f29",
    "optionDetails/optionStyle": "f44",
    "optionDetails/optionType": "f45",
    "optionDetails/optionExerciseDate": "f46",
    **amount("optionDetails/optionStrikePrice", "f47", "strike_currency", "currency"),
    "deliveryPointOrZone": "f48",
    "deliveryStartDate": "f49",
    "deliveryEndDate": "f50",
    "duration": "f51",
    "loadType": "f52",
    "deliveryProfile": Group("profile", delivery.PROFILE),
}
_LEG: Paths = {"contractId": "f21", "contract": Group("inline", _CONTRACT), "buySellIndicator": "f11"}
_REPORT: Paths = {
    "RecordSeqNumber": SKIP,
    **party("idOfMarketParticipant", "f1"),
    "traderID/traderIdForOrganisedMarket": "f3",
    "traderID/traderIdForMarketParticipant": "f3",
    **party("beneficiaryIdentification", "f8"),
    "tradingCapacity": "f10",
    "buySellIndicator": "f11",
    "contractInfo/contractId": "f21",
    "contractInfo/contract": Group("inline", _CONTRACT),
    "contractInfo/legContractId": Group("legs", _LEG),
    "contractInfo/legContract": Group("legs", _LEG),
    **party("organisedMarketPlaceIdentifier", "f27"),
    "transactionTime": "f30",
    "linkedOrderId": "f33",
    "priceDetails/price": "f35",
    "priceDetails/priceCurrency": "f37",
    "fixingIndex": _INDEX,
    **amount("quantity", "f40", "f42"),
    "priceIntervalQuantityDetails": Group("priced", delivery.PRICED),
    "actionType": "f58",
}
_ORDER: Paths = {
    **_REPORT,
    "orderId/uniqueOrderIdentifier": "f13",
    "orderType": "f14",
    "orderCondition": "f15",
    "orderStatus": "f16",
    **amount("minimumExecuteVolume", "f17", "minimum_unit"),
    **amount("triggerDetails/priceLimit", "f18", "limit_currency", "currency"),
    **amount("undisclosedVolume", "f19", "hidden_unit"),
    "orderDuration/duration": "f20",
    "originalEntryTime": "other_time",
}
_TRADE: Paths = {
    **_REPORT,
    **party("otherMarketParticipant", "f4"),
    "aggressor": "f12",
    "executionTime": "other_time",
    "uniqueTransactionIdentifier/uniqueTransactionIdentifier": "f31",
    "linkedTransactionId": "f32",
    "voiceBrokered": "f34",
    "notionalAmountDetails/notionalAmount": "f38",
    "notionalAmountDetails/notionalCurrency": "f39",
    **amount("totalNotionalContractQuantity", "f41", "f42b"),
    "terminationDate": "f43",
}

_BORROWED = {
    "minimum_unit": ("minimumExecuteVolume/unit", "f42", "f56"),
    "hidden_unit": ("undisclosedVolume/unit", "f42", "f56"),
    "limit_currency": ("priceLimit/currency", "f37"),
    "strike_currency": ("optionStrikePrice/currency", "f37"),
}
"""Units with no field of their own, and the fields whose unit the annex takes for theirs."""
_OWNERS = {
    **delivery.OWNERS,
    **{name: fields[0] for name, (_, *fields) in _BORROWED.items()},
    "venue": "f27",
    "other_time": "f30",
    "value": "f36",
}
_LISTS = ("contractList", "OrderList", "TradeList")
_ORDER_TYPES = {"VBL": "VB2", "STP": "STR"}
_VOICE = {"true": "Y", "1": "Y", "false": "", "0": "", "N": ""}


def read(file: XmlFile, options: ReadOptions) -> Iterator[Batch]:
    """A record for each order and trade, and for each further leg of an order."""
    gatherer = Gatherer(file, 1, options, _OWNERS)
    return gatherer.batches(_records(gatherer))


def _records(gatherer: Gatherer) -> Iterator[Record]:
    file = gatherer.file
    header = gatherer.tree({**HEADER, "contract": Group("listed", _CONTRACT)})
    reports = {
        file.tag("OrderReport"): (FastGatherer(gatherer, gatherer.tree(_ORDER)), "order"),
        file.tag("TradeReport"): (FastGatherer(gatherer, gatherer.tree(_TRADE)), "trade"),
    }
    legs = Legs(lambda: _orders(file, gatherer.options))
    with closing(ContractList()) as contracts:
        for element in file.elements(_LISTS, gatherer.options.progress):
            if element.tag not in reports:
                for contract in gatherer.gather([element], header, {}).get("listed", ()):
                    contracts.add(_contract(gatherer, contract))
                continue
            shapes, kind = reports[element.tag]
            report = shapes.gather(element)
            report["kind"] = kind
            for leg in legs.of(report) if "legs" in report else (report,):
                yield _deal(gatherer, leg, contracts)
        if unused := contracts.first_unused():
            gatherer.unplaced(f"contractList/contract ({unused[0]})", unused[1])


def _contract(gatherer: Gatherer, contract: Record) -> Record:
    contract = dict(contract)
    if "*start" in contract or "*end" in contract:
        pair_up(contract, "f28", list(dict.fromkeys(delivery.spans(contract))))
    contract["profile"] = delivery.intervals(contract, contract.get("profile", []))
    delivery.write(contract, contract["profile"])
    _indices(gatherer, contract)
    return contract


def _indices(gatherer: Gatherer, record: Record) -> None:
    """Fields 25 and 36. In V3 a contract names its indices, and a deal may give their values in that order."""
    indices = record.pop("indices", ())
    inherit_faults(record, indices)
    if names := [index.get("f25", "") for index in indices]:
        if any(names) and set(record.get("f25", "").split(SEPARATOR)) - {"", *names}:
            gatherer.unplaced("contract/indexName", record[LINE])
        pair_up(record, "f25", names)
    pair_up(record, "f36", [index.get("f36") or index.get("value", "") for index in indices])
    for index in indices:
        gatherer.put(record, "f37", index.get("f37", ""), "indexCurrency")


def _orders(file: XmlFile, options: ReadOptions) -> Iterator[Record]:
    gatherer = Gatherer(file, 1, options, _OWNERS)
    shapes = FastGatherer(gatherer, gatherer.tree(_ORDER))
    return (shapes.gather(element) for element in file.elements(_LISTS) if element.tag == file.tag("OrderReport"))


def _deal(gatherer: Gatherer, report: Record, contracts: ContractList) -> Record:
    venue = report.get("f27")
    if "inline" in report:
        record = merged(_contract(gatherer, report["inline"][0]), report)
        for other in report["inline"][1:]:
            gatherer.put(record, "f21", f"{other.get('f21')} (2)", "contractInfo/contract")
    else:
        record = merged(contracts.find(report.get("f21", ""), venue), report)
    if record.get("venue", venue) != venue:
        gatherer.unplaced("contract/organisedMarketPlaceIdentifier", record[LINE])

    if record["kind"] == "order":
        if record.get("f14") in _ORDER_TYPES:
            record["f14"] = _ORDER_TYPES[record["f14"]]
    elif venue == "XBIL":
        record["kind"] = "execution" if record.get("f22", "").upper() == "EXECUTION" else "bilateral"
    elif not record.get("f33"):
        record["f33"] = "NA"
    if "f34" in record:
        record["f34"] = _VOICE.get(record["f34"], record["f34"])
    if record.get("other_time") and record.get("f30") not in (None, "", record["other_time"]):
        record["f30"] += SEPARATOR + record["other_time"]
    if "indices" in record:
        _indices(gatherer, record)
    if "priced" in record:
        delivery.write_priced(gatherer, record)
    for name in filter(record.get, _BORROWED):
        element, *fields = _BORROWED[name]
        if key := next(filter(record.get, fields), None):
            gatherer.put(record, key, record[name], element)
        else:
            gatherer.unplaced(element, record[LINE])
    return record
