"""Drafting a profile for a book: propose its columns, read it with them, and ask what that leaves in doubt."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from remit_ua.mappers import limits
from remit_ua.mappers.profiles.book import assumptions, given_for, questions
from remit_ua.mappers.profiles.book.answers import OF_THE_FILE, Answers, encoding_in
from remit_ua.mappers.profiles.book.firms import Directory, as_choices
from remit_ua.mappers.profiles.book.headings import labels_of, weigh
from remit_ua.mappers.profiles.book.owner import owner_of
from remit_ua.mappers.profiles.book.proposal import proposed_terms
from remit_ua.mappers.profiles.book.questions import TOPICS, Doubt
from remit_ua.mappers.profiles.book.reading import Reading, is_book, read_sheet
from remit_ua.mappers.profiles.book.result import Column, Draft, Question
from remit_ua.mappers.profiles.book.schedule import AXIS
from remit_ua.mappers.profiles.book.tables import tables_of
from remit_ua.mappers.profiles.book.terms import TERMS
from remit_ua.mappers.profiles.model import Book
from remit_ua.mappers.tables import formats
from remit_ua.mappers.tables.headers import count_known, fold, is_ignored
from remit_ua.mappers.tables.sheet import Grid, Sheet, filled, joined
from remit_ua.mappers.tables.totals import without_totals
from remit_ua.schemas.annexes import ANNEXES
from remit_ua.schemas.firms import Firms
from remit_ua.schemas.text import Text

_SAMPLE_ROWS = 500
_FREE = ("participant", "counterparty", "period", "zone", "currency", "vat", "vat_rate")
"""The topics whose choices are not the only answers."""


@dataclass
class _Table:
    """A sheet, read whole, with a term proposed for each column."""

    sheet: Sheet
    grid: Grid
    samples: dict[str, list[str]]
    terms: dict[str, str]


def draft_book(
    path: Path, answers: Mapping[str, str], firms: Firms, name: str = "", anyway: bool = False
) -> Draft | None:
    """A profile for the book in a file, given the answers so far; none if the file is no book of contracts.

    An answer's key is a `Question`'s or a `Column`'s, a term, or the name of a field of Annex 1. With `anyway`, a table
    that no header marks as a book is drafted too, for a person to name its columns.
    """
    directory = Directory(firms)
    tables, said = _tables(path, answers, directory)
    taken = Answers(_shared_terms(tables))
    for key, value in answers.items():
        if key not in OF_THE_FILE and value.strip():
            taken.take(key, value.strip())
    books = [table for table in tables if is_book(_terms(table, taken))]
    # Where no volume or price is known by its header, a person can still point them out.
    books = books or [table for table in tables if is_book([*_terms(table, taken), "volume"]) and _names_party(table)]
    books = books or (tables if anyway else [])
    if not books:
        return None
    said += [_about(assumptions.SHEET_NOT_READ, table.sheet.name) for table in tables if table not in books]
    taken.columns = {label: taken.columns[label] for table in books for label in table.terms if label in taken.columns}
    pages = [
        (table.sheet.title, [(taken.columns.get(n), cells) for n, cells in table.samples.items()]) for table in books
    ]
    if "participant" not in taken.given and (owner := owner_of(pages, directory)):
        taken.given["participant"] = owner.ecrb
        said.insert(0, _about(assumptions.OWNER, as_choices([owner])[owner.ecrb].en))
    elif code := directory.code_of(taken.given.get("participant", "")):
        taken.given["participant"] = code
    readings = _read(books, taken, directory)
    if set(taken.given) - {"participant"}:
        unanswered = Answers(taken.columns, {k: v for k, v in taken.given.items() if k == "participant"}, taken.words)
        if taken.take_for_words(_doubts(readings), _doubts(_read(books, unanswered, directory))):
            readings = _read(books, taken, directory)
    taken.given_for = given_for.months_by_contract((deal for each in readings for deal in each.deals), taken.given)
    samples = {label: cells for table in reversed(books) for label, cells in table.samples.items()}
    return Draft(
        name or path.name,
        [Column(label, term, list(dict.fromkeys(samples[label]))[:3]) for label, term in taken.columns.items()],
        [assumptions.ALWAYS, *said, *_assumed(books, readings, firms)],
        _questions(books, readings, taken),
        sum(len(reading.deals) for reading in readings),
        _signature(books),
        taken,
        {key: answers[key] for key in OF_THE_FILE if answers.get(key)},
    )


def _tables(path: Path, answers: Mapping[str, str], directory: Directory) -> tuple[list[_Table], list[Text]]:
    """The sheets that may hold deals, and what is to be said of the others."""
    tables, said = [], []
    wanted = answers.get("sheet")
    for sheet in formats.sheets(path, weigh, encoding_in(answers)):
        if wanted and fold(sheet.name) != fold(wanted):
            continue
        if sheet.hidden and not wanted:
            said.append(_about(assumptions.SHEET_HIDDEN, sheet.name))
        elif not _is_annex(sheet.headers) and (grid := _whole(sheet)):
            tables += [_proposed(*table, directory) for table in tables_of(sheet, grid)]
    return tables, said


def _proposed(sheet: Sheet, grid: Grid, directory: Directory) -> _Table:
    labels, samples = labels_of(grid.headers), _samples(grid)
    terms = proposed_terms(grid.headers, samples, directory)
    read = [place for place, header in enumerate(grid.headers) if header or samples[place]]
    return _Table(sheet, grid, {labels[p]: samples[p] for p in read}, {labels[p]: terms[p] for p in read})


def _is_annex(headers: Sequence[str]) -> bool:
    """Whether a table is mostly under an annex's own headers."""
    named = [header for header in headers if header and not is_ignored(header)]
    return any(count_known(named, annex) > max(len(named) / 2, 6) for annex in ANNEXES)


