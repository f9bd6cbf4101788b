"""The cells of NEURC's register, found by what they are.

The published CSV leaves the commas of names, addresses and web addresses unquoted, so its rows are longer than its
header, each by its own number of cells.
"""

import re
from collections.abc import Iterable, Sequence

from remit_ua.mappers.tables.headers import fold
from remit_ua.schemas.codes import latin

ECRB, EXCLUDED = "Registration code (ECRB)", "Date of exclusion from the Register"
NAME, ITN = "Name of the Participant", "Identification code / ITN"
EIC, BIC, LEI = (f"{code} code of the Participant" for code in ("EIC", "BIC", "LEI"))
ECRB_CODE = re.compile(r"ECRB-UA-\d{8}-\d{3}")

_EMPTY = ("", "NULL", "-", "–", "—")
_EIC_CODE = r"\d\d[A-Z][A-Z\d-]{12,14}"
_SHAPES = {
    "Country": r"[^\d./:]+",
    EIC: rf"{_EIC_CODE}([\s,;|/]+{_EIC_CODE})*",
    BIC: r"[A-Z]{6}[A-Z\d]{2}([A-Z\d]{3})?",
    LEI: r"[A-Z\d]{18}\d\d",
    "VAT Number": r"\d{9,12}|[A-Z]{2}[A-Z\d]{8,12}",
    ITN: r"\d{5,10}",
}
"""The columns that stand together between the address and the web addresses, and what each holds."""

Cells = dict[str, str]
"""A row's cells by their headers, trimmed, and empty where the register says that there is nothing."""


class Columns:
    """The register's header."""

    def __init__(self, headers: Sequence[str]) -> None:
        folded = [fold(header) for header in headers]
        self.width = max(place for place, header in enumerate(headers) if header) + 1
        self.places = {
            name: folded.index(fold(name)) for name in (ECRB, EXCLUDED, NAME, *_SHAPES) if fold(name) in folded
        }

    def cells(self, row: Sequence[str]) -> Cells | None:
        """A row's cells, or none where it is unclear which is which."""
        if len(row) <= self.width:
            return self._shifted(row, self.places, 0) if len(row) == self.width else None
        row = _with_eics_joined(row)
        extra = len(row) - self.width
        found = [place for place, cell in enumerate(row) if ECRB_CODE.fullmatch(latin(cell.strip()))]
        if len(found) != 1 or self.places[EXCLUDED] != self.width - 1:
            return None
        before = found[0] - self.places[ECRB]
        if not 0 <= before <= extra:
            return None
        readings = {shift: self._shifted(row, _SHAPES, shift) for shift in range(before, extra + 1)}
        scores = {shift: _score(codes) for shift, codes in readings.items()}
        shift, *rivals = (shift for shift, score in scores.items() if score == max(scores.values()))
        if any(_codes(readings[rival]) != _codes(readings[shift]) for rival in rivals):
            return None
        cells = readings[shift] | self._shifted(row, [ECRB], before) | self._shifted(row, [EXCLUDED], extra)
        if NAME in self.places:
            cells[NAME] = _name(row[self.places[NAME] + before : self.places[NAME] + shift + 1])
        return cells

    def _shifted(self, row: Sequence[str], names: Iterable[str], shift: int) -> Cells:
        cells = {name: row[self.places[name] + shift].strip() for name in names if name in self.places}
        return {name: "" if latin(cell) in _EMPTY else cell for name, cell in cells.items()}


def _with_eics_joined(row: Sequence[str]) -> list[str]:
    """A row in which a firm's several EICs are one cell again."""
    joined = [row[0]]
    for cell in row[1:]:
        if _fits(EIC, joined[-1]) and _fits(EIC, cell):
            joined[-1] += "," + cell
        else:
            joined.append(cell)
    return joined


def _fits(name: str, cell: str) -> bool:
    return bool(re.fullmatch(_SHAPES[name], latin(cell.strip())))


def _score(cells: Cells) -> int:
    """How well cells suit their columns. An empty one suits any column a little."""
    return sum(2 if _fits(name, cell) else -1 if cell else 1 for name, cell in cells.items())


def _codes(cells: Cells) -> Cells:
    return {name: cells[name] for name in (EIC, BIC, LEI, ITN) if _fits(name, cells.get(name, ""))}


def _name(cells: Sequence[str]) -> str:
    """The name that these cells start with. It goes on after a comma and a space, or inside quotation marks."""
    name = cells[0]
    spaces_tell = not name.startswith(" ")
    for cell in cells[1:]:
        if not ((spaces_tell and cell.startswith(" ")) or name.count("«") > name.count("»")):
            break
        name += "," + cell
    return name.strip()
