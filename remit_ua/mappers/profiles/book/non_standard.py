"""A contract whose price is a formula belongs in Annex 2 (clause 2.4). The book's reader has put it in field 25."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.tables.sheet import Indices, Mask, filled, same
from remit_ua.schemas.annexes import layout

_RENAMED = {"f31": "contract_id", "f30": "contract_date", "f25": "price_or_formula"}


def by_annex(batch: Batch) -> Iterator[Batch]:
    """A book's batch as its deals of Annex 1 and its contracts of Annex 2."""

    def has(key: str) -> Mask:
        is_there = key in batch.cells.column_names
        return filled(batch.cells[key].combine_chunks()) if is_there else np.zeros(len(batch.rows), np.bool_)

    by_formula = has("f25") & ~has("f35") & ~has("f57")
    if not by_formula.any():
        yield batch
        return
    yield part_of(batch, np.flatnonzero(~by_formula))
    contracts = part_of(batch, np.flatnonzero(by_formula))
    keys = _keys_in_annex_2()
    cells = {keys[key]: contracts.cells[key] for key in contracts.cells.column_names if key in keys}
    days = [time and time.split()[0] for time in cells["f12"].to_pylist()]
    cells |= {"kind": same("contract", len(days)), "f12": pa.array(days, pa.string())}
    remarks = [
        replace(remark, fields=tuple(keys.get(key, "f11") for key in remark.fields or ()))
        for remark in contracts.remarks
        if remark.index is not None
    ]
    yield replace(contracts, annex=2, cells=pa.table(cells), remarks=remarks)


def _keys_in_annex_2() -> dict[str, str]:
    by_name = {field.name: field.key for field in layout(2).columns}
    names = {field.key: _RENAMED.get(field.key, field.name) for field in layout(1).columns}
    return {key: by_name[name] for key, name in names.items() if name in by_name}


def part_of(batch: Batch, index: Indices) -> Batch:
    """These records of a batch, in this order, with what is said of them and of the file."""
    remarks = [remark for remark in batch.remarks if remark.index is None]
    of_record: dict[int | None, list[int]] = {}
    for place, record in enumerate(index.tolist()):
        of_record.setdefault(record, []).append(place)
    remarks += [replace(remark, index=place) for remark in batch.remarks for place in of_record.get(remark.index, ())]
    return replace(
        batch,
        cells=batch.cells.take(index),
        rows=batch.rows[index],
        remarks=remarks,
        source=None if batch.source is None else batch.source.take(index),
        contracts=None if batch.contracts is None else [batch.contracts[record] for record in index],
    )
