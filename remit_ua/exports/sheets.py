"""Sheets that hold an annex's records as text, and that read back as they were written."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from remit_ua.mappers.limits import MAX_SHEET_CELLS
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.text import Lang

EXCEL_ROWS = 1_048_576
EXCEL_CELL = 32_767
WIDTH = 22

HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E7ECF2", "border": 1, "num_format": "@"}
WRAPPED = {"text_wrap": True, "valign": "top", "num_format": "@"}


class WorkbookWriter:
    """A workbook that is written row by row, in bounded memory."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.header = workbook.add_format(HEADER)
        self.wrapped = workbook.add_format(WRAPPED)
        self.text = workbook.add_format({"num_format": "@", "valign": "top"})
        """Keeps what is typed as it is: an id keeps its digits, and `10:00/11:00` is not taken for a date."""

    def sheet(self, name: str, headers: Sequence[str], styles: Mapping[int, Any] | None = None, frozen: int = 0) -> Any:
        """A new sheet of text columns under one row of headers."""
        sheet = self.workbook.add_worksheet(name)
        sheet.set_column(0, len(headers) - 1, WIDTH, self.text)
        sheet.set_row(0, min(15 * (max(map(len, headers)) // (WIDTH - 4) + 1), 90))
        sheet.freeze_panes(1, frozen)
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{EXCEL_ROWS}"})
        for column, header in enumerate(headers):
            sheet.write_string(0, column, header, (styles or {}).get(column, self.header))
        return sheet


@contextmanager
def writing(target: Path | BinaryIO) -> Iterator[WorkbookWriter]:
    """A workbook that is saved when the block ends. One that cannot be saved raises `OSError`."""
    options = {"constant_memory": True, "use_zip64": True, "strings_to_formulas": False, "strings_to_urls": False}
    workbook = xlsxwriter.Workbook(target, options)
    yield WorkbookWriter(workbook)
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None


class AnnexSheets:
    """An annex's rows, on as many sheets as Excel's limits and our own reader's call for."""

    def __init__(
        self,
        book: WorkbookWriter,
        annex: int,
        headers: Sequence[str],
        lang: Lang,
        frozen: int = 0,
        unread: bool = False,
    ) -> None:
        self.sheets: list[Any] = []
        self._book, self._headers, self._frozen = book, headers, frozen
        self._name = ("#" if unread else "") + annex_name(annex).say(lang)
        self._row = self._last = min(EXCEL_ROWS, MAX_SHEET_CELLS // len(headers)) - 1

    def next_row(self) -> tuple[Any, int]:
        """The sheet and the row to write next."""
        if self._row == self._last:
            name = f"{self._name} ({len(self.sheets) + 1})" if self.sheets else self._name
            self.sheets.append(self._book.sheet(name, self._headers, frozen=self._frozen))
            self._row = 0
        self._row += 1
        return self.sheets[-1], self._row


def fits(text: str) -> bool:
    """Whether a cell can hold a text. Excel counts UTF-16 units."""
    return len(text) <= EXCEL_CELL // 2 or len(text.encode("utf-16-le")) // 2 <= EXCEL_CELL


def write_tables(tables: Iterable[tuple[str, Sequence[str], Iterable[Sequence[str]]]], target: BinaryIO) -> None:
    """A workbook of plain tables, each with its name, headers and rows. A long one goes on in further sheets."""
    with writing(target) as book:
        for name, headers, rows in tables:
            sheet = book.sheet(name, headers)
            for number, cells in enumerate(rows):
                page, row = divmod(number, EXCEL_ROWS - 1)
                if page and not row:
                    sheet = book.sheet(f"{name[:26]} ({page + 1})", headers)
                for column, text in enumerate(cells):
                    sheet.write_string(row + 1, column, text, book.wrapped)
