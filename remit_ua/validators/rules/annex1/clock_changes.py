"""How long deliveries by the clock really last, over the hours that the clocks skip and repeat."""

from datetime import date, datetime, timedelta
from functools import cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from remit_ua.validators.engine.amounts import Mask

Ints = NDArray[np.int64]
Change = tuple[int, int, bool]
"""The start and the end of the local time that is repeated or skipped, and whether it is repeated."""

HOUR, DAY = 3600, 86400


class Deliveries(NamedTuple):
    """Each interval on each of its dates. A local time is its date's ordinal times `DAY`, plus the clock's seconds."""

    owner: Ints
    """The interval's place in the profile."""
    day: Ints
    starts: Ints
    stops: Ints
    recurs: Mask
    """Whether the interval holds for several days."""

    def within_their_dates(self) -> "Deliveries":
        """These, with what runs past midnight moved to the start of the same date."""
        midnight = (self.day + 1) * DAY
        late = self.stops > midnight
        evenings = self._replace(stops=np.minimum(self.stops, midnight))
        mornings = self._replace(starts=midnight - DAY, stops=self.stops - DAY)
        pairs = zip(evenings, mornings, strict=True)
        return Deliveries._make(np.concatenate([evening, morning[late]]) for evening, morning in pairs)

    def inside(self, changes: list[Change]) -> Mask:
        """Those that lie within a repeated hour."""
        found = np.zeros(len(self.owner), np.bool_)
        for low, high, repeated in changes:
            found |= repeated & (self.starts >= low) & (self.stops <= high)
        return found


@cache
def clock_changes(zone: ZoneInfo, year: int) -> list[Change]:
    """A year's changes of the clocks."""

    def offset(local: int) -> int:
        when = datetime.min.replace(tzinfo=zone) + timedelta(seconds=local - DAY)
        return int((when.utcoffset() or timedelta()).total_seconds())

    changes = []
    months = [date(year, month, 1).toordinal() * DAY for month in range(1, 13)]
    for low, high in pairwise(months):
        before, after = offset(low), offset(high)
        if before == after:
            continue
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if offset(middle) == before else (low, middle)
        changes.append((high - abs(after - before), high, after < before))
    return changes


def real_seconds(deliveries: Deliveries, changes: list[Change]) -> tuple[Ints, int | None]:
    """How long each delivery lasts, and a local time that is delivered more often than it occurs."""
    starts, stops = deliveries.starts, deliveries.stops
    seconds = stops - starts
    if not len(starts):
        return seconds, None
    rising, falling = np.sort(starts), np.sort(stops)
    twice = rising[1:] < falling[:-1]
    since, until = rising[1:][twice], falling[:-1][twice]
    if (thrice := rising[2:] < falling[:-2]).any():
        return seconds, int(rising[2:][thrice][0])
    clashes = np.ones(len(since), np.bool_)
    for low, high, repeated in changes:
        if high <= rising[0] or low >= falling[-1]:
            continue
        shared = (np.minimum(stops, high) - np.maximum(starts, low)).clip(0)
        if not repeated:
            seconds -= shared
            continue
        allowed = (since >= low) & (until <= high)
        clashes &= ~allowed
        # A longer or a recurring interval runs through both turns of the hour, but for any part that is listed again.
        through = (shared > 0) & ((shared < stops - starts) | deliveries.recurs)
        again = np.minimum(stops[through, None], until[allowed]) - np.maximum(starts[through, None], since[allowed])
        seconds[through] += shared[through] - again.clip(0).sum(axis=1)
    return seconds, int(since[clashes][0]) if clashes.any() else None


def hour_left_out(deliveries: Deliveries, seconds: Ints, changes: list[Change]) -> int | None:
    """The start of a repeated hour that is delivered once, on a day that is otherwise delivered in full."""
    for change in changes:
        inside = deliveries.inside([change])
        if seconds[inside].sum() == HOUR and seconds[deliveries.day == deliveries.day[inside][0]].sum() == DAY:
            return change[0]
    return None
