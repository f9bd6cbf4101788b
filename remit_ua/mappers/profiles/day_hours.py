"""The hours of a local day, of which there are 23, 24 or 25."""

from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from remit_ua.schemas.calendar import DAY

ONE_HOUR = timedelta(hours=1)
MOST_HOURS = 25


def midnight(day: date, zone: ZoneInfo) -> datetime:
    """When a local day starts, in UTC."""
    return datetime.combine(day, time(), zone).astimezone(UTC)


@lru_cache(8192)
def clock_hours(day: date, zone: ZoneInfo) -> tuple[int, ...]:
    """What the clock shows at the start of each real hour of a day."""
    start = midnight(day, zone)
    count = (midnight(day + DAY, zone) - start) // ONE_HOUR
    return tuple((start + passed * ONE_HOUR).astimezone(zone).hour for passed in range(count))


def real_number(day: date, zone: ZoneInfo, clock_hour: int, turn: int = 0) -> int | None:
    """The place in its day, from 1, of the hour that starts at this clock time; none if the clocks skip it."""
    places = [place for place, shown in enumerate(clock_hours(day, zone), 1) if shown == clock_hour]
    return places[turn] if turn < len(places) else None


def odd_hour(day: date, zone: ZoneInfo) -> int | None:
    """The clock hour that a day skips or repeats."""
    shown = clock_hours(day, zone)
    return next((hour for hour in range(24) if shown.count(hour) != 1), None)
