"""Rows of totals, which people put under their deals."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from remit_ua.mappers.batch import Remark
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.sheet import NO_RESULT, Grid, filled, matches

_LABEL = r"(?i)^\s*(разом|[ву]сього|загалом|підсумок|итого|всего|(grand |sub)?total)( (за|по|for) .*)?\s*:?\s*$"
# Two like marks are allowed only in groups of three digits, so that a date is no figure.
_FIGURE = re.compile(rf"[-+−]?\d+(?:[\s.,]\d{{3}})*(?:[.,]\d+)?|[-–—xXхХ]?|{NO_RESULT}")


def without_totals(grids: Iterable[Grid], remarks: list[Remark]) -> Iterator[Grid]:
    """The grids less each row that starts with a word for "total" and holds only figures. Each such row is named."""
    for grid in grids:
        kept, unseen = np.ones(len(grid), np.bool_), np.ones(len(grid), np.bool_)
        for place, column in enumerate(grid.columns):
            for index in np.flatnonzero(unseen & matches(column, _LABEL)).tolist():
                label, *rest = (cell.strip() for cell in grid.row(index)[place:])
                if all(map(_FIGURE.fullmatch, rest)):
                    kept[index] = False
                    remarks.append(Remark(rules.TOTALS, values={"label": label[:100]}, row=int(grid.rows[index])))
            if not (unseen := unseen & ~filled(column)).any():
                break
        if kept.any():
            yield grid.where(kept)
