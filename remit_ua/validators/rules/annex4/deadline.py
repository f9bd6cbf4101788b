"""When a report of Annex 4 is due."""

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.deadlines import next_working_day, with_backloading
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline


@deadline(4)
def due(r: Records) -> Times:
    """The working day after the deal, its change or its cancellation (clauses 6.2 and 6.3)."""
    return with_backloading(next_working_day(r, r["f12"].time), r["f12"].time)
