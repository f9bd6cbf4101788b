"""When a report of Annex 5 is due."""

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.deadlines import term
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline


@deadline(5)
def due(r: Records) -> Times:
    return term(r["first_trading_day"].time, r.context.calendar.previous_working_day)
