"""NEURC's register of participants, and a workspace's own table of codes."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from remit_ua.mappers.cells import CellError
from remit_ua.mappers.cells.times import parse_date
from remit_ua.mappers.register_rows import BIC, ECRB, ECRB_CODE, EIC, EXCLUDED, ITN, LEI, NAME, Cells, Columns
from remit_ua.mappers.tables.reference import entries, table_with, whole_rows
from remit_ua.mappers.tables.sheet import NoRecordsError
from remit_ua.mappers.tables.typed import with_zeros
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.firms import Firm
from remit_ua.schemas.text import Text

_SHIFTED = Text("its cells do not match the header", "його клітинки не відповідають заголовку")
_NO_CODE = Text("it has no ECRB code", "у ньому немає коду ECRB")
_NO_DATE = Text("its date of exclusion cannot be read", "дату виключення неможливо прочитати")


class Unreadable(NamedTuple):
    """A row of the register that was left out."""

    row: int
    code: str | None
    """Its ECRB code, where that can be made out."""
    cause: Text


@dataclass(frozen=True)
class Register:
    """What the register says. Every code is in `latin` form."""

    codes: Mapping[str, str]
    """The ECRB code for each EIC, BIC, LEI or EDRPOU that names one participant alone."""
    registered: Mapping[str, date | None]
    """Every code, with the date of exclusion if there is one."""
    unreadable: Sequence[Unreadable]
    firms: Sequence[Firm]


def read_register(path: Path) -> Register:
    """Load the rows that can be read, and name the rest."""
    firms: dict[str, Firm] = {}
    owners: defaultdict[str, set[str]] = defaultdict(set)
    unreadable = []
    sheet = table_with(path, (ECRB, EXCLUDED), (NAME, EIC, BIC, LEI, ITN))
    columns = Columns(sheet.headers)
    for number, row in whole_rows(sheet):
        cells = columns.cells(row)
        if cells is None or not ECRB_CODE.fullmatch(latin(cells[ECRB])):
            found = ECRB_CODE.search(latin(" ".join(row)))
            unreadable.append(Unreadable(number, found and found[0], _SHIFTED if cells is None else _NO_CODE))
            continue
        try:
            firm = _firm(cells)
        except CellError:
            unreadable.append(Unreadable(number, latin(cells[ECRB]), _NO_DATE))
            continue
        firms[firm.ecrb] = max(firm, firms.get(firm.ecrb, firm), key=lambda entry: entry.excluded or date.max)
        for column in (EIC, BIC, LEI, ITN):
            for code in _codes_in(cells.get(column, "")):
                owners[code].add(firm.ecrb)
    if not firms:
        raise InputError("No participant could be read from the register.", "З реєстру не прочитано жодного учасника.")
    excluded = {ecrb: firm.excluded for ecrb, firm in firms.items()}
    codes = {}
    for code, holders in owners.items():
        standing = {ecrb for ecrb in holders if excluded[ecrb] is None} or holders
        if len(standing) == 1:
            codes[code] = next(iter(standing))
    registered = {code: _last([excluded[ecrb] for ecrb in holders]) for code, holders in owners.items()}
    return Register(codes, registered | excluded, tuple(unreadable), tuple(firms.values()))


def _firm(cells: Cells) -> Firm:
    def first(column: str) -> str | None:
        return next(iter(_codes_in(cells.get(column, ""))), None)

    until = cells[EXCLUDED]
    return Firm(
        ecrb=latin(cells[ECRB]),
        name=" ".join(cells.get(NAME, "").split()),
        edrpou=first(ITN),
        eics=_codes_in(cells.get(EIC, "")),
        lei=first(LEI),
        bic=first(BIC),
        excluded=parse_date(re.split(r"[ T]\d\d?:", until)[0]) if until else None,
    )


def _codes_in(cell: str) -> tuple[str, ...]:
    """The codes in a cell. A word, a dash or a run of zeros in a code's place is no code."""
    parts = map(with_zeros, re.split(r"[\s,;|/]+", latin(cell).removesuffix(".0")))
    return tuple(code for code in parts if re.fullmatch(r"[A-Z\d-]{8,20}", code) and code.strip("0-"))


def _last(exclusions: Sequence[date | None]) -> date | None:
    """The latest exclusion; none while any of the entries stands."""
    return max(exclusions, key=lambda day: day or date.max)


def read_code_table(path: Path) -> dict[str, str]:
    """The code to report for each of a source's own codes or names, which are in `latin` form."""
    codes: dict[str, str] = {}
    try:
        rows = list(entries(path, ("source", "code")))
    except NoRecordsError:
        return codes
    for row, (source, code), sound in rows:
        if not sound or bool(source) != bool(code):
            raise InputError(
                f"Row {row} must hold a source and its code; a name with a comma needs quotes.",
                f"Рядок {row} має містити source і code; назву з комою слід узяти в лапки.",
            )
        if source and latin(codes.setdefault(latin(source), code)) != latin(code):
            raise InputError(
                f'Row {row} gives "{source}" a second code: keep one.',
                f'Рядок {row} надає "{source}" другий код: залиште один.',
            )
    return codes
