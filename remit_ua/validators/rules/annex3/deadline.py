"""When a report of Annex 3 is due."""

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.deadlines import next_working_day, with_backloading
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline
from remit_ua.validators.rules.operators import headers


@deadline(3)
def due(r: Records) -> Times:
    """The working day after the results became available (clause 6.2)."""
    # An auction with no bids has no series, so its document's period tells when it would have delivered.
    delivery = r["f45"].where(r["f45"].filled, r["f9"])
    times = headers.event_times(r, delivery.side(0).time)
    return with_backloading(next_working_day(r, times), times)
