"""Record batches as Parquet files.

A file has a column for each filled field in its written form, and `kind`, `row` and `ident`. `derived` lists the fields
that we filled in, `given:<field>` holds a cell that the source wrote otherwise, and `source:<header>` the source's own
columns where a reader mapped them.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from sqlalchemy import select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import Ids
from remit_ua.ledger.store import Store
from remit_ua.ledger.tables import OFFSET_BITS, batches, files
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.types import Number, NumberOrRange
from remit_ua.validators.engine.column import Column, Indices, groups
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from remit_ua.validators.verdicts import Checked

_GROUP_ROWS = 8192
_SMALL_BATCH = 50
_FLAG = pa.array([None, "Y"])


def _stored(column: Column, order: Indices) -> pa.Array:
    ordered = Column(column.values, column.codes[order])
    # A dictionary is written whole into every row group, which pays only where it is small and the batch is not.
    pays = len(column.values) < _GROUP_ROWS // 4 and len(order) > _SMALL_BATCH
    return ordered.encoded() if pays else ordered.text


def write_batch(store: Store, checked: Checked, order: Indices) -> str:
    """Store a batch's records in this order."""
    r = checked.records
    columns = {key: column for key, column in r.columns.items() if column.filled.any()}
    columns |= {"kind": r.peek("kind"), "ident": checked.identity.ident, "derived": _derived(r)}
    for key, given in r.given.items():
        if (other := given.filled & ~given.equals(r.peek(key))).any():
            columns[f"given:{key}"] = given.where(other)
    if r.restates.any():
        columns["restates"] = r.changed_on
    arrays = {key: _stored(column, order) for key, column in columns.items()} | {"row": pa.array(checked.rows[order])}
    if r.layout.document:
        arrays["series"] = pa.array(checked.identity.series[order])
    if checked.source is not None:
        source = checked.source.take(order)
        arrays |= {f"source:{name}": cells for name, cells in zip(source.column_names, source.columns, strict=True)}
    sink = pa.BufferOutputStream()
    options = {"compression": "zstd", "compression_level": 1, "write_statistics": False, "store_schema": False}
    pq.write_table(pa.table(arrays), sink, row_group_size=_GROUP_ROWS, write_page_checksum=True, **options)
    return store.put("batches", [sink.getvalue()], ".parquet")


def _derived(r: Records) -> Column:
    masks = dict(sorted(r.derived.items()))
    numbers, firsts = groups(r.peek("kind"), *(Column(_FLAG, mask.astype(np.int8)) for mask in masks.values()))
    return Column(pa.array([",".join(key for key, mask in masks.items() if mask[row]) for row in firsts]), numbers)


class Stored(NamedTuple):
    """Some records of one stored batch. The table has their ids as `id`."""

    annex: int
    file_id: int
    file: str
    part: str
    table: pa.Table

    def records(self, context: Context | None = None) -> Records:
        """The records, with what the source gave and what was derived."""
        r = Records.from_table(layout(self.annex), self.table, context or Context())
        if "restates" in self.table.column_names:
            r.changed_on = Column.of(self.table["restates"])
        derived = Column.of(self.table["derived"])
        for key in {key for listed in derived.distinct if listed for key in listed.split(",")}:
            r.derived[key] = derived.matches(f"(^|,){key}(,|$)")
        for name in self.table.column_names:
            if name.startswith("given:"):
                r.given[name.removeprefix("given:")] = Column.of(self.table[name])
        return r

    def source(self) -> pa.Table | None:
        """The source's own columns, where a reader mapped them."""
        names = [name for name in self.table.column_names if name.startswith("source:")]
        return self.table.select(names).rename_columns([name[len("source:") :] for name in names]) if names else None

    def stated(self, unambiguous: bool = False) -> pa.Table:
        """The cells as they would be handed in again.

        `unambiguous` writes a sound 1.234 as 1.2340, which cannot be taken for thousands whatever stands beside it.
        """
        r = self.records()
        keys = ["kind", *(field.key for field in r.layout.columns)]
        cells = {key: column.text for key in keys if (column := r.as_stated(key)).filled.any()}
        for key in cells.keys() - {"kind"} if unambiguous else ():
            if isinstance(r.layout.by_key[key].type, Number | NumberOrRange):
                padded = pc.replace_substring_regex(cells[key], r"(\.\d{3})\b", r"\10")
                cells[key] = pc.if_else(r.peek(key).filled, padded, cells[key])
        return pa.table(cells | {name: self.table[name] for name in ("restates",) if name in self.table.column_names})