def _whole(sheet: Sheet) -> Grid | None:
    """A sheet's rows as one grid. Of a table that is too long to be a book, only the start is looked at."""
    grids: list[Grid] = []
    for grid in without_totals(sheet.grids, sheet.remarks):
        grids.append(grid)
        if sum(map(len, grids)) > limits.MAX_BOOK_ROWS:
            return None
    return joined(grids) if grids else None


def _samples(grid: Grid) -> list[list[str]]:
    """Each column's filled cells, in the rows that are full enough to be deals."""
    widths = sum(filled(column).astype(int) for column in grid.columns)
    full = grid.where(2 * widths > max(widths))  # type: ignore[arg-type]
    rows = [full.row(index) for index in range(min(len(full), _SAMPLE_ROWS))]
    rows = [
        row for row in rows if len(rows) == 1 or not all(re.fullmatch(r"\s*\d?\d?\s*", cell) for cell in row)
    ] or rows
    return [[" ".join(cell.split()) for cell in cells if cell.strip("-–— ")] for cells in zip(*rows, strict=True)]


def _shared_terms(tables: Sequence[_Table]) -> dict[str, str]:
    """One term for each header, which several sheets may share. A schedule's hours and days need none."""
    terms: dict[str, str] = {}
    for table in sorted(
        tables, key=lambda table: (not is_book(list(table.terms.values())), AXIS in table.terms.values())
    ):
        for label, term in table.terms.items():
            if term != AXIS and terms.get(label, "ignore") in ("ignore", "note"):
                terms[label] = term
    return terms


def _terms(table: _Table, taken: Answers) -> list[str | None]:
    return [taken.columns.get(label, term) for label, term in table.terms.items()]


def _names_party(table: _Table) -> bool:
    return bool({"counterparty", "buyer", "seller"} & set(table.terms.values()))


def _read(tables: Sequence[_Table], taken: Answers, directory: Directory) -> list[Reading]:
    book = Book(columns=taken.columns, given=taken.given, words=taken.words)
    return [read_sheet(table.sheet, table.grid, book, directory) for table in tables]


