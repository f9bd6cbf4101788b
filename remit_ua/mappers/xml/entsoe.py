"""ENTSO-E's bid, total allocation and rights documents as Annex 3, and its schedules as Annex 6."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.limits import exceeded
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml.element_paths import LINE, Gatherer, Group, Paths, Record, fault, merged
from remit_ua.mappers.xml.stream import XmlFile
from remit_ua.schemas.rule import Rule, annex_field
from remit_ua.schemas.text import Text

MAX_STEPS = 999_999
"""The highest position that Annex 6 can hold."""
MAX_EXPANDED = 5_000_000
"""Points that the A03 curves of one file may expand to: a few bytes can stand for years."""

CURVE_TYPE = Rule(
    "entsoe.curve-type",
    "error",
    ("f28", "f29"),
    annex_field(6, 28, 29),
    Text(
        'the series has curve type "{curve}", but Annex 6 needs a quantity for each step. Use A01 or A03.',
        'ряд має тип кривої "{curve}", а Додаток 6 вимагає обсягу для кожного кроку. Використайте A01 або A03.',
    ),
    fixed=True,
)
BLOCKS = Rule(
    "entsoe.blocks",
    "error",
    ("f28",),
    annex_field(6, 28),
    Text(
        "the blocks of curve type A03 cannot be laid out over {interval} in steps of {step}. The interval must hold "
        "a whole number of steps, and the positions must start at 1, differ and lie inside it.",
        "блоки кривої типу A03 неможливо розкласти на інтервал {interval} із кроком {step}. Інтервал має містити "
        "цілу кількість кроків, а позиції — починатися з 1, не повторюватися й не виходити за його межі.",
    ),
    fixed=True,
)

_REASONS = {"Reason/code": "f52", "Reason/text": "f53"}
_CAPACITY_HEADER: Paths = {
    "mRID": "f1",
    "revisionNumber": "f2",
    "type": "f3",
    "sender_MarketParticipant.mRID": "f4",
    "sender_MarketParticipant.marketRole.type": "f5",
    "receiver_MarketParticipant.mRID": "f6",
    "receiver_MarketParticipant.marketRole.type": "f7",
    "createdDateTime": "f8",
    "period.timeInterval/start": "from",
    "period.timeInterval/end": "until",
    "domain.mRID": "f10",
    "docStatus/value": "f11",
    "subject_MarketParticipant.mRID": "f54",
    "subject_MarketParticipant.marketRole.type": "f55",
    **_REASONS,
}
_SCHEDULE_HEADER: Paths = {
    "mRID": "f1",
    "revisionNumber": "f2",
    "type": "f3",
    "process.processType": "f4",
    "process.classificationType": "f5",
    "sender_MarketParticipant.mRID": "f6",
    "sender_MarketParticipant.marketRole.type": "f7",
    "receiver_MarketParticipant.mRID": "f8",
    "receiver_MarketParticipant.marketRole.type": "f9",
    "createdDateTime": "f10",
    "schedule_Time_Period.timeInterval/start": "f11",
    "schedule_Time_Period.timeInterval/end": "f12",
    "domain.mRID": "f13",
}


def _periods(point: Paths, start: str = "start", end: str = "end", resolution: str = "f46") -> Group:
    paths = {"timeInterval/start": start, "timeInterval/end": end, "resolution": resolution}
    return Group("periods", {**paths, "Point": Group("points", point)})


def _unit(of: str, key: str) -> Paths:
    """A unit's element under its name in version 7.0, and in 7.1."""
    return {f"{of}_Measure_Unit.name": key, f"{of}_Measurement_Unit.name": key}


