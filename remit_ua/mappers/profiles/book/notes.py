"""Words beside a deal that may contradict its columns: its notes, its headings, the title and the footnotes."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from remit_ua.mappers.profiles.book.amounts import size_of
from remit_ua.mappers.profiles.book.contract import reference_in
from remit_ua.mappers.profiles.book.deal import Deal
from remit_ua.mappers.profiles.book.parties import ROLES
from remit_ua.mappers.profiles.book.questions import TOPICS, Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Row, first_told, less_names
from remit_ua.mappers.tables.sheet import Sheet
from remit_ua.schemas import vocabulary

_EVEN_LOADS = ("BL", "PL", "OP")
_PRICES = ("price", "price_with_vat")
_VOLUMES = ("volume", "rate", "month_volume")
_MAY_HAVE_BRACKETS = ("number", "agreement", "counterparty", "buyer", "seller", "side", "load", "commodity")
_CLAUSE_END = re.compile(r";|,\s(?=.{12})|\.\s+(?=[A-ZА-ЯІЇЄ][a-zа-яіїє]{3})")
_FIGURE = re.compile(
    r"(?<![\w.,/№±-])(?<!№ )(?!1 ?000\b|20\d\d\b)(?:\d{1,3}(?: \d{3})+|\d{3,})(?:[.,]\d+)?(?![\w%/-]|[.,]\d)"
)
"""A price or a volume within words: no date, year, share or document's number."""
_VAT_WORDS = {"with": "with VAT", "without": "without VAT"}
_ONLY_IGNORE = {"ignore": TOPICS["note"].choices["ignore"]}


class _Claim(NamedTuple):
    """One thing that a note says, as a cell of this term would say it. `per` is the span that a volume is for."""

    term: str
    value: str


def attach(rows: Sequence[Row], lines: Mapping[int, str | None], sheet: Sheet) -> None:
    """Give each deal's row the notes that are about it, and the page those that are about all. `lines` are no deals."""
    deals = [row for row in rows if row.number not in lines]
    if not deals:
        return
    own: defaultdict[int, list[str]] = defaultdict(list)
    general = [*sheet.title, *sheet.marks.comments.get(sheet.header_row or 0, [])]
    by_contract = defaultdict(list)
    for row in deals:
        own[row.number] += [*sheet.marks.comments.get(row.number, []), *_in_brackets(row)]
        for cell in row.all("number"):
            by_contract[vocabulary.plain(reference_in(cell.text).number)].append(row)
    above: Row | None = None
    for row in rows:
        words = lines.get(row.number)
        if row.number not in lines:
            above = row
        elif not words or _is_total_or_signature(words):
            above = None
        elif named := [deal for number in _contracts_in(words) for deal in by_contract.get(number, ())]:
            for deal in named:
                own[deal.number].append(words)
        elif row.number > deals[-1].number:
            general.append(words)
        elif above and _is_remark(words):
            # It also heads the rows below. Under a name of its own, it can be answered otherwise for this one.
            own[above.number].append(f"{words} ({above.name})")
    for row in deals:
        row.notes = own[row.number]
    deals[0].page.notes = general


def _in_brackets(row: Row) -> list[str]:
    return [words for cell in row.all(*_MAY_HAVE_BRACKETS) for words in re.findall(r"\((.+?)\)", cell.text)]


def _is_total_or_signature(words: str) -> bool:
    return (vocabulary.has("total", words) and not vocabulary.has("price", words)) or vocabulary.has("signer", words)


def _contracts_in(words: str) -> list[str]:
    """What may be contracts' numbers in a line. A lone digit is one only after a number sign."""
    text = vocabulary.plain(words)
    if not vocabulary.has("contract", text) and "№" not in text:
        return re.findall(r"\w+(?:[/-]\w+)+", text)
    return re.findall(r"(?<=№)\d\b(?![/-])|(?<=№ )\d\b(?![/-])|\w[\w/-]*\w", text)


