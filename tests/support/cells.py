"""Cells put through the cell reader alone, with none of an annex's rules."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from remit_ua.schemas.annexes import layout
from remit_ua.schemas.layout import Field
from remit_ua.validators.engine.cells import CellReader
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from tests.support.rules import batch


def read_cells(annex, row, context):
    records = Records(layout(annex), 1, context, {key: Column.of([text]) for key, text in row.items()})
    CellReader().read(records, batch(annex, row))
    return records


def read_column(type_, texts, pad=1, repeats=False, exact=False, zone="Europe/Kyiv", reader=None, context=None):
    """One field of a type. `pad` repeats the distinct values, which sends them down the path for many."""
    one = replace(layout(1), fields=(Field("f1", "cell", "Клітинка", "M M M M", type_, repeats=repeats),))
    column = Column(pa.array(list(texts) * pad, pa.string()), np.arange(len(texts)))
    records = Records(one, len(texts), context or Context(), {"f1": column})
    (reader or CellReader()).read(records, replace(batch(1), zone=zone, exact=frozenset(["f1"] * exact)))
    return records
