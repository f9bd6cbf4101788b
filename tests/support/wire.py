"""Reports read back into records, with none of the writer's code; and records to write."""

import re
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path

from hypothesis import strategies as st
from lxml import etree

from remit_ua.outbox.dialects.dialect import open_dialect
from remit_ua.outbox.dialects.settings import FormatSettings
from remit_ua.schemas import types
from remit_ua.schemas.annexes import deal_examples, layout, operator_examples
from tests.support.rules import table

APD = "ECRB-UA-20230601-999"
CODES = {
    "ECR": "ECRB-UA-20230601-001",
    "LEI": "529900T8BM49AURSDO55",
    "BIC": "NBUAUAUXXXX",
    "EIC": "10X1001C--00001X",
    "GLN": "4820000000000",
    "MIC": "XMIC",
    "BIL": "XBIL",
}
PARTIES = {
    1: {"f1": "f2", "f4": "f5", "f6": "f7", "f8": "f9"},
    2: {"f1": "f2", "f3": "f4", "f5": "f6", "f7": "f8"},
}
"""Each party's field, with the field that states its scheme."""

_CONTRACT = "contractInfo/contract/"
_PATHS = {
    1: """f1 idOfMarketParticipant/* f3 traderID/* f4 otherMarketParticipant/* f6 reportingEntityID/*
    f8 beneficiaryIdentification/* f10 tradingCapacity f11 buySellIndicator f12 aggressor f13 orderId/*
    f14 orderType f15 orderCondition f16 orderStatus f17 minimumExecuteVolume/value f18 triggerDetails/priceLimit/value
    f19 undisclosedVolume/value f20 orderDuration/duration f21 ~contractId f22 ~contractName f23 ~contractType
    f24 ~energyCommodity f26 ~settlementMethod f27 organisedMarketPlaceIdentifier/* f28 ~contractTradingHours
    f29 ~lastTradingDateTime f30 transactionTime f31 uniqueTransactionIdentifier/* f32 linkedTransactionId
    f33 linkedOrderId f34 voiceBrokered f35 priceDetails/price f37 priceDetails/priceCurrency
    f38 */notionalAmount f39 */notionalCurrency f40 quantity/value f41 totalNotionalContractQuantity/value
    f42 quantity/unit f42b totalNotionalContractQuantity/unit f43 terminationDate f44 ~*/optionStyle f45 ~*/optionType
    f46 ~*/optionExerciseDate f47 ~*/optionStrikePrice/value f48 ~deliveryPointOrZone f49 ~deliveryStartDate
    f50 ~deliveryEndDate f51 ~duration f52 ~loadType f56 priceIntervalQuantityDetails[1]/unit f58 actionType""",
    2: """f1 idOfMarketParticipant/* f3 otherMarketParticipant/* f5 reportingEntityID/* f7 beneficiaryIdentification/*
    f9 tradingCapacity f10 buySellIndicator f11 contractId f12 contractDate f13 contractType f14 energyCommodity
    f15 */price/value|*/priceFormula f16 estimatedNotionalAmount/value f17 estimatedNotionalAmount/currency
    f18 totalNotionalContractQuantity/value f20 totalNotionalContractQuantity/unit
    f20b volumeOptionalityIntervals[1]/capacity/unit f21 volumeOptionality f22 volumeOptionalityFrequency
    f24 typeOfIndexPrice f31 settlementMethod f41 deliveryPointOrZone f42 deliveryStartDate f43 deliveryEndDate
    f44 loadType f45 actionType""",
}
_LISTS = {
    1: {
        "fixingIndex": "f25 indexName f36 indexCurrValue/indexValue",
        "~deliveryProfile": """f49b loadDeliveryStartDate f50b loadDeliveryEndDate f53 daysOfTheWeek
        f54 loadDeliveryStartTime|loadDeliveryEndTime""",
        "priceIntervalQuantityDetails": "f55 quantity f57 priceTimeIntervalQuantity/value",
    },
    2: {
        "volumeOptionalityIntervals": "f19 capacity/value|capacity/maxValue f23 startDate|endDate",
        "fixingIndexDetails": """f25 fixingIndex f26 fixingIndexType f27 fixingIndexSource f28 firstFixingDate
        f29 lastFixingDate f30 fixingFrequency""",
        "optionDetails": """f32 optionStyle f33 optionType f34 optionFirstExerciseDate f35 optionLastExerciseDate
        f36 optionExerciseFrequency f37 optionStrikeIndex f38 optionIndexType f39 optionIndexSource
        f40 optionStrikePrice/value""",
    },
}
_PAIRED = {
    1: ["f25 f36", "f54 f49b f50b f53 f55 f57"],
    2: ["f19 f23", "f25 f26 f27 f28 f29 f30", "f32 f33 f34 f35 f36 f37 f38 f39 f40"],
}


