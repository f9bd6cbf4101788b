"""The interval that a figure is for, field 11."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.operators import gas, periods
from remit_ua.validators.rules.operators.periods import Period

INTERVAL = Period("f11")


@derives(7, "whole_period")
def whole_period(r: Records) -> None:
    """Field 11 as the key holds it."""
    start, end = INTERVAL.sides(r.peek)
    r.fill("whole_period", periods.span(start, periods.written(periods.whole(end.time))))


periods.runs_forward(7, "interval", INTERVAL)
gas.gas_day(7, INTERVAL, single=False)
