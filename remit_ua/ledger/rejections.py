"""Putting records that were on their way back among the rejected, with their deadlines still running."""

from collections.abc import Mapping

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.findings import add_findings, add_rejections
from remit_ua.ledger.lots import move
from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.column import Column
from remit_ua.validators.lifecycle.identity import Identity


def reject_stored(tx: Transaction, rule: Rule, values: Mapping[int, Mapping[str, str]]) -> None:
    """Reject these records under a rule, each with the values for its message."""
    for stored in fetch(tx, sorted(values)):
        r, ids = stored.records(), stored.table["id"].to_numpy()
        own = [values[record] for record in ids.tolist()]
        r.report(rule, ~r.nowhere(), {name: Column.of([each[name] for each in own]) for name in own[0]})
        identity = Identity.of(r)
        add_findings(tx, stored.file_id, stored.part, r, identity, stored.table["row"].to_numpy(), ids)
        add_rejections(tx, r, identity, ~r.nowhere(), ids)
    move(tx, values, state="rejected")
