"""Stored digests count two spellings of a delivery otherwise than a report does, and must go on doing so.

They take a start that is a second short as it stands, and the repeated hour once in an interval of several days.
Were they made from the reported values, a row that a workspace has sent would not be known when it came again.
"""

from dataclasses import replace

import numpy as np

from remit_ua.validators.engine.cells.scalars import stated_start
from remit_ua.validators.engine.column import Column, combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.annex1.delivery import profiles
from remit_ua.validators.rules.annex1.duration import fill_duration
from remit_ua.validators.rules.annex1.totals import notional_amount, notional_currency, total_quantity
from remit_ua.validators.rules.deals.conditions import parts

_FOLLOWING = {"f41": total_quantity, "f38": notional_amount, "f39": notional_currency, "f51": fill_duration}
"""The fields that follow from the intervals, in the order in which they are derived."""


def _with_stated_starts(given: str | None, written: str | None) -> str | None:
    if not (given and written) or len(parts(given)) != len(parts(written)):
        return written
    pairs = zip(parts(given), parts(written), strict=True)
    return "|".join(whole and f"{stated_start(stated.strip())}/{whole.partition('/')[2]}" for stated, whole in pairs)


def _stated_intervals(r: Records) -> Column:
    written = r.peek("f54")
    if "f54" not in r.given or not (short := r.given["f54"].matches(":59")).any():
        return written
    return combine(_with_stated_starts, r.given["f54"].where(short), written)


@derives(1, order=9)
def keep_digests(r: Records) -> None:
    found, intervals = profiles(r), _stated_intervals(r)
    rows = np.array([profile.repeats_hour for profile in found.distinct], np.bool_)[found.numbers]
    rows |= intervals.differs(r.peek("f54"))
    if not rows.any():
        return
    stated = {key: r.peek(key).where(r.stated(key)) for key in _FOLLOWING}
    context = replace(r.context, follows_clock=False)
    digested = Records(r.layout, len(r), context, r.columns | stated | {"f54": intervals})
    for derive in _FOLLOWING.values():
        derive(digested)
    r.unsettled["f54"] = (rows, intervals)
    for key in _FOLLOWING:
        r.unsettled[key] = (rows & ~r.stated(key), digested.peek(key))
