"""When a report of Annex 8 is due."""

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline
from remit_ua.validators.rules.operators import gas


@deadline(8)
def due(r: Records) -> Times:
    """The working day after the gas day (clause 4.2)."""
    return gas.daily_deadline(r)