def _is_remark(words: str) -> bool:
    """Whether a line within the table reads as a remark on the row above it, and not as a heading."""
    is_set_apart = words[0] in "*(" or vocabulary.has("note", words) or vocabulary.has("price", words)
    return is_set_apart or (words[0].islower() and not vocabulary.meant("buy_sell", words))


@lru_cache(4096)
def _claims(words: str) -> tuple[_Claim, ...]:
    clauses = map(vocabulary.plain, _CLAUSE_END.split(less_names(words)))
    return tuple(claim for clause in clauses for claim in _claims_in(clause))


def _claims_in(clause: str) -> Iterator[_Claim]:
    of_price = vocabulary.has("price", clause)
    if not of_price and any(vocabulary.has(other, clause) for other in ("payment", "actual", "surcharge")):
        return
    # A bare 980 is a currency only in a column of currencies.
    yield from (_Claim("currency", code) for code in vocabulary.found("currency", re.sub(r"\d", "", clause)))
    if (vat := vocabulary.told("vat", clause)) and (of_price or not vocabulary.has("amount", clause)):
        yield _Claim("vat", _VAT_WORDS[vat])
    roles = [side for role, side in ROLES.items() if vocabulary.has(role, clause) and vocabulary.has("ours", clause)]
    if side := vocabulary.told("buy_sell", clause) or (len(roles) == 1 and roles[0]):
        yield _Claim("side", side)
    if (load := vocabulary.told("load_type", clause)) in _EVEN_LOADS:
        yield _Claim("load", load)
    if (days := vocabulary.told("days", clause)) in ("WD", "WN") and not re.search(r"\d", clause):
        yield _Claim("days", days)
    if (of_price or vocabulary.has("volume", clause)) and (figures := _FIGURE.findall(clause)):
        yield _Claim("figure", _digits(figures[-1]))
    if vocabulary.has("volume", clause) and not re.search(r"\d", clause):
        yield from (_Claim("per", span) for span in ("daily", "monthly") if vocabulary.has(span, clause))
    # "5 МВт" states a figure, and not the unit of the row's own.
    is_figure = re.search(rf"(?<!за )(?<!per )\b(?!1000)\d[\d.,]*\s*{vocabulary.sign('unit').pattern}", clause)
    for unit in vocabulary.found("unit", clause) if not is_figure else ():
        is_per = of_price or vocabulary.has("money", clause)
        yield _Claim("price_unit" if is_per and not vocabulary.has("volume", clause) else "unit", unit)


def _digits(figure: str) -> str:
    """A figure's significant digits, which are the same in every unit and way of writing."""
    return re.sub(r"\D", "", figure).strip("0")


def _near(row: Row) -> list[str]:
    """What is said of this row, or of its group."""
    return [*(cell.text for cell in row.all("note", "about", "status")), *row.notes, *row.section]


def _far(row: Row) -> list[str]:
    """What is said of the whole table."""
    return [*row.page.notes, *(words for words in row.page.asides if not _is_total_or_signature(words)), row.page.name]


def followed(row: Row) -> Row:
    """The row as it reads with the notes that a person has said are right."""
    if "follow" not in row.page.answers.get("note", {}).values():
        return row
    cells = dict(row.cells)
    for words, claim in _applying(row):
        if row.answer("note", words) != "follow":
            continue
        if claim.term == "per":
            cells["volume"] = [cell._replace(header=f"{claim.value} {cell.header}") for cell in row.all("volume")]
        elif claim.term != "figure":  # A new figure belongs in its column.
            cells[claim.term] = [Cell(claim.value, answered=True)]
    return replace(row, cells=cells)


def _applying(row: Row) -> Iterator[tuple[str, _Claim]]:
    """Each claim on a row with the words that make it, the nearest last. Its own cells outweigh the whole table's."""
    for words in _far(row):
        yield from ((words, claim) for claim in _claims(words) if not _says_itself(row, claim.term))
    for words in reversed(_near(row)):
        yield from ((words, claim) for claim in _claims(words))