_POINT = {"position": "f47", "quantity": "f48"}
_PRODUCT = {
    "auction.mRID": "f17",
    "businessType": "f18",
    "in_Domain.mRID": "f19",
    "out_Domain.mRID": "f20",
    **_unit("quantity", "f23"),
    "currency_Unit.name": "f24",
    **_unit("price", "f25"),
}
_BID: Paths = {
    "mRID": "f15",
    **_PRODUCT,
    "divisible": "f56",
    "linkedBidsIdentification": "f57",
    "blockBid": "f58",
    "Period": _periods({**_POINT, "price.amount": "f49"}),
}
_ALLOCATION: Paths = {
    "mRID": "f12",
    "bidDocument_MarketDocument.mRID": "f13",
    "bidDocument_MarketDocument.revisionNumber": "f14",
    "bidDocument_MarketDocument.bidTimeSeries.mRID": "f15",
    "bidDocument_MarketDocument.bid_TimeSeries.mRID": "f15",
    "bidDocument_MarketDocument.biddingParty_MarketParticipant.mRID": "f16",
    **_PRODUCT,
    "contract_MarketAgreement.type": "f21",
    "contract_MarketAgreement.mRID": "f22",
    "curveType": "f26",
    "auction.category": "f27",
    "Period": _periods(
        {
            **_POINT,
            "amount_Price.amount": "f49",
            "secondaryQuantity": "f50",
            "bidAmount_Price.amount": "f51",
            **_REASONS,
        }
    ),
    **_REASONS,
}
_NO_BID: Paths = {
    "mRID": "f28",
    "noBid_Auction.mRID": "f29",
    "noBid_Auction.category": "f30",
    "NoBid_Reason/code": "f52",
    "NoBid_Reason/text": "f53",
}
_RIGHTS: Paths = {
    "mRID": "f31",
    "businessType": "f32",
    "in_Domain.mRID": "f33",
    "out_Domain.mRID": "f34",
    "holder_Rights_MarketParticipant.mRID": "f35",
    "transferee_Rights_MarketParticipant.mRID": "f36",
    "marketAgreement.mRID": "f37",
    "marketAgreement.type": "f38",
    "previous_MarketAgreement.mRID": "f39",
    **_unit("quantity", "f40"),
    "auction.mRID": "f41",
    "currency_Unit.name": "f42",
    **_unit("price", "f43"),
    "curveType": "f44",
    "Period": _periods({**_POINT, "price.amount": "f49"}),
    **_REASONS,
}
_NOMINATION: Paths = {
    "businessType": "f14",
    "product": "f15",
    "objectAggregation": "f16",
    "in_Domain.mRID": "f17",
    "out_Domain.mRID": "f18",
    "marketEvaluationPoint.mRID": "f19",
    "connectingLine_RegisteredResource.mRID": "line_id",
    "in_MarketParticipant.mRID": "f20",
    "out_MarketParticipant.mRID": "f21",
    "marketAgreement.type": "f22",
    "marketAgreement.mRID": "f23",
    "measurement_Unit.name": "f24",
    "curveType": "curve",
    "Period": _periods({"position": "f28", "quantity": "f29"}, "f25", "f26", "f27"),
}
_SERIES: dict[str, dict[str, tuple[str, Paths]]] = {
    "Bid_MarketDocument": {"Bid_TimeSeries": ("bid", _BID)},
    "TotalAllocationResult_MarketDocument": {
        "TimeSeries": ("allocation", _ALLOCATION),
        "NoBid_TimeSeries": ("no_bid", _NO_BID),
    },
    "Rights_MarketDocument": {"TimeSeries": ("rights", _RIGHTS)},
    "Schedule_MarketDocument": {"TimeSeries": ("nomination", _NOMINATION)},
}
"""For each document, the kind and the paths of each of its series."""
_OWNERS = {"from": "f9", "until": "f9", "start": "f45", "end": "f45", "line_id": "f19", "curve": "f28"}
_STEP = re.compile(r"P(?:(\d{1,3})Y)?(?:(\d{1,3})M)?(?:(\d{1,4})D)?(?:T(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6})S)?)?")


def read(file: XmlFile, options: ReadOptions) -> Iterator[Batch]:
    """A record for each point, and for each auction with no bids."""
    if file.root == "Schedule_MarketDocument":
        gatherer = Gatherer(file, 6, options, _OWNERS)
        return gatherer.batches(_nominations(gatherer))
    gatherer = Gatherer(file, 3, options, _OWNERS)
    return gatherer.batches(_capacities(gatherer))


