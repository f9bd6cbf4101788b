"""When a report of Annex 2 is due."""

import numpy as np

from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.deadlines import next_working_day, one_month, with_backloading
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline


@deadline(2)
def due(r: Records) -> Times:
    agreed = r["f12"].time
    soon = r["standard"].is_("listed-contract") | r["standard"].blank
    return with_backloading(np.where(soon, next_working_day(r, agreed), one_month(r, agreed)), agreed)
