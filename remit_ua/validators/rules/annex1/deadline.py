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
    event = r["f30"].first.time
    usual = next_working_day(r, event)
    if (monthly := r["standard"].is_(*ONE_MONTH)).any():
        usual = np.where(monthly, one_month(r, event), usual)
    return with_backloading(usual, event, backloaded(r))
