"""What a column's header says that it holds."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from remit_ua.mappers.profiles.book.periods import months_of, one_day
from remit_ua.mappers.profiles.hours import hour_number, hour_of_range
from remit_ua.mappers.tables.annex import column_letter
from remit_ua.schemas import vocabulary

_LONGEST_HEADER = 120
MANY_HOURS = 20
"""So many numbered columns make a table a schedule."""


@lru_cache(4096)
def term_of(header: str) -> str | None:
    """The term that a header names, if it names one."""
    if not header.strip() or len(header) > _LONGEST_HEADER:
        return None
    for signs, term in vocabulary.headings():
        if all(vocabulary.has(sign.removeprefix("!"), header) != sign.startswith("!") for sign in signs):
            return "month_volume" if term in ("volume", "period", "month") and month_in(header) else term
    return "month_volume" if month_in(header) or months_of(header) else None


def month_in(header: str) -> str | None:
    """The month that a header names, with its year if it gives one, as a period is written."""
    if months_of(header):
        return header
    if month := vocabulary.told("month", header):
        year = re.search(r"20\d\d", header)
        return f"m{month} {year[0] if year else ''}".strip()
    return None


def hour_in(header: str) -> tuple[int, bool] | None:
    """The hour that a header or a cell stands for, and whether it is a range by the clock, which gives its start."""
    words = re.sub(r"(?i)^[^\d]*(год\w*|час\w*|hours?|\bh|\bг)[^\d]*|\s*(год\w*|час\w*|ч|h)\.?$", "", header.strip())
    if (start := hour_of_range(words)) is not None:
        return start, True
    number = hour_number(words)
    return (number, False) if number is not None and number <= 31 else None


def is_axis(header: str) -> bool:
    """Whether a header is an hour or a day of a schedule."""
    return hour_in(header) is not None or one_day(header) is not None


def labels_of(headers: Sequence[str]) -> list[str]:
    """A name of its own for each column: its header, numbered if it comes again, or else its letter."""
    seen: Counter[str] = Counter()
    labels = []
    for place, header in enumerate(headers):
        seen[header] += 1
        repeated = f"{header} ({seen[header]})" if seen[header] > 1 else header
        labels.append(repeated if header else f"({column_letter(place)})")
    return labels


def weigh(row: Sequence[str]) -> int:
    """How much a row looks like the header of a book: the different terms that it names, and a schedule's hours."""
    cells = [cell.strip() for cell in row if cell.strip()]
    terms = {term_of(cell) for cell in cells if not re.search(r"\d\d[./-]\d\d|[\"«].*[\"»]", cell)} - {None}
    numbers = [hour[0] for cell in cells if (hour := hour_in(cell))]
    counts_up = len(numbers) >= MANY_HOURS and all(numbers[n + 1] == numbers[n] + 1 for n in range(MANY_HOURS - 1))
    days = sum(one_day(cell) is not None for cell in cells) if "hours" in terms else 0
    # A row that numbers a wide table's columns also counts up, but from its very first cell.
    hours = len(numbers) if counts_up and (len(numbers) < len(row) or terms) else 0
    return len(terms) + hours + days
