"""When a report of Annex 7 is due."""

import numpy as np

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline
from remit_ua.validators.rules.operators import gas


@deadline(7)
def due(r: Records) -> Times:
    """The working day after the gas day; for an unavailability, an hour after it or its change (clause 4.1)."""
    changed = r["f20"].time
    is_update = r["f21"].is_("63G", "66G") | r.is_update
    event = np.where(is_update & r["f20"].filled, changed, np.fmin(r["f19"].time, changed))
    return np.where(r.kind("unavailability"), gas.within_the_hour(r, event), gas.daily_deadline(r))
