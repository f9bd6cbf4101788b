"""Excel's old binary format, through xlrd, which unlike calamine tells an error cell from an empty one."""

import re
from collections.abc import Iterator
from datetime import timedelta
from io import StringIO
from pathlib import Path
from typing import Any

import xlrd

from remit_ua.mappers import limits
from remit_ua.mappers.tables import text
from remit_ua.mappers.tables.archive import protected
from remit_ua.mappers.tables.marks import Marks
from remit_ua.mappers.tables.stacked import Merge, Merges
from remit_ua.mappers.tables.workbook import Row, Tab, as_shown, damaged, tells_more

_UNICODE_FROM = 80
_CYRILLIC_FONT = 204
_SHARED_SECTORS = re.compile(r"(Workbook|Book) corruption: seen\[\d+\] == 4")
"""Some libraries, such as the Market Operator's, let the container of small streams run on into the workbook's."""


def tabs(path: Path, encoding: str | None) -> Iterator[Tab]:
    """A workbook's sheets."""
    content = path.read_bytes()
    # An xlsx with a password is wrapped in the old format's container.
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise protected()
    book = _open(content)
    if book.biff_version < _UNICODE_FROM and (code_page := encoding or _code_page(book)):
        book = _open(content, encoding_override=code_page)
    for sheet in book.sheets():
        merges: Merges = {}
        for top, last, left, beyond in sheet.merged_cells:
            merges.setdefault(top + 1, {})[left] = Merge(last, beyond - 1)
        yield Tab(sheet.name, bool(sheet.visibility), _rows(book, sheet), merges, _marks(book, sheet))


def _marks(book: Any, sheet: Any) -> Marks:
    marks = Marks({index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden})
    fonts = {index for index, font in enumerate(book.font_list) if font.struck_out}
    styles = {index for index, style in enumerate(book.xf_list) if style.font_index in fonts}
    for index in range(sheet.nrows) if styles else ():
        if any(cell.xf_index in styles and cell.value != "" for cell in sheet.row(index)):
            marks.struck.add(index + 1)
    for (index, _), note in sheet.cell_note_map.items():
        marks.comment(index + 1, note.text or "")
    return marks


def _open(content: bytes, **options: object) -> Any:
    try:
        return xlrd.open_workbook(
            file_contents=content, logfile=StringIO(), formatting_info=True, ragged_rows=True, **options
        )
    except Exception as error:  # A damaged file makes xlrd raise errors of any type.
        if _SHARED_SECTORS.fullmatch(str(error)):
            return _open(content, **options, ignore_workbook_corruption=True)
        raise (protected() if "encrypted" in str(error) else damaged()) from None


def _code_page(book: Any) -> str | None:
    """The code page of an Excel 95 workbook that names none, or names the Western one for Cyrillic text."""
    if book.codepage not in (None, 1252):
        return None
    cells = (cell for sheet in book.sheets() for row in range(sheet.nrows) for cell in sheet.row_values(row))
    written = " ".join(cell for cell in cells if isinstance(cell, str) and not cell.isascii()).encode(book.encoding)
    if any(font.character_set == _CYRILLIC_FONT for font in book.font_list) or re.search(rb"[\xc0-\xff]{4}", written):
        return "cp1251"
    return None if book.codepage else text.detect(written, 1)


def _rows(book: Any, sheet: Any) -> Iterator[Row]:
    size = 0
    for index in range(sheet.nrows):
        try:
            cells = [_value(book, cell) for cell in sheet.row(index)]
        except LookupError:
            raise damaged() from None
        size += sum(len(cell) for cell in cells if isinstance(cell, str))
        limits.check_unpacked(size, size, limits.MAX_UNPACKED_WORKBOOK)
        yield index + 1, cells


def _value(book: Any, cell: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    value = cell.value
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= value < 2_900_000:
        moment = xlrd.xldate_as_datetime(value, book.datemode)
        value = timedelta(days=value) if value < 2 else moment if value % 1 else moment.date()
    code = getattr(book.format_map.get(book.xf_list[cell.xf_index].format_key), "format_str", None) or ""
    return as_shown(value, code) if tells_more(code) else value
