"""What follows from the instants that an export gives: Annex 1's dates and interval, and the end of a gas day."""

import re
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import lru_cache

import pyarrow as pa

from remit_ua.mappers.batch import Batch, Remark
from remit_ua.mappers.cells import CellError, times
from remit_ua.mappers.profiles import rules
from remit_ua.mappers.profiles.model import PLACEHOLDER, Profile
from remit_ua.schemas.calendar import DAY, GAS_DAY_START, KYIV
from remit_ua.schemas.zones import zone_time

_SECOND = timedelta(seconds=1)
_DELIVERY = ("f49", "f50", "f54")


class _NoIntervalError(ValueError):
    """Two instants are not the ends of one clock interval that is the same on each day."""


def with_times_derived(batch: Batch, profile: Profile) -> Batch:
    """The batch with the fields that its instants settle."""
    if batch.annex == 1 and _gives_instants(profile):
        return _split_deliveries(batch, stated="f54" in profile.templates)
    if batch.annex == 9 and "f3" in batch.cells.column_names:
        return _with_gas_day_ends(batch)
    return batch


def _gives_instants(profile: Profile) -> bool:
    """Whether the interval is to come from the start and the end: it has no source, or is made of those two."""
    if profile.hours or profile.book or "f54" in profile.columns or "f54" in profile.constants:
        return False
    ends = [profile.columns.get("f49"), profile.columns.get("f50")]
    return "f54" not in profile.templates or PLACEHOLDER.findall(profile.templates["f54"]) == ends


def _texts(batch: Batch, key: str) -> list[str]:
    if key not in batch.cells.column_names:
        return [""] * len(batch.rows)
    return [(cell or "").strip() for cell in batch.cells[key].to_pylist()]


def _with_columns(batch: Batch, columns: dict[str, list[str]]) -> Batch:
    kept = {key: batch.cells[key] for key in batch.cells.column_names}
    made = {key: pa.array(cells, pa.string()) for key, cells in columns.items()}
    return replace(batch, cells=pa.table(kept | made))


def _split_deliveries(batch: Batch, stated: bool) -> Batch:
    starts, ends, intervals = (_texts(batch, key) for key in _DELIVERY)
    remarks = list(batch.remarks)
    for index, zone in enumerate(_texts(batch, "f48")):
        start, end = starts[index], ends[index]
        # Accounting programs print a midnight after every date, and then the end is the last day, not the next.
        dates_alone = all(re.search(r"^[^:]*([ T]0?0:00(:00)?)?$", cell) for cell in (start, end))
        if not stated and (intervals[index] or dates_alone):
            continue
        try:
            starts[index], ends[index], intervals[index] = _delivery(start, end, batch.zone, zone)
        except _NoIntervalError:
            remarks.append(Remark(rules.NO_INTERVAL, index, {"start": start, "end": end}, _DELIVERY))
        except CellError:
            continue  # The usual checks say what is wrong with the cell.
    return replace(_with_columns(batch, {"f49": starts, "f50": ends, "f54": intervals}), remarks=remarks)


@lru_cache(4096)
def _delivery(start: str, end: str, written_in: str, delivery_zone: str) -> tuple[str, str, str]:
    """The first day, the last day and the clock interval, in the delivery zone's own time."""
    opens, closes = (times.parse_instant(cell, written_in) for cell in (start, end))
    if closes.second == 59:
        closes += _SECOND
    zone = zone_time(delivery_zone)
    first, last = opens.astimezone(zone), (closes - _SECOND).astimezone(zone)
    if closes <= opens or not _clocks_tell(first, last):
        raise _NoIntervalError
    # The end is read off its last second, so that the hour before a change of clocks keeps its own name.
    clock_start, clock_end = first.replace(tzinfo=None), last.replace(tzinfo=None) + _SECOND
    length = clock_end - clock_start
    if length > DAY and (length % DAY or clock_start.time() not in (time(), GAS_DAY_START)):
        raise _NoIntervalError
    last_day = max(clock_start, clock_end - DAY).date()
    until = "24:00:00" if clock_end.time() == time() else f"{clock_end:%H:%M:%S}"
    return clock_start.date().isoformat(), last_day.isoformat(), f"{clock_start:%H:%M:%S}/{until}"


def _clocks_tell(first: datetime, last: datetime) -> bool:
    """Whether clock times give the true length: within one turn of a repeated hour, or clear through both."""
    starts_inside, ends_inside = (m.replace(fold=0).utcoffset() != m.replace(fold=1).utcoffset() for m in (first, last))
    if starts_inside and ends_inside:
        return first.fold == last.fold
    return not (starts_inside and first.fold == 1) and not (ends_inside and last.fold == 0)


def _with_gas_day_ends(batch: Batch) -> Batch:
    starts, ends = _texts(batch, "f3"), _texts(batch, "f4")
    for index, start in enumerate(starts):
        if start and not ends[index] and (day := _gas_day(start, batch.zone)):
            starts[index], ends[index] = day
    return _with_columns(batch, {"f3": starts, "f4": ends})


@lru_cache(4096)
def _gas_day(start: str, written_in: str) -> tuple[str, str] | None:
    """The ends of the gas day that starts at an instant or on a date; none if no gas day starts then."""
    try:
        if ":" in start:
            opens = times.parse_instant(start, written_in).astimezone(KYIV)
        else:
            opens = datetime.combine(times.parse_date(start), GAS_DAY_START, KYIV)
    except CellError:
        return None
    return (times.written(opens), times.written(opens + DAY)) if opens.time() == GAS_DAY_START else None
