"""OpenDocument spreadsheets, as a stream.

Calamine would expand every sheet's repeated rows as it opens the file, before any limit could be applied.
"""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from lxml import etree

from remit_ua.mappers import limits
from remit_ua.mappers.tables.archive import open_zip, protected, unpacking
from remit_ua.mappers.tables.marks import Marks
from remit_ua.mappers.tables.sheet import NO_RESULT
from remit_ua.mappers.tables.stacked import Merge, Merges
from remit_ua.mappers.tables.typed import Month
from remit_ua.mappers.tables.workbook import Row, Tab, check_package, damaged

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_Events = Iterator[tuple[str, Any]]


def tabs(path: Path, encoding: str | None) -> Iterator[Tab]:
    """A workbook's sheets."""
    with open_zip(path) as package, unpacking():
        check_package(package, path)
        if "META-INF/manifest.xml" in package.namelist() and b"encryption-data" in package.read(
            "META-INF/manifest.xml"
        ):
            raise protected()
        hidden, struck = set(), set()
        events = _events(package.open("content.xml"))
        for event, element in events:
            if element.tag == f"{_STYLE}table-properties" and element.get(f"{_TABLE}display") == "false":
                hidden.add(element.getparent().get(f"{_STYLE}name"))
            elif element.get(f"{_STYLE}text-line-through-style", "none") != "none":
                struck.add(element.getparent().get(f"{_STYLE}name", ""))
            elif element.tag == f"{_TABLE}table" and event == "start":
                unseen = element.get(f"{_TABLE}style-name") in hidden or element.get(f"{_TABLE}display") == "false"
                merges: Merges = {}
                marks = Marks()
                rows = _rows(events, element, merges, marks, struck)
                yield Tab(element.get(f"{_TABLE}name", ""), unseen, rows, merges, marks)


def _events(stream: Any) -> _Events:
    tags = (f"{_TABLE}table", f"{_TABLE}table-row", f"{_STYLE}table-properties", f"{_STYLE}text-properties")
    try:
        with stream, unpacking():
            for event, element in etree.iterparse(stream, ("start", "end"), tag=tags, resolve_entities=False):
                yield event, element
                if event == "end" and element.tag == f"{_TABLE}table-row":
                    element.clear()
                    while element.getprevious() is not None:
                        del element.getparent()[0]
    except etree.XMLSyntaxError:
        raise damaged() from None


def _rows(events: _Events, table: Any, merges: Merges, marks: Marks, struck: set[str]) -> Iterator[Row]:
    number = size = 0
    for event, element in events:
        if element is table:
            return
        if event == "start" or element.tag != f"{_TABLE}table-row":
            continue
        try:
            repeats = max(1, int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            cells = _cells(element, number + 1, merges)
        except (ValueError, OverflowError):
            raise damaged() from None
        if cells:
            limits.check_sheet(number + repeats, len(cells))
            size += repeats * sum(len(cell) for cell in cells if isinstance(cell, str))
            limits.check_unpacked(size, size, limits.MAX_UNPACKED_WORKBOOK)
            _mark(element, range(number + 1, number + repeats + 1), marks, struck)
            yield from ((number + step, cells) for step in range(1, repeats + 1))
        number += repeats


def _mark(row: Any, numbers: range, marks: Marks, struck_styles: set[str]) -> None:
    if row.get(f"{_TABLE}visibility", "visible") != "visible":
        marks.hidden.update(numbers)
    if struck_styles and any(len(cell) and cell.get(f"{_TABLE}style-name") in struck_styles for cell in row):
        marks.struck.update(numbers)
    for comment in row.iter(f"{_OFFICE}annotation"):
        marks.comment(numbers[0], " ".join("".join(line.itertext()) for line in comment.iter(f"{_TEXT}p")))


def _cells(row: Any, number: int, merges: Merges) -> list[object]:
    cells: list[object] = []
    width = 0
    for cell in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
        repeats = max(1, int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        width += repeats
        if (value := _value(cell, number)) != "":
            limits.check_columns(width)
            cells += [""] * (width - repeats - len(cells)) + [value] * repeats
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            for place in range(width - repeats, width) if down > 1 or across > 1 else ():
                merges.setdefault(number, {})[place] = Merge(number + down - 1, place + across - 1)
    return cells


def _value(cell: Any, row: int) -> object:
    held, lines = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    spaces = sum(int(space.get(f"{_TEXT}c", 1)) for line in lines for space in line.iter(f"{_TEXT}s"))
    limits.check_cell(spaces, row)
    shown = "\n".join(map(_text, lines))
    if cell.get(f"{_TABLE}formula") and shown.startswith(("#", "Err:")):
        return shown
    if held in ("float", "percentage", "currency"):
        number = float(cell.get(f"{_OFFICE}value", "none"))
        return shown if re.fullmatch(r"0\d+", shown) and int(shown) == number else number
    if held == "date":
        written = cell.get(f"{_OFFICE}date-value", "")
        if "T" in written or ":" in shown:
            return datetime.fromisoformat(written)
        return _day_or_month(date.fromisoformat(written), shown)
    if held == "time" and (time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", ""))):
        return timedelta(hours=int(time[1]), minutes=int(time[2]), seconds=float(time[3]))
    if held == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if held is None and not lines and cell.get(f"{_TABLE}formula"):
        return NO_RESULT
    return cell.get(f"{_OFFICE}string-value") or shown


def _day_or_month(day: date, shown: str) -> object:
    """A date, or the month or the year that is all that its format shows of it."""
    parts = re.findall(r"\d+|[^\W\d]{3,}", re.sub(r"року|рік|года?", "", shown))
    shows_year = str(day.year) in parts or f"{day.year % 100:02}" in parts
    if day.day > 1 or len(parts) > 2 or not shows_year:
        return day
    return Month(day.year, day.month, 1) if len(parts) == 2 else str(day.year)


def _text(element: Any) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * int(element.get(f"{_TEXT}c", 1))
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)
