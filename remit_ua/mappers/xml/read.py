"""The one entry for XML: a file is recognised by its root element and namespace."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml import acer_table1, acer_table2, edigas, entsoe, transparency
from remit_ua.mappers.xml.element_paths import constants
from remit_ua.mappers.xml.stream import XmlFile
from remit_ua.schemas.annexes import FUNDAMENTALS, annex_name
from remit_ua.schemas.errors import InputError

Reader = Callable[[XmlFile, ReadOptions], Iterator[Batch]]

_ACER = r"https?://www\.acer\.europa\.eu/REMIT/"
_IEC = r"urn:iec62325\.351:tc57wg16:"
_EDIGAS = r"urn:easee-gas\.eu:edigas:"

_SOURCES: dict[str, tuple[str, int, Reader]] = {
    "REMITTable1": (_ACER + r"REMITTable1_V[23]\.xsd", 1, acer_table1.read),
    "REMITTable2": (_ACER + r"REMITTable2_V1\.xsd", 2, acer_table2.read),
    "Bid_MarketDocument": (_IEC + r".*:7:[01]", 3, entsoe.read),
    "TotalAllocationResult_MarketDocument": (_IEC + r".*:7:[01]", 3, entsoe.read),
    "Rights_MarketDocument": (_IEC + r".*:7:[01]", 3, entsoe.read),
    "Schedule_MarketDocument": (_IEC + r".*:5:[012]", 6, entsoe.read),
    "NominationResponse_Document": (_EDIGAS + r".*:6:\d+", 8, edigas.read),
    **dict.fromkeys(transparency.ROOTS, (_IEC + ".*", FUNDAMENTALS, transparency.read)),
}
"""For each root element: the pattern of its namespace, its annex and its reader."""


def read_xml(path: Path, options: ReadOptions) -> Iterator[Batch]:
    """The records of an XML file. A fault late in the file is raised after the batches before it."""
    file = XmlFile.open(path)
    reader: Reader
    if re.match(_IEC, file.namespace) and (options.annex == FUNDAMENTALS or "item" in constants(options)):
        annex, reader = FUNDAMENTALS, transparency.read
    else:
        annex, reader = _recognise(file)
    if options.annex not in (None, annex):
        found, asked = annex_name(annex), annex_name(options.annex or FUNDAMENTALS)
        raise InputError(
            f"This XML ({file.root}) is reported under {found.en}, not {asked.en}.",
            f"Цьому XML ({file.root}) відповідає {found.uk}, а не {asked.uk}.",
        )
    yield from reader(file, options)


def _recognise(file: XmlFile) -> tuple[int, Reader]:
    if file.root in _SOURCES:
        pattern, annex, reader = _SOURCES[file.root]
        if re.fullmatch(pattern, file.namespace):
            return annex, reader
    if file.root == "Nomination_Document" and re.match(_EDIGAS, file.namespace):
        raise InputError(
            "This is an Edig@s NOMINT, a nomination that is not yet confirmed: hand in the operator's NOMRES.",
            "Це Edig@s NOMINT, тобто ще не підтверджена номінація: передайте відповідь оператора NOMRES.",
        )
    raise InputError(
        f'This XML (root {file.root}, namespace "{file.namespace}") is none of those that can be read: ACER Table 1 '
        "V2 and V3 and Table 2 V1; ENTSO-E bids, allocations and rights 7.0 and 7.1, schedules 5.0 to 5.2 "
        "and transparency documents; Edig@s 6 NOMRES.",
        f'Цей XML (корінь {file.root}, простір імен "{file.namespace}") не належить до підтримуваних: ACER Table 1 '
        "V2 і V3 та Table 2 V1; заявки, результати розподілу, права (7.0 і 7.1), графіки (5.0–5.2) "
        "й документи прозорості ENTSO-E; Edig@s 6 NOMRES.",
    )