def fetch(tx: Transaction, ids: Sequence[int] | Ids, columns: Sequence[str] | None = None) -> Iterator[Stored]:
    """These records in the order given, a table for each stretch of them that lies in one batch."""
    wanted = np.asarray(ids, np.int64)
    for inside in np.split(wanted, np.flatnonzero(np.diff(wanted >> OFFSET_BITS)) + 1) if len(wanted) else ():
        query = select(batches, files.c.name).join(files).where(batches.c.id == int(inside[0] >> OFFSET_BITS))
        batch = tx.sql.execute(query).one()
        offsets = inside & (2**OFFSET_BITS - 1)
        table = _rows(tx.store.path(batch.blob), batch.size, offsets, columns).append_column("id", pa.array(inside))
        yield Stored(batch.annex, batch.file_id, batch.name, batch.part, table)


def _rows(path: Path, size: int, offsets: Ids, columns: Sequence[str] | None) -> pa.Table:
    def among(names: list[str]) -> list[str]:
        return names if columns is None else [name for name in names if name in (*columns, "row")]

    if size <= _SMALL_BATCH:
        table = _small_batch(path, path.stat().st_mtime_ns)
        return table.select(among(table.column_names)).take(offsets)
    used, places = np.unique(offsets // _GROUP_ROWS, return_inverse=True)
    with pq.ParquetFile(path, page_checksum_verification=True) as file:
        table = file.read_row_groups(used.tolist(), among(file.schema.names), use_threads=False)
    return table.take(places * _GROUP_ROWS + offsets % _GROUP_ROWS)


@lru_cache(512)
def _small_batch(path: Path, modified: int) -> pa.Table:
    """Kept in memory, since a run of small files asks for the same ones again, and opening one is most of the cost."""
    with pq.ParquetFile(path, page_checksum_verification=True) as file:
        return file.read(use_threads=False)


def fetch_table(tx: Transaction, ids: Sequence[int] | Ids, columns: Sequence[str] | None = None) -> pa.Table:
    """These records of one annex as one table, in the order given."""
    wanted = np.asarray(ids, np.int64)
    order = np.argsort(wanted, kind="stable")
    tables = [stored.table for stored in fetch(tx, wanted[order], columns)]
    if not tables:
        return pa.table({"id": pa.array([], pa.int64())})
    table = pa.concat_tables(tables, promote_options="default")
    return table if (np.diff(order) == 1).all() else table.take(np.argsort(order))


def with_series(tx: Transaction, ids: Sequence[int]) -> list[int]:
    """These records, and for each point of a time series the other points that came with it."""
    found = set(ids)
    for stored in fetch(tx, sorted(found), ["series"]):
        if "point_time" in layout(stored.annex).by_key:
            batch_id = stored.table["id"][0].as_py() >> OFFSET_BITS
            blob = tx.sql.execute(select(batches.c.blob).where(batches.c.id == batch_id)).scalar_one()
            with pq.ParquetFile(tx.store.path(blob)) as file:
                alike = np.isin(_copies_of_series(file.read(["series", "row"])), _copies_of_series(stored.table))
            found.update(((batch_id << OFFSET_BITS) + np.flatnonzero(alike)).tolist())
    return sorted(found)


def _copies_of_series(table: pa.Table) -> Ids:
    """A digest of each point's series. One that is carried over is apart from the file's own word on that series."""
    return np.asarray(table["series"].to_numpy() + (table["row"].to_numpy() == 0), np.int64)
