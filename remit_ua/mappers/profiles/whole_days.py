"""The hours of a schedule, gathered into one Annex 1 record for each day."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.profiles import rules
from remit_ua.mappers.profiles.day_hours import MOST_HOURS
from remit_ua.mappers.profiles.hours import Schedule
from remit_ua.mappers.tables.sheet import Fault, Grid, filled, mask_of
from remit_ua.schemas.layout import SEPARATOR


def by_day(grid: Grid, numbers: pa.Array, listed: Sequence[str], schedule: Schedule) -> Grid:
    """One record for the hours that agree in every field but the listed ones, which pair up by position."""
    first, one_row_each = schedule.hours.first, not schedule.hours.hour
    shared = [column for key, column in zip(grid.headers, grid.columns, strict=True) if key not in listed]
    deal = grid.rows.copy() if one_row_each else np.zeros(len(grid), np.int64)
    for column in shared:
        codes = pc.utf8_trim_whitespace(column).fill_null("").dictionary_encode()
        deal = pa.array(deal * len(codes.dictionary) + codes.indices.to_numpy()).dictionary_encode().indices
        deal = deal.to_numpy().astype(np.int64)
    hours = numbers.cast(pa.int64()).fill_null(0).to_numpy()
    order = np.lexsort((hours, deal))
    starts = np.flatnonzero(np.diff(deal[order], prepend=-1))
    # The faults of all of a record's rows are its own. It is shown at the first faulty row, or else at its first.
    leads = np.minimum.reduceat(order + len(grid) * ~grid.faulty()[order], starts) % len(grid)
    lead_of: Mapping[int, int] = dict(zip(grid.rows.tolist(), grid.rows[leads][deal].tolist(), strict=True))
    faults = [fault._replace(row=lead_of[fault.row]) for fault in grid.faults if fault.row in lead_of]
    days = grid.columns[list(grid.headers).index("f49")]
    for index in order[1:][(np.diff(deal[order]) == 0) & (np.diff(hours[order]) == 0) & (hours[order][1:] > 0)]:
        values = {"found": str(hours[index] - 1 + first), "day": days[index].as_py()}
        faults.append(Fault(lead_of[int(grid.rows[index])], rules.HOUR_TWICE, values, ("f54",)))

    sizes = np.bincount(deal)
    undated = [] if one_row_each else np.flatnonzero(~filled(days)).tolist()
    for lead in leads[filled(days)[leads]].tolist() if undated else ():
        if sizes[deal[lead]] < schedule.length(days[lead].as_py()):
            values = {"row": str(grid.rows[undated[0]]), "day": days[lead].as_py()}
            faults.append(Fault(int(grid.rows[lead]), rules.HOUR_ASTRAY, values, ("f54",)))

    for lead in leads[filled(days)[leads]].tolist() if not (one_row_each or undated) else ():
        day = days[lead].as_py()
        if sizes[deal[lead]] == (length := schedule.length(day)) - 1:
            rule = rules.HOUR_SHORT if length == MOST_HOURS else rules.HOUR_MISSING
            faults.append(Fault(int(grid.rows[lead]), rule, {"day": day, "count": str(length)}, ("f54",)))

    def joined(column: pa.Array) -> pa.Array:
        lists = pa.ListArray.from_arrays(np.append(starts, len(order)), column.fill_null("").take(order))
        return pc.binary_join(lists, SEPARATOR)

    days_only = grid.take(leads)
    columns = [
        joined(whole) if key in listed else lead
        for key, whole, lead in zip(grid.headers, grid.columns, days_only.columns, strict=True)
    ]
    source = {}
    for name, column in zip(grid.source.column_names, grid.source.columns, strict=True) if grid.source else ():
        cells = column.combine_chunks().fill_null("")
        varies = np.logical_or.reduceat(mask_of(pc.not_equal(cells, cells.take(leads[deal])))[order], starts)
        source[name] = pc.if_else(varies, joined(cells), cells.take(leads)) if varies.any() else cells.take(leads)
    return replace(days_only, columns=columns, faults=faults, source=pa.table(source))