def _says_itself(row: Row, term: str) -> bool:
    if term == "side":
        by_header = first_told("buy_sell", [cell.header for cell in row.all(*_VOLUMES)])
        return bool(row.all("side") or (row.all("buyer") and row.all("seller")) or by_header)
    if term in ("per", "figure"):
        return term == "figure"
    if term in ("load", "days"):
        return bool(row.all("load", "days", "hours"))
    cells = row.all(*(_VOLUMES if term == "unit" else _PRICES))
    return bool(row.all(term) or first_told(term.removeprefix("price_"), [cell.words for cell in cells]))


def checked(deal: Deal, rows: Sequence[Row]) -> Deal:
    """The deal with a doubt for each note on its rows that contradicts how they are read."""
    for row in rows:
        for words, claim in _applying(row):
            doubt = Doubt("note", words, choices=_ONLY_IGNORE if claim.term == "figure" else {})
            if row.answer("note", words) != "ignore" and doubt not in deal.doubts and _contradicts(claim, row, deal):
                deal.doubts.append(doubt)
    return deal


def _contradicts(claim: _Claim, row: Row, deal: Deal) -> bool:
    prices = row.all("price") or row.all("price_with_vat")
    match claim.term:
        case "side":
            read = deal.fields.get("f11")
        case "load":
            read = deal.fields.get("f52") if deal.fields.get("f52") in _EVEN_LOADS else None
        case "days":
            read = deal.fields.get("f53", "all")
        case "figure":
            figures = row.all(*_PRICES, *_VOLUMES, "amount", "amount_with_vat")
            return claim.value not in {_digits(cell.figure or cell.text) for cell in figures}
        case "currency":
            read = deal.fields.get("f37") or first_told("currency", _texts(prices, row.all("currency")))
        case "vat":
            read = _vat_of(row, prices)
        case "price_unit":
            unit = first_told("unit", _texts(prices, row.all("price_unit")))
            return unit is not None and size_of(unit) != size_of(claim.value)
        case "unit":
            units = _units_of_volume(row)
            return bool(units) and _kind_of(claim.value) not in map(_kind_of, units)
        case _:
            volumes = row.all("volume")
            is_read_so = any(vocabulary.has(claim.value, text) for text in _texts(volumes, row.all("unit")))
            return bool(volumes) and not is_read_so and not row.all("rate")
    return read not in (None, claim.value)


def _texts(cells: Sequence[Cell], beside: Sequence[Cell]) -> list[str]:
    """What tells of some figures, in the order in which it is believed: their own words, a column, their headers."""
    return [*(cell.words for cell in cells), *(cell.text for cell in beside), *(cell.header for cell in cells)]


def _vat_of(row: Row, prices: Sequence[Cell]) -> str | None:
    if row.all("price") and row.all("price_with_vat"):
        return None  # The two speak for themselves.
    state = first_told("vat", _texts(prices, row.all("vat")))
    if state is None and (rate := row.given("vat")):
        state = "without" if rate == "0" else "with"
    return state and _VAT_WORDS[state]


def _units_of_volume(row: Row) -> list[str]:
    own = [first_told("unit", _texts([cell], row.all("unit"))) for cell in row.all(*_VOLUMES)]
    titles = [line for line in (*row.page.headers, *row.page.title) if not vocabulary.has("money", line)]
    elsewhere = first_told("unit", [*(cell.text for cell in row.all("unit")), row.given("unit") or "", *titles])
    return list(filter(None, own)) or list(filter(None, [elsewhere]))


def _kind_of(unit: str) -> tuple[object, bool]:
    """A unit's size, and whether it is a day's. Megawatts and megawatt-hours are written for each other too often."""
    return size_of(unit), unit.endswith("/d")
