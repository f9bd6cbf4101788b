"""Carrying rows over into a correction: a document's next version replaces the last, so it must lack nothing of it."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from remit_ua.ledger.batches import fetch, fetch_table
from remit_ua.ledger.database import Transaction
from remit_ua.mappers.batch import Batch
from remit_ua.pipeline.group_documents import joined
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.validators.verdicts import Judged


def with_column(cells: pa.Table, key: str, values: list[str | None] | pa.Array) -> pa.Table:
    """These cells with one column set."""
    rest = cells.drop_columns([key]) if key in cells.column_names else cells
    return pa.table(dict(zip(rest.column_names, rest.columns, strict=True)) | {key: pa.array(values, pa.string())})


def adopted(tx: Transaction, batch: Batch, judged: Judged) -> Batch | None:
    """The batch, with the rows that name no document put into the one that they correct; none if there are none."""
    r, series, adopt = judged.checked.records, judged.checked.identity.series.tolist(), judged.revision.adopt
    if not adopt or not r.layout.document:
        return None
    key = r.layout.document.id
    earlier = fetch_table(tx, [*adopt.values()], [key, "series"])
    names = dict(zip(earlier["series"].to_pylist(), earlier[key].to_pylist(), strict=True))
    stated = r.as_stated(key).text.to_pylist()
    return replace(
        batch, cells=with_column(batch.cells, key, [a or names.get(b) for a, b in zip(stated, series, strict=True)])
    )


def with_carried(tx: Transaction, batch: Batch, judged: Judged) -> Batch | None:
    """The batch, with the series of each changed document that it does not mention; none if there are none."""
    r, identity = judged.checked.records, judged.checked.identity
    header = [field.key for field in r.layout.columns if field.level == "document"]
    pieces = []
    for row, ids in judged.revision.carry.items():
        for stored in fetch(tx, ids):
            series = stored.table["series"].to_numpy()
            restated = series[np.isin(Identity.of(stored.records()).key, identity.key)]
            cells = stored.stated(unambiguous=True).filter(
                ~np.isin(series, np.concatenate([identity.series, restated]))
            )
            for key in header:
                value = r.given[key].text[row].as_py() if key in r.given else None
                cells = with_column(cells, key, [value] * cells.num_rows)
            if cells.num_rows:
                pieces.append(Batch(batch.annex, cells, np.zeros(cells.num_rows, np.int64)))
    return joined([batch, *pieces]) if pieces else None
