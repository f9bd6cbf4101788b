"""A delivery profile laid out on the calendar: how long each of its intervals really delivers."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from remit_ua.schemas.calendar import GAS_DAY_START, KYIV, Calendar
from remit_ua.schemas.zones import zone_time
from remit_ua.validators.rules.annex1.clock_changes import (
    DAY,
    HOUR,
    Deliveries,
    Ints,
    clock_changes,
    hour_left_out,
    real_seconds,
)
from remit_ua.validators.rules.deals.conditions import parts

LONGEST_YEARS = 50
_MOST_DELIVERIES = 2_000_000
_WEEK = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_EVERY_DAY, _WORKING_WEEK = 0b1111111, 0b0011111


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
    """`malformed`, `dates`, `overlap`, `too-long`, `idle` or `hour-short`."""
    detail: str | None = None
    daily_seconds: int = 0
    """The intervals' lengths by the clock, added up."""
    repeats_hour: bool = False
    """Whether an interval of several days lies within an hour that the clocks repeat."""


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
    follows_clock: bool,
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
    opens, closes = clock_times(intervals, gas and own_starts is None)
    week = np.array([weekdays(mask) for mask in masks]).repeat(len(spans) // len(masks), axis=0)
    daily = int((closes - opens).sum())
    if week[:, 1].any() and zone is not KYIV:
        return DeliveryProfile(daily_seconds=daily)  # Another country's holidays are not known.

    overnight = closes > DAY
    ends = [(period[1], last)]
    if overnight.any() and period[0] < period[1] and (last > first).any():
        ends.append((period[1] - timedelta(1), np.maximum(first, last - (overnight | gas))))
    changes = [change for year in range(period[0].year, period[1].year + 1) for change in clock_changes(zone, year)]

    def deliveries(lasts: Ints) -> Deliveries:
        owner, day = _delivery_days(calendar, first, lasts, week)
        recurs = (lasts > first)[owner] & follows_clock
        return Deliveries(owner, day, day * DAY + opens[owner], day * DAY + closes[owner], recurs)

    options = [(final, deliveries(lasts)) for final, lasts in ends]
    timed = [real_seconds(each, changes) for _, each in options]
    if overnight.any() and not gas and all(clash is not None for _, clash in timed):
        # In off-peak, Friday's night would run into the weekend: the small hours meant are each date's own.
        folded = options[0][1].within_their_dates()
        if (found := real_seconds(folded, changes))[1] is None:
            options, timed = [(period[1], folded)], [found]

    readings, sound = [], []
    for (final, each), (seconds, clash) in zip(options, timed, strict=True):
        if clash is None:
            counts = np.bincount(each.owner, minlength=len(spans)) if (closes - opens == DAY).all() else None
            totals = np.zeros(len(spans), np.int64)
            np.add.at(totals, each.owner, seconds)
            readings.append(Reading(final, totals, counts))
            sound.append((each, seconds))
    if not readings:
        return DeliveryProfile(fault="overlap", detail=_local_time(timed[-1][1] or 0))
    # Nobody ends a month or a week of electricity's nights on the morning of its last day.
    certain = len(readings) == 1 or (not gas and duration(period[0], period[1]) != "O")
    fault = detail = None
    if (idle := readings[0].seconds == 0).any():
        fault, detail = "idle", spans[idle.argmax()]
    elif (missed := hour_left_out(*sound[-1], changes)) is not None:
        fault, detail = "hour-short", _local_time(missed)
    repeats_hour = any(each.recurs[each.inside(changes)].any() for each, _ in sound)
    return DeliveryProfile(tuple(readings), certain, fault, detail, daily, repeats_hour)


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


def _local_time(seconds: int) -> str:
    day, clock = divmod(seconds, DAY)
    return f"{date.fromordinal(min(day, date.max.toordinal()))} {clock // HOUR:02}:{clock % HOUR // 60:02}"


def _ordinals(own: str | None, default: str, count: int) -> Ints:
    if own is None:
        return np.full(count, date.fromisoformat(default).toordinal())
    return np.array([date.fromisoformat(day or default).toordinal() for day in parts(own)])


@lru_cache(maxsize=1024)
def clock_times(intervals: str, by_gas_day: bool) -> tuple[Ints, Ints]:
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
