"""Which contract a row belongs to, when it was made, and whether it is to be reported at all."""

import re
from datetime import date
from typing import NamedTuple

from remit_ua.mappers.cells import CellError, times
from remit_ua.mappers.profiles.book.periods import clock_times, from_serial, is_period, period_of
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Row, less_names, without_names
from remit_ua.schemas import vocabulary

AGREEMENT_MARK = "-ДУ"
"""Parts the two numbers in the id of a deal that an additional agreement makes."""

_DATE_LAST = r"(?P<date>[«\"]?\d\d?[»\"]?[./\s-]+(?:\d\d?|[^\W\d_]+\.?)[./\s-]+\d{2,4}|\d{4}-\d\d-\d\d)(?!\d)"
_NUMBER_SIGN = r"(?:№|#|(?:номер|no|nr|n)(?![^\W\d_])(?![-/\d])\.?)"
_MARKED = {"struck": "закреслено / struck through", "hidden": "приховано / hidden"}
_BECAME_DATE = re.compile(r"^\d{4}-\d\d(-\d\d)?(T|$)|\d[.,]?\d*E\+\d")


class Reference(NamedTuple):
    """A contract's number and date as one text gives them, with any additional agreement's."""

    number: str = ""
    date: str = ""
    agreement: str = ""
    agreement_date: str = ""


def reference_in(text: str) -> Reference:
    """The parts of `№ 14 від 18.02.2026`, `14, ДУ №1 від 20.03.2026` or `ДУ 1 до договору 14`.

    Of several additional agreements, the last is the one that holds.
    """
    lowered = vocabulary.plain(text)
    marks = [m for m in vocabulary.sign("agreement").finditer(lowered) if _starts_agreement(lowered, m)]
    if not marks:
        return Reference(*_number_and_date(text))
    before, after = text[: marks[0].start()], text[marks[-1].end() :]
    if contract := re.search(rf"\b(до|к|to)\s+(?={vocabulary.sign('contract').pattern}|№)", vocabulary.plain(after)):
        before, after = after[contract.end() :], after[: contract.start()]
    agreement, day = _number_and_date(after)
    return Reference(*_number_and_date(before), _agreement_number(agreement, day), day)


def _agreement_number(words: str, day: str) -> str:
    """An agreement's own number, without any words after it. One with none goes by its day."""
    number = re.match(r"\d+(?:[/.]\w+)*", words)
    return number[0] if number else re.sub(r"\s+", "-", day) or "1"


def _starts_agreement(text: str, mark: re.Match[str]) -> bool:
    """Whether the word for an agreement stands apart, and is not some letters of a number such as `12/ДС-26`."""
    return not re.search(r"[\w/-]$", text[: mark.start()]) and not re.match(r"[-/]\w+[-/]", text[mark.end() :])


def _number_and_date(text: str) -> tuple[str, str]:
    lowered, day = vocabulary.plain(text), ""
    # After a bare space, a date needs a number before it: `№ 01-02-26` is a number.
    before_date = rf"(?:^|\s){vocabulary.sign('dated').pattern}\s*|[,(]\s*|(?<=\d)\s+"
    dated = re.search(f"(?:{before_date}){_DATE_LAST}", lowered)
    if dated and is_period(dated["date"]):
        text, day = text[: dated.start()], text[dated.start("date") : dated.end("date")]
        lowered = lowered[: dated.start()]
    lead = re.match(rf".*?(?<![\w/-]){_NUMBER_SIGN}|.*?№|\s*{vocabulary.sign('contract').pattern}[.\s]", lowered)
    number = text[lead.end() if lead else 0 :].strip(" .,;:()")
    return re.sub(r"\s+", "-", re.sub(r"\s*([-/])\s*", r"\1", number)), day


def _reference(row: Row) -> Reference:
    cell = row.one("number")
    if cell and cell.typed and _BECAME_DATE.search(cell.text):
        raise Doubt("number", cell.text)
    reference = reference_in(cell.text) if cell else Reference()
    if (parent := row.one("parent")) and _is_agreement(row):
        own_number = reference.agreement or reference.number
        return Reference(
            reference_in(parent.text).number, "", own_number or "1", reference.agreement_date or reference.date
        )
    if parent and not reference.number:
        reference = reference_in(parent.text)
    remarks = [each for each in row.all("about", "note") if _names_agreement(each.text)]
    agreement = row.one("agreement") or (remarks[0] if remarks else None)
    if agreement is None:
        return reference
    if agreement.typed and re.match(r"\d{4}-\d\d-\d\d", agreement.text):
        return reference._replace(agreement=agreement.text[:10], agreement_date=agreement.text)
    own = reference_in(agreement.text)
    number, day = (own.agreement, own.agreement_date) if own.agreement else (own.number, own.date)
    return reference._replace(agreement=_agreement_number(number, day), agreement_date=day)


def _names_agreement(words: str) -> bool:
    """Whether a remark starts by naming an additional agreement."""
    return bool(vocabulary.sign("agreement").match(vocabulary.plain(words)))


def _is_agreement(row: Row) -> bool:
    """Whether a row that names another contract is an additional agreement to it, and no deal under a framework."""
    is_named_so = any(_names_agreement(cell.text) for cell in row.all("about", "note", "number"))
    return is_named_so or vocabulary.has("to-contract", row.all("parent")[0].header)


