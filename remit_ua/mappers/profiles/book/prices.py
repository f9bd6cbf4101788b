"""A row's price, brought to the volume's unit and to a price without VAT."""

from dataclasses import dataclass
from decimal import Decimal

from remit_ua.mappers.cells.numbers import written
from remit_ua.mappers.profiles.book.amounts import is_near, reported, size_of, unit_named
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Row, first_told, without_names
from remit_ua.mappers.profiles.forms import rounded
from remit_ua.schemas import vocabulary
from remit_ua.schemas.annexes.deal_codes import CURRENCY

_WITH_VAT = Decimal("1.2")
_LIKELY_PRICES = {("UAH", "MWh"): (300, 30_000), ("UAH", "tcm"): (3_000, 100_000)}
_LIKELY_ABROAD = {"MWh": (5, 700), "tcm": (50, 3_000)}
_LIKELY_EXCHANGE = (25, 100)
"""Hryvnias to a euro or a dollar."""


@dataclass(frozen=True)
class Price:
    """A price without VAT, for a MWh or a tcm."""

    value: Decimal
    currency: str


def formula_of(row: Row) -> str | None:
    """The price, where it is a formula over a market's prices and not a figure."""
    cells = row.all("price")
    if len(cells) != 1 or cells[0].figure or "with" in vocabulary.found("vat", f"{cells[0].header}; {cells[0].text}"):
        return None
    answer = row.answer("price", cells[0].text)
    if answer == "formula" or (answer is None and vocabulary.has("index", cells[0].text)):
        row.assume("formula")
        return cells[0].text
    return None


def price_of(row: Row, unit: str, total: Decimal | None) -> Price:
    """The price of one `unit`, checked against the row's sums."""
    term = "price" if row.all("price") or row.given("price") or not row.all("price_with_vat") else "price_with_vat"
    cell = row.one(term, "price")
    if cell is None:
        return _from_sum(row, total)
    value = row.value(cell, "price") * _money_size(cell, row)
    named = [cell.words, *(each.text for each in row.all("price_unit")), cell.header]
    answered = unit_named(row.answer("price_unit", cell.header))
    stated_unit = answered or first_told("unit", named)
    stated_unit = stated_unit or unit_named(row.given("price_unit"))
    size, whole = size_of(stated_unit or _unit_of_volume(row) or unit)
    size = size if stated_unit else min(size, Decimal(1))  # Nobody prices a thousand megawatt-hours.
    if whole != unit:
        raise Doubt("price_unit", cell.header)
    value /= size
    currency = _currency_of(row, named, value, unit)
    least, most = _LIKELY_PRICES.get((currency, unit), _LIKELY_ABROAD[unit])
    if not stated_unit and not least <= value <= most:
        raise Doubt("price_unit", shown=f"{cell.header}: {cell.text}")
    is_absurd = currency in ("UAH", "EUR", "USD") and value > 0 and not least / 10 <= value <= most * 3
    if is_absurd and not answered:
        raise Doubt("price_unit", cell.header, f"{cell.header}: {cell.text}")
    cost = None if total is None else value * total
    vat = _vat_in(row, cell, term, cost)
    net = value / (1 + vat / 100)
    if total is not None and row.given("amount") != "ignore":
        _check_sums(row, net * total, currency)
    return Price(net, currency)


def _unit_of_volume(row: Row) -> str | None:
    """The unit in which the row's own volume is written, which a price that names none is taken to be for."""
    cells = row.all("volume", "rate", "month_volume")
    return first_told(
        "unit", [*(cell.text for cell in row.all("unit")), *(t for c in cells for t in (c.words, c.header))]
    )


def _money_size(cell: Cell, row: Row) -> Decimal:
    """What turns kopecks, or thousands of hryvnias, into hryvnias."""
    named = [
        cell.words,
        cell.header,
        *(each.text for each in row.all("price_unit", "currency") if _is_price(row, cell)),
    ]
    return Decimal(first_told("money", named) or 1)


def _is_price(row: Row, cell: Cell) -> bool:
    return cell not in row.all("amount", "amount_with_vat")


def _currency_of(row: Row, named: list[str], value: Decimal, unit: str) -> str:
    if row.all("currency") and (cell := row.one("currency")):
        currency = CURRENCY.match(cell.text) or vocabulary.told("currency", cell.text)
        if currency is None:
            raise Doubt("currency", cell.text)
        return currency
    if any(vocabulary.has("kopeck", words) for words in named):
        return "UAH"
    if currency := first_told("currency", named) or CURRENCY.match(row.given("currency") or ""):
        return currency
    if currency := first_told("currency", [*(cell.header for cell in _sums(row)), row.page.heading]):
        return currency
    if value <= _LIKELY_ABROAD[unit][1]:
        raise Doubt("currency", shown=reported(value))
    row.assume("hryvnias")
    return "UAH"


def _sums(row: Row) -> list[Cell]:
    return [cell for cell in row.all("amount", "amount_with_vat") if cell.figure]


