"""Which field a header names, and which annex a set of headers belongs to."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

from remit_ua.mappers.tables.sheet import Grid, UnknownLayoutError
from remit_ua.schemas import types
from remit_ua.schemas.annexes import ANNEXES, layout
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError

_LONGEST_HEADER = 400
_NUMBERED = (r"F?(?P<n>\d\d?)(?P<name>\D.*)", r"F?(?P<n>\d\d?B)(?P<name>.+)", r"(?P<name>.+)F(?P<n>\d\d?B?)")
_WITHOUT_VAT = re.compile(r"(?i)\b(?:без ПДВ|(?:without|excl\.?|excluding) VAT)\W*$")
"""Prices and amounts are reported without VAT, so a header may say so."""
_DATE = r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{2,4}"
_SHAPES: Mapping[type, str] = {
    types.Number: r"[-+−]?[\d\s.,]+$(?<!\.\d\d\.\d{4})",
    types.Integer: r"\d+$",
    types.Date: _DATE,
    types.DateSpan: _DATE,
    types.Instant: _DATE,
    types.Span: _DATE,
    types.ClockSpan: r"\d\d?:\d\d",
    types.Resolution: r"P[\dT]",
    types.Eic: r"\d\d[A-Z][\w-]{13}$",
    types.Party: r"ECRB|[A-Z]{4}$|[A-Z\d-]{8,20}$",
}


@lru_cache(4096)
def _fold(header: str) -> str:
    return re.sub(r"[\W_ʼ]", "", latin(unicodedata.normalize("NFKC", header)))


def fold(header: str) -> str:
    """A header's letters and digits, whatever its case, spaces, apostrophes, look-alikes and marks."""
    return _fold(header[:_LONGEST_HEADER])


def is_ignored(header: str) -> bool:
    """Whether a column is a note, or one that we add to what we write."""
    return header.startswith("#") or fold(header) in ("VERDICT", "DUE", "ANNEX")


def is_own_answer(headers: Sequence[str]) -> bool:
    """Whether a sheet is our own workbook of rejected rows."""
    return any(header.casefold() in ("#reasons", "#причини") for header in headers)


@cache
def _names(annex: int) -> dict[str, tuple[str, ...]]:
    fields = layout(annex).columns
    names: dict[str, tuple[str, ...]] = {}
    for field in fields:
        names[fold(field.uk)] = (*names.get(fold(field.uk), ()), field.key)
    return names | {fold(name): (field.key,) for field in fields for name in (field.name, field.key)}


@lru_cache(4096)
def keys_of(header: str, annex: int) -> tuple[str, ...]:
    """The fields that a header may name: several where the annex uses one Ukrainian name more than once."""
    names, folded = _names(annex), fold(_WITHOUT_VAT.sub("", header))
    if header.lstrip().startswith("#"):
        return ()
    if folded == "KIND":
        return ("kind",)
    return names.get(folded) or tuple(key for key, name in _numbered(folded) if key in names.get(name, ()))


@lru_cache(4096)
def _numbered(folded: str) -> list[tuple[str, str]]:
    """The ways to read a header as a field's number with its name."""
    return [(f"f{both['n']}".lower(), both["name"]) for form in _NUMBERED if (both := re.fullmatch(form, folded))]


def count_known(headers: Sequence[str], annex: int) -> int:
    """How many different headers name a field of an annex."""
    return len({fold(header) for header in headers if 0 < len(header) < _LONGEST_HEADER and keys_of(header, annex)})


def weigh(row: Sequence[str]) -> int:
    """How many cells of a row are headers of the annex that knows most of them."""
    return max(count_known(row, annex) for annex in ANNEXES) + sum(fold(c) == "ANNEX" for c in row)


def looks_like(headers: Sequence[str], annex: int) -> bool:
    """Whether enough headers are an annex's for the table to be read as that annex."""
    known = count_known(headers, annex)
    return known > 3 or known * 2 > sum(bool(header) and not is_ignored(header) for header in headers)


