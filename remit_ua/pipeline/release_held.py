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
from remit_ua.validators.engine.deadlines import moment
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.workspace.workspace import Workspace

_DELIVERY = {1: ("f49", "f50"), 2: ("f42", "f43")}
_COMMODITY = {1: "f24", 2: "f14"}
"""What has none is no wholesale energy product, and is never sent."""


def release(workspace: Workspace, participant: str, first: date, last: date, due: date, actor: str, reason: str) -> int:
    """Make ready a participant's held contracts that were made, changed or in delivery in a period.

    Every event of such a contract goes. Returns how many records that is.
    """
    if first > last:
        raise InputError("The period ends before it starts.", "Період закінчується раніше, ніж починається.")
    context = workspace.context()
    code = context.codes.get(latin(participant), latin(participant))
    start, end = (moment(datetime.combine(day, datetime.min.time(), KYIV)) for day in (first, last + DAY))
    released: list[int] = []
    with workspace.ledger.writing() as tx:
        for annex, (begins, ends) in _DELIVERY.items():
            held = record_ids(tx, annex, ["held"], {code, latin(participant)})
            if not len(held):
                continue
            table = fetch_table(tx, held)
            r = Records.from_table(layout(annex), table, context)
            assert r.layout.lifecycle
            made, key = r[r.layout.lifecycle.time].first.time, Identity.of(r).key
            within = ((made >= start) & (made < end)) | ((r[begins].time < end) & (r[ends].time >= start))
            # A change is held with its contract even where it does not repeat the mark.
            marked = r["on_request"].filled & r[_COMMODITY[annex]].filled
            released += table["id"].to_numpy()[np.isin(key, key[marked]) & np.isin(key, key[within])].tolist()
        move(tx, released, state="ready", due=end_of(due), send_by=end_of(due))
        detail = {"from": str(first), "to": str(last), "due": str(due), "reason": reason, "records": released}
        audit.note(tx, actor, "release", f"participant {code}", detail)
    return len(released)
