"""Knowing our own reports again, by their names and by the records in them."""

import hashlib
import re
from datetime import date
from itertools import groupby
from string import Formatter
from typing import NamedTuple

from lxml import etree

from remit_ua.outbox import safe_xml
from remit_ua.outbox.dialects import workbook
from remit_ua.outbox.dialects.own_format import own_shape
from remit_ua.outbox.dialects.settings import FormatSettings
from remit_ua.outbox.dialects.tree import NUMBER, leaves
from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.layout import Layout

_NUMBER = f"{{*}}{NUMBER}"


class Unit(NamedTuple):
    """A deal's record, or a whole document: what is sent all together or not at all."""

    digest: bytes
    """Of what it says, wherever and whenever it was packed."""
    numbers: list[int]


def name_pattern(settings: FormatSettings, sender: str) -> re.Pattern[str]:
    """Matches the names of this sender's reports, with their endings. Its group is the sequence number."""
    parts = {
        "annex": r"(?:Annex\d|Chapter3)",
        "number": r"\d+?",
        "sender": re.escape(sender),
        "sequence": r"(\d{1,18})",
    }
    pattern = ""
    for literal, key, spec, _ in Formatter().parse(settings.file_name):
        shown = format(date(2026, 11, 22), spec or "") if key == "date" else ""
        day = "".join(r"\w" if letter.isalnum() else re.escape(letter) for letter in shown)
        pattern += re.escape(literal) + parts.get(key or "", day)
    return re.compile(rf"{pattern}\.(?:xml|xlsx)")


def units_of(layout: Layout, data: bytes) -> list[Unit]:
    """A report's units in the order of their numbers; none where its format does not number its records from 1."""
    if layout.annex == FUNDAMENTALS:
        return [Unit(hashlib.sha256(data).digest(), [1])]
    if workbook.is_workbook(data):
        return _units_of_workbook(layout, data)
    try:
        root = safe_xml.parse(data)
        etree.strip_elements(root, *_made_when_taken(layout))
        units = sorted((unit for listing in root for unit in _units(listing)), key=lambda unit: unit.numbers)
    except (safe_xml.XmlError, ValueError):
        return []
    numbers = sorted(number for unit in units for number in unit.numbers)
    return units if numbers == list(range(1, len(numbers) + 1)) else []


def _units_of_workbook(layout: Layout, data: bytes) -> list[Unit]:
    document = layout.document

    def unit_of(numbered: tuple[int, dict[str, str]]) -> object:
        number, row = numbered
        if document and row.get(document.id):
            return [row.get(key or "") for key in (document.id, document.version, document.sender)]
        return number

    try:
        rows = workbook.rows_of(layout, data)
    except workbook.WorkbookError:
        return []
    units, made_when_taken = [], document.created if document else None
    for _, members in groupby(enumerate(rows, 1), unit_of):
        digest, numbers = hashlib.sha256(), []
        for number, row in members:
            digest.update(repr([cell for key, cell in row.items() if key != made_when_taken]).encode())
            numbers.append(number)
        units.append(Unit(digest.digest(), numbers))
    return units


def _made_when_taken(layout: Layout) -> list[str]:
    """The element of a document's time of creation, which is the time of taking where the source gives none."""
    nodes = (node for listing in own_shape(layout).listings for tier in listing.tiers for node in tier.nodes)
    return [f"{{*}}{leaf.name}" for leaf in leaves(*nodes) if layout.document and leaf.key == layout.document.created]


def _units(listing: etree._Element) -> list[Unit]:
    # An official format may have its records right under the root.
    members = [listing] if listing.find(_NUMBER) is not None else list(listing)
    header, found = hashlib.sha256(str(listing.tag).encode()), []
    for member in members:
        marks = list(member.iter(_NUMBER))
        numbers = [int(mark.text or "") for mark in marks]
        for mark in marks:
            mark.text = None
        text = etree.tostring(member, with_tail=False)
        if numbers:
            found.append((hashlib.sha256(text).digest(), numbers))
        else:
            header.update(text)
    shared = header.digest()
    return [Unit(shared + digest, numbers) for digest, numbers in found]
