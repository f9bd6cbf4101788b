"""A period in one cell: a range of days, a month, a quarter, a year."""

import re
from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

from remit_ua.mappers.cells import CellError, times
from remit_ua.schemas import vocabulary

Period = tuple[date, date]

_YEAR = r"(?P<year>20\d\d|\d\d)"
_FULL_YEAR = r"(?P<year>20\d\d)"
_GAP = r"[\s.,'/-]*"
_PART = r"(?P<part>[mqh])(?P<n>\d\d?)(?!\d)"
_DAY = r"(?P<day>\d\d?)"
_FORMS = tuple(
    re.compile(form)
    for form in (
        rf"{_FULL_YEAR}[-./](?P<n>\d\d?)[-./]{_DAY}",
        rf"{_DAY}(?P<mark>[./-])(?P<n>\d\d?)(?P=mark){_YEAR}",
        rf"{_DAY}{_GAP}m(?P<n>\d\d?)(?!\d)(?:{_GAP}{_YEAR})?",
        rf"m(?P<n>\d\d?)[\s.]+{_DAY}[\s,]+{_FULL_YEAR}",
        rf"d(?P<ten>[123]){_GAP}m(?P<n>\d\d?)(?!\d)(?:{_GAP}{_YEAR})?",
        rf"{_PART}(?:{_GAP}{_YEAR})?",
        rf"{_FULL_YEAR}{_GAP}{_PART}",
        rf"(?P<n>\d\d?)[./-]{_FULL_YEAR}",
        rf"{_FULL_YEAR}[./-](?P<n>\d\d?)",
        r"(?P<n>\d\d)[./](?P<year>[2-4]\d)",
        rf"(?P<part>y){_GAP}{_YEAR}",
        rf"(?P<part>){_FULL_YEAR}",
    )
)
_UNFINISHED = tuple(
    re.compile(form)
    for form in (rf"{_DAY}[./](?P<n>\d\d?)\.?", _DAY, rf"m(?P<n>\d\d?)[\s.]+{_DAY}", rf"{_DAY}[\s,]+{_FULL_YEAR}")
)
"""The ends of a range that lean on the other end for their month or year."""
_MONTHS_IN = {"m": 1, "q": 3, "h": 6, "y": 12, "": 12}
_CLOCK = re.compile(r"[ t,]*\(?\b(?<![\d.:])(\d\d?:\d\d)(?::\d\d)?\)?|t(\d\d:\d\d):\d\d")
_SERIAL_DAY = date(1899, 12, 30)


class NoYearError(ValueError):
    """A period names no year, and none was given for it."""


@dataclass(frozen=True)
class _End:
    """One end of a period, or all of it, with what it leaves unsaid."""

    year: int | None
    month: int | None
    day: int | None = None
    months: int = 1
    ten_days: int | None = None

    def days(self) -> Period:
        if self.year is None:
            raise NoYearError
        first = date(self.year, self.month or 0, self.day if self.day is not None else 1)
        if self.day is not None:
            return first, first
        month = first.month + self.months - 1
        last = date(self.year, month, monthrange(self.year, month)[1])
        if self.ten_days:
            first = first.replace(day=10 * self.ten_days - 9)
            return first, last if self.ten_days == 3 else first + timedelta(9)
        return first, last


def period_of(text: str, year: int | None = None, day_first: bool | None = None) -> Period | None:
    """The first and the last day of a period; none if the text is no period, or reads as two.

    `year` is for a period that names none. A date with slashes that reads two ways raises `CellError`.
    """
    marked = _marked(text)
    if whole := _end(marked, _FORMS, day_first):
        return _days(whole, whole, year)
    readings = set()
    for dash in re.finditer(r"[-~/]", marked):
        sides = marked[: dash.start()], marked[dash.end() :]
        first, last = (_end(side, _UNFINISHED + _FORMS, day_first) for side in sides)
        if first and last and (first.day is None) == (last.day is None):
            readings.add(_days(first, last, year))
    readings.discard(None)
    return readings.pop() if len(readings) == 1 else None


def is_period(text: str) -> bool:
    """Whether a text is a period or a day, whatever its year and the order of its figures."""
    return any(period_of(text, 2024, day_first) for day_first in (True, False))


