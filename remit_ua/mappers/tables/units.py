"""The annexes print one field for the units of two quantities, and a table that follows them has one column."""

import re
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.tables.sheet import each_distinct, filled
from remit_ua.schemas import types
from remit_ua.schemas.annexes import layout

_SHARED = {1: ("f42", "f42b", "f40"), 2: ("f20", "f20b", "f18")}
"""By annex: the printed field, our column for its second unit, and the quantity that its first unit belongs to."""


def parted(cells: dict[str, pa.Array], annex: int) -> dict[str, pa.Array]:
    """The two unit columns, where the one holds both units, or the second for want of a first quantity."""
    if annex not in _SHARED:
        return {}
    first, second, quantity = _SHARED[annex]
    if first not in cells or second in cells:
        return {}
    if not any(_unit(annex, 1, cell) for cell in cells[first].unique().drop_null().to_pylist()):
        return {}
    own, other = (each_distinct(cells[first], partial(_unit, annex, place)) for place in (0, 1))
    if quantity in cells:
        # A quantity beside a unit of the other sort is a mistake, to be named as it was written.
        wrong = pc.and_(own.is_null(), filled(cells[quantity]))
        own, other = pc.if_else(wrong, cells[first], own), pc.if_else(wrong, None, other)
    return {first: own, second: other}


def _unit(annex: int, place: int, cell: str) -> str | None:
    return _units(annex, cell)[place]


def _units(annex: int, cell: str) -> tuple[str | None, str | None]:
    first, second = (layout(annex).by_key[key].type for key in _SHARED[annex][:2])
    assert isinstance(first, types.Code)
    assert isinstance(second, types.Code)
    if len(cell) > 60 or first.codes.match(cell):
        return cell, None
    if second.codes.match(cell):
        return None, cell
    for mark in re.finditer(r"[/|,;\s]", cell):
        left, right = cell[: mark.start()], cell[mark.end() :]
        for own, other in ((left, right), (right, left)):
            if first.codes.match(own) and second.codes.match(other):
                return own.strip(), other.strip()
    return cell, None