def id_of(row: Row) -> str:
    """The contract's number, and the additional agreement's after it."""
    reference = _reference(row)
    if not reference.number:
        raise Doubt("number", cell.text if (cell := row.one("number")) else "")
    if not reference.agreement:
        return reference.number
    row.assume("agreement")
    return f"{reference.number}{AGREEMENT_MARK}{reference.agreement}"


def contract_number(ident: str) -> str:
    """The number of the contract that an additional agreement's deal belongs to."""
    return ident.partition(AGREEMENT_MARK)[0]


def made_on(row: Row) -> str:
    """When the deal was made: the day of its additional agreement, or else of its contract, with any time."""
    reference, cell = _reference(row), row.one("date")
    if reference.agreement:
        own = row.one("agreement_date") or (Cell(reference.agreement_date) if reference.agreement_date else None)
        words = " ".join(cell.text for cell in row.all("number", "agreement"))
        answer = row.answer("agreement_date", words)
        is_contract_date = not cell or (
            vocabulary.has("contract-alone", cell.header) and not vocabulary.has("agreement", cell.header)
        )
        if not (own or answer) and is_contract_date:
            raise Doubt("agreement_date", words)
        cell = Cell(answer) if answer else own or cell
    elif reference.date and not row.all("date"):
        cell = Cell(reference.date)
    if cell is None:
        raise Doubt("date")
    clocks = [clock for each in (cell, *row.all("time")) for clock in clock_times(each.text) if clock != "00:00"]
    offset = re.search(r"(?<=:\d\d)(Z|[+-]\d\d:\d\d)$", cell.text)
    in_utc = any(re.search("UTC|GMT", each.header) for each in (cell, *row.all("time")))
    day = day_in(row, cell.text, "date").isoformat()
    return f"{day} {clocks[0]}{offset[0] if offset else 'Z' * in_utc}" if clocks else day


def terminated_on(row: Row) -> date | None:
    """The day on which the contract was ended early."""
    cell = row.one("terminated")
    return day_in(row, cell.text, "terminated") if cell else None


def day_in(row: Row, text: str, topic: str) -> date:
    """The one day that a cell gives."""
    try:
        period = period_of(re.sub(r"(?<=:\d\d)(Z|[+-]\d\d:\d\d)$", "", from_serial(text)), None, row.page.day_first)
        return period[0] if period and period[0] == period[1] else times.parse_date(text, row.page.day_first)
    except ValueError as error:
        if isinstance(error, CellError) and error.cause == "ambiguous-date":
            raise Doubt("date_order", shown=text) from None
        raise Doubt(topic, text) from None


def _status_in(cell: Cell) -> str | None:
    """A status as words. Under a header such as "Cancelled", a yes or a no is read with that header."""
    says_yes, says_no = (vocabulary.is_only(sign, cell.text) for sign in ("yes", "no"))
    if not (says_yes or says_no):
        return cell.text
    harmless = (
        says_no
        if vocabulary.has("termination", cell.header)
        else says_yes and vocabulary.told("status", cell.header) == "deal"
    )
    return None if harmless else f"{cell.header}: {cell.text}"


def reason_to_leave_out(row: Row) -> str | None:
    """The words that mark a row as no deal to report. Words and marks that may mean so are asked about."""
    return _by_its_words(row) or _by_its_notes(row) or _by_its_mark(row)


def _by_its_notes(row: Row) -> str | None:
    harmless = {"deal", "doubtful"} if row.all("terminated") else {"deal"}
    for words in (*(cell.text for cell in row.all("note")), *row.notes, *row.page.notes):
        if set(vocabulary.found("status", less_names(words))) - harmless:
            answer = row.answer("status", words)
            if answer == "skip":
                return words
            if answer != "deal":
                raise Doubt("status", words)
    return None


def _by_its_mark(row: Row) -> str | None:
    """A mark says nothing of why it was made, so a row is left out for one only by an answer for that very row."""
    if row.mark is None or (row.mark == "struck" and row.all("terminated")):
        return None
    answer = row.answer(row.mark, row.name)
    if answer == "skip":
        return _MARKED[row.mark]
    for_all = row.page.given.get(row.mark) in ("deal", "all") or "all" in row.page.answers.get(row.mark, {}).values()
    if answer != "deal" and not for_all:
        raise Doubt(row.mark, row.name)
    return None


def _by_its_words(row: Row) -> str | None:
    ended = bool(row.all("terminated"))
    statuses = [words for cell in row.all("status") if (words := _status_in(cell))]
    remarks = [cell.text for cell in row.all("about", "note")] + [*row.section, row.page.name]
    for words in (*statuses, *remarks):
        answer = row.answer("status", words)
        marks = set(vocabulary.found("status", without_names(words))) - ({"doubtful"} if ended else set())
        is_status = words in statuses
        if answer == "skip" or (not answer and is_status and marks == {"draft"}):
            return words
        is_known = (marks == {"deal"} and not vocabulary.is_only("no", words.rpartition(":")[2])) or (
            ended and not marks
        )
        is_odd = bool(marks - {"deal"} or vocabulary.found("other_trade", without_names(words)))
        # An agreement that is mentioned in passing may have changed the row's terms, or its date.
        is_odd |= bool(reference_in(words).agreement_date) and not _names_agreement(words)
        if answer != "deal" and (is_odd or (is_status and not is_known)):
            raise Doubt("status", words)
    return None
