"""A sheet of a book, row by row: which rows are deals, and what each of them says."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pyarrow as pa

from remit_ua.mappers.batch import Remark
from remit_ua.mappers.cells import numbers, times
from remit_ua.mappers.profiles.book import given_for, notes, questions
from remit_ua.mappers.profiles.book.contract import contract_number, reason_to_leave_out
from remit_ua.mappers.profiles.book.deal import Deal, deal_of, with_parties
from remit_ua.mappers.profiles.book.firms import Directory
from remit_ua.mappers.profiles.book.headings import MANY_HOURS, hour_in, is_axis, labels_of, month_in
from remit_ua.mappers.profiles.book.parties import is_firm
from remit_ua.mappers.profiles.book.periods import from_serial, is_period, one_day, period_within
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Page, Row, without_names
from remit_ua.mappers.profiles.book.schedule import AXIS, schedule_deals, title_cells
from remit_ua.mappers.profiles.model import Book
from remit_ua.mappers.profiles.values import plain
from remit_ua.mappers.tables.headers import fold
from remit_ua.mappers.tables.marks import Marks
from remit_ua.mappers.tables.sheet import NO_RESULT, Grid, Sheet
from remit_ua.schemas import vocabulary

_FIGURES = ("volume", "rate", "month_volume", "price", "price_with_vat", "amount", "amount_with_vat", AXIS)
_VOLUMES = ("volume", "rate", "month_volume")
_DATES = ("date", "agreement_date", "period", "start", "end", "terminated")
_PARTIES = ("counterparty", "buyer", "seller")
_CARRIED_DOWN = ("number", "date", "time", *_PARTIES, "participant", "side", "commodity", "load", "status")
"""What a row with no contract of its own takes from the deal above it."""
_COLUMNS_OF = {
    **{term: (term,) for term in ("number", "date", "side", "load")},
    "counterparty": _PARTIES,
    "period": ("period", "month", "start", "end"),
    "volume": _VOLUMES,
    "price": ("price",),
}
_DITTO = re.compile(r'[-–—\s]*("|//|«|»|〃)+[-–—\s]*')
_CORE = ({"number"}, {"date"}, {"counterparty", "buyer", "seller"}, {"period", "month", "start"}, {"hours"})
_AMOUNTS = {"volume", "rate", "month_volume", "price", "price_with_vat"}
_MARKS = {"comma": ",", "point": "."}


@dataclass
class Reading:
    """What a sheet comes to."""

    deals: list[Deal] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    """The rows that are no deals, or are left out."""
    assumed: list[str] = field(default_factory=list)


def is_book(terms: Sequence[str | None]) -> bool:
    """Whether columns with these terms are enough for a table of deals."""
    known = set(terms)
    if AXIS in known or {"hours", "volume"} <= known:
        return bool(known & {"hours", "date", "period"})
    marks = sum(bool(known & group) for group in _CORE) + len(known & _AMOUNTS)
    return marks >= 3 and bool(known & _AMOUNTS)


def terms_of(headers: Sequence[str], book: Book) -> list[str | None]:
    """The term of each column; none for a column that the profile does not know."""
    folded = {fold(label): term for label, term in book.columns.items() if fold(label)}
    terms = [book.columns.get(label) or folded.get(fold(label)) for label in labels_of(headers)]
    axes = [term is None and is_axis(header) for term, header in zip(terms, headers, strict=True)]
    if "hours" in terms or sum(axes) >= MANY_HOURS:
        return [AXIS if axis else term for term, axis in zip(terms, axes, strict=True)]
    return terms


def read_sheet(sheet: Sheet, grid: Grid, book: Book, directory: Directory, decimal: str | None = None) -> Reading:
    """The deals of a sheet whose rows are all in `grid`."""
    if book.skips(sheet.name):
        return Reading()
    terms, labels = terms_of(grid.headers, book), labels_of(grid.headers)
    answers = {topic: {plain(words): meant for words, meant in own.items()} for topic, own in book.words.items()}
    page = Page(
        sheet.name, list(sheet.title), [label for label in labels if fold(label)], book.given, answers, directory
    )
    rows = list(_rows(grid, terms, labels, page, sheet.marks))
    _learn_forms(page, rows, sheet.semicolons, _MARKS.get(book.given.get("decimal", ""), decimal))
    reading = Reading()
    is_schedule = AXIS in terms or _lists_hours(rows)
    if not is_schedule:
        page.listed = frozenset(topic for topic, own in _COLUMNS_OF.items() if not set(own).isdisjoint(terms))
    lines = _other_lines(rows, grid, set(filter(None, terms)), is_schedule)
    notes.attach(rows, lines, sheet)
    kept = list(_deal_rows(rows, lines, reading, is_schedule))
    if is_schedule:
        reading.deals += schedule_deals(kept, page) if kept else []
    else:
        titled = {term: cells for term, cells in title_cells(page.title).items() if term in ("unit", "currency")}
        parts = (part for row in kept for part in _parts(replace(row, cells={**titled, **row.cells})))
        reading.deals += (notes.checked(deal_of(part), [part]) for part in map(notes.followed, parts))
    for deal in reading.deals:
        deal.doubts += [doubt for doubt in given_for.doubts_of(deal, book, page.listed) if doubt not in deal.doubts]
    _add_status_doubts(reading, kept, is_schedule)
    reading.assumed = list(page.assumed)
    return reading


def _rows(grid: Grid, terms: Sequence[str | None], labels: Sequence[str], page: Page, marks: Marks) -> Iterator[Row]:
    columns = [column.to_pylist() for column in grid.columns]
    above: dict[int, Cell] = {}
    for index, number in enumerate(grid.rows.tolist()):
        cells = defaultdict(list)
        for place, term in enumerate(terms):
            text = " ".join((columns[place][index] or "").split()).removesuffix("T00:00:00")
            cell = Cell(text, labels[place], place in grid.typed and bool(grid.typed[place][index]))
            cell = above[place] = above.get(place, cell) if _DITTO.fullmatch(text) else cell
            if not _is_blank(cell.text, term):
                # What is written in the margin, under no header, is a note.
                cells[term or ("ignore" if grid.headers[place] else "note")].append(cell)
            elif term == AXIS:
                cells[AXIS].append(cell._replace(text=""))
        mark = "struck" if number in marks.struck else "hidden" if number in marks.hidden else None
        yield Row(number, dict(cells), page, mark=mark)


def _is_blank(text: str, term: str | None) -> bool:
    if text == NO_RESULT:
        # A formula that was saved without its result is a doubt only where its value is needed.
        return term not in ("price", *_VOLUMES, *_DATES, AXIS)
    says_nothing = term not in ("status", "vat") and len(text) < 12 and vocabulary.is_only("nothing", text)
    return not text.strip("-–— ") or says_nothing


def _learn_forms(page: Page, rows: Sequence[Row], semicolons: bool, decimal: str | None) -> None:
    """Settle from the whole sheet how it writes numbers and dates."""
    figures = [cell.figure for row in rows for cell in row.all(*_FIGURES) if not cell.typed]
    signs = numbers.number_signs(pa.array(figures, pa.string()))
    page.decimal_mark = decimal or numbers.decimal_mark_among(signs, signs, semicolons)
    # The signs are looked for in dates with whole years.
    dates = [re.sub(r"(\d/\d\d?/)(\d\d)(?!\d)", r"\g<1>20\2", cell.text) for row in rows for cell in row.all(*_DATES)]
    order = page.given.get("date_order")
    page.day_first = order == "day" if order else times.day_first_from(times.order_signs(pa.array(dates, pa.string())))
    days = [one_day(cell.text) for row in rows for cell in row.all("period")]
    page.lists_days = any(day and day.day != 1 for day in days)


def _lists_hours(rows: Sequence[Row]) -> bool:
    """Whether a table has a row for each hour."""
    hours = {hour_in(cell.text) for row in rows for cell in row.all("hours")}
    return len(hours - {None}) >= 6 and not any(row.all("start", "end") for row in rows)


def _other_lines(rows: Sequence[Row], grid: Grid, terms: set[str], is_schedule: bool) -> dict[int, str | None]:
    """The words of each row that is no deal, by its number. One that only counts the columns has none."""
    lines: dict[int, str | None] = {}
    broken = set(grid.rows[grid.faulty()].tolist())
    for index, row in enumerate(rows):
        written = [cell.strip() for cell in grid.row(index) if cell.strip()]
        if _numbers_columns(written) and index < 2:
            lines[row.number] = None
        elif row.number not in broken and not _is_deal(row, written, terms, is_schedule):
            lines[row.number] = " ".join(cell for cell in written if not Cell(cell).figure and cell != NO_RESULT)
    return lines


def _deal_rows(
    rows: Sequence[Row], lines: Mapping[int, str | None], reading: Reading, is_schedule: bool
) -> Iterator[Row]:
    """The rows that are deals, each in its section. Every other row is named."""
    sections: dict[str, str] = {}
    above: Row | None = None
    for row in rows:
        if row.number in lines:
            if (words := lines[row.number]) is None:
                continue
            if words or is_schedule:
                reading.remarks.append(Remark(questions.NO_DEAL, values={"words": words[:100]}, row=row.number))
            if vocabulary.has("vat", words):
                row.page.asides.append(words)
            elif words and not vocabulary.has("total", words):
                sections = _entered(sections, row, words)
            above = None
            continue
        row.section = list(sections.values())
        if (
            above
            and not row.all("number", "parent", *_PARTIES)
            and (is_schedule or not row.all("date") or row.all("agreement"))
        ):
            row.cells = {term: above.cells[term] for term in _carried(is_schedule) if term in above.cells} | {
                **row.cells
            }
            if above.all("number") and not is_schedule:
                row.assume("carried-down")
        above = row
        if reason := _left_out(row):
            # If the deal has been reported, its going must be asked about, so the remark says which it is.
            named = with_parties(row).fields
            values = {"participant": named.get("f1", ""), "contract": contract_number(named.get("f31", ""))}
            reading.remarks.append(Remark(questions.LEFT_OUT, values=values | {"words": reason[:100]}, row=row.number))
        else:
            yield row


def _carried(is_schedule: bool) -> Sequence[str]:
    return (*_CARRIED_DOWN, "period") if is_schedule else _CARRIED_DOWN


def _left_out(row: Row) -> str | None:
    try:
        return reason_to_leave_out(row)
    except Doubt:
        return None


def _add_status_doubts(reading: Reading, rows: Sequence[Row], is_schedule: bool) -> None:
    by_row = defaultdict(list)
    for deal in reading.deals:
        by_row[deal.row].append(deal)
    for row in rows:
        for deal in reading.deals if is_schedule else by_row[row.number]:
            known = len(deal.doubts)
            deal.settled(lambda row=row: reason_to_leave_out(row))  # type: ignore[misc]
            if len(deal.doubts) > known:
                # What else such a row lacks matters only if it turns out to be a deal.
                deal.doubts = [doubt for doubt in deal.doubts if doubt.topic in ("status", "struck", "hidden")]


def _numbers_columns(cells: Sequence[str]) -> bool:
    """Whether a row only counts the columns."""
    figures = [int(cell) for cell in cells if cell.isdecimal()]
    return len(figures) > 3 and all(len(cell) <= 2 for cell in cells) and figures == sorted(set(figures))


def _is_deal(row: Row, written: Sequence[str], terms: set[str], is_schedule: bool) -> bool:
    """Whether a row has enough of a deal's marks. One that may be a deal is taken for one, and so is never lost."""
    dated = any(is_period(from_serial(cell.text)) for cell in row.all("date"))
    labels = [cell for cell in written if not Cell(cell).figure and not is_firm(row, cell)]
    if not dated and labels and vocabulary.has("total", labels[0]):
        return False
    if is_schedule:
        has_figures = any(cell.figure for cell in row.all(AXIS, "volume", "rate"))
        return has_figures and bool(row.all("hours", "date", "period"))
    numbers = [cell.text for cell in row.all("number", "parent") if re.search(r"\d", cell.text)]
    marks = {
        "number": any(not is_firm(row, text) and not _names_period(text) for text in numbers),
        "date": dated,
        "party": bool(row.all(*_PARTIES)),
        "period": any(is_period(from_serial(cell.text)) for cell in row.all("period", "month", "start", "end")),
        "volume": any(cell.figure for cell in row.all(*_VOLUMES)),
        "price": any(cell.figure for cell in row.all("price", "price_with_vat")),
    }
    found = {name for name, is_there in marks.items() if is_there}
    # A group's heading carries its subtotal; but where the table has no such columns, a deal has no more either.
    is_group = found == {"party", "volume"} and bool(terms & {"number", "date"})
    is_signature = found == {"party", "date"} and any(vocabulary.has("signer", cell) for cell in written)
    return len(found) >= 2 and not is_group and not is_signature


