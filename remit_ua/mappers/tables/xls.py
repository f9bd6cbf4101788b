"""Excel's old binary format, through xlrd, which unlike calamine tells an error cell from an empty one."""

from collections.abc import Iterator
from datetime import timedelta
from io import StringIO
from pathlib import Path
from typing import Any

import xlrd

from remit_ua.mappers import limits
from remit_ua.mappers.tables.archive import protected
from remit_ua.mappers.tables.workbook import Merges, Row, Tab, as_shown, damaged, tells_more


def tabs(path: Path) -> Iterator[Tab]:
    """A workbook's sheets."""
    content = path.read_bytes()
    # An xlsx with a password is wrapped in the old format's container.
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise protected()
    try:
        book = xlrd.open_workbook(file_contents=content, logfile=StringIO(), formatting_info=True, ragged_rows=True)
    except Exception as error:  # A damaged file makes xlrd raise errors of any type.
        raise (protected() if "encrypted" in str(error) else damaged()) from None
    for sheet in book.sheets():
        merges: Merges = {}
        for top, last, left, _ in sheet.merged_cells:
            merges.setdefault(top + 1, {})[left] = last
        yield Tab(sheet.name, bool(sheet.visibility), _rows(book, sheet), merges)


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
