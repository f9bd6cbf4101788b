"""Excel 2003's XML workbooks, which accounting programs save under the name `.xls`."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from lxml import etree

from remit_ua.mappers import limits
from remit_ua.mappers.tables.marks import Marks
from remit_ua.mappers.tables.sheet import NO_RESULT
from remit_ua.mappers.tables.stacked import Merge, Merges
from remit_ua.mappers.tables.workbook import Row, Tab, as_shown, damaged, tells_more

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DAY_ZERO = datetime.fromisoformat("1899-12-31")
"""A time of day is written as a time of this date."""
_NAMED_FORMATS = {"General Date": "dd.mm.yyyy hh:mm"} | dict.fromkeys(("Short Date", "Medium Date", "Long Date"), "")


def tabs(path: Path, encoding: str | None) -> Iterator[Tab]:
    """A workbook's sheets. XML names its own encoding."""
    limits.check_size(path.stat().st_size, limits.MAX_MARKUP)
    try:
        book = etree.fromstring(path.read_bytes().lstrip(), etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        raise damaged() from None
    if book.getroottree().docinfo.internalDTD is not None:
        raise damaged()
    formats = {}
    for form in book.iterfind(f"{_SS}Styles/{_SS}Style/{_SS}NumberFormat"):
        code = _get(form, "Format")
        if tells_more(code := _NAMED_FORMATS.get(code, code)):
            formats[_get(next(form.iterancestors()), "ID")] = code
    fonts = book.iterfind(f"{_SS}Styles/{_SS}Style/{_SS}Font")
    struck = {_get(next(font.iterancestors()), "ID") for font in fonts if _get(font, "StrikeThrough") == "1"}
    for sheet in book.iterfind(f"{_SS}Worksheet"):
        hidden = "Hidden" in (sheet.findtext("{*}WorksheetOptions/{*}Visible") or "")
        merges: Merges = {}
        marks = Marks()
        yield Tab(_get(sheet, "Name"), hidden, _rows(sheet, formats, struck, merges, marks), merges, marks)


def _get(element: Any, name: str) -> str:
    return str(element.get(_SS + name) or element.get(name, ""))


def _rows(sheet: Any, formats: Mapping[str, str], struck: set[str], merges: Merges, marks: Marks) -> Iterator[Row]:
    number = 0
    try:
        column_styles = _column_styles(sheet)
        for row in sheet.iterfind(f"{_SS}Table/{_SS}Row"):
            number = int(_get(row, "Index") or number + 1)
            cells: list[object] = []
            for cell in row.iterfind(f"{_SS}Cell"):
                place = int(_get(cell, "Index") or len(cells) + 1) - 1
                across, down = int(_get(cell, "MergeAcross") or 0), int(_get(cell, "MergeDown") or 0)
                if place < len(cells) or min(across, down, number - 1) < 0:
                    raise damaged()
                limits.check_sheet(number, place + across + 1)
                style = _get(cell, "StyleID") or _get(row, "StyleID") or column_styles.get(place, "")
                value = as_shown(_value(cell), formats[style]) if style in formats else _value(cell)
                cells += [*[""] * (place - len(cells)), value, *[""] * across]
                if style in struck and value != "":
                    marks.struck.add(number)
                for comment in cell.iterfind(f"{_SS}Comment"):
                    marks.comment(number, "".join(comment.itertext()))
                if across or down:
                    merges.setdefault(number, {})[place] = Merge(number + down, place + across)
            if _get(row, "Hidden") == "1":
                marks.hidden.add(number)
            yield number, cells
            number += int(_get(row, "Span") or 0)
    except ValueError:
        raise damaged() from None


def _column_styles(sheet: Any) -> dict[int, str]:
    styles: dict[int, str] = {}
    end = 0
    for column in sheet.iterfind(f"{_SS}Table/{_SS}Column"):
        start = int(_get(column, "Index") or end + 1) - 1
        end = start + int(_get(column, "Span") or 0) + 1
        styles |= dict.fromkeys(range(max(start, 0), min(end, limits.MAX_COLUMNS)), _get(column, "StyleID"))
    return styles


def _value(cell: Any) -> object:
    data = cell.find(f"{_SS}Data")
    if data is None:
        return NO_RESULT if _get(cell, "Formula") else ""
    text, held = "".join(data.itertext()), _get(data, "Type")
    try:
        if held == "Number":
            return float(text)
        if held == "DateTime":
            moment = datetime.fromisoformat(text.strip())
            if moment.tzinfo is None and moment - _DAY_ZERO < timedelta(days=2):
                return moment - _DAY_ZERO
            return moment if moment.tzinfo or moment.hour or moment.minute or moment.second else moment.date()
    except ValueError:
        return text
    return text.strip() == "1" if held == "Boolean" else text
