"""A profile's value tables, look-ups and constants, which apply to the records of any source."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.batch import Batch, Remark
from remit_ua.mappers.profiles import rules
from remit_ua.mappers.profiles.model import Profile
from remit_ua.mappers.profiles.targets import LOG, key_of
from remit_ua.mappers.tables.headers import fold, kind_names
from remit_ua.mappers.tables.sheet import each_distinct, filled, mask_of, same
from remit_ua.schemas.annexes import annex_name, layout
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import SEPARATOR

_T = TypeVar("_T")


def plain(cell: str) -> str:
    """A cell as tables and filters compare it: whatever its case, spaces and look-alike letters."""
    return " ".join(latin(cell).split())


def by_key(section: Mapping[str, _T], profile: Profile, annex: int | None) -> dict[str, _T]:
    """The entries of a section that belong to an annex; with no annex, those that belong to the trading log."""
    skipped = LOG if annex is not None and profile.target == "trading-log" else {}
    return {key: entry for name, entry in section.items() if name not in skipped and (key := key_of(name, annex))}


def check_annex(profile: Profile, annex: int | None) -> None:
    """Refuse to apply a profile to another annex than its own."""
    if annex is not None and profile.annex is not None and annex != profile.annex:
        own, other = annex_name(profile.annex), annex_name(annex)
        raise InputError(
            f'The profile "{profile.name}" is for {own.en}, not for {other.en}.',
            f'Профілю "{profile.name}" відповідає {own.uk}, а не {other.uk}.',
        )


def complete(batch: Batch, profile: Profile) -> Batch:
    """A batch with its values translated and its blank cells filled in."""
    check_annex(profile, batch.annex)
    cells = {key: batch.cells[key].cast(pa.string()).combine_chunks() for key in batch.cells.column_names}
    found = translate(cells, len(batch.rows), profile, batch.annex)
    spoilt = {(remark.index, key) for remark in batch.remarks for key in remark.fields or ()}
    remarks = batch.remarks + [r for r in found if spoilt.isdisjoint((r.index, key) for key in r.fields or ())]
    source = batch.cells if batch.source is None and (profile.values or profile.lookups) else batch.source
    return replace(batch, cells=pa.table(cells), remarks=remarks, zone=profile.zone, source=source)


def translate(cells: dict[str, pa.Array], length: int, profile: Profile, annex: int | None) -> list[Remark]:
    """Apply value tables, look-ups and constants in place, and say which cells a look-up does not know."""
    fields = {} if annex is None else layout(annex).by_key

    def each(key: str, change: Callable[[str], str | None]) -> pa.Array:
        def parts(cell: str) -> str | None:
            changed = [change(part) for part in cell.split(SEPARATOR)]
            return None if None in changed else SEPARATOR.join(part or "" for part in changed)

        column = cells.get(key, same(None, length)).fill_null("")
        return each_distinct(column, parts if key in fields and fields[key].repeats else change)

    for key, table in by_key(profile.values, profile, annex).items():
        cells[key] = each(key, _through({plain(given): meant for given, meant in table.items()}, keep=True))
    remarks = []
    for key, (file, known) in by_key(profile.tables, profile, annex).items():
        given = cells.get(key, same(None, length))
        looked_up = each(key, _through({"": "", **known}, keep=False))
        for index in np.flatnonzero(mask_of(looked_up.is_null())).tolist():
            remarks.append(Remark(rules.NOT_IN_LOOKUP, index, {"file": file, "found": given[index].as_py()}, (key,)))
        cells[key] = pc.coalesce(looked_up, given)
    constants = by_key(profile.constants, profile, annex)
    # The kind comes first, since a constant stays out of the kinds that do not have its field.
    kinds = None
    for key in sorted(constants, key=lambda key: key != "kind"):
        blank = ~filled(cells[key]) if key in cells else np.ones(length, np.bool_)
        if annex is not None and key != "kind" and "kind" in cells:
            kinds = _kinds(cells["kind"], annex) if kinds is None else kinds
            blank &= ~mask_of(pc.is_in(kinds, pa.array(layout(annex).kinds_marked(key, "-"), pa.string())))
        cells[key] = pc.if_else(blank, constants[key], cells.get(key, same(None, length)))
    return remarks


def _through(table: Mapping[str, str | None], keep: bool) -> Callable[[str], str | None]:
    return lambda cell: table.get(plain(cell), cell if keep else None)


def _kinds(column: pa.Array, annex: int) -> pa.Array:
    known = kind_names(annex)
    return each_distinct(column, lambda cell: known.get(fold(cell)))
