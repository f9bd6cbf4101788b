"""Whether the load type, field 52, fits the hours of delivery."""

from datetime import date, datetime, time

import numpy as np

from remit_ua.schemas.calendar import DAY as ONE_DAY
from remit_ua.schemas.calendar import GAS_DAY_START
from remit_ua.schemas.zones import zone_time
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.annex1.clock_changes import DAY, HOUR
from remit_ua.validators.rules.annex1.delivery import unsound
from remit_ua.validators.rules.annex1.delivery_profile import clock_times, weekdays
from remit_ua.validators.rules.deals.conditions import about, parts

_MINUTES = DAY // 60
_NIGHT, _PEAK = slice(0, 6 * 60), slice(8 * 60, 20 * 60)


def _minutes(intervals: list[str]) -> Mask:
    """The minutes of the clock in which one of these intervals delivers."""
    two_days = np.zeros(2 * _MINUTES, np.bool_)
    for opens, closes in zip(*clock_times("|".join(intervals), False), strict=True) if intervals else ():
        two_days[opens // 60 : closes // 60] = True
    return two_days[:_MINUTES] | two_days[_MINUTES:]


def _whole_day(first: date, last: date, zones: str) -> int:
    """How many minutes of the clock a profile of whole days lists: an hour less for the one day that skips it."""
    start, end = (datetime.combine(day, time(), zone_time(zones)).timestamp() for day in (first, last + ONE_DAY))
    return min(_MINUTES, int(end - start) // 60)


def _on_working_days(first: date, last: date, days: str | None, intervals: list[str]) -> list[str]:
    """The intervals that hold on some day from Monday to Friday."""
    week = {(first + step * ONE_DAY).weekday() for step in range(min(7, (last - first).days + 1))}
    working = sum(1 << day for day in week if day < 5)
    masks = parts(days) if len(parts(days)) == len(intervals) else [days or ""] * len(intervals)
    return [span for span, mask in zip(intervals, masks, strict=True) if weekdays(mask)[0] & working]


def _at_odds(
    load: str | None, zones: str | None, start: str | None, end: str | None, days: str | None, cell: str | None
) -> bool:
    intervals = parts(cell)
    if not (load and zones and start and end and intervals):
        return False
    first, last = date.fromisoformat(start), date.fromisoformat(end)
    delivered = _minutes(intervals)
    if load == "BL":
        return bool(delivered.sum() < _whole_day(first, last, zones))
    if load == "PL":
        return bool(delivered[_NIGHT].any())
    if load == "OP":
        return bool(_minutes(_on_working_days(first, last, days, intervals))[_PEAK].all())
    # A product for the rest of a gas day starts later, but still ends with it.
    opens_the_day = intervals[0].startswith(str(GAS_DAY_START))
    return bool(opens_the_day and delivered.sum() < _MINUTES - HOUR // 60)


@about(
    1,
    "load.hours",
    "warning",
    "f52 f54",
    ", which does not fit the hours {f54}. BL and GD are the whole day, PL is by day, and OP leaves out the peak of "
    "working days. Correct the hours, or write BH or SH.",
    ", що не відповідає годинам {f54}. BL і GD — це вся доба, PL — денні години, а OP не охоплює пікових годин "
    "робочих днів. Виправте години або зазначте BH чи SH.",
)
def load_against_hours(r: Records) -> Mask:
    judged = r["f52"].is_("BL", "PL", "OP", "GD") & ~unsound(r)
    if not judged.any():
        return judged
    return holds(_at_odds, *(r[key].where(judged) for key in ("f52", "f48", "f49", "f50", "f53", "f54")))
