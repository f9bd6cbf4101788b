"""What each of a sheet's columns is likely to hold, from its header and its cells together."""

import re
from collections.abc import Callable, Sequence

from remit_ua.mappers.profiles.book.contract import reference_in
from remit_ua.mappers.profiles.book.firms import Directory, code_in
from remit_ua.mappers.profiles.book.headings import MANY_HOURS, is_axis, term_of
from remit_ua.mappers.profiles.book.periods import is_period, one_day
from remit_ua.mappers.profiles.book.rows import Cell
from remit_ua.mappers.profiles.book.schedule import AXIS
from remit_ua.schemas import vocabulary

_MOST = 0.6
_LOOSE = (None, "about", "side", "load", "commodity", "counterparty", "period", "status", "hours", "zone")
"""The headers that people use for several things, so that the cells have the last word."""
_FIGURES = ("volume", "rate", "price", "price_with_vat", "amount", "amount_with_vat")
_PARTIES = ("buyer", "seller", "participant")


def proposed_terms(headers: Sequence[str], samples: Sequence[Sequence[str]], directory: Directory) -> list[str]:
    """A term for each column. `samples` are each column's filled cells, from the rows that look like deals."""
    by_header = [term_of(header) for header in headers]
    axes = [is_axis(header) for header in headers]
    is_schedule = sum(axes) >= MANY_HOURS or ("hours" in by_header and any(axes))
    terms: list[str] = []
    for header, named, cells, axis in zip(headers, by_header, samples, axes, strict=True):
        term = AXIS if axis and is_schedule else _term(header, named, cells, directory)
        if term == "counterparty" and terms and terms[-1] in _PARTIES and _is_only_a_code(header):
            term = terms[-1]  # "ЄДРПОУ" after "Покупець" is the buyer's.
        if term == "start" and terms[-1:] == ["number"] and vocabulary.is_only("dated", header):
            term = "date"  # "Договір", "від".
        terms.append(term)
    terms = _of_several(headers, terms)
    if is_schedule:
        terms = _of_schedule(headers, terms, samples)
    elif "hours" in terms and not {"period", "start", "month", "number"} & set(terms):
        terms = ["period" if term == "date" else term for term in terms]
    return terms


def _of_several(headers: Sequence[str], terms: Sequence[str]) -> list[str]:
    """Where several columns seem to be numbers or volumes, their headers may tell which is the one."""

    def of(term: str) -> list[str]:
        return [header for header, own in zip(headers, terms, strict=True) if own == term]

    def settled(header: str, term: str) -> str:
        if term == "number" and not vocabulary.has("contract", header):
            return "ignore" if any(vocabulary.has("contract", other) for other in of("number")) else term
        if term != "volume" or len(of("volume")) < 2:
            return term
        unit = vocabulary.told("unit", header) or ""
        if unit.endswith(("W", "/d")) or vocabulary.has("daily", header):
            return "rate"
        has_total = any(vocabulary.has("whole", other) for other in of("volume"))
        return "ignore" if has_total and vocabulary.has("monthly", header) else term

    return list(map(settled, headers, terms))


def _of_schedule(headers: Sequence[str], terms: list[str], samples: Sequence[Sequence[str]]) -> list[str]:
    """In a grid of hours, the date is the day of delivery and the other volumes are totals."""
    first = terms.index(AXIS)
    if not {"hours", "date", "period"} & set(terms) and first > 0:
        by_days = sum(one_day(header) is not None for header in headers) or terms.count(AXIS) > 25
        terms[first - 1] = "hours" if by_days else "period"
    if "hours" in terms and sum(one_day(cell) is not None for cell in samples[terms.index("hours")]):
        terms[terms.index("hours")] = "period"  # The corner cell says "Date / hour".
    elif "hours" not in terms and "date" in terms and "period" not in terms:
        terms[terms.index("date")] = "period"
    totals = ("volume", "rate", "amount", "amount_with_vat", "note", "days")
    return ["ignore" if term in totals else term for term in terms]


def _is_only_a_code(header: str) -> bool:
    return vocabulary.has("firm-code", header) and not vocabulary.has("counterparty", header)


