"""A book's row, with all that stands around it: its headers, its section, its sheet's title and the answers given."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from remit_ua.mappers.cells import CellError
from remit_ua.mappers.cells.numbers import parse_number
from remit_ua.mappers.profiles.book.firms import Directory
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.values import plain
from remit_ua.schemas import vocabulary
from remit_ua.schemas.text import Text

_FIGURE = re.compile(r"\s*(?:[€$₴]\s*)?([-+−–]?\s*\d(?:[\d\s.,'’]*\d)?)(.*)", re.DOTALL)
_QUOTED_NAME = re.compile(r'[«"“„][A-ZА-ЯІЇЄҐ][^»"”“]*[»"”“]')
_CAPITALISED = re.compile(r"^(?: [A-ZА-ЯІЇЄҐ][\w'-]*)+")
_QUOTED = re.compile(r'[«"“„].*[»"”“]')


class Cell(NamedTuple):
    """A filled cell."""

    text: str
    header: str = ""
    """Empty for a value that the profile gives."""
    typed: bool = False
    """The file holds it as a number or a date, not as text."""
    answered: bool = False
    """A person gave this in place of the cell's own words."""

    @property
    def figure(self) -> str | None:
        """The number that the cell starts with, where nothing but a unit follows it."""
        found = _FIGURE.fullmatch(self.text)
        return found[1] if found and _only_units(found[2]) else None

    @property
    def words(self) -> str:
        """What the cell says beside its number, such as a unit."""
        return self.text.replace(self.figure or "", " ", 1)


def _only_units(text: str) -> bool:
    rest = vocabulary.plain(text)
    for sign in ("without-vat", "with-vat", "unit", "money", "thousand", "million", "a-day", "an-hour"):
        rest = vocabulary.sign(sign).sub("", rest)
    return not re.sub(r"\b(за|per)\b( 1\b)?|[\s.,/()·*]", "", rest)


def without_names(text: str) -> str:
    """A text less the firms that it names, whose names say nothing of a deal."""
    text = _QUOTED.sub(" ", text)
    form = vocabulary.sign("legal-form").search(vocabulary.plain(text))
    return text if not form else text[: form.start()] if form.end() < len(text.rstrip(" .")) else ""


@lru_cache(4096)
def less_names(note: str) -> str:
    """A note less the firms that it names. Here a name without quotes is the capitalised words after a legal form."""
    note = _QUOTED_NAME.sub(" ", note)
    for form in reversed(list(vocabulary.sign("legal-form").finditer(vocabulary.plain(note)))):
        note = note[: form.start()] + _CAPITALISED.sub("", note[form.end() :])
    return note


@dataclass
class Page:
    """What holds for every row of a sheet."""

    name: str
    title: Sequence[str]
    headers: Sequence[str]
    """Those of the columns that are read."""
    given: Mapping[str, str]
    answers: Mapping[str, Mapping[str, str]]
    """By topic, what each of the book's own words stands for. The words are `plain`."""
    directory: Directory
    decimal_mark: str | None = None
    day_first: bool | None = None
    lists_days: bool = False
    """Some periods are single days other than the first of a month."""
    listed: frozenset[str] = frozenset()
    """The terms that the table has a column for. An answer for an empty cell there holds for its row alone."""
    asides: list[str] = field(default_factory=list)
    """The words of the rows that are no deals and speak of VAT."""
    notes: Sequence[str] = ()
    """What is written of the whole table: its title, the comments on its header, and its footnotes."""
    assumed: dict[str, None] = field(default_factory=dict)
    """The assumptions that some row has needed."""

    @property
    def heading(self) -> str:
        """The title, less the names of firms."""
        return " ; ".join(map(without_names, self.title))

    @property
    def year(self) -> int | None:
        """The one year that the sheet's name and title speak of."""
        years = set(re.findall(r"(?<![\d./-])20\d\d(?![\d/])", f"{self.name} {self.heading}"))
        return int(years.pop()) if len(years) == 1 else None


@dataclass
class Row:
    """The cells that tell of one deal, by term."""

    number: int
    cells: Mapping[str, Sequence[Cell]]
    page: Page
    section: Sequence[str] = ()
    """The headings of the groups that the row stands in."""
    notes: Sequence[str] = ()
    """What is written of it outside its columns: in a comment, in brackets, or on a line that is no deal."""
    mark: str | None = None
    """`struck` or `hidden`, where the workbook shows it so."""

    def all(self, *terms: str) -> list[Cell]:
        """The filled cells of these terms."""
        return [cell for term in terms for cell in self.cells.get(term, ())]

    def given(self, topic: str) -> str | None:
        """The profile's answer for the rows that do not say."""
        return self.answer(topic, self.name) if topic in self.page.listed else self.page.given.get(topic)

    @property
    def name(self) -> str:
        """What the row is known by in an answer, wherever in the book it stands."""
        cells = self.all("number") or self.all("date", "counterparty", "buyer", "seller")
        return ", ".join(cell.text for cell in (*cells, *self.all("period", "month", "start")))

    def answer(self, topic: str, words: str) -> str | None:
        """The profile's answer for these very words."""
        return self.page.answers.get(topic, {}).get(plain(words))

    def one(self, term: str, topic: str | None = None) -> Cell | None:
        """A term's cell, or what the profile gives for it. Two columns must agree."""
        cells = self.all(term)
        if len({cell.text for cell in cells}) > 1:
            headers = {cell.header: Text(cell.header, cell.header) for cell in cells}
            raise Doubt("column", term, " ≠ ".join(cell.text for cell in cells), headers)
        if not cells:
            return Cell(value) if (value := self.given(term)) else None
        answer = self.answer(topic or term, cells[0].text)
        return Cell(answer, cells[0].header, answered=True) if answer else cells[0]

    def assume(self, what: str) -> None:
        """Note an assumption, to be told to the person who drafts the profile."""
        self.page.assumed[what] = None

    def around(self) -> list[str]:
        """What is said of the row outside its own columns, the nearest first."""
        about = [without_names(cell.text) for cell in self.all("about")]
        return [*about, *map(without_names, reversed(self.section)), without_names(self.page.name)]

    def value(self, cell: Cell, topic: str) -> Decimal:
        """A cell's number."""
        try:
            mark = "." if cell.typed else self.page.decimal_mark
            return parse_number(cell.figure or cell.text, mark, exact=cell.typed)
        except CellError as error:
            if error.cause == "ambiguous-number":
                raise Doubt("decimal", shown=cell.text) from None
            raise Doubt(topic, cell.text) from None


def first_told(words: str, texts: Iterable[str]) -> str | None:
    """The meaning that is told by the first text to tell just one of a vocabulary's list."""
    return next(filter(None, (vocabulary.told(words, text) for text in texts)), None)


def day_shown(day: date) -> str:
    """A day as a book writes it."""
    return f"{day:%d.%m.%Y}"