def _doubts(readings: Sequence[Reading]) -> dict[Doubt, list[int]]:
    """Each doubt with the rows that have it."""
    rows = defaultdict(list)
    for deal in (deal for reading in readings for deal in reading.deals):
        for doubt in deal.doubts:
            rows[doubt].append(deal.row)
    return rows


def _questions(tables: Sequence[_Table], readings: Sequence[Reading], taken: Answers) -> list[Question]:
    def is_listed(table: _Table) -> bool:
        return bool({"number", "date"} & set(_terms(table, taken))) and AXIS not in table.terms.values()

    # Beside a sheet of numbered contracts, one with none may be only a summary of it, or their schedule.
    unsure = [t.sheet.name for t in tables if not is_listed(t) and t.sheet.name not in taken.words.get("sheet", {})]
    unsure = unsure if any(map(is_listed, tables)) else []
    sure = [reading for table, reading in zip(tables, readings, strict=True) if table.sheet.name not in unsure]
    doubts: dict[Doubt, list[int]] = {Doubt("sheet", name): [] for name in unsure} | _doubts(sure)
    if Doubt("minus") in doubts:  # Its answer gives the side of the volumes with no sign too.
        doubts[Doubt("minus")] += doubts.pop(Doubt("side"), [])
    filled_labels = {label for table in tables if is_listed(table) for label, cells in table.samples.items() if cells}
    spare = [label for label, term in taken.columns.items() if term in ("ignore", "note") and label in filled_labels]
    return [_question(doubt, sorted(set(rows)), spare) for doubt, rows in doubts.items()]


def _question(doubt: Doubt, rows: Sequence[int], spare: Sequence[str]) -> Question:
    """`spare` are the columns that are not read, one of which may hold what is missing."""
    topic = TOPICS[doubt.topic]
    choices = dict(doubt.choices or topic.choices)
    free = doubt.topic in _FREE or not choices
    if doubt.topic in TERMS and not (doubt.found or doubt.shown or topic.choices or doubt.topic == "participant"):
        choices |= {label: Text(f'As in the column "{label}"', f'Як у стовпці "{label}"') for label in spare}
    return Question(doubt.key, topic.question, doubt.shown or doubt.found, choices, free, rows)


def _assumed(tables: Sequence[_Table], readings: Sequence[Reading], firms: Firms) -> Iterator[Text]:
    needed = {name for reading in readings for name in reading.assumed}
    yield from (words for name, words in assumptions.WHERE_NEEDED.items() if name in needed)
    passed_over = defaultdict(list)
    for table, reading in zip(tables, readings, strict=True):
        rows = [
            (r.row or 0, r.rule) for r in (*table.sheet.remarks, *reading.remarks) if {"label", "words"} & {*r.values}
        ]
        for row, rule in sorted(rows, key=lambda pair: pair[0]):
            words = assumptions.LEFT_OUT if rule is questions.LEFT_OUT else assumptions.NO_DEALS
            passed_over[words].append(f"{table.sheet.name} {row}" if len(tables) > 1 else str(row))
    yield from (_about(words, ", ".join(rows[:40]) + ", …" * (len(rows) > 40)) for words, rows in passed_over.items())
    if not len(firms):
        yield assumptions.NO_REGISTER


def _about(words: Text, what: str) -> Text:
    return Text(words.en.format(what), words.uk.format(what))


def _signature(tables: Sequence[_Table]) -> str:
    """A digest of the sheets' headers. It leaves out their order, how many sheets share them, and a schedule's days."""
    shapes = {
        "|".join(
            sorted({AXIS if term == AXIS else fold(label) for label, term in table.terms.items() if label[0] != "("})
        )
        for table in tables
    }
    return hashlib.sha256("\n".join(sorted(shapes)).encode()).hexdigest()[:16]
