"""When a report of Annex 9 is due."""

import numpy as np

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline
from remit_ua.validators.rules.operators import gas


@deadline(9)
def due(r: Records) -> Times:
    """The working day after the gas day; for an unavailability, an hour after it began or was published."""
    event = np.fmin(r["f14"].time, r["f15"].time)
    return np.where(r.kind("unavailability"), gas.within_the_hour(r, event), gas.daily_deadline(r))