def _sum_in(row: Row, cell: Cell) -> Decimal:
    return abs(row.value(cell, "amount")) * _money_size(cell, row)


def _vat_state(row: Row, cell: Cell) -> str | None:
    """Whether a sum is `with` or `without` VAT, where it says."""
    return "with" if cell in row.all("amount_with_vat") else first_told("vat", [cell.words, cell.header])


def _vat_in(row: Row, cell: Cell, term: str, cost: Decimal | None) -> Decimal:
    """The rate of VAT that a price includes, in per cent."""
    is_answer = (cell.answered or not cell.header) and not vocabulary.has("vat", cell.text)
    if is_answer and (cell.answered or "price" in row.page.listed or not row.given("vat")):
        return Decimal(0)  # A person gave it, when asked for the price without VAT.
    by_header = "with" if term == "price_with_vat" else vocabulary.told("vat", cell.header)
    # A note that contradicts the header is asked about.
    notes = [] if by_header else [*(each.text for each in row.all("note")), *row.notes]
    flags = [*(each.text for each in row.all("vat", "price_unit")), *notes]
    state = first_told("vat", [cell.words, *flags]) if not row.all("price") or not row.all("price_with_vat") else None
    # "Без ПДВ" beside a price "з ПДВ" marks a seller who pays none; the reverse can only be a price with it.
    state = state or by_header or _vat_by_other_figures(row, cell, cost)
    answer = row.given("vat")
    if state is None and row.all("vat"):
        flag = row.all("vat")[0]
        state, answer = _vat_by_flag(flag), row.answer("vat", flag.text)
        if state is None and answer is None:
            raise Doubt("vat", flag.text, f"{flag.header}: {flag.text}")
    if state is None and answer is not None:
        return _per_cent(answer, "vat")
    footnotes = [words for words in row.page.asides if not vocabulary.has("total", words)]
    footnotes += map(without_names, row.page.notes)
    state = state or vocabulary.told("vat", " ; ".join([row.page.heading, *footnotes]))
    if state == "with":
        rate = _per_cent(row.given("vat_rate") or row.given("vat") or "0", "vat_rate")
        if not rate:
            raise Doubt("vat_rate", shown=f"{cell.header}: {cell.text}")
        row.assume("vat-taken-out")
        return rate
    if state is None and any(
        vocabulary.has("vat", words) for words in (*row.page.headers, *row.page.title, *row.page.asides)
    ):
        raise Doubt("vat", shown=f"{cell.header}: {cell.text}")
    if state is None:
        row.assume("no-vat")
    return Decimal(0)


def _vat_by_flag(flag: Cell) -> str | None:
    """What a yes or a no means under a header such as "VAT included"."""
    if vocabulary.told("vat", flag.header) != "with":
        return None
    return (
        "with" if vocabulary.is_only("yes", flag.text) else "without" if vocabulary.is_only("no", flag.text) else None
    )


def _per_cent(answer: str, topic: str) -> Decimal:
    figure = answer.strip().removesuffix("%").strip()
    if not figure.isdecimal() or int(figure) > 30:
        raise Doubt(topic, shown=answer)
    return Decimal(figure)


def _vat_by_other_figures(row: Row, cell: Cell, cost: Decimal | None) -> str | None:
    for other in row.all("price_with_vat"):
        if other.figure and is_near(row.value(cell, "price") * _WITH_VAT, row.value(other, "price")):
            return "without"
    for other in _sums(row) if cost else ():
        stated, state = _sum_in(row, other), _vat_state(row, other)
        assert cost is not None
        if state and is_near(cost, stated):
            return state
        if state != "without" and is_near(cost * _WITH_VAT, stated):
            return "without"
        if state != "with" and is_near(cost, stated * _WITH_VAT):
            return "with"
    return None


def _check_sums(row: Row, net: Decimal, currency: str) -> None:
    """A sum that the book states shows up a unit, a period or hours that were misread."""
    for cell in _sums(row):
        stated = _sum_in(row, cell)
        allowed = [net] if _vat_state(row, cell) == "without" else [net, net * _WITH_VAT]
        fits = any(is_near(abs(figure), stated) for figure in allowed)
        if currency in ("EUR", "USD") and first_told("currency", [cell.words, cell.header]) == "UAH":
            fits = abs(net) * _LIKELY_EXCHANGE[0] <= stated <= abs(net) * _LIKELY_EXCHANGE[1]
        if stated and not fits:
            raise Doubt("amount", shown=f"{written(rounded(net, 2))} ≠ {written(stated)} ({cell.header})")


def _from_sum(row: Row, total: Decimal | None) -> Price:
    """The price that follows from a sum without VAT, in a book that has no price."""
    sums = [cell for cell in _sums(row) if _vat_state(row, cell) == "without"]
    if len(sums) != 1 or not total:
        raise Doubt("price")
    value = _sum_in(row, sums[0]) / total
    row.assume("price-from-sum")
    return Price(value, _currency_of(row, [sums[0].words, sums[0].header], value, "tcm"))
