"""Rejected rows as a workbook that can be mended and handed in again as it is."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import BinaryIO

from remit_ua.exports.columns import headers_of
from remit_ua.exports.sheets import EXCEL_CELL, WIDTH, AnnexSheets, WorkbookWriter, fits, writing
from remit_ua.mappers.tables import seals
from remit_ua.schemas import types
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.text import Lang, Text
from remit_ua.validators.catalogue import rests_on_source
from remit_ua.validators.engine.findings import Finding, RejectedRow
from remit_ua.validators.wording import SEVERITIES, reason, where

_REASONS, _SOURCE = Text("#reasons", "#причини"), Text("#source", "#джерело")
_REASONS_WIDTH = 70
_LOST = "#VALUE!"
"""Stands for a value that no cell can hold. It is refused when read, where a shortened value would pass."""
_TOO_LONG = Text(
    "A value is too long for Excel and stands here as #VALUE!. Mend this record in its source file.",
    "Одне зі значень задовге для Excel і показане як #VALUE!. Виправте цей запис у вихідному файлі.",
)
_IN_SOURCE = Text(
    "Mend this record in its source file and hand that in again. This sheet is not read.",
    "Виправте цей запис у вихідному файлі й передайте той файл знову. Цей аркуш не зчитується.",
)
_SEALED = Text(
    'The row stays rejected until its red cells are changed. If they are right, clear its cell "#unmended".',
    "Рядок залишиться відхиленим, доки не змінено червоні клітинки. Якщо вони правильні, очистьте його клітинку "
    '"#невиправлено".',
)
_THREE_DECIMALS = re.compile(r"(?<![^|/-])[1-9]\d{0,2}\.\d{3}(?![^|/])")
_NUMBERS = types.Number | types.NumberOrRange


def write_rejections(rows: Iterable[RejectedRow], target: Path | BinaryIO, lang: Lang) -> None:
    """Write a sheet for each annex, with the cells at fault coloured and the reasons beside them."""
    with writing(target) as book:
        pages: dict[tuple[int, bool], _Page] = {}
        for row in rows:
            if (key := (row.annex, _needs_source(row))) not in pages:
                pages[key] = _Page(book, *key, lang)
            pages[key].add(row)
        for page in pages.values():
            page.finish()
        if not pages:
            sheet = book.workbook.add_worksheet(_REASONS.say(lang))
            sheet.write_string(0, 0, Text("No record was rejected.", "Жодного запису не відхилено.").say(lang))


def _needs_source(row: RejectedRow) -> bool:
    """Whether no cell can mend a record. Out of its log, a trade that overfills an order would pass as valid."""
    return row.annex == 0 or any(f.severity == "error" and f.rule.startswith("venue.") for f in row.findings)


def _needs_seal(finding: Finding) -> bool:
    """Whether a fault may not show in the row's own cells, once they are taken out of their file and its profile."""
    return finding.severity == "error" and rests_on_source(finding.rule)


class _Page:
    """One annex's rejected rows."""

    def __init__(self, book: WorkbookWriter, annex: int, unread: bool, lang: Lang) -> None:
        headers = {"#reasons": _REASONS.say(lang), "#source": _SOURCE.say(lang), "annex": "annex", "kind": "kind"}
        headers |= headers_of(layout(annex), "uk") | {"#unmended": seals.HEADER.say(lang)}
        self.book, self.lang, self.unread = book, lang, unread
        self.columns = {key: column for column, key in enumerate(headers)}
        self.numbers = {field.key for field in layout(annex).columns if isinstance(field.type, _NUMBERS)}
        self.sheets = AnnexSheets(book, annex, list(headers.values()), lang, frozen=1, unread=unread)
        self.used = {"#reasons", "#source"}
        self.fills = {
            severity: book.workbook.add_format({"num_format": "@", "valign": "top", "bg_color": colour})
            for severity, colour in (("error", "#FFC7CE"), ("warning", "#FFEB9C"))
        }

    def add(self, rejected: RejectedRow) -> None:
        findings = sorted(rejected.findings, key=lambda finding: finding.severity != "error")
        colours = {key: self.fills[finding.severity] for finding in reversed(findings) for key in finding.fields}
        reasons = [f"{SEVERITIES[f.severity].say(self.lang).capitalize()}: {reason(f, self.lang)}" for f in findings]
        cells = dict.fromkeys(colours, "") | dict(rejected.cells) | {"annex": str(rejected.annex)}
        for key in (self.numbers & cells.keys()) - colours.keys():
            # A fourth decimal keeps 1.234 readable after a neighbour is mended with a decimal comma.
            cells[key] = _THREE_DECIMALS.sub(r"\g<0>0", cells[key])
        if lost := [key for key, text in cells.items() if not fits(text)]:
            cells |= dict.fromkeys(lost, _LOST)
            colours |= dict.fromkeys(lost, self.fills["error"])
            reasons.insert(0, _TOO_LONG.say(self.lang))
        if self.unread:
            reasons.append(_IN_SOURCE.say(self.lang))
        elif sealed := list(filter(_needs_seal, findings)):
            cells["#unmended"] = self._seals(sealed, cells)
            reasons.append(_SEALED.say(self.lang))

        sheet, row = self.sheets.next_row()
        sheet.set_row(row, min(15 * max(2, sum(len(line) // _REASONS_WIDTH + 1 for line in reasons)), 300))
        sheet.write_string(row, 0, "\n".join(reasons)[: EXCEL_CELL // 2], self.book.wrapped)
        sheet.write_string(row, 1, where(findings[0], self.lang) if findings else "", self.book.wrapped)
        for key in cells.keys() & self.columns.keys():
            write = sheet.write_string if cells[key] else sheet.write_blank
            write(row, self.columns[key], cells[key], colours.get(key, self.book.text))
            self.used.add(key)

    def _seals(self, findings: Iterable[Finding], cells: Mapping[str, str]) -> str:
        written = {key: text for key, text in cells.items() if key in self.columns}
        lines = [
            seals.seal(f.rule, [key for key in f.fields if key in self.columns], f.values, written) for f in findings
        ]
        # A line that is cut cannot be read, and then rejects the row whatever its cells.
        return "\n".join(lines)[: EXCEL_CELL // 2]

    def finish(self) -> None:
        """Fold away the columns that no row uses; a person can open them."""
        widths = {"#reasons": _REASONS_WIDTH, "#source": 30, "annex": 7, "kind": 14}
        for sheet in self.sheets.sheets:
            for key, column in self.columns.items():
                folded = {} if key in self.used else {"hidden": True, "level": 1}
                sheet.set_column(column, column, widths.get(key, WIDTH), self.book.text, folded)
