"""When a report of Annex 1 is due."""

import numpy as np

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.deadlines import next_working_day, one_month, with_backloading
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline
from remit_ua.validators.rules.annex1.times import backloaded
from remit_ua.validators.rules.deals.standard_contract import ONE_MONTH


@deadline(1)
def due(r: Records) -> Times:
    """Counted from the event; for a cancellation, from the termination where that came first (clause 6.3)."""
    event = r["f30"].first.time
    if (terminated := r["f58"].is_("C") & r["f43"].filled).any():
        event = np.where(terminated, np.fmin(event, r["f43"].time), event)
    usual = next_working_day(r, event)
    if (monthly := r["standard"].is_(*ONE_MONTH)).any():
        usual = np.where(monthly, one_month(r, event), usual)
    return with_backloading(usual, event, backloaded(r))
