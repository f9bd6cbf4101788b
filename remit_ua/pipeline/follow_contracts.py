"""When a contract comes after its executions: they are compared with it, and held or sent as it is."""

import numpy as np

from remit_ua.ledger import audit
from remit_ua.ledger.batches import Stored, fetch
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.findings import add_findings, records_with_finding
from remit_ua.ledger.index import Index, latest
from remit_ua.ledger.lots import Ids, lots_holding, move
from remit_ua.schemas.rule import DECLARED
from remit_ua.schemas.states import STANDING, State
from remit_ua.validators.engine import runner
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.lifecycle.events import in_state
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.validators.rules.annex1.executions import HELD, SENT_BEFORE_HELD, UNKNOWN_CONTRACT, has_held_contract
from remit_ua.validators.rules.deals.conditions import parts
from remit_ua.validators.verdicts import Judged

EXECUTIONS = "executions"
"""The subject under which the audit trail notes the executions that were held or let go here."""


def contracts_in(judged: Judged) -> set[tuple[str, str]]:
    """The participant and id of each contract that a batch brings into the ledger."""
    r, identity = judged.checked.records, judged.checked.identity
    if r.layout.annex not in (1, 2):
        return set()
    is_contract = r.peek("kind").is_("contract", "bilateral") & (judged.mask("valid") | judged.mask("held"))
    owners, idents = (column.take(is_contract).text.to_pylist() for column in (identity.participant, identity.ident))
    return set(zip(owners, idents, strict=True))


def waiting_executions(tx: Transaction, owners: set[str]) -> tuple[Ids, Ids]:
    """These participants' executions whose contract is unknown, and those that are held with theirs."""
    return records_with_finding(tx, UNKNOWN_CONTRACT, STANDING, owners), records_with_finding(
        tx, HELD, ["held"], owners
    )


def follow_contracts(tx: Transaction, file_id: int, judged: Judged) -> None:
    """See to the earlier executions of the contracts that a batch has just brought into the ledger."""
    if not (contracts := contracts_in(judged)):
        return
    unlinked, held = waiting_executions(tx, {owner for owner, _ in contracts})
    for stored in fetch(tx, np.union1d(unlinked, held)):
        links = zip(stored.table["f1"].to_pylist(), stored.table["f32"].to_pylist(), strict=True)
        is_linked = [any((owner, link) in contracts for link in parts(cell)) for owner, cell in links]
        if any(is_linked):
            _follow(tx, file_id, stored._replace(table=stored.table.filter(is_linked)), unlinked)


def _follow(tx: Transaction, file_id: int, stored: Stored, unlinked: Ids) -> None:
    r, ids, index = stored.records(), stored.table["id"].to_numpy(), Index(tx)
    identity = Identity.of(r)
    events = index.of_keys(1, identity)
    lots, places = lots_holding(tx, ids)
    was_held = np.array([lot.state == "held" for lot in lots])[places]
    contract_is_held = has_held_contract(r, index)
    was_sent = np.isin(identity.key, events["key"][events["sent"]])
    to_hold = contract_is_held & ~was_held & ~was_sent
    to_send = ~contract_is_held & was_held & r.peek("on_request").blank

    runner.compare(r, index)
    is_news = np.isin(ids, unlinked) & np.isin(ids, latest(events))
    r.hits = [hits.without(~is_news) for hits in r.hits if _is_about_contract(hits.rule.id)]
    r.report(SENT_BEFORE_HELD, contract_is_held & was_sent & is_news)
    r.report(DECLARED[HELD], to_hold)
    # The findings are shown with the contract's file, of which these records are no rows.
    add_findings(tx, file_id, "", r, identity, np.zeros(len(r), np.int64), ids)

    moves: list[tuple[Mask, State, State]] = [(to_hold, "ready", "held"), (to_send, "held", "ready")]
    for rows, before, after in moves:
        moved = events["id"][np.isin(events["key"], identity.key[rows]) & in_state(events, before)]
        if len(moved):
            move(tx, moved, state=after)
            detail = {"before": before, "after": after, "file": file_id, "records": moved.tolist()}
            audit.note(tx, "remit-ua", "follow", EXECUTIONS, detail)


def _is_about_contract(rule: str) -> bool:
    return rule.startswith("a1.execution.") and rule not in (UNKNOWN_CONTRACT, HELD)
