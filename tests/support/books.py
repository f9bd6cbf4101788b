"""Traders' own books for the tests: small tables, drafted and read as a user would."""

import openpyxl

from remit_ua.mappers.profiles.book.draft import draft_book
from remit_ua.schemas.firms import Firm, Firms
from remit_ua.workspace.reference_data import REGISTER as REGISTER_FILE
from remit_ua.workspace.reference_data import register_json
from tests.support.rules import validate, values
from tests.support.tables import profile_of, read

OWN, EAST, WEST, PLANT, TWIN = (f"ECRB-UA-20230601-00{n}" for n in range(1, 6))
FIRMS = [
    Firm(OWN, 'ТОВАРИСТВО З ОБМЕЖЕНОЮ ВІДПОВІДАЛЬНІСТЮ "ВІТЕР СТЕПУ"', "99000011"),
    Firm(EAST, 'ТОВАРИСТВО З ОБМЕЖЕНОЮ ВІДПОВІДАЛЬНІСТЮ "ЛІВИЙ БЕРЕГ"', "99000028"),
    Firm(WEST, "ТОВ «ГАЗ КАРПАТ»", "09900034"),
    Firm(PLANT, 'ПРИВАТНЕ АКЦІОНЕРНЕ ТОВАРИСТВО "ЛИВАРНЯ"', "99000040"),
    Firm(TWIN, 'ТОВ "ЛИВАРНЯ"', "99000057"),
]
REGISTER = Firms(FIRMS, {firm.edrpou: firm.ecrb for firm in FIRMS})

ROW = {
    "№ договору": "7/Е",
    "Дата": "10.02.2026",
    "Контрагент": "ТОВ «Лівий берег»",
    "Напрям": "продаж",
    "Період": "квітень 2026",
    "Графік": "база",
    "Обсяг, МВт·год": 1440,
    "Ціна без ПДВ, грн/МВт·год": 5000,
}
"""April has 720 hours, so this is 2 MW."""


def without(row, *starts):
    return {header: cell for header, cell in row.items() if not header.startswith(starts)}


def table(*rows):
    headers = list(dict.fromkeys(header for row in rows for header in row))
    return [headers, *([row.get(header) for header in headers] for row in rows)]


def workbook(path, rows=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, own in (sheets or {"Аркуш1": rows}).items():
        sheet = book.create_sheet(name)
        for row in own:
            sheet.append(row)
    book.save(path)
    return path


class Drafted:
    def __init__(self, path, answers=None):
        self.path = path
        self.draft = draft_book(path, {"participant": OWN} | (answers or {}), REGISTER)
        self.asked = [question.key for question in self.draft.questions]
        self.profile = profile_of(path.parent, self.draft.toml("uk"))

    def batches(self):
        return read(self.path, profile=self.profile, firms=lambda: REGISTER)

    def deals(self, *keys):
        """The valid records' fields. Every record must be valid, and nothing asked."""
        assert self.asked == []
        found = []
        for records in (validate(batch) for batch in self.batches() if len(batch.rows)):
            assert [hits.rule.id for hits in records.hits if hits.rule.id != "a1.standard.no-list"] == []
            found += [values(records, index) for index in range(len(records))]
        return [tuple(deal.get(key) for key in keys) if len(keys) > 1 else deal.get(keys[0]) for deal in found]

    def errors(self):
        return sorted({r.rule.id for batch in self.batches() for r in batch.remarks if r.rule.severity == "error"})


def load_register(root):
    codes = {firm.edrpou: firm.ecrb for firm in FIRMS}
    (root / "reference").mkdir(exist_ok=True)
    (root / REGISTER_FILE).write_bytes(register_json(codes, dict.fromkeys(codes.values()), FIRMS))
