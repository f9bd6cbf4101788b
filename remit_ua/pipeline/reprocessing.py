"""Stored records made into batches again, to be mended, retried, withdrawn or sent anew."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from remit_ua.ledger.batches import Stored, fetch
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import file_by_id
from remit_ua.ledger.findings import findings_of_records
from remit_ua.ledger.lots import lots_holding
from remit_ua.mappers.batch import Batch, Remark
from remit_ua.schemas.annexes import FUNDAMENTALS, layout
from remit_ua.schemas.errors import InputError
from remit_ua.validators.catalogue import find_rule
from remit_ua.validators.lifecycle.deal_state import FOLLOWS_HELD

Changes = Mapping[int, Mapping[str, str | None]]
"""New cells by record and field key. None empties a cell."""


class Resubmission(NamedTuple):
    """Records of one stored batch, ready to go through the rules again."""

    file: str
    ids: list[int]
    batch: Batch
    mends: dict[int, int]
    """For each row that was an open rejection, that rejection's record."""
    source: str | None
    """The stored file that is itself the report, for a document of chapter 3."""


def resubmissions(tx: Transaction, ids: Sequence[int], changes: Changes | None = None) -> Iterator[Resubmission]:
    """These records as their source stated them, with the changes made."""
    for stored in fetch(tx, sorted(ids)):
        own, annex = stored.table["id"].to_pylist(), layout(stored.annex)
        lots, places = lots_holding(tx, own)
        cells = stored.stated(unambiguous=True)
        if (version := annex.document and annex.document.version) and any(lot.package_id for lot in lots):
            # The regulator has seen this version, so whatever goes now takes the next.
            cells = with_column(cells, version, [None] * len(own))
        for key in dict.fromkeys(key for record in own for key in (changes or {}).get(record, ())):
            if key != "kind" and key not in {field.key for field in annex.columns}:
                raise InputError(
                    f"Annex {annex.annex} has no field {key}.", f"У додатку {annex.annex} немає поля {key}."
                )
            before = cells[key].to_pylist() if key in cells.column_names else [None] * len(own)
            after = [(changes or {}).get(record, {}).get(key, old) for record, old in zip(own, before, strict=True)]
            cells = with_column(cells, key, after)
        rows = np.maximum(stored.table["row"].to_numpy(), 1)
        batch = Batch(stored.annex, cells, rows, list(_holds(tx, own)), stored.part, source=stored.source())
        mends = {row: record for row, record in enumerate(own) if lots[places[row]].state == "rejected"}
        yield Resubmission(stored.file, own, batch, mends, _own_source(tx, stored))


def with_column(cells: pa.Table, key: str, values: list[str | None]) -> pa.Table:
    """These cells with one column set."""
    rest = cells.drop_columns([key]) if key in cells.column_names else cells
    return pa.table(dict(zip(rest.column_names, rest.columns, strict=True)) | {key: pa.array(values, pa.string())})


def _holds(tx: Transaction, ids: list[int]) -> Iterator[Remark]:
    """The reasons for which a reader held these records. Their cells do not show them."""
    warnings = findings_of_records(tx, ids, only="warning")
    for place, record in enumerate(ids):
        for finding in warnings.get(record, ()):
            rule = find_rule(finding.rule)
            if rule and rule.holds and rule is not FOLLOWS_HELD and "on_request" not in finding.fields:
                values = {name: value or "" for name, value in finding.values.items()}
                yield Remark(rule, place, values, finding.fields)


def _own_source(tx: Transaction, stored: Stored) -> str | None:
    if stored.annex != FUNDAMENTALS:
        return None
    return file_by_id(tx, stored.file_id).source
