"""The gas day, which runs from 07:00 to 07:00 Kyiv time, as Annexes 7, 8 and 9 report it."""

from datetime import date, datetime, timedelta

import numpy as np

from remit_ua.schemas.calendar import DAY, GAS_DAY_START, KYIV
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Times, combine
from remit_ua.validators.engine.deadlines import HOUR, moment, next_working_day
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives, rule
from remit_ua.validators.rules.operators.fields import clause_of
from remit_ua.validators.rules.operators.periods import Period, made_whole, whole


def _local(instant: str) -> datetime:
    return datetime.fromisoformat(instant).astimezone(KYIV)


def _gas_day(start: str | None, end: str | None) -> str | None:
    if start is None:
        return None
    first = datetime.fromisoformat(start)
    length = datetime.fromisoformat(end) - first if end else DAY
    # The middle tells which day is meant even where a day is written from 06:00 or from midnight.
    middle = (first + (length if timedelta() < length < DAY else DAY) / 2).astimezone(KYIV)
    return (middle.date() - DAY * (middle.time() < GAS_DAY_START)).isoformat()


def gas_days(start: Column, end: Column) -> Column:
    """The date on which each period's first gas day starts."""
    return combine(_gas_day, start, end)


def day_before(day: str) -> str:
    """The date before one."""
    return (date.fromisoformat(day) - DAY).isoformat()


def daily_deadline(r: Records) -> Times:
    """The end of the working day after the date on which the gas day ends."""
    return next_working_day(r, r.peek("gas_day").time + np.timedelta64(1, "D"))


def within_the_hour(r: Records, events: Times) -> Times:
    """An hour after each event, or after the handing in where its time is not known."""
    known: Times = np.where(np.isnat(events), moment(r.context.now), events)
    return known + HOUR


def off_the_hour(instants: Column) -> Mask:
    """Moments at which no gas day starts."""
    return made_whole(instants).test(lambda instant: _local(instant).time() != GAS_DAY_START)


def not_a_day(start: Column, end: Column) -> Mask:
    """Periods that run forward, but are shorter or longer than any day."""
    length = whole(end.time) - whole(start.time)
    return (start.time < end.time) & ((length < 23 * HOUR) | (length > 25 * HOUR))


def gas_day(annex: int, period: Period, *, single: bool) -> None:
    """Declare that a daily figure's period is made of gas days, or is a `single` one, and derive `gas_day` from it."""
    clause = clause_of(annex, *period.keys)

    @derives(annex, "gas_day")
    def first_day(r: Records) -> None:
        r.fill("gas_day", gas_days(*period.sides(r.peek)))

    @rule(
        annex,
        "gas-day-hours",
        "warning",
        period.keys,
        clause,
        Text(
            "the period runs from {start} to {end} Kyiv time, but a gas day starts and ends at 07:00.",
            "період триває з {start} до {end} за київським часом, але газова доба починається і закінчується о 07:00.",
        ),
    )
    def other_hours(r: Records) -> Broken:
        start, end = period.of(r)
        rows = (off_the_hour(start) | off_the_hour(end)) & (start.time < end.time)
        rows &= r["gas_day"].filled & ~(single & not_a_day(start, end))
        sides = {"start": start, "end": end} if rows.any() else {}
        return rows, {name: side.map(lambda at: f"{_local(at):%Y-%m-%d %H:%M}") for name, side in sides.items()}

    def other_length(r: Records) -> Broken:
        start, end = period.of(r)
        return not_a_day(start, end), {"start": start, "end": end}

    if single:
        message = Text(
            "the period {start}/{end} is not one gas day. Give a row for each day, from 07:00 to 07:00 Kyiv time.",
            "період {start}/{end} не є однією газовою добою. Потрібен окремий рядок за кожну добу, з 07:00 до 07:00 "
            "за київським часом.",
        )
        rule(annex, "one-gas-day", "error", period.keys, clause, message)(other_length)
