"""Who buys from whom."""

from collections.abc import Sequence
from typing import NamedTuple

from remit_ua.mappers.profiles.book.firms import as_choices, code_in
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Row, first_told
from remit_ua.schemas import vocabulary

OTHER_SIDE = {"B": "S", "S": "B"}
ROLES = {"buyer": "B", "seller": "S"}


class _Named(NamedTuple):
    """What a row's buyer and seller columns settle."""

    side: str | None
    counterparty: Sequence[Cell]


def participant_of(row: Row) -> str:
    """The code of the firm whose book this is."""
    cells = row.all("participant") or [Cell(name) for name in filter(None, [row.given("participant")])]
    if not cells:
        raise Doubt("participant")
    return firm_of(row, cells, "participant")


def firm_of(row: Row, cells: Sequence[Cell], topic: str) -> str:
    """The code of the one firm that these cells name. A code decides, unless the name beside it is another firm's."""
    directory = row.page.directory
    together = " ".join(cell.text for cell in cells)
    if answer := row.answer(topic, together):
        cells = [Cell(answer)]
    coded = [cell.text for cell in cells if code_in(cell.text)]
    codes = {directory.code_of(text) for text in coded}
    named = [firm for cell in cells if cell.text not in coded for firm in directory.named(cell.text)]
    known = codes - {None} if coded else {firm.ecrb for firm in named}
    # Without a register, an EDRPOU beside a code that can be reported is only a second name for it.
    known = {code for code in known if code and not code.isdigit()} or known
    if len(known) == 1 and (not named or known <= {firm.ecrb for firm in named}):
        return known.pop() or ""
    by_code = [firm for code in codes if code and (firm := directory.firms.find(code))]
    likely = [firm for cell in cells if cell.text not in coded for firm in directory.like(cell.text)]
    raise Doubt(topic, together, choices=as_choices([*by_code, *likely]))


def counterparty_of(row: Row) -> str:
    """The code of the other party."""
    cells = _by_roles(row).counterparty or row.all("counterparty")
    if not cells:
        names = [words for words in (row.page.name, *row.section) if is_firm(row, words)]
        cells = [Cell(name) for name in filter(None, [*names[-1:], row.given("counterparty")])][:1]
    if not cells:
        raise Doubt("counterparty")
    code = firm_of(row, cells, "counterparty")
    if code == _own_code(row):
        raise Doubt("counterparty", " ".join(cell.text for cell in cells))
    return code


def is_firm(row: Row, words: str) -> bool:
    """Whether some words name a firm, in the register or not."""
    return vocabulary.has("legal-form", words) or bool(row.page.directory.named(words))


def side_of(row: Row) -> str:
    """Whether the participant buys or sells. All that the row itself says of it must agree."""
    amounts = row.all("volume", "rate", "month_volume")
    stated = [_side_in(row, cell) for cell in row.all("side")]
    stated += [first_told("buy_sell", [cell.header for cell in amounts]), _by_sign(row, amounts)]
    roles = _by_roles(row)
    both_named = bool(row.all("buyer") and row.all("seller"))
    sides = {side for side in (*stated, roles.side if both_named else None) if side}
    if len(sides) > 1:
        words = " ".join(cell.text for cell in row.all("side", "buyer", "seller")) or amounts[0].text
        sides = {side for side in [_code(row.answer("side", words))] if side}
        if not sides:
            raise Doubt("side", words)
    if sides:
        return sides.pop()
    around = first_told("buy_sell", row.around()) or _code(row.given("side"))
    around = around or vocabulary.told("buy_sell", row.page.heading)
    # A column headed "supplier" on a sheet of sales is headed loosely, or the sheet is: a person must say.
    if roles.side and around and around != roles.side and not row.given("side"):
        raise Doubt("side")
    if side := around or roles.side:
        if not row.given("side"):
            row.assume("side-by-heading" if around else "side-by-role")
        return side
    raise Doubt("side")


def _code(words: str | None) -> str | None:
    letter = (words or "").strip().upper()
    return letter if letter in OTHER_SIDE else vocabulary.told("buy_sell", words or "")


def _side_in(row: Row, cell: Cell) -> str | None:
    if answer := _code(row.answer("side", cell.text)):
        return answer
    roles = [side for role, side in ROLES.items() if vocabulary.has(role, cell.text)]
    theirs = vocabulary.has("counterparty", cell.header)
    ours = vocabulary.has("ours", cell.header) or vocabulary.has("ours", cell.text)
    if (side := _code(cell.text)) and not theirs:
        return side
    if len(roles) == 1 and theirs != ours:
        return roles[0] if ours else OTHER_SIDE[roles[0]]
    if len(vocabulary.found("buy_sell", cell.text)) == 2:
        return None  # "A contract of sale and purchase" says nothing.
    raise Doubt("side", cell.text)


def _by_sign(row: Row, amounts: Sequence[Cell]) -> str | None:
    """The side that a volume's sign tells, in a book that uses signs so."""
    negative = [cell.text for cell in amounts if cell.text.lstrip()[:1] in "-−–"]
    minus = _code(row.given("minus"))
    if negative and not minus:
        raise Doubt("minus", shown=negative[0])
    return minus and (minus if negative else OTHER_SIDE[minus])


def _own_code(row: Row) -> str | None:
    try:
        return participant_of(row)
    except Doubt:
        return None


def _is_own(row: Row, cells: Sequence[Cell]) -> bool:
    try:
        return bool(cells) and firm_of(row, cells, "counterparty") == _own_code(row)
    except Doubt:
        return all(vocabulary.is_only("ours", cell.text) for cell in cells)


def _by_roles(row: Row) -> _Named:
    buyer, seller = row.all("buyer"), row.all("seller")
    if _is_own(row, buyer):
        return _Named("B", seller)
    if _is_own(row, seller):
        return _Named("S", buyer)
    if not (buyer and seller):
        return _Named("S" if buyer else "B" if seller else None, buyer or seller)
    participant_of(row)
    # One of the two must be the participant, under a name that the register does not know.
    for cells in (buyer, seller):
        firm_of(row, cells, "counterparty")
    raise Doubt("participant", shown=" / ".join(cells[0].text for cells in (buyer, seller)))
