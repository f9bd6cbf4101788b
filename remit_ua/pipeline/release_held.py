"""Releasing the contracts that clause 2.3 holds until NEURC asks for them."""

from datetime import date, datetime

import numpy as np

from remit_ua.ledger import audit
from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.lots import move, record_ids
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import DAY, KYIV, end_of
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import holds
from remit_ua.validators.engine.deadlines import moment
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.validators.rules.deals.conditions import parts
from remit_ua.workspace.workspace import Workspace

_DELIVERY = {1: ("f49", "f50"), 2: ("f42", "f43")}
_COMMODITY = {1: "f24", 2: "f14"}
"""What has none is no wholesale energy product, and is never sent."""
_NAMED_BY = {1: ("f31", "f4"), 2: ("f11", "f3")}

_Contract = tuple[str, str]
"""A contract's id and counterparty."""


def release(workspace: Workspace, participant: str, first: date, last: date, due: date, actor: str, reason: str) -> int:
    """Make ready a participant's held contracts that were made, changed or in delivery in a period.

    Every event of such a contract goes, and so do its executions. Returns how many records that is.
    """
    if first > last:
        raise InputError("The period ends before it starts.", "Період закінчується раніше, ніж починається.")
    context = workspace.context()
    code = context.codes.get(latin(participant), latin(participant))
    start, end = (moment(datetime.combine(day, datetime.min.time(), KYIV)) for day in (first, last + DAY))
    with workspace.ledger.writing() as tx:
        released: list[int] = []
        contracts: set[_Contract] = set()
        # Annex 2 comes first, since executions of its contracts are held in Annex 1.
        for annex in (2, 1):
            held = record_ids(tx, annex, ["held"], {code, latin(participant)})
            if len(held):
                r = Records.from_table(layout(annex), fetch_table(tx, held), context)
                asked = _asked_for(r, start, end)
                contracts |= _contracts(r, asked)
                released += held[_with_every_event(r, asked | _executes(r, contracts))].tolist()
        move(tx, released, state="ready", due=end_of(due), send_by=end_of(due))
        detail = {"from": str(first), "to": str(last), "due": str(due), "reason": reason, "records": released}
        audit.note(tx, actor, "release", f"participant {code}", detail)
    return len(released)


def _with_every_event(r: Records, rows: Mask) -> Mask:
    key = Identity.of(r).key
    return np.isin(key, key[rows])


def _asked_for(r: Records, start: np.datetime64, end: np.datetime64) -> Mask:
    """The events of the marked deals that were made, changed or in delivery in a period."""
    assert r.layout.lifecycle
    begins, ends = _DELIVERY[r.layout.annex]
    made = r[r.layout.lifecycle.time].first.time
    within = ((made >= start) & (made < end)) | ((r[begins].time < end) & (r[ends].time >= start))
    # A change is held with its contract even where it does not repeat the mark.
    marked = r["on_request"].filled & r[_COMMODITY[r.layout.annex]].filled
    return _with_every_event(r, marked) & _with_every_event(r, within)


def _contracts(r: Records, rows: Mask) -> set[_Contract]:
    rows = rows & r.kind("contract", "bilateral")
    return set(zip(*(r[key].take(rows).text.to_pylist() for key in _NAMED_BY[r.layout.annex]), strict=True))


def _executes(r: Records, contracts: set[_Contract]) -> Mask:
    """The executions of these contracts."""
    if r.layout.annex != 1:
        return r.nowhere()

    def links_to_one(links: str | None, counterparty: str) -> bool:
        return any((link, counterparty) in contracts for link in parts(links))

    return r.kind("execution") & holds(links_to_one, r["f32"], r["f4"])
