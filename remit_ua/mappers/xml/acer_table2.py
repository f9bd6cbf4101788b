"""ACER's REMIT Table 2, non-standard contracts, as Annex 2."""

from collections.abc import Iterator

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml.acer import HEADER, amount, pair_up, party
from remit_ua.mappers.xml.element_paths import LINE, SKIP, Gatherer, Group, Paths, Record, inherit_faults
from remit_ua.mappers.xml.stream import XmlFile

_VOLUME = {**amount("capacity", "f19", "f20b"), "startDate": "start", "endDate": "end"}
_INDEX = {
    "fixingIndex": "f25",
    "fixingIndexType": "f26",
    "fixingIndexSource": "f27",
    "firstFixingDate": "f28",
    "lastFixingDate": "f29",
    "fixingFrequency": "f30",
}
_OPTION = {
    "optionStyle": "f32",
    "optionType": "f33",
    "optionFirstExerciseDate": "f34",
    "optionLastExerciseDate": "f35",
    "optionExerciseFrequency": "f36",
    "optionStrikeIndex": "f37",
    "optionIndexType": "f38",
    "optionIndexSource": "f39",
    **amount("optionStrikePrice", "f40", "strike_currency", "currency"),
}
_CONTRACT: Paths = {
    "RecordSeqNumber": SKIP,
    **party("idOfMarketParticipant", "f1"),
    **party("otherMarketParticipant", "f3"),
    **party("beneficiaryIdentification", "f7"),
    "tradingCapacity": "f9",
    "buySellIndicator": "f10",
    "contractId": "f11",
    "contractDate": "f12",
    "contractType": "f13",
    "energyCommodity": "f14",
    **amount("priceOrPriceFormula/price", "f15", "f17", "currency"),
    "priceOrPriceFormula/priceFormula": "f15",
    **amount("estimatedNotionalAmount", "f16", "f17", "currency"),
    **amount("totalNotionalContractQuantity", "f18", "f20"),
    "volumeOptionality": "f21",
    "volumeOptionalityFrequency": "f22",
    "volumeOptionalityIntervals": Group("volumes", _VOLUME),
    "typeOfIndexPrice": "f24",
    "fixingIndexDetails": Group("indices", _INDEX),
    "settlementMethod": "f31",
    "optionDetails": Group("options", _OPTION),
    "deliveryPointOrZone": "f41",
    "deliveryStartDate": "f42",
    "deliveryEndDate": "f43",
    "loadType": "f44",
    "actionType": "f45",
}
_PAIRED = {
    "volumes": ("f19",),
    "indices": tuple(_INDEX.values()),
    "options": tuple(key for key in _OPTION.values() if key != "strike_currency"),
}


def read(file: XmlFile, options: ReadOptions) -> Iterator[Batch]:
    """A record for each contract."""
    gatherer = Gatherer(file, 2, options, {"start": "f23", "end": "f23", "strike_currency": "f40"})
    return gatherer.batches(_contracts(gatherer))


def _contracts(gatherer: Gatherer) -> Iterator[Record]:
    header, contract = gatherer.tree(HEADER), gatherer.tree(_CONTRACT)
    report = gatherer.file.tag("nonStandardContractReport")
    for element in gatherer.file.elements(["TradeList"], gatherer.options.progress):
        if element.tag != report:
            gatherer.gather([element], header, {})
            continue
        record = gatherer.gather(element, contract, {LINE: element.sourceline, "kind": "contract"})
        for group, keys in _PAIRED.items():
            inherit_faults(record, record.get(group, ()))
            for key in keys if group in record else ():
                pair_up(record, key, [member.get(key, "") for member in record[group]])
        volumes = record.get("volumes", ())
        pair_up(record, "f23", [f"{volume.get('start', '')}/{volume.get('end', '')}" for volume in volumes])
        for volume in volumes:
            gatherer.put(record, "f20b", volume.get("f20b", ""), "capacity/unit")
        for option in record.get("options", ()):
            if record.get("f17"):
                gatherer.put(record, "f17", option.get("strike_currency", ""), "optionStrikePrice/currency")
            elif "strike_currency" in option:
                gatherer.unplaced("optionStrikePrice/currency", option[LINE])
        yield record