def period_within(text: str, year: int | None) -> Period | None:
    """The period that a longer text speaks of, such as a title or a product's name, if it speaks of just one."""
    marked = _marked(re.sub(r"№\s*\S+", " ", text))
    marked = re.sub(r"(?<![\d.])\d\d?(\.\d\d\.\d+|\s*m\d\d?\s*\d{4})", " ", marked)
    named = re.findall(r"(?<![a-z])(?:[mqh]\d\d?|y(?=[\s-]*\d))(?:[\s.'/-]*(?:20)?\d\d(?![\d:]))?", marked)
    return period_of(named[0], year) if len(named) == 1 else None


def months_of(text: str) -> bool:
    """Whether a text is just one month with its year, in figures."""
    return bool(re.fullmatch(r"20\d\d-\d\d|\d\d\.20\d\d", text.strip()))


def clock_times(text: str) -> list[str]:
    """The times of day that stand beside a period's dates, as `07:00`."""
    return [(alone or joined).zfill(5) for alone, joined in _CLOCK.findall(vocabulary.plain(text))]


@lru_cache(4096)
def one_day(text: str) -> date | None:
    """The day that a text is, if it is one and reads in one way."""
    try:
        return times.parse_date(text)
    except CellError:
        return None


def from_serial(text: str) -> str:
    """A date that a spreadsheet shows as its count of days, as a date. Any other text is kept."""
    is_serial = re.fullmatch(r"\d{5}", text) and 40_000 < int(text) < 60_000
    return (_SERIAL_DAY + timedelta(int(text))).isoformat() if is_serial else text


@lru_cache(4096)
def _marked(text: str) -> str:
    """A period with its words turned into marks: `m3` for March, `q2`, `h1`, `d1` for ten days, and `~` for "to"."""
    marked = _CLOCK.sub(" ", vocabulary.plain(text))
    marked = re.sub(r'[«»"“”]|(?<=\d)-?(?:st|nd|rd|th|го|ий|й)\b', "", re.sub(r"[–—−‑]|\.{2,}|…|→", "-", marked))
    marked = vocabulary.replaced("month", marked, lambda month: f" m{month} ")
    marked = vocabulary.replaced("ordinal", marked, str)
    for sign, mark in (("quarter", "q"), ("half-year", "h"), ("ten-days", "d")):
        word = vocabulary.sign(sign).pattern
        marked = re.sub(rf"(?<![\dmqhd])([1-4])\s*-\s*([1-4])\s*{word}\.?", rf"{mark}\1-{mark}\2 ", marked)
        marked = re.sub(rf"(?<![\dmqhd])([1-4])\s*{word}\.?", rf"{mark}\1 ", marked)
        marked = re.sub(rf"{word}\.?\s*([1-4])(?!\d)", rf"{mark}\1 ", marked)
    for sign, mark in (("calendar-year", "y"), ("until", "~"), ("period-filler", " ")):
        marked = vocabulary.sign(sign).sub(mark, marked)
    return " ".join(marked.split())


def _end(text: str, forms: tuple[re.Pattern[str], ...], day_first: bool | None) -> _End | None:
    text = text.strip(" .,")
    for form in forms:
        if not (found := form.fullmatch(text)):
            continue
        parts = found.groupdict()
        year, number, day, ten = (int(parts[name]) if parts.get(name) else None for name in ("year", "n", "day", "ten"))
        year = year + 2000 if year is not None and year < 100 else year
        if forms is not _FORMS and day and number and number > 12 and not year and "m" not in text:
            continue  # 03.26 is a month, not a day.
        if parts.get("mark") == "/":
            return _with_slashes(f"{day}/{number}/{year}", day_first)
        months = _MONTHS_IN[parts.get("part", "m")]
        month = 1 if months == 12 else None if number is None else (number - 1) * months + 1
        return _End(year, month, day, months, ten)
    return None


def _with_slashes(text: str, day_first: bool | None) -> _End | None:
    try:
        day = times.parse_date(text, day_first)
    except CellError as error:
        if error.cause == "ambiguous-date":
            raise
        return None
    return _End(day.year, day.month, day.day)


def _days(first: _End, last: _End, year: int | None) -> Period | None:
    """The period between two ends, each of which takes from the other what it does not say."""
    month = first.month if first.month is not None else last.month
    last = replace(last, month=last.month if last.month is not None else month)
    crosses_new_year = (month or 0) > (last.month or 0)
    if first.year is None and last.year is not None:
        year = last.year - crosses_new_year
    first = replace(first, month=month, year=first.year or year)
    last = replace(last, year=last.year or (first.year and first.year + crosses_new_year))
    if month is None:
        return None
    try:
        period = first.days()[0], last.days()[1]
    except NoYearError:
        raise
    except ValueError:
        return None
    return period if period[0] <= period[1] else None
