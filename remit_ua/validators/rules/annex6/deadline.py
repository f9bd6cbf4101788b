"""When a report of Annex 6 is due."""

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.deadlines import next_working_day
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline
from remit_ua.validators.rules.operators import headers


@deadline(6)
def due(r: Records) -> Times:
    """The working day after the nomination was confirmed (clause 3.3)."""
    return next_working_day(r, headers.event_times(r, r["f25"].time))
