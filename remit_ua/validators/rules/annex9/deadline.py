"""When a report of Annex 9 is due."""

import numpy as np

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline
from remit_ua.validators.rules.operators import gas


@deadline(9)
def due(r: Records) -> Times:
    """The working day after the gas day; for an unavailability, an hour after it began or was published.

    An update, or a notice of the end, is counted from its own publication.
    """
    published = r["f14"].time
    event = np.where(r.is_update, published, np.fmin(published, r["f15"].time))
    return np.where(r.kind("unavailability"), gas.within_the_hour(r, event), gas.daily_deadline(r))
