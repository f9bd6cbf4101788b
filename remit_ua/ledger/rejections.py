"""Putting records that were on their way back among the rejected, with their deadlines still running."""

from collections.abc import Mapping

import numpy as np

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.findings import add_findings, add_rejections
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import Ids, move
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.column import Column
from remit_ua.validators.lifecycle.events import in_state
from remit_ua.validators.lifecycle.identity import Identity


def reject_stored(
    tx: Transaction, rule: Rule, values: Mapping[int, Mapping[str, str]], fields: tuple[str, ...] | None = None
) -> None:
    """Reject these records under a rule, each with the values for its message."""
    superseded: list[int] = []
    for stored in fetch(tx, sorted(values)):
        r, ids = stored.records(), stored.table["id"].to_numpy()
        own = [values[record] for record in ids.tolist()]
        r.report(rule, ~r.nowhere(), {name: Column.of([each[name] for each in own]) for name in own[0]}, fields=fields)
        identity = Identity.of(r)
        add_findings(tx, stored.file_id, stored.part, r, identity, stored.table["row"].to_numpy(), ids)
        add_rejections(tx, r, identity, ~r.nowhere(), ids)
        superseded += _superseded(tx, stored.annex, ids)
    move(tx, values, state="rejected")
    move(tx, superseded, state="resolved")


def _superseded(tx: Transaction, annex: int, ids: Ids) -> list[int]:
    """Those of these rows whose document has a later version, which says all that there is to say."""
    if layout(annex).lifecycle:
        return []
    events = Index(tx).around(annex, ids)
    taken = events[events["sent"] | in_state(events, "ready")]
    last: dict[int, int] = {}
    for document, version in taken[["document", "version"]].tolist():
        last[document] = max(version, last.get(document, 0))
    own = events[np.isin(events["id"], ids)][["id", "document", "version"]].tolist()
    return [record for record, document, version in own if version < last.get(document, 0)]
