"""NEURC's requests that have not been answered."""

from collections.abc import Iterator
from datetime import timedelta

from remit_ua.ledger.neurc_requests import all_requests
from remit_ua.monitoring.attention.item import Item, Kind, Look
from remit_ua.schemas.calendar import when
from remit_ua.schemas.text import Text


def unanswered(look: Look) -> Iterator[Item]:
    """Each is open once it is logged. It alerts when its deadline is near, and again when it is past."""
    soon = look.now + timedelta(hours=look.workspace.settings.alerts.deadline_hours)
    for request in all_requests(look.tx):
        if request.answer:
            continue
        due, about = when(request.due), f"{request.reference}: {request.asks}"
        kind: Kind = "missed" if request.due < look.now else "near" if request.due <= soon else "waiting"
        yield Item(
            kind,
            f"request {request.id} {due}",
            Text(
                f"NEURC's request {request.id} is to be answered by {due}.",
                f"На запит НКРЕКП {request.id} треба відповісти до {due}.",
            ),
            due=request.due,
            participant=request.participant,
            detail=Text(about, about),
            page="/requests",
            alert=kind != "waiting",
        )
