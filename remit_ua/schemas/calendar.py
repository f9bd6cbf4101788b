"""Working days and the terms that are counted in them (Civil Code, articles 253 to 255)."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

KYIV = ZoneInfo("Europe/Kyiv")
GAS_DAY_START = time(7)
DAY = timedelta(days=1)

IN_FORCE = date(2024, 7, 2)
BACKLOADING_DUE = IN_FORCE + timedelta(days=180)
MARTIAL_LAW_FROM = date(2022, 2, 24)


@cache
def _public_holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to import, and not needed for a day under martial law.

    # The library files the holidays that martial law suspended under "workday", with no end to that.
    days = holidays.country_holidays("UA", years=year, categories=("public", "workday"))
    suspended = set(holidays.country_holidays("UA", years=year, categories=("workday",)))
    # For those it moves none off a weekend, which article 67 of the Labour Code does.
    moved = {_next_free_weekday(day, set(days)) for day in suspended if day.weekday() >= 5}
    return frozenset(days) | moved


def _next_free_weekday(day: date, taken: set[date]) -> date:
    while day.weekday() >= 5 or day in taken:
        day += DAY
    return day


def when(moment: datetime) -> str:
    """A time in Kyiv, as a person reads it."""
    return f"{moment.astimezone(KYIV):%Y-%m-%d %H:%M}"


def end_of(day: date) -> datetime:
    """The moment at which a term that ends on this day runs out."""
    return datetime.combine(day, time(23, 59, 59), KYIV)


@dataclass(frozen=True)
class Calendar:
    """Ukraine's working days, as an operator has amended them."""

    martial_law_from: date | None = MARTIAL_LAW_FROM
    martial_law_until: date | None = None
    days_off: frozenset[date] = frozenset()
    days_on: frozenset[date] = frozenset()
    move_month_term: bool = False
    """Apply article 254: a month's term that ends on a day off runs to the next working day."""

    def is_holiday(self, day: date) -> bool:
        """Whether a day is a public holiday that is kept. Under martial law none is."""
        start, end = self.martial_law_from, self.martial_law_until or date.max
        return not (start and start <= day <= end) and day in _public_holidays(day.year)

    def is_working(self, day: date) -> bool:
        """Whether a day is a working day."""
        if day in self.days_on:
            return True
        return day.weekday() < 5 and day not in self.days_off and not self.is_holiday(day)

    def next_working_day(self, day: date) -> date:
        """The first working day after this one."""
        return self._step(day, DAY)

    def previous_working_day(self, day: date) -> date:
        """The last working day before this one."""
        return self._step(day, -DAY)

    def month_after(self, day: date) -> date:
        """The same date next month, or that month's last day."""
        year, month = day.year + day.month // 12, day.month % 12 + 1
        due = date(year, month, min(day.day, monthrange(year, month)[1]))
        return self.next_working_day(due) if self.move_month_term and not self.is_working(due) else due

    def _step(self, day: date, step: timedelta) -> date:
        day += step
        while not self.is_working(day):
            day += step
        return day
