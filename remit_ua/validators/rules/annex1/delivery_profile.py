"""A delivery profile laid out on the calendar: how long each of its intervals really delivers."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from remit_ua.schemas.calendar import GAS_DAY_START, KYIV, Calendar
from remit_ua.validators.rules.deals.conditions import parts

Ints = NDArray[np.int64]

HOUR, DAY = 3600, 86400
LONGEST_YEARS = 50
_MOST_DELIVERIES = 2_000_000
_WEEK = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_EVERY_DAY, _WORKING_WEEK = 0b1111111, 0b0011111
_ZONES = {
    **dict.fromkeys(("10YAT", "10YCZ", "10YDE", "10YHU", "10YPL", "10YSK"), "Europe/Warsaw"),
    **dict.fromkeys(("10YRO", "10YCA-BULGARIA"), "Europe/Bucharest"),
    "10Y1001A1001A990": "Europe/Chisinau",
}


class Reading(NamedTuple):
    """One way to understand a profile's end date, with what each interval then delivers."""

    end: date
    """The last date on which a day of delivery starts."""
    seconds: Ints
    days: Ints | None
    """None unless every interval is a whole day, so that a daily quantity applies to it."""


@dataclass(frozen=True)
class DeliveryProfile:
    """What follows from a record's zone, dates, days of the week and intervals."""

    readings: tuple[Reading, ...] = ()
    """Two where the end date may be the last day of delivery or the morning after it; none if hours are unknown."""
    certain: bool = True
    """Whether the first reading may be taken without a stated total to bear it out."""
    fault: str | None = None
    """`malformed`, `dates`, `overlap`, `too-long` or `idle`."""
    detail: str | None = None
    daily_seconds: int = 0
    """The intervals' lengths by the clock, added up."""


def zone_time(eic: str) -> ZoneInfo:
    """The local time of a delivery zone. Any that is not known to lie abroad is Ukraine's."""
    return next((ZoneInfo(name) for prefix, name in _ZONES.items() if eic.startswith(prefix)), KYIV)


@lru_cache(maxsize=1024)
def weekdays(text: str) -> tuple[int, int]:
    """The days that a value names as bits from Monday up, and whether holidays are added (1) or left out (-1)."""
    bits, words = 0, text.split()
    for word in words:
        if word in ("WD", "WN"):
            bits |= _WORKING_WEEK if word == "WD" else _EVERY_DAY - _WORKING_WEEK
        elif word[:2] in _WEEK:
            first, last = _WEEK.index(word[:2]), _WEEK.index(word[-2:])
            bits |= sum(1 << (first + step) % 7 for step in range((last - first) % 7 + 1))
    bits = bits or _EVERY_DAY
    # IB adds the holidays to a weekend. With working days it only says that holidays are not left out.
    return bits, -1 if "XB" in words else int("IB" in words and not bits & _WORKING_WEEK)


