"""Helpers for the tests of rules."""

import numpy as np
import pyarrow as pa
import pytest

from remit_ua.mappers.batch import Batch
from remit_ua.schemas.annexes import layout
from remit_ua.validators.engine import runner
from remit_ua.validators.engine.cells import CellReader
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records

covers = pytest.mark.covers
"""`@covers("rule.id")`, or `marks=covers("rule.id")` on a parameter: this test shows that rule firing alone."""


def table(rows):
    keys = dict.fromkeys(key for row in rows for key in row)
    return pa.table({key: pa.array([row.get(key) for row in rows], pa.string()) for key in keys})


def batch(annex, *rows):
    return Batch(annex, table(rows), np.arange(2, len(rows) + 2))


def validate(source, context=None):
    """A batch's records after the annex's own rules, with no lifecycle."""
    records = runner.read(source, context or Context(), CellReader())
    runner.apply_rules(records)
    return records


def fired(records):
    """The id of the rule of each finding, sorted."""
    return sorted(hits.rule.id for hits in records.hits for _ in hits.index)


def values(records, index=0):
    """One record's filled fields."""
    cells = {key: column.text[index].as_py() for key, column in records.columns.items()}
    return {key: value for key, value in cells.items() if value is not None}


class Known:
    """Stands for the records taken before, as rows in their written form by annex."""

    def __init__(self, rows_by_annex):
        self.rows = rows_by_annex

    def find(self, annex, idents):
        return Records.from_table(layout(annex), table(self.rows.get(annex, [])), Context())

    def find_held(self, annex, idents):
        return Records.from_table(layout(annex), table([]), Context())
