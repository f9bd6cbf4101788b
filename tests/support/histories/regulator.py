"""A plain model of what the regulator holds. It reads only delivered XML and receipts, and imports nothing of ours."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

# By annex, the elements that say whose a record is, what it is about, and what it says of that.
ELEMENTS = {
    1: ("idOfMarketParticipant", "uniqueTransactionIdentifier", "priceDetails"),
    2: ("idOfMarketParticipant", "contractId", "priceOrPriceFormula"),
    3: ("sender", "bidId", "quantity"),
    4: ("operator", "transactionId", "quantity"),
    5: ("venueEdrpou", "contractName", "comments"),
    6: ("sender", "contractId", "quantity"),
    7: ("sender", "point", "quantity"),
    8: ("operator", "participant", "quantity"),
    9: ("sender", "participant", "stored"),
}
STORAGE_NOTICE = ("sender", "unavailabilityStart", "unavailableVolume")
ACTIONS = {"62G": "N", "66G": "M", "63G": "C"}


class Record(NamedTuple):
    report: str
    number: int
    owner: str
    thing: str
    position: str
    value: str
    action: str
    time: str
    document: str
    version: int


def _name(element):
    return element.tag.rpartition("}")[2]


def _first_text(element):
    return next((text for text in element.itertext() if text.strip()), "")


def _records_in(element, inherited):
    """The cells of each numbered record, with those of the document, series and period around it."""
    cells = inherited | {_name(child): _first_text(child) for child in element}
    if "RecordSeqNumber" in cells:
        yield {_name(inner): _first_text(inner) for inner in element.iter()} | cells
        return
    for child in element:
        yield from _records_in(child, cells)


def _record(annex, report, cells):
    owner, thing, value = STORAGE_NOTICE if "unavailabilityStart" in cells else ELEMENTS[annex]
    action = cells.get("actionType", "")
    return Record(
        report=report,
        number=int(cells["RecordSeqNumber"]),
        owner=cells[owner],
        thing=cells[thing],
        position=cells.get("position", ""),
        value=cells[value],
        action=ACTIONS.get(action, action),
        time=cells.get("transactionTime") or cells.get("contractDate", ""),
        document=cells.get("documentId", ""),
        version=int(cells.get("documentVersion", 0)),
    )


def read_report(annex, path):
    records = (_record(annex, path.name, cells) for cells in _records_in(ElementTree.parse(path).getroot(), {}))
    return sorted(records, key=lambda record: record.number)


def _grouped(records, *names):
    groups = defaultdict(list)
    for record in records:
        groups[tuple(getattr(record, name) for name in names)].append(record)
    return groups.values()


def _live(events):
    """A deal's reports that were not withdrawn."""
    live = []
    for event in events:
        if event.action != "E":
            live.append(event)
            continue
        timed = [earlier for earlier in live if earlier.time == event.time]
        for withdrawn in ([earlier for earlier in timed if earlier.value == event.value] or timed)[-1:]:
            live.remove(withdrawn)
    return live


def _deal(events):
    """The report that has a deal's terms, in a list that is empty if the deal is cancelled or withdrawn."""
    live = _live(events)
    if any(event.action == "C" for event in live):
        return []
    return sorted(live, key=lambda event: (event.action == "M", event.time))[-1:]


def _last_version(rows):
    last = max(row.version for row in rows)
    return [row for row in rows if row.version == last]


def _last_list(rows):
    return [row for row in rows if row.report == rows[-1].report]


class Regulator:
    """The receiving end of one annex."""

    def __init__(self, annex, incoming: Path, receipts: Path):
        self.annex, self.incoming, self.receipts = annex, incoming, receipts
        self.reports = {}
        """The records of each report, in the order of arrival."""
        self.refused = {}
        """The numbers that each answered report's receipt refused."""

    def read(self):
        """Take in the reports and receipts that are new."""
        for path in sorted(self.incoming.glob("*.xml"), key=lambda path: path.stem.rpartition("_")[2]):
            if path.name not in self.reports:
                self.reports[path.name] = read_report(self.annex, path)
            receipt = self.receipts / f"{path.stem}.receipt.xml"
            if path.name not in self.refused and receipt.exists():
                listed = ElementTree.parse(receipt).getroot()
                self.refused[path.name] = {
                    int(each.get("number")) for each in listed if each.get("status") == "rejected"
                }

    def _taken(self):
        return [
            record
            for name, records in self.reports.items()
            for record in records
            if record.number not in self.refused.get(name, ())
        ]

    def with_a_deal_twice(self):
        """The participants of which some deal has two first reports."""
        deals = map(_live, _grouped(self._taken(), "owner", "thing"))
        return {live[0].owner for live in deals if [event.action for event in live].count("N") > 1}

    def live_reports(self):
        """For each participant and deal, the (action, value) of its reports that were not withdrawn, in order."""
        found = defaultdict(dict)
        for live in filter(None, map(_live, _grouped(self._taken(), "owner", "thing"))):
            found[live[0].owner][live[0].thing] = [(event.action, event.value) for event in live]
        return found

    def holds(self):
        """For each participant, a sorted list of (thing, position, value). What two documents hold is there twice."""
        taken = self._taken()
        if self.annex in (1, 2, 4):
            groups = map(_deal, _grouped(taken, "owner", "thing"))
        elif self.annex == 5:
            groups = map(_last_list, _grouped(taken, "owner"))
        elif self.annex == 9:
            groups = (reports[-1:] for reports in _grouped(taken, "owner", "thing"))
        else:
            groups = map(_last_version, _grouped(taken, "owner", "document"))
        held = defaultdict(list)
        for record in sorted((record for group in groups for record in group), key=lambda record: record[3:6]):
            held[record.owner].append((record.thing, record.position, record.value))
        return held