def _term(header: str, named: str | None, cells: Sequence[str], directory: Directory) -> str:
    def most(test: Callable[[str], object]) -> bool:
        return bool(cells) and sum(bool(test(cell)) for cell in cells) >= _MOST * len(cells)

    if named == "number" and _only_counts(header, cells):
        return "ignore"
    if named == "number" and most(lambda cell: vocabulary.told("load_type", cell) and not re.search(r"\d", cell)):
        return "about"  # On an exchange, a "contract" is a product.
    if named == "counterparty" and most(lambda cell: vocabulary.sign("contract").match(vocabulary.plain(cell))):
        return "number"  # Accounting programs list each firm's contracts under it, in one column.
    if named == "counterparty" and vocabulary.is_only("firm-code", header) and cells and not most(code_in):
        return "note"
    if named in _FIGURES and most(lambda cell: vocabulary.meant("unit", cell)):
        return "price_unit" if named.startswith("price") else "unit"
    if named in ("price", "price_with_vat") and most(lambda cell: vocabulary.meant("vat", cell) or _is_yes_or_no(cell)):
        return "vat"
    if named == "vat" and most(lambda cell: len(Cell(cell).figure or "") > 3):
        return "ignore"  # The tax itself, not its rate.
    if named in (None, "date", "ignore") and vocabulary.told("status", header) and most(_is_yes_or_no):
        return "status"
    if named == "status" and vocabulary.has("termination", header) and most(one_day):
        return "terminated"
    if named in ("date", "start") and most(lambda cell: is_period(cell) and not _is_day(cell)):
        return "period"
    if named not in _LOOSE:
        return named or "note"
    for term, test in _tests(directory, named):
        if most(test):
            return term
    if named in ("side", "commodity") and most(lambda cell: len(cell.split()) > 2):
        return "about"
    is_figures = most(lambda cell: Cell(cell).figure or one_day(cell))
    return named or ("ignore" if is_figures else "note")


def _tests(directory: Directory, named: str | None) -> list[tuple[str, Callable[[str], object]]]:
    """What cells can show of their column, the surest first."""

    def is_role(cell: str) -> bool:
        return len(cell.split()) < 3 and (vocabulary.has("buyer", cell) or vocabulary.has("seller", cell))

    def is_firm(cell: str) -> bool:
        code = code_in(cell)
        return bool(
            vocabulary.has("legal-form", cell) or directory.named(cell) or (code and directory.firms.find(code))
        )

    def tells_of(words: str) -> Callable[[str], object]:
        return lambda cell: vocabulary.meant(words, cell)

    tests: list[tuple[str, Callable[[str], object]]] = [
        ("side", lambda cell: vocabulary.meant("buy_sell", cell) or is_role(cell) or cell in ("B", "S")),
        ("load", tells_of("load_type")),
        ("commodity", tells_of("commodity")),
        ("unit", tells_of("unit")),
        ("zone", tells_of("zone")),
        ("counterparty", is_firm),
        ("period", lambda cell: is_period(cell) and not _is_day(cell) and not Cell(cell).figure),
    ]
    if named is None:
        tests += [("currency", lambda cell: not cell.isdigit() and vocabulary.meant("currency", cell))]
        tests += [
            ("price", lambda cell: Cell(cell).figure and vocabulary.has("money", cell) and vocabulary.has("unit", cell))
        ]
        tests += [("volume", lambda cell: Cell(cell).figure and vocabulary.has("unit", cell))]
        tests += [("status", tells_of("status")), ("vat", tells_of("vat"))]
        tests += [("agreement", lambda cell: reference_in(cell).agreement)]
        tests += [("about", lambda cell: any(vocabulary.told(w, cell) for w in ("buy_sell", "load_type", "commodity")))]
    return tests


def _is_day(cell: str) -> bool:
    return one_day(re.split(r"[T ]\d\d?:", cell)[0]) is not None or bool(re.fullmatch(r"\d+/\d+/\d+.{0,12}", cell))


def _is_yes_or_no(cell: str) -> bool:
    return vocabulary.is_only("yes", cell) or vocabulary.is_only("no", cell)


def _only_counts(header: str, cells: Sequence[str]) -> bool:
    """Whether a column headed just "№" numbers the rows."""
    figures = [cell.rstrip(".") for cell in cells]
    counts = sum(cell.isdecimal() and int(cell) <= 2 * len(cells) + 10 for cell in figures) >= _MOST * len(cells)
    counts = counts and all(re.fullmatch(r"[\d.]+", cell) for cell in figures)
    return counts and not vocabulary.has("contract", header)