def dialect(root=".", **settings):
    return open_dialect(FormatSettings(**settings), Path(root))


def example(annex, kind=None, **changes):
    """The first example of a kind, as a workspace would hand it to the writer."""
    kinds = (deal_examples.EXAMPLES | operator_examples.EXAMPLES)[annex]
    keys = {"kind", *(field.key for field in sent_fields(annex))}
    return {key: value for key, value in kinds[kind or next(iter(kinds))][0].items() if key in keys} | changes


def written(annex, rows, through=None):
    return list((through or dialect()).write(layout(annex), table(rows), APD))


def sent_fields(annex):
    return [field for field in layout(annex).columns if field.number is not None]


def plain(data):
    """A document's root, with the namespace taken off its elements."""
    root = etree.fromstring(data)
    for element in root.iter("*"):
        element.tag = etree.QName(element).localname
    return root


def _pairs(text):
    words = text.replace("~", _CONTRACT).split()
    return zip(words[::2], words[1::2], strict=True)


def _value(element):
    return "/".join(child.text for child in element) if len(element) else element.text


def _deal(annex, record):
    row = {key: "|".join(map(_value, record.xpath(path))) for key, path in _pairs(_PATHS[annex])}
    for group, paths in _LISTS[annex].items():
        for key, path in _pairs(paths):
            places = [place.xpath(path) for place in record.xpath(group.replace("~", _CONTRACT))]
            row[key] = "|".join((" " if key == "f53" else "/").join(map(_value, p)) for p in places)
    paths = dict(_pairs(_PATHS[annex]))
    for key, stating in PARTIES[annex].items():
        row[stating] = "".join(code.tag.upper() for code in record.xpath(paths[key]))
    if annex == 1:
        row["f28"] = re.sub(r"(\d\d:\d\d):00Z", r"\1Z", row["f28"])
    return row


def _by_names(annex, record):
    keys, row = {field.name.replace("_", ""): field.key for field in sent_fields(annex)}, {}
    for holder in (record, *record.iterancestors("Period", "Series", "Document")):
        for child in holder:
            if child.tag[0].islower():
                key = keys[child.tag.lower()]
                row[key] = f"{row[key]}|{_value(child)}" if key in row else _value(child)
    return row


def _is_text(annex, key):
    return not layout(annex).by_key[key].repeats


def read_back(annex, data):
    """A report's records, in the order of their numbers, which must run from 1."""
    rows = {}
    for number in plain(data).iter("RecordSeqNumber"):
        record = number.getparent()
        row = _deal(annex, record) if annex in _PATHS else _by_names(annex, record)
        kind = record.xpath("string(ancestor-or-self::*/@*[local-name()='type'])") or next(iter(layout(annex).kinds))
        assert int(number.text) not in rows
        rows[int(number.text)] = {"kind": kind} | {
            key: value for key, value in row.items() if value.strip("|") or (value and _is_text(annex, key))
        }
    return [rows[number] for number in range(1, len(rows) + 1)]


