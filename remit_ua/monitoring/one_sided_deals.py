"""Deals between our own clients that only one of the two has reported (clause 5.3)."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.index import Index, latest
from remit_ua.ledger.valid_records import participants_with_valid_records, valid_ids_by_batch
from remit_ua.validators.engine.column import Column
from remit_ua.workspace.workspace import Workspace

_COUNTERPARTY = {1: "f4", 2: "f3"}


class OneSided(NamedTuple):
    """A deal that stands for one of our clients and not for the other."""

    annex: int
    deal: str
    reported_by: str
    missing: str
    record: int


def one_sided(workspace: Workspace, since: datetime | None = None) -> list[OneSided]:
    """Such deals among those due since a time. A client is any participant that the ledger has a valid record of."""
    found = []
    with workspace.ledger.reading() as tx:
        index = Index(tx)
        clients = pa.array(participants_with_valid_records(tx), pa.string())
        for annex, other in _COUNTERPARTY.items():
            for ids in valid_ids_by_batch(tx, annex, since):
                for stored in fetch(tx, ids, ["ident", "f1", other]):
                    if other not in stored.table.column_names:
                        continue
                    deals = stored.table.filter(pc.is_in(stored.table[other], clients))
                    last = latest(index.of_idents(annex, Column.of(deals["ident"])))
                    sides = set()
                    for side in fetch(tx, last, ["ident", "f1", "kind"]):
                        reports = side.table.filter(pc.not_equal(side.table["kind"], "order"))
                        sides |= set(zip(reports["ident"].to_pylist(), reports["f1"].to_pylist(), strict=True))
                    deals = deals.filter(np.isin(deals["id"].to_numpy(), last))
                    rows = zip(*(deals[name].to_pylist() for name in ("ident", "f1", other, "id")), strict=True)
                    found += [OneSided(annex, *row) for row in rows if (row[0], row[2]) not in sides]
    return found
