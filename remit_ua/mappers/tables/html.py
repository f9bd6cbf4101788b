"""The tables of a web page, which accounting programs save under the name `.xls`."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from lxml import etree

from remit_ua.mappers import limits
from remit_ua.mappers.tables import text
from remit_ua.mappers.tables.marks import Marks
from remit_ua.mappers.tables.sheet import UnknownLayoutError
from remit_ua.mappers.tables.stacked import Merge, Merges
from remit_ua.mappers.tables.workbook import Row, Tab, damaged

_GUESSED = ("utf-8", "cp1251", "utf-16", "ascii", "iso8859-1")
"""What a page says of these encodings is often a template's leftover, and its bytes tell better."""


def tabs(path: Path, encoding: str | None) -> Iterator[Tab]:
    """A sheet for each table."""
    limits.check_size(path.stat().st_size, limits.MAX_MARKUP)
    content = b"".join(text.blocks(path, encoding or _declared(path)))
    page = etree.fromstring(content, etree.HTMLParser(encoding="utf-8", remove_comments=True, huge_tree=True))
    tables = [] if page is None else list(page.iter("table"))
    if not tables:
        raise UnknownLayoutError("The file is a web page with no table.", "Файл є вебсторінкою без таблиці.")
    etree.strip_elements(page, "script", "style", with_tail=False)
    # The parser makes the best of a page that is cut short, and says nothing.
    if len(re.findall(rb"(?i)</table\s*>", content)) < len(tables):
        raise damaged()
    for number, table in enumerate(tables, 1):
        merges: Merges = {}
        marks = Marks()
        yield Tab(f"table {number}" if len(tables) > 1 else "", False, _rows(table, merges, marks), merges, marks)


def _declared(path: Path) -> str | None:
    with path.open("rb") as file:
        found = re.search(rb"""(?i)<meta[^>]*charset\s*=\s*["']?([\w-]+)""", file.read(8192))
    with suppress(LookupError):
        if found and (name := codecs.lookup(found[1].decode()).name) not in _GUESSED and "a".encode(name) == b"a":
            return name
    return None


def _own(parent: Any, *tags: str) -> Iterator[Any]:
    """The rows of a table or the cells of a row, but for those of a table within it."""
    return (element for element in parent.iter(*tags) if next(element.iterancestors(parent.tag)) is parent)


def _rows(table: Any, merges: Merges, marks: Marks) -> Iterator[Row]:
    covered_until: dict[int, int] = {}
    for number, row in enumerate(_own(table, "tr"), 1):
        cells: list[object] = []
        for cell in _own(row, "td", "th"):
            while covered_until.get(len(cells), 0) >= number:
                cells.append("")
            place, across, down = len(cells), _span(cell, "colspan"), _span(cell, "rowspan")
            limits.check_sheet(number, place + across)
            cells += [_value(cell), *[""] * (across - 1)]
            if across > 1 or down > 1:
                merges.setdefault(number, {})[place] = Merge(number + down - 1, place + across - 1)
                covered_until |= dict.fromkeys(range(place, place + across), number + down - 1)
        if re.search(r"(?i)display\s*:\s*none", row.get("style", "")) or row.get("hidden") is not None:
            marks.hidden.add(number)
        if any(_is_struck(element) for element in row.iter(etree.Element)):
            marks.struck.add(number)
        yield number, cells


def _is_struck(element: Any) -> bool:
    has_line = element.tag in ("s", "strike", "del") or "line-through" in element.get("style", "")
    return has_line and bool("".join(element.itertext()).strip())


def _span(cell: Any, name: str) -> int:
    stated = re.match(r"\s*0*([1-9]\d{0,6})", cell.get(name, ""), re.ASCII)
    return int(stated[1]) if stated else 1


def _value(cell: Any) -> object:
    if cell.find(".//table") is not None:
        return ""
    for element in cell.iter("br", "p", "div"):
        element.tail = " " + (element.tail or "")
    shown = " ".join("".join(cell.itertext()).split())
    # Excel and LibreOffice keep a number's full value beside its rounded text. A date's is a count of days.
    full = cell.get("x:num") or cell.get("sdval") or ""
    if re.fullmatch(r"-?\d+\.\d+", full) and re.fullmatch(r"-?[\d ]+([.,]\d+)?|-?[\d,]+\.\d+", shown):
        return float(full)
    return shown