def nearest(header: str, annex: int) -> str:
    """The known header that is most like an unknown one."""
    from difflib import get_close_matches  # Not needed for a clean file.

    known = {fold(name): name for field in layout(annex).columns for name in (field.key, field.uk, field.name)}
    known |= {"KIND": "kind", "ANNEX": "annex"}
    return known[get_close_matches(fold(header), known, 1, 0)[0]]


def unknown_layout(headers: Sequence[str]) -> UnknownLayoutError:
    """The refusal of a table whose headers are no annex's."""
    named = [header[:40] for header in headers if header]
    shown = ", ".join(f'"{header}"' for header in named[:4]) + (", …" if len(named) > 4 else "")
    return UnknownLayoutError(
        f"The columns ({shown}) are those of no annex: head them with the fields' names or numbers, as in the "
        "template, or map them with a profile, which draft-profile makes.",
        f"Стовпці ({shown}) не належать до жодного додатка: назвіть їх назвами чи номерами полів, як у шаблоні, "
        "або зіставте за допомогою профілю, який складає draft-profile.",
    )


def decide_annex(grid: Grid, stated: int | None) -> int:
    """The annex that a table holds, by its headers and, where those fit several, by what stands under them."""
    counts = {annex: count_known(grid.headers, annex) for annex in ANNEXES if looks_like(grid.headers, annex)}
    if not counts:
        raise unknown_layout(grid.headers)
    best = max(counts, key=counts.__getitem__)
    if stated is not None:
        if count_known(grid.headers, stated) * 1.5 < counts[best]:
            raise InputError(
                f"The columns are those of Annex {best}, not of Annex {stated} as was stated.",
                f"Стовпці належать до додатка {best}, а не до вказаного додатка {stated}.",
            )
        return stated
    close = [annex for annex, count in counts.items() if count >= 0.8 * counts[best]]
    if len(close) == 1:
        return best
    sample = [column.slice(0, 200).unique().to_pylist()[:8] for column in grid.columns]
    scores = {annex: 2 * counts[annex] + _fit(grid.headers, sample, annex) for annex in close}
    rivals = [annex for annex, score in scores.items() if score > max(scores.values()) - 2]
    if len(rivals) == 1:
        return rivals[0]
    listed = ", ".join(map(str, rivals))
    raise InputError(
        f'The columns fit more than one annex ({listed}): say which, with --annex or in a column "annex".',
        f'Стовпці підходять до кількох додатків ({listed}): вкажіть потрібний через --annex або у стовпці "annex".',
    )


def kind_names(annex: int) -> dict[str, str]:
    """The annex's kinds by each way of writing them, folded."""
    return {fold(name): kind for kind, title in layout(annex).kinds.items() for name in (*title, kind)}


def _fit(headers: Sequence[str], sample: list[list[str | None]], annex: int) -> int:
    """The columns whose cells have the shape that an annex gives them, less those whose cells have not."""
    score = 0
    for header, cells in zip(headers, sample, strict=True):
        values = [cell.split("|")[0].strip() for cell in cells if cell and cell.strip()]
        if not values or not (keys := keys_of(header, annex)):
            continue
        if keys == ("kind",):
            score += 5 if any(fold(value) in kind_names(annex) for value in values) else -5
            continue
        held = layout(annex).by_key[keys[0]].type
        if isinstance(held, types.Code):
            score += 1 if any(map(held.codes.match, values)) else -1
        elif shape := _SHAPES.get(type(held)):
            score += 1 if any(re.match(shape, latin(value)) for value in values) else -1
    return score


def field_numbers(cells: Sequence[str], headers: Sequence[str]) -> list[str] | None:
    """The row's cells as field keys, if it is the row of numbers that stands under a header."""
    found = [
        re.fullmatch(r"(?:F|ПOЛE|FIELD|NO|ГP)?(\d\d?B?)", fold(cell)) if len(cell) < 12 else None for cell in cells
    ]
    for cell, header, number in zip(cells, headers, found, strict=True):
        if not number and fold(cell) not in ("", fold(header)) and not re.fullmatch(r"[a-z]+(_[a-z]+)+", cell):
            return None
    numbers = [number[1] for number in found if number]
    if len(numbers) < 2 or len(set(numbers)) < 0.8 * len(numbers):
        return None
    return [f"f{number[1].lower()}" if number else "" for number in found]
