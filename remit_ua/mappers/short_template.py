"""The short template and form: a book whose columns are ours, so that its profile is built in."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.tables import formats
from remit_ua.mappers.tables.headers import fold, is_ignored
from remit_ua.mappers.tables.sheet import Weigh
from remit_ua.schemas.text import Text

if TYPE_CHECKING:
    from remit_ua.mappers.profiles.model import Profile

NAME = "short-template"
_LARGEST = 2 * 2**20
"""Telling the template opens a file twice, so a file of more bytes is not looked at."""


class Column(NamedTuple):
    """One column, with the book's term for what it holds."""

    term: str
    header: Text


_CONTRACT = (
    Column("participant", Text("Your firm", "Ваша компанія")),
    Column("counterparty", Text("Counterparty", "Контрагент")),
    Column("side", Text("Buy or sell", "Купівля чи продаж")),
    Column("number", Text("Contract number", "Номер договору")),
    Column("date", Text("Contract date", "Дата договору")),
    Column("start", Text("First day of delivery", "Перший день постачання")),
    Column("end", Text("Last day of delivery", "Останній день постачання")),
)
COLUMNS = {
    "EL": (
        *_CONTRACT,
        Column("load", Text("Load", "Графік")),
        Column("volume", Text("Volume, MWh", "Обсяг, МВт·год")),
        Column("rate", Text("Capacity, MW", "Потужність, МВт")),
        Column("price", Text("Price without VAT, UAH/MWh", "Ціна без ПДВ, грн/МВт·год")),
    ),
    "NG": (
        *_CONTRACT,
        Column("volume", Text("Volume, thousand m³", "Обсяг, тис. м³")),
        Column("price", Text("Price without VAT, UAH/thousand m³", "Ціна без ПДВ, грн/тис. м³")),
    ),
}
"""By commodity."""
_TERMS = {header: column.term for columns in COLUMNS.values() for column in columns for header in column.header}


def profile(given: dict[str, str] | None = None, name: str = NAME) -> "Profile":
    """The profile that reads it, with answers for the cells that are left blank."""
    from remit_ua.mappers.profiles.model import Book, Profile

    return Profile(name=name, annex=1, book=Book(columns=_TERMS, given=given or {}))


def headers_in(path: Path, weigh: Weigh, most_bytes: int) -> Iterator[Sequence[str]]:
    """The headers of each of a table's visible sheets. Any other file has none, and its reader will say what it is."""
    with suppress(Exception):
        if path.stat().st_size <= most_bytes and formats.format_of(path) not in ("archive", "xml", "json", "parquet"):
            for sheet in formats.sheets(path, weigh):
                named = [header for header in sheet.headers if header and not is_ignored(header)]
                yield from [named] if named and not sheet.hidden else []


def is_short_template(path: Path) -> bool:
    """Whether every sheet of a file has a contract's columns of the template, and no column that is not its own."""
    terms = {fold(header): term for header, term in _TERMS.items()}
    found = False
    for headers in headers_in(path, lambda row: sum(fold(cell) in terms for cell in row), _LARGEST):
        named = {terms.get(fold(header)) for header in headers}
        if None in named or not named >= {column.term for column in _CONTRACT}:
            return False
        found = True
    return found


def with_own_profile(path: Path, options: ReadOptions) -> ReadOptions:
    """The options for a file: with the template's profile, if it is the template and no other is named."""
    if options.profile is None and options.annex in (None, 1) and is_short_template(path):
        return replace(options, profile=profile())
    return options
