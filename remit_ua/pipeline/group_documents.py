"""Cutting a file's batches afresh, so that the rows of a document or a time series lie in one, wherever they stood."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.batch import BATCH_ROWS, Batch
from remit_ua.pipeline.spool import Spool
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import ByKind
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.lifecycle.identity import Digests, digest

MAX_DOCUMENT_ROWS = 500_000


def whole_documents(batches: Iterable[Batch]) -> Iterator[Batch]:
    """The same rows. Those of annexes with documents come last, since a document may go on to the file's end."""
    with Spool[Batch]() as spool:
        places: defaultdict[tuple[int, str], list[tuple[int, Digests]]] = defaultdict(list)
        for batch in batches:
            if layout(batch.annex).document is None or not len(batch.rows):
                yield batch
            else:
                places[batch.annex, batch.part].append((len(spool), _documents(batch)))
                spool.append(batch)
        for spooled in places.values():
            yield from _recut(spool, spooled)


def _documents(batch: Batch) -> Digests:
    """A digest that the rows of a document share, and those about one thing where they name none."""
    annex = layout(batch.annex)
    assert annex.document

    def cells(key: str | None) -> Column:
        if key not in batch.cells.column_names or key == "kind":
            return Column.same(None, len(batch.rows))
        column = Column.of(batch.cells[key])
        values = pc.utf8_upper(pc.utf8_trim_whitespace(column.values))
        return Column(pc.if_else(pc.equal(values, ""), None, values), column.codes)

    def named_in(fields: ByKind) -> set[str]:
        return {key for keys in fields.values() for key in keys}

    succession, name = annex.succession, cells(annex.document.id)
    alterable = named_in(succession.siblings) | named_in(succession.occasion)
    thing = {key: cells(key) for key in named_in(annex.document.series) - alterable}
    # An update of an outage may alter its period.
    is_event = cells(succession.update[0] if succession.update else None).filled
    thing["day"] = cells(annex.document.day).where(~is_event)
    return np.where(name.filled, digest({"id": name}, len(name)), digest(thing, len(name)))


def _recut(spool: Spool[Batch], spooled: list[tuple[int, Digests]]) -> Iterator[Batch]:
    digests = np.concatenate([documents for _, documents in spooled])
    # Arrow numbers the values in the order in which they first appear.
    numbers = pc.dictionary_encode(np.where(digests == 0, np.arange(len(digests)), digests)).indices.to_numpy()
    sizes = np.bincount(numbers)
    if sizes.max() > MAX_DOCUMENT_ROWS:
        raise InputError(
            f"One document has {sizes.max():,} rows, and the limit is {MAX_DOCUMENT_ROWS:,}. Split it by period.",
            f"Один документ має {sizes.max()} рядків за межі {MAX_DOCUMENT_ROWS}. Поділіть його за періодами.",
        )
    targets = ((np.cumsum(sizes) - sizes) // BATCH_ROWS).astype(np.int32)[numbers]
    by_batch = np.split(targets, np.cumsum([len(documents) for _, documents in spooled])[:-1])
    told: set[int] = set()
    for target in np.unique(targets):
        pieces = []
        for (place, _), its_targets in zip(spooled, by_batch, strict=True):
            if len(rows := np.flatnonzero(its_targets == target)):
                pieces.append(_only(spool[place], rows, with_file_remarks=place not in told))
                told.add(place)
        yield joined(pieces)


def _only(batch: Batch, rows: Indices, with_file_remarks: bool) -> Batch:
    moved = dict(zip(rows.tolist(), range(len(rows)), strict=True)) if batch.remarks else {}
    remarks = [replace(remark, index=moved[remark.index]) for remark in batch.remarks if remark.index in moved]
    remarks += [remark for remark in batch.remarks if remark.index is None and with_file_remarks]
    source = None if batch.source is None else batch.source.take(rows)
    return replace(batch, cells=batch.cells.take(rows), rows=batch.rows[rows], remarks=remarks, source=source)


def joined(batches: Sequence[Batch]) -> Batch:
    """Batches of one annex as one."""
    if len(batches) == 1:
        return batches[0]
    starts = np.cumsum([0, *(len(batch.rows) for batch in batches)]).tolist()
    remarks = [
        remark if remark.index is None else replace(remark, index=remark.index + start)
        for batch, start in zip(batches, starts, strict=False)
        for remark in batch.remarks
    ]
    sources = [batch.source for batch in batches]
    return replace(
        batches[0],
        cells=_stacked([batch.cells for batch in batches], starts),
        rows=np.concatenate([batch.rows for batch in batches]),
        remarks=remarks,
        source=_stacked(sources, starts) if any(source is not None for source in sources) else None,
    )


def _stacked(tables: Sequence[pa.Table | None], starts: list[int]) -> pa.Table:
    names = dict.fromkeys(name for table in tables if table is not None for name in table.column_names)
    columns = {}
    for name in names:
        parts: list[pa.Array] = []
        for table, size in zip(tables, np.diff(starts).tolist(), strict=True):
            present = table is not None and name in table.column_names
            parts += (
                table[name].cast(pa.string()).chunks if table is not None and present else [pa.nulls(size, pa.string())]
            )
        columns[name] = pa.chunked_array(parts, pa.string())
    return pa.table(columns)