@lru_cache(maxsize=4096)
def lay_out(
    calendar: Calendar,
    commodity: str | None,
    zones: str | None,
    start: str | None,
    end: str | None,
    own_starts: str | None,
    own_ends: str | None,
    days: str | None,
    intervals: str | None,
) -> DeliveryProfile:
    """The profile of these fields: 24, 48, 49, 50, 49b, 50b, 53 and 54."""
    spans, masks = parts(intervals), parts(days) or [""]
    if not (zones and start and end and spans and all(spans)) or start > end or len(masks) not in (1, len(spans)):
        return DeliveryProfile(fault="malformed")
    if any(len(parts(own)) not in (0, len(spans)) for own in (own_starts, own_ends)):
        return DeliveryProfile(fault="malformed")
    first, last = _ordinals(own_starts, start, len(spans)), _ordinals(own_ends, end, len(spans))
    period = date.fromisoformat(start), date.fromisoformat(end)
    stray = (first > last) | (first < period[0].toordinal()) | (last > period[1].toordinal())
    if stray.any():
        return DeliveryProfile(fault="dates", detail=spans[stray.argmax()])
    if period[1].year - period[0].year > LONGEST_YEARS or (last - first + 1).sum() > _MOST_DELIVERIES:
        return DeliveryProfile(fault="too-long")

    gas, zone = commodity == "NG", zone_time(zones)
    opens, closes = _clock(intervals, gas and own_starts is None)
    week = np.array([weekdays(mask) for mask in masks]).repeat(len(spans) // len(masks), axis=0)
    daily = int((closes - opens).sum())
    if week[:, 1].any() and zone is not KYIV:
        return DeliveryProfile(daily_seconds=daily)  # Another country's holidays are not known.

    overnight = closes > DAY
    ends = [(period[1], last)]
    if overnight.any() and period[0] < period[1] and (last > first).any():
        ends.append((period[1] - timedelta(1), np.maximum(first, last - (overnight | gas))))
    readings, overlap = [], None
    for final, lasts in ends:
        owner, day = _delivery_days(calendar, first, lasts, week)
        starts, stops = day * DAY + opens[owner], day * DAY + closes[owner]
        changes = [change for year in range(period[0].year, period[1].year + 1) for change in _changes(zone, year)]
        seconds, clash = _real_seconds(starts, stops, changes)
        if clash is None:
            counts = np.bincount(owner, minlength=len(spans)) if (closes - opens == DAY).all() else None
            totals = np.zeros(len(spans), np.int64)
            np.add.at(totals, owner, seconds)
            readings.append(Reading(final, totals, counts))
        else:
            overlap = f"{date.fromordinal(min(clash // DAY, date.max.toordinal()))} {_hhmm(clash % DAY)}"
    if not readings:
        return DeliveryProfile(fault="overlap", detail=overlap)
    # Nobody ends a month or a week of electricity's nights on the morning of its last day.
    certain = len(readings) == 1 or (not gas and duration(period[0], period[1]) != "O")
    idle = readings[0].seconds == 0
    fault, detail = ("idle", spans[idle.argmax()]) if idle.any() else (None, None)
    return DeliveryProfile(tuple(readings), certain, fault, detail, daily)


def duration(start: date, end: date) -> str:
    """The code of field 51 for delivery on these whole days."""
    days = (end - start).days + 1
    if days in (1, 7):
        return "D" if days == 1 else "W"
    if start.day != 1 or (end < date.max and (end + timedelta(1)).day != 1):
        return "O"
    months = (end.year - start.year) * 12 + end.month - start.month + 1
    calendar_terms = {1: "M", 3: "Q" if start.month % 3 == 1 else "O", 6: "S" if start.month in (4, 10) else "O"}
    return "Y" if months == 12 else calendar_terms.get(months, "O")


def _hhmm(seconds: int) -> str:
    return f"{seconds // HOUR:02}:{seconds % HOUR // 60:02}"


def _ordinals(own: str | None, default: str, count: int) -> Ints:
    if own is None:
        return np.full(count, date.fromisoformat(default).toordinal())
    return np.array([date.fromisoformat(day or default).toordinal() for day in parts(own)])


@lru_cache(maxsize=1024)
def _clock(intervals: str, by_gas_day: bool) -> tuple[Ints, Ints]:
    """Each interval's start and end in seconds from its date's midnight. One that runs overnight ends past 24:00."""
    times = intervals.replace("|", "/").split("/")
    opens, closes = np.array([int(t[:2]) * HOUR + int(t[3:5]) * 60 + int(t[6:]) for t in times]).reshape(-1, 2).T
    closes = np.where(closes <= opens, closes + DAY, closes)
    morning = GAS_DAY_START.hour * HOUR
    # Where a gas day is listed hour by hour, its small hours fall on the next date.
    shift = DAY * (by_gas_day & (opens[0] == morning) & (closes <= morning))
    return opens + shift, closes + shift


@lru_cache(maxsize=1024)
def _holidays(calendar: Calendar, year: int) -> list[int]:
    days = range(date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal() + 1)
    return [day for day in days if calendar.is_holiday(date.fromordinal(day))]


def _delivery_days(calendar: Calendar, first: Ints, last: Ints, week: Ints) -> tuple[Ints, Ints]:
    """Each delivery's interval and date."""
    lengths = last - first + 1
    owner = np.arange(len(first)).repeat(lengths)
    day = np.arange(len(owner)) + (first - lengths.cumsum() + lengths)[owner]
    delivers = (week[owner, 0] >> (day - 1) % 7) & 1
    if week[:, 1].any():
        years = range(date.fromordinal(first.min()).year, date.fromordinal(last.max()).year + 1)
        delivers += week[owner, 1] * np.isin(day, [off for year in years for off in _holidays(calendar, year)])
    return owner[delivers > 0], day[delivers > 0]


@cache
def _changes(zone: ZoneInfo, year: int) -> list[tuple[int, int, bool]]:
    """A year's clock changes: the span of local time that is repeated or skipped, and whether it is repeated."""

    def offset(local: int) -> int:
        when = datetime.min.replace(tzinfo=zone) + timedelta(seconds=local - DAY)
        return int((when.utcoffset() or timedelta()).total_seconds())

    changes = []
    months = [date(year, month, 1).toordinal() * DAY for month in range(1, 13)]
    for low, high in pairwise(months):
        before, after = offset(low), offset(high)
        if before == after:
            continue
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if offset(middle) == before else (low, middle)
        changes.append((high - abs(after - before), high, after < before))
    return changes


def _real_seconds(starts: Ints, stops: Ints, changes: list[tuple[int, int, bool]]) -> tuple[Ints, int | None]:
    """How long each delivery lasts, and a local time that is delivered more often than it occurs."""
    seconds = stops - starts
    if not len(starts):
        return seconds, None
    rising, falling = np.sort(starts), np.sort(stops)
    twice = rising[1:] < falling[:-1]
    since, until = rising[1:][twice], falling[:-1][twice]
    if (thrice := rising[2:] < falling[:-2]).any():
        return seconds, int(rising[2:][thrice][0])
    clashes = np.ones(len(since), np.bool_)
    for low, high, repeated in changes:
        if high <= rising[0] or low >= falling[-1]:
            continue
        shared = (np.minimum(stops, high) - np.maximum(starts, low)).clip(0)
        if not repeated:
            seconds -= shared
            continue
        allowed = (since >= low) & (until <= high)
        clashes &= ~allowed
        # A longer interval runs through both turns of the hour, but for any part that is listed again.
        through = (shared > 0) & (shared < stops - starts)
        again = np.minimum(stops[through, None], until[allowed]) - np.maximum(starts[through, None], since[allowed])
        seconds[through] += shared[through] - again.clip(0).sum(axis=1)
    return seconds, int(since[clashes][0]) if clashes.any() else None
