"""Volume and price, brought to one unit and to a price without VAT."""

from dataclasses import dataclass
from decimal import Decimal

from remit_ua.mappers.cells.numbers import written
from remit_ua.mappers.profiles.book.delivery import Shape
from remit_ua.mappers.profiles.book.periods import Period
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Row, first_told
from remit_ua.mappers.profiles.forms import rounded
from remit_ua.schemas import vocabulary
from remit_ua.schemas.annexes.deal_codes import CURRENCY

_THOUSAND = Decimal(1000)
_SIZES = {
    "KW": 1 / _THOUSAND,
    "MW": Decimal(1),
    "GW": _THOUSAND,
    "cm": 1 / _THOUSAND,
    "tc": Decimal(1),
    "mc": _THOUSAND,
}
"""By a unit's first letters, how many of MWh, MW or tcm it is."""
_WITH_VAT = Decimal("1.2")
_ROUNDING = Decimal("0.005")
"""How far a sum may be from price times volume, as a share."""
_LIKELY_MW = 100
_MOST_MW = 500
_LIKELY_PRICES = {("UAH", "MWh"): (300, 30_000), ("UAH", "tcm"): (3_000, 100_000)}
_LIKELY_ABROAD = {"MWh": (5, 700), "tcm": (50, 3_000)}


def reported(number: Decimal) -> str:
    """A number as it is reported, to five decimals."""
    return written(rounded(number, 5))


def is_near(one: Decimal, other: Decimal) -> bool:
    """Whether two figures differ by no more than a book's rounding."""
    return abs(one - other) <= abs(other) * _ROUNDING


@dataclass(frozen=True)
class Quantity:
    """A volume in MWh or tcm."""

    value: Decimal
    unit: str
    per: str = "period"
    """`hour`, `day`, `month` or `period`."""

    def total(self, period: Period, shape: Shape, zone: str) -> Decimal:
        """What it comes to over a period."""
        if self.per == "hour":
            return self.value * shape.hours_in(period, zone)
        return self.value * len(shape.days_in(period)) if self.per == "day" else self.value


def size_of(unit: str) -> tuple[Decimal, str]:
    """How many MWh or tcm a unit is, and which of the two."""
    return _SIZES[unit[:2]], "tcm" if "cm" in unit else "MWh"


def unit_named(words: str | None) -> str | None:
    """The unit that an answer or a cell names."""
    return vocabulary.told("unit", words or "")


def quantity_of(row: Row, term: str) -> Quantity | None:
    """What a row's `volume` or `rate` says."""
    cell = row.one(term)
    if cell is None:
        return None
    value, unit = abs(row.value(cell, term)), _unit_of(row, cell, term)
    size, whole = size_of(unit)
    if unit.endswith("/d") or vocabulary.has("daily", cell.header):
        return Quantity(value * size, whole, "day")
    if unit.endswith(("W", "/h")) or term == "rate":
        return Quantity(value * size, whole, "hour")
    return Quantity(value * size, whole, "month" if vocabulary.has("monthly", cell.header) else "period")


def _unit_of(row: Row, cell: Cell, term: str) -> str:
    if answer := unit_named(row.answer("unit", cell.header)):
        return answer
    in_row = unit_named(cell.words)
    for named in row.all("unit") if not in_row and (term == "volume" or not row.all("volume")) else ():
        in_row = unit_named(row.answer("unit", named.text) or named.text)
        if in_row is None:
            raise Doubt("unit", named.text)
    in_header = unit_named(cell.header)
    if not in_row and not in_header and (given := unit_named(row.given("unit"))):
        return given
    titled = unit_named(row.page.heading) if not vocabulary.has("money", row.page.heading) else None
    unit = in_row or in_header or titled
    if unit is None and term == "rate" and row.value(cell, term) <= _LIKELY_MW:
        row.assume("megawatts")
        return "MW"
    if unit is None:
        raise Doubt("unit", shown=cell.header)
    if not _fits(row, cell, term, unit, bool(in_row)):
        raise Doubt("unit", cell.header)
    return unit


def _fits(row: Row, cell: Cell, term: str, unit: str, in_row: bool) -> bool:
    """Whether a unit is of the kind that its column calls for. Accountants often write МВт for МВт·год."""
    if term == "rate":
        by_the_hour = vocabulary.has("hourly", cell.header) or "/" in cell.header
        return unit.endswith(("W", "/h", "/d")) or by_the_hour or vocabulary.has("daily", cell.header)
    if not unit.endswith("W"):
        return True
    could_be_a_rate = abs(row.value(cell, term)) * size_of(unit)[0] <= _MOST_MW
    return could_be_a_rate and (in_row or cell.header.isascii())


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
        _check_sums(row, net * total)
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
    flags = [each.text for each in row.all("vat", "price_unit", "note")]
    state = first_told("vat", [cell.words, *flags]) if not row.all("price") or not row.all("price_with_vat") else None
    by_header = "with" if term == "price_with_vat" else vocabulary.told("vat", cell.header)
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


def _check_sums(row: Row, net: Decimal) -> None:
    """A sum that the book states shows up a unit, a period or hours that were misread."""
    for cell in _sums(row):
        stated = _sum_in(row, cell)
        allowed = [net] if _vat_state(row, cell) == "without" else [net, net * _WITH_VAT]
        if stated and not any(is_near(abs(figure), stated) for figure in allowed):
            raise Doubt("amount", shown=f"{written(rounded(net, 2))} ≠ {written(stated)} ({cell.header})")


def _from_sum(row: Row, total: Decimal | None) -> Price:
    """The price that follows from a sum without VAT, in a book that has no price."""
    sums = [cell for cell in _sums(row) if _vat_state(row, cell) == "without"]
    if len(sums) != 1 or not total:
        raise Doubt("price")
    value = _sum_in(row, sums[0]) / total
    row.assume("price-from-sum")
    return Price(value, _currency_of(row, [sums[0].words, sums[0].header], value, "tcm"))