def _each_period(gatherer: Gatherer, header_paths: Paths) -> Iterator[Record]:
    """Each period with its series and its document. A series that has none stands for one, so as not to be lost."""
    file = gatherer.file
    series = {file.tag(name): (kind, gatherer.tree(paths)) for name, (kind, paths) in _SERIES[file.root].items()}
    # A pass of its own, since a document's reason stands after its series.
    others = (element for element in file.elements() if element.tag not in series)
    header = gatherer.gather(others, gatherer.tree(header_paths), {})
    for element in file.elements(progress=gatherer.options.progress):
        if element.tag in series:
            kind, tree = series[element.tag]
            own = gatherer.gather(element, tree, {LINE: element.sourceline, "kind": kind})
            whole = _nested(gatherer, header, own)
            yield from (merged(whole, period) for period in own.get("periods", [{}]))


def _nested(gatherer: Gatherer, outer: Record, inner: Record) -> Record:
    """A part within its whole. Annex 3 holds one reason, and takes the nearest."""
    record = merged(outer, inner)
    if "f52" in inner and "f52" in outer:
        record["f53"] = inner.get("f53")
        if (outer["f52"], outer.get("f53")) != (inner["f52"], inner.get("f53")):
            gatherer.unplaced(f"Reason ({outer['f52']})", inner[LINE])
    return record


def _capacities(gatherer: Gatherer) -> Iterator[Record]:
    for period in _each_period(gatherer, _CAPACITY_HEADER):
        for key, start, end in (("f9", "from", "until"), ("f45", "start", "end")):
            if start in period or end in period:
                period[key] = f"{period.get(start, '')}/{period.get(end, '')}"
        yield from (_nested(gatherer, period, point) for point in period.get("points", [{}]))


def _nominations(gatherer: Gatherer) -> Iterator[Record]:
    expanded = 0
    for period in _each_period(gatherer, _SCHEDULE_HEADER):
        if "line_id" in period and period.setdefault("f19", period["line_id"]) != period["line_id"]:
            gatherer.unplaced("TimeSeries/connectingLine_RegisteredResource.mRID", period[LINE])
        points, curve = period.get("points", [{}]), period.get("curve") or "A01"
        blocks = _blocks(period, points) if curve == "A03" else None
        if blocks is None:
            if curve == "A03":
                interval = f"{period.get('f25', '')}/{period.get('f26', '')}"
                fault(period, BLOCKS, interval=interval, step=period.get("f27", ""))
            elif curve != "A01":
                fault(period, CURVE_TYPE, curve=curve)
            yield from (merged(period, point) for point in points)
            continue
        expanded += blocks[-1][1][-1]
        if expanded > MAX_EXPANDED:
            what = Text("The number of points that the A03 curves stand for", "Кількість точок у кривих типу A03")
            raise exceeded(what, MAX_EXPANDED)
        for point, positions in blocks:
            record = merged(period, point)
            yield from (record | {"f28": str(position)} for position in positions)


def _blocks(period: Record, points: list[Record]) -> list[tuple[Record, range]] | None:
    """Each point of an A03 curve with the positions that it holds for: up to the next point, or the period's end."""
    try:
        steps = _steps(datetime.fromisoformat(period["f26"]) - datetime.fromisoformat(period["f25"]), period["f27"])
        starts = {int(point["f28"]): point for point in points}
    except (KeyError, TypeError, ValueError):
        return None
    if len(starts) < len(points) or min(starts) != 1 or not max(starts) <= steps <= MAX_STEPS:
        return None
    edges = [*sorted(starts), steps + 1]
    return [(starts[start], range(start, end)) for start, end in pairwise(edges)]


def _steps(length: timedelta, resolution: str) -> int:
    """How many steps an interval holds; 0 where that is no whole number."""
    match = _STEP.fullmatch(resolution)
    years, months, days, hours, minutes, seconds = (int(part or 0) for part in (match.groups() if match else "000000"))
    months += 12 * years
    step = timedelta(days=months * 30.437 + days, hours=hours, minutes=minutes, seconds=seconds)
    if not step:
        return 0
    # Days and months are those of the calendar. The annex's own rule checks them exactly.
    slack = timedelta(days=4) if months else timedelta(hours=1 if days else 0)
    steps = round(length / step)
    return steps if abs(length - steps * step) <= slack else 0
