"""What format a file is in, by its content, and its sheets."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Literal

from remit_ua.mappers import limits
from remit_ua.mappers.tables import text
from remit_ua.mappers.tables.sheet import Sheet, UnknownLayoutError, Weigh, empty_file
from remit_ua.schemas.errors import InputError

Format = Literal["archive", "xlsx", "xls", "ods", "html", "spreadsheetml", "parquet", "xml", "json", "csv"]
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")
"""The first record of an Excel sheet that was saved with no container."""
_PROLOGUE = r"(?:<\?[^>]*+>\s*+|(?><!--.*?-->)\s*+)*+"
_HTML = re.compile(_PROLOGUE + r"<(?:!doctype\s+html|html|head|body|meta|style|table|div)\b", re.IGNORECASE | re.DOTALL)
_EXCEL_XML = re.compile(_PROLOGUE + r"<(?:\w+:)?Workbook\b[^>]*:office:spreadsheet", re.DOTALL)


def format_of(path: Path) -> Format:
    """A file's format."""
    try:
        limits.check_size(path.stat().st_size, limits.MAX_FILE)
        if not path.is_file():
            raise InputError("This is a folder or a pipe, not a file.", "Це тека або канал, а не файл.")
        with path.open("rb") as file:
            head = file.read(8192)
    except FileNotFoundError:
        raise InputError("There is no such file.", "Такого файлу немає.") from None
    except OSError as error:
        raise InputError(
            f"The file cannot be opened ({error.strerror}).", f"Файл неможливо відкрити ({error.strerror})."
        ) from None
    if not head:
        raise empty_file()
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped(path)
    if head.startswith(b"\x1f\x8b"):
        return "archive"
    if head.startswith(b"\xd0\xcf\x11\xe0") or _BARE_XLS.match(head):
        return "xls"
    if head.startswith((b"PAR1\x15", b"PAR1\x19")):
        return "parquet"
    start = text.opening(head)
    if start.startswith("<"):
        return "html" if _HTML.match(start) else "spreadsheetml" if _EXCEL_XML.match(start) else "xml"
    # A title in brackets is no JSON.
    return "json" if start[:1] in "[{" and start[:1] and start[1:].lstrip()[:1] in '[]{}"' else "csv"


def _zipped(path: Path) -> Format:
    from remit_ua.mappers.tables.archive import open_zip

    with open_zip(path) as archive:
        names = set(archive.namelist())
    if "xl/workbook.xml" in names:
        return "xlsx"
    if {"mimetype", "content.xml"} <= names:
        return "ods"
    if "[Content_Types].xml" in names:
        raise UnknownLayoutError(
            "The file is an office document of a kind that cannot be read: save the table as xlsx or CSV.",
            "Цей вид офісного документа прочитати неможливо: збережіть таблицю як xlsx або CSV.",
        )
    return "archive"


def json_content(path: Path, progress: Callable[[float], None] | None = None) -> object:
    """The `Sheet` of JSON Lines, or else the parsed document."""
    from remit_ua.mappers.tables import objects

    blocks = text.blocks(path, progress=progress)
    first = next(blocks)
    if objects.is_lines(first):
        return objects.lines_sheet(chain([first], blocks))
    limits.check_size(path.stat().st_size, limits.MAX_LOADED)
    return objects.parse_document(chain([first], blocks))


def sheets(
    path: Path, weigh: Weigh, encoding: str | None = None, progress: Callable[[float], None] | None = None
) -> Iterator[Sheet]:
    """The sheets of a table in any format, but for those whose names start with `#`."""
    # Each reader is imported only when it is needed, so that a small check starts fast.
    match form := format_of(path):
        case "csv":
            from remit_ua.mappers.tables.delimited import read_delimited
            from remit_ua.mappers.tables.spoilt import ends_in_a_line, watch_last_cell

            sheet = read_delimited(text.blocks(path, encoding, progress), weigh)
            if ends_in_a_line(path):
                sheet.grids = watch_last_cell(sheet.grids, sheet.remarks)
            yield sheet
        case "parquet":
            from remit_ua.mappers.tables.columnar import parquet_sheet

            yield parquet_sheet(path, progress)
        case "json":
            from remit_ua.mappers.tables.objects import document_sheet

            content = json_content(path, progress)
            yield content if isinstance(content, Sheet) else document_sheet(content)
        case "xlsx" | "xls" | "ods" | "html" | "spreadsheetml":
            from remit_ua.mappers.tables.workbook import workbook_sheets

            yield from workbook_sheets(path, form, weigh, encoding)
        case _:
            raise InputError("A table is needed here, such as CSV or xlsx.", "Тут потрібна таблиця: CSV або xlsx.")