def _names_period(words: str) -> bool:
    try:
        return period_within(words, 2024) is not None and not re.search(r"[/№#]", words) and " " in words
    except ValueError:
        return False


def _entered(sections: Mapping[str, str], row: Row, words: str) -> dict[str, str]:
    """The headings in force after this one. It takes the place of the last of its kind, and of those within that."""
    plain_words = without_names(words)
    kinds = [kind for kind in ("buy_sell", "commodity", "load_type", "month") if vocabulary.found(kind, plain_words)]
    kind = "firm" if is_firm(row, words) and not kinds else kinds[0] if kinds else None
    if kind is None:
        return {"other": words}
    outer = [name for name in sections if name != "other"]
    outer = outer[: outer.index(kind)] if kind in outer else outer
    return {name: sections[name] for name in outer} | {kind: words}


def _parts(row: Row) -> Iterator[Row]:
    """A row's deals: several where it has columns for each month, or for purchases and sales, or base and peak."""
    months = [cell for cell in row.all("month_volume") if not _is_zero(cell)]
    if months:
        row.assume("month-columns")
    for cell in months:
        whole = ("period", "start", "end", "month_volume", "amount", "amount_with_vat")
        cells = {term: own for term, own in row.cells.items() if term not in whole}
        years = {year for each in row.all("period", "start", "end") for year in re.findall(r"20\d\d", each.text)}
        cells |= {"year": [Cell(years.pop())]} if len(years) == 1 else {}
        units = [Cell(each.header) for each in row.all("volume") if vocabulary.told("unit", each.header)]
        cells |= {"unit": units} if units and not row.all("unit") and not vocabulary.told("unit", cell.header) else {}
        yield replace(row, cells=cells | {"month": [Cell(month_in(cell.header) or "")], "volume": [cell]})
    kinds = dict.fromkeys(_kind(cell) for cell in row.all("volume", "rate") if not _is_zero(cell))
    for kind in (kinds or [(None, None)]) if not months else ():
        yield row if kind == (None, None) and len(kinds) < 2 else _only(row, kind)


def _is_zero(cell: Cell) -> bool:
    return bool(re.fullmatch(r"0+([.,]0*)?", cell.text))


def _kind(cell: Cell) -> tuple[str | None, str | None]:
    return vocabulary.told("buy_sell", cell.header), vocabulary.told("load_type", cell.header)


def _only(row: Row, kind: tuple[str | None, str | None]) -> Row:
    """The row without the columns of another side or load."""

    def belongs(term: str, cell: Cell) -> bool:
        if term in ("buyer", "seller") and kind[0] and row.all("buyer") and row.all("seller"):
            return kind[0] == ("S" if term == "buyer" else "B") or len(_sides(row)) < 2
        return all(own in (None, wanted) for own, wanted in zip(_kind(cell), kind, strict=True))

    kept = {term: [cell for cell in cells if belongs(term, cell)] for term, cells in row.cells.items()}
    return replace(row, cells={term: cells for term, cells in kept.items() if cells})


def _sides(row: Row) -> set[str | None]:
    return {_kind(cell)[0] for cell in row.all("volume", "rate") if not _is_zero(cell)}
