"""Dates and moments in ISO 8601 and as they are written in Ukraine."""

import re
from collections.abc import Set
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.cells import CellError
from remit_ua.schemas import vocabulary
from remit_ua.schemas.codes import latin

YEARS = range(1900, 2201)

_DATE = re.compile(
    r"(?:(?P<a>\d{1,4})(?P<mark>[-./])(?P<b>\d\d?)(?P=mark)(?P<c>\d{1,4})|(?P<compact>\d{8}))(?!\d)"
    r"(?: ?(?:POKY|ГOДA|[PГ]\.?(?!M)))?",
    re.ASCII,
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|-?го)?"
_DAY_MONTH = re.compile(rf"\W*{_DAY}\W*<(?P<month>\d+)>\W*(?P<year>\d{{4}}|\d\d)(?![\d:])")
_MONTH_DAY = re.compile(rf"\W*<(?P<month>\d+)>\W*{_DAY}\W+(?P<year>\d{{4}})(?!\d)")
_ZONE = r"(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)"
_CLOCK = re.compile(
    rf"(?P<h>\d\d?):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d)(?:[.,](?P<fraction>\d+))?)? ?(?P<half>[AP]M)? ?{_ZONE}?", re.ASCII
)
_ZONE_ALONE = re.compile(r"Z|[+-]\d\d:\d\d", re.ASCII)
_SLASHED = {
    "day": r"(?:^|[^\d/]|\d{4}/)(?:1[3-9]|2\d|3[01])/(?:0?[1-9]|1[0-2])/\d{4}",
    "month": r"(?:^|[^\d/]|\d{4}/)(?:0?[1-9]|1[0-2])/(?:1[3-9]|2\d|3[01])/\d{4}",
}


def order_signs(values: pa.Array, known: Set[str] = frozenset()) -> frozenset[str]:
    """What stands first in a column's dates with slashes, `day` or `month`, added to what its earlier rows showed."""
    if not pc.any(pc.match_substring(values, "/")).as_py():
        return frozenset(known)
    return frozenset({*known, *(s for s in _SLASHED if pc.any(pc.match_substring_regex(values, _SLASHED[s])).as_py())})


def day_first_from(signs: Set[str]) -> bool | None:
    """Whether the day stands first, where a column's signs settle it."""
    return "day" in signs if len(signs) == 1 else None


def parse_date(text: str, day_first: bool | None = None) -> date:
    """The date in a cell, which may carry a midnight. `day_first` matters only for a date like `01/02/2026`."""
    day, rest = _split(text, day_first)
    if rest and not _ZONE_ALONE.fullmatch(rest) and parse_clock(rest)[0]:
        raise CellError("date")
    return day


def parse_instant(text: str, zone: str, day_first: bool | None = None, date_alone: str | None = None) -> datetime:
    """The moment in a cell, in UTC, to the microsecond.

    `zone` is that of a time that names none. `date_alone` is the UTC time of day that a bare date takes.
    """
    day, rest = _split(text, day_first)
    if not rest:
        if date_alone is None:
            raise CellError("no-time")
        rest = date_alone.removesuffix("Z") + "Z"
    clock, offset = parse_clock(rest)
    local = datetime.combine(day, datetime.min.time()) + clock
    moment = (local - (offset_in(zone, local) if offset is None else offset)).replace(tzinfo=UTC)
    if moment.year not in YEARS:
        raise CellError("year")
    return moment


def parse_clock(text: str) -> tuple[timedelta, timedelta | None]:
    """A time of day, up to 24:00, and its offset from UTC if it names one."""
    found = _CLOCK.fullmatch(_plain(text))
    if not found:
        raise CellError("time")
    hour = int(found["h"])
    if found["half"]:
        if not 1 <= hour <= 12:
            raise CellError("time")
        hour = hour % 12 + (12 if found["half"] == "PM" else 0)
    micro = int((found["fraction"] or "")[:6].ljust(6, "0"))
    clock = timedelta(hours=hour, minutes=int(found["m"]), seconds=int(found["s"] or 0), microseconds=micro)
    offset = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    if clock > timedelta(days=1) or offset > timedelta(hours=14):
        raise CellError("time")
    return clock, (-offset if found["sign"] == "-" else offset) if found["zone"] else None


def offset_in(zone: str, local: datetime) -> timedelta:
    """A local time's offset from UTC. One that the clocks show twice, or never, is refused."""
    rules = ZoneInfo(zone)
    first, second = (rules.utcoffset(local.replace(fold=fold)) or timedelta() for fold in (0, 1))
    if first > second:
        one, other = (local.replace(tzinfo=rules, fold=fold).isoformat() for fold in (0, 1))
        raise CellError("repeated-hour", zone=zone, one=one, other=other)
    if first < second:
        raise CellError("missing-hour", zone=zone)
    return first


def written(moment: datetime) -> str:
    """A moment in UTC, with a fraction of a second only where it is not zero."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat("T", "microseconds").rstrip("0").rstrip(".") + "Z"


def _plain(text: str) -> str:
    return " ".join(latin(text).replace("−", "-").split())


def _in_figures(text: str) -> str:
    """A text that starts with a date such as `17 лютого 2026 р.` or `Feb 17, 2026`, with that date in figures."""
    marked = vocabulary.replaced("month", text, lambda month: f"<{month}>")
    found = _DAY_MONTH.match(marked) or _MONTH_DAY.match(marked)
    return f"{found['day']}.{found['month']}.{found['year']} {marked[found.end() :]}" if found else text


def _split(text: str, day_first: bool | None) -> tuple[date, str]:
    """The date that a cell starts with, and what follows it."""
    plain = _plain(text if _DATE.match(_plain(text)) else _in_figures(text))
    found = _DATE.match(plain)
    if not found:
        raise CellError("date")
    if digits := found["compact"]:
        year, month, day = digits[:4], digits[4:6], digits[6:]
    elif len(found["a"]) == 4:
        year, month, day = found["a"], found["b"], found["c"]
    else:
        day, month, year = found["a"], found["b"], found["c"]
        if len(year) == 2 and found["mark"] == ".":
            year = "20" + year
        if found["mark"] == "/" and len(year) == 4 and _month_first(int(day), int(month), year, day_first):
            day, month = month, day
    try:
        result = date(int(year), int(month), int(day))
    except ValueError:
        raise CellError("date") from None
    if len(year) != 4 or len(day) > 2:
        raise CellError("date")
    if result.year not in YEARS:
        raise CellError("date" if digits else "year")
    return result, plain[found.end() :].lstrip(", ").removeprefix("T")


def _month_first(first: int, second: int, year: str, day_first: bool | None) -> bool:
    if first == second or not (1 <= first <= 12 and 1 <= second <= 12):
        return second > 12
    if day_first is None:
        raise CellError("ambiguous-date", one=f"{year}-{second:02}-{first:02}", other=f"{year}-{first:02}-{second:02}")
    return not day_first
