"""A book's deals beside the ledger: the reports that stand for each, and how its row differs from them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.books import BookRow, Cells
from remit_ua.ledger.current_records import Counted, deals_named
from remit_ua.ledger.database import Transaction
from remit_ua.mappers.batch import Batch
from remit_ua.pipeline.read_and_validate import Validation
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.layout import Field
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.context import Context
from remit_ua.validators.verdicts import Checked


class Keys(NamedTuple):
    """The fields by which an annex states what a deal is known by."""

    ident: str
    time: str
    action: str
    counterparty: str
    side: str
    start: str
    end: str
    load: str
    contract_type: str


KEYS = {
    1: Keys("f31", "f30", "f58", "f4", "f11", "f49", "f50", "f52", "f23"),
    2: Keys("f11", "f12", "f45", "f3", "f10", "f42", "f43", "f44", "f13"),
}
DISOWNED = "#disowned"
"""Marks the last row of a deal that was said never to have been. If the row comes back, that is asked about."""
_NOT_TERMS = ("reporting_entity", "contract_name", "contract_id", "uti", "duration", "action_type", "termination_date")
"""What we add to a deal, or what tells its events apart. The book has no say in these."""


class Difference(NamedTuple):
    """A field in which a row and its report differ."""

    field: Field
    reported: str
    now: str


@dataclass(frozen=True)
class Reports:
    """The reports of a deal that stand, oldest first, as they are written."""

    annex: int
    records: Sequence[int]
    cells: Sequence[Cells]

    @property
    def cancelled(self) -> bool:
        """Whether the last of them ends the deal."""
        return self.cells[-1][KEYS[self.annex].action] == "C"

    @property
    def terms(self) -> Cells:
        """The report that has the deal's latest terms."""
        return last_terms(self.annex, self.cells)


def last_terms(annex: int, events: Sequence[Cells]) -> Cells:
    """The last event of a deal that is not its cancellation."""
    return next((event for event in reversed(events) if event.get(KEYS[annex].action) != "C"), events[-1])


def filled_cells(table: pa.Table) -> list[dict[str, str]]:
    """Each record's filled cells."""
    return [{key: cell for key, cell in record.items() if cell} for record in table.to_pylist()]


def reports_of(tx: Transaction, annex: int, participant: str, ident: str) -> Reports | None:
    """What stands for one of a participant's deals; none if nothing does."""
    deals = deals_named(tx, annex, Column.same(ident, 1), Counted(participants=[participant]))
    keys = [field.key for field in layout(annex).columns]
    found = []
    for deal in (deal for deal in deals if deal.live):
        cells = filled_cells(fetch_table(tx, deal.live, keys))
        if cells[0].get(KEYS[annex].ident) == ident:
            found.append(Reports(annex, deal.live, cells))
    return max(found, key=lambda reports: (not reports.cancelled, reports.records[-1]), default=None)


def batch_of(annex: int, events: Sequence[Cells], row: int = 1) -> Batch:
    """A deal's events as a reader would give them."""
    keys = dict.fromkeys(key for event in events for key in event)
    cells = pa.table({key: pa.array([event.get(key) for event in events], pa.string()) for key in keys})
    return Batch(annex, cells, np.full(len(events), max(row, 1)))


def checked_alone(batch: Batch, context: Context) -> Checked:
    """A batch after the rules that need no ledger."""
    return Validation("", context).again(batch)


def as_written(checked: Checked) -> list[dict[str, str]]:
    """Each record's fields as they would be sent, with all that follows from them."""
    r = checked.records
    return filled_cells(pa.table({key: column.text for key, column in r.columns.items()}))


def differences(reports: Reports, annex: int, written: Sequence[Cells]) -> list[Difference]:
    """Where a row's events, in their written form, say something else than the reports."""
    reported_as = {field.name: field.key for field in layout(reports.annex).columns}
    time, was, now = KEYS[annex].time, reports.terms, last_terms(annex, written)
    found = []
    for field in layout(annex).columns:
        if field.internal or field.name in _NOT_TERMS or field.name.endswith("_code_type"):
            continue
        # A deal's date is that of its first report, whatever has been changed since.
        before, after = (reports.cells[0], written[0]) if field.key == time else (was, now)
        pair = before.get(reported_as.get(field.name, ""), ""), after.get(field.key, "")
        if pair[0] != pair[1]:
            found.append(Difference(field, *pair))
    return found


def free_ident(row: BookRow, taken: Collection[str]) -> str:
    """An id for a further deal of a contract."""
    start = row.events[0].get(KEYS[row.annex].start, "")
    wanted = [row.ident, f"{row.contract}-{start}", *(f"{row.contract}-{start}-{n}" for n in range(2, len(taken) + 4))]
    return next(ident for ident in wanted if ident not in taken)
