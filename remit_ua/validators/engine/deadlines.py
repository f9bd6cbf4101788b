"""The calendar's terms for whole columns of moments. NaT stays NaT."""

from collections.abc import Callable
from datetime import UTC, date, datetime

import numpy as np

from remit_ua.schemas.calendar import BACKLOADING_DUE, IN_FORCE, KYIV, end_of
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.records import Records

NEVER = np.datetime64("NaT", "us")
HOUR = np.timedelta64(1, "h")


def moment(when: datetime) -> np.datetime64:
    """A time with a zone, as the columns hold it."""
    return np.datetime64(when.astimezone(UTC).replace(tzinfo=None), "us")


def term(times: Times, last_day: Callable[[date], date]) -> Times:
    """The end of the day that a function gives for each moment's Kyiv date. A date's midnight in UTC is that date."""
    hours, positions = np.unique(times.astype("datetime64[h]"), return_inverse=True)
    days = [hour and hour.replace(tzinfo=UTC).astimezone(KYIV).date() for hour in hours.tolist()]
    ends = {day: moment(end_of(last_day(day))) if day else NEVER for day in set(days)}
    return np.array([ends[day] for day in days], "datetime64[us]")[positions]


def next_working_day(r: Records, times: Times) -> Times:
    """The end of the next working day."""
    return term(times, r.context.calendar.next_working_day)


def one_month(r: Records, times: Times) -> Times:
    """The end of the same date next month."""
    return term(times, r.context.calendar.month_after)


def with_backloading(due: Times, times: Times, named: Mask | bool = False) -> Times:
    """These due times, but 180 days from the Procedure's start for events before it and for those so named."""
    before = times < moment(datetime.combine(IN_FORCE, datetime.min.time(), KYIV))
    return np.where(before | named, moment(end_of(BACKLOADING_DUE)), due)
