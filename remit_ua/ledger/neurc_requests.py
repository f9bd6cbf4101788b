"""NEURC's requests for information (clauses 4.4 and 5.7). The audit trail is their only record."""

import json
from dataclasses import dataclass, replace
from datetime import date, datetime

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction
from remit_ua.schemas.calendar import end_of

_SUBJECT = "requests"


@dataclass(frozen=True)
class Answer:
    """How a request was closed."""

    on: date
    words: str
    actor: str


@dataclass(frozen=True)
class Request:
    """One request."""

    id: int
    reference: str
    """NEURC's own number for it."""
    clause: str
    participant: str | None
    asks: str
    received_on: date
    due_on: date
    answer: Answer | None = None

    @property
    def due(self) -> datetime:
        """Its deadline."""
        return end_of(self.due_on)


def all_requests(tx: Transaction) -> list[Request]:
    """Every request as it stands now, oldest first."""
    found: dict[int, Request] = {}
    for entry in audit.entries_about(tx, [_SUBJECT]):
        said = json.loads(entry.detail)
        number = said.pop("request")
        said |= {name: date.fromisoformat(said[name]) for name in said if name.endswith("_on")}
        if entry.action == "log-request":
            found[number] = Request(number, **said)
        elif entry.action == "move-request":
            found[number] = replace(found[number], due_on=said["due_on"])
        else:
            found[number] = replace(found[number], answer=Answer(said["answered_on"], said["reason"], entry.actor))
    return list(found.values())


def add_request(tx: Transaction, actor: str, request: Request) -> None:
    """Log a request, whose number must be the next."""
    detail = {name: getattr(request, name) for name in ("reference", "clause", "participant", "asks")}
    days = {"received_on": request.received_on.isoformat(), "due_on": request.due_on.isoformat()}
    audit.note(tx, actor, "log-request", _SUBJECT, {"request": request.id, **detail, **days})


def move_deadline(tx: Transaction, actor: str, number: int, due_on: date, reason: str) -> None:
    """Record that a request is due on another day."""
    audit.note(tx, actor, "move-request", _SUBJECT, {"request": number, "due_on": due_on.isoformat(), "reason": reason})


def add_answer(tx: Transaction, number: int, answer: Answer) -> None:
    """Record that a request was answered."""
    detail = {"request": number, "answered_on": answer.on.isoformat(), "reason": answer.words}
    audit.note(tx, answer.actor, "answer-request", _SUBJECT, detail)
