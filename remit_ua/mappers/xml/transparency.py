"""An ENTSO-E transparency document as one record of chapter 3. The file itself is what is sent."""

import hashlib
from collections import deque
from collections.abc import Iterator

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml.element_paths import LINE, Gatherer, Record
from remit_ua.mappers.xml.stream import Element, XmlFile, descend, local, reading
from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.layout import SEPARATOR

ROOTS = tuple(
    f"{name}_MarketDocument"
    for name in (
        "Balancing",
        "Capacity",
        "Configuration",
        "CriticalNetworkElement",
        "GL",
        "Publication",
        "TransmissionNetwork",
        "Unavailability",
    )
)

_HEADER = {
    "mRID": "document_id",
    "revisionNumber": "revision",
    "type": "type",
    "process.processType": "process",
    "sender_MarketParticipant.mRID": "sender",
    "createdDateTime": "created",
}
_SERIES_CODES = {"businessType": "business", "contract_MarketAgreement.type": "contract"}
_LISTS = ("TimeSeries", "Period", "Available_Period", "WindPowerFeedin_Period")
_MOST_CODES = 100


def read(file: XmlFile, options: ReadOptions) -> Iterator[Batch]:
    """The document's header, once the whole of it has proved well formed."""
    record: Record = {LINE: 1, "kind": "document"}
    codes: dict[str, dict[str, None]] = {key: {} for key in _SERIES_CODES.values()}
    covered: list[str] = []
    for element in file.elements(_LISTS, options.progress):
        name, parent = local(element), element.getparent()
        text = element.text or ""
        deque(descend(element), maxlen=0)  # All of it is held to the limits.
        on_top = parent is not None and parent.getparent() is None
        if name.endswith("timeInterval") and (span := _span(file, element)):
            if on_top:
                record.setdefault("period", "/".join(span))
            covered = [min([span[0], *covered[:1]]), max([span[1], *covered[1:]])]
        elif on_top and name in _HEADER:
            record.setdefault(_HEADER[name], text)
        elif name == "resolution":
            record.setdefault(name, text)
        elif name in _SERIES_CODES and len(codes[_SERIES_CODES[name]]) < _MOST_CODES:
            codes[_SERIES_CODES[name]][text.strip()] = None
    record.setdefault("period", "/".join(covered))
    record |= {key: SEPARATOR.join(found) for key, found in codes.items()}
    with reading(file.path) as source:
        record["sha256"] = hashlib.file_digest(source, "sha256").hexdigest()  # type: ignore[call-overload]
    return Gatherer(file, FUNDAMENTALS, options).batches([record])


def _span(file: XmlFile, interval: Element) -> tuple[str, str] | None:
    start, end = ((interval.findtext(file.tag(name)) or "").strip() for name in ("start", "end"))
    return (start, end) if start or end else None