def _number(digits):
    most = 10 ** min(digits, 20) - 1
    return st.builds(lambda n, e: f"{Decimal(n).scaleb(-e).normalize():f}", st.integers(-most, most), st.integers(0, 5))


def _two(side):
    return st.builds("{}/{}".format, side, side)


@cache
def _values(type_, repeats):
    dates = st.dates(date(1900, 1, 1), date(2100, 12, 31)).map(str)
    moments = st.datetimes(datetime.fromisoformat("1990-01-01"), datetime.fromisoformat("2100-01-01"))
    instants = moments.map(lambda t: t.isoformat(timespec="microseconds").rstrip("0").rstrip(".") + "Z")
    letters = "aZ9ґї№😀&<>\"';]/#-" + "|" * (not repeats)

    def text(length, spaces=" \t\r\n"):
        return st.text(letters + spaces, min_size=1, max_size=min(length, 12)).map(lambda t: t.strip() or "я" * length)

    def eics(kinds):
        return st.sampled_from(kinds or "XYZWA").map("10{}1001C--00001X".format)

    match type_:
        case types.Code(codes):
            return st.sampled_from(list(codes.codes))
        case types.Identifier(length, False):
            return text(length, "")
        case types.Words(length) | types.Identifier(length):
            return text(length)
        case types.Number(digits, point_counts):
            return _number(digits - point_counts)
        case types.Integer(least, most):
            return st.integers(least, most).map(str)
        case types.NumberOrFormula(length):
            return _number(20) | text(length)
        case types.NumberOrRange():
            return _number(15) | _two(_number(6))
        case types.Party(schemes, kinds):
            return st.one_of(eics(kinds) if scheme == "EIC" else st.just(CODES[scheme]) for scheme in schemes)
        case types.Eic(kinds):
            return eics(kinds)
    return {
        types.Date: dates,
        types.DateSpan: _two(dates),
        types.Instant: instants,
        types.Span: _two(instants),
        types.ClockSpan: st.sampled_from(["00:00:00/24:00:00", "07:00:00/07:00:00", "03:15:00/03:30:30"]),
        types.TradingHours: st.sampled_from(["00:00Z/24:00Z", "09:00:30Z/17:00Z"]),
        types.Weekdays: st.sampled_from(["MO", "MOtoWE", "WD XB", "SAtoSU IB FR"]),
        types.Resolution: st.sampled_from(["PT15M", "PT1H", "P1D", "P1Y"]),
        types.Edrpou: st.just("00032129"),
    }[type(type_)]


@st.composite
def records(draw, annex, kind, full=False):
    """A record that has what its kind must have and any of what it may; with `full`, all that it may."""
    marks = {field.key: layout(annex).mark(field.key, kind) for field in sent_fields(annex)}
    paired = {key: keys.split() for keys in _PAIRED.get(annex, ()) for key in keys.split()}
    sizes = {keys[0]: draw(st.integers(1, 3)) for keys in paired.values()}
    lists, row = {}, {"kind": kind}
    for field in sent_fields(annex):
        key, values, must = field.key, _values(field.type, field.repeats), full or marks[field.key] in ("M", "DV")
        if marks[key] == "-" or key in PARTIES.get(annex, {}).values() or not (must or draw(st.booleans())):
            continue
        if key in paired:
            lists[key] = [draw(values if must else st.just("") | values) for _ in range(sizes[paired[key][0]])]
        else:
            row[key] = "|".join(draw(st.lists(values, min_size=1, max_size=3 if field.repeats else 1)))
    for key, cells in lists.items():
        # A place that is empty in all its lists says nothing.
        used = [any(lists[other][i] for other in paired[key] if other in lists) for i in range(len(cells))]
        if any(cells):
            row[key] = "|".join(cell for cell, kept in zip(cells, used, strict=True) if kept)
    for key, stating in PARTIES.get(annex, {}).items():
        if key in row:
            row[stating] = next((scheme for scheme, code in CODES.items() if code == row[key]), "EIC")
    return row
