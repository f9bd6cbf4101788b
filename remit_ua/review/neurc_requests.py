"""The log of NEURC's requests: officers keep it, and a client reads those that concern it."""

from dataclasses import replace
from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, StringConstraints

from remit_ua.ledger import neurc_requests
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.neurc_requests import Answer, Request
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.filters import Day, today
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.names import Names
from remit_ua.review.proposals import plain_reason
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.workspace import Workspace


class NewRequest(BaseModel):
    """A request as an officer enters it."""

    reference: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
    clause: Literal["4.4", "5.7"]
    participant: Annotated[str, StringConstraints(max_length=200)] = ""
    asks: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]
    received_on: Day
    due_on: Day


def listed(view: LedgerView) -> list[Request]:
    """The open requests by their deadlines, then the answered ones, the latest first."""
    own = view.viewer.participants
    found = [each for each in neurc_requests.all_requests(view.tx) if own is None or each.participant in own]
    answered = [each for each in reversed(found) if each.answer]
    if own is not None:  # Staff's words may be about others.
        answered = [replace(each, answer=Answer(each.answer.on, "", "")) for each in answered if each.answer]
    return sorted((each for each in found if not each.answer), key=lambda each: each.due_on) + answered


def log(workspace: Workspace, viewer: Viewer, new: NewRequest) -> int:
    """Log a request, and return its number."""
    viewer.require("officer")
    _require_order(new.received_on, new.due_on)
    participant = latin(Names(workspace, viewer).code_for(new.participant).strip()) or None
    with workspace.ledger.writing() as tx:
        earlier = neurc_requests.all_requests(tx)
        if any((each.reference, each.participant) == (new.reference, participant) for each in earlier):
            raise Conflict("This request is in the log already.", "Цей запит уже є в журналі.")
        number = len(earlier) + 1
        request = Request(number, new.reference, new.clause, participant, new.asks, new.received_on, new.due_on)
        neurc_requests.add_request(tx, viewer.actor, request)
    return number


def answer(workspace: Workspace, viewer: Viewer, number: int, on: date, words: str) -> None:
    """Close a request, saying when and how it was answered."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        _require_order(_open(tx, number).received_on, on)
        if on > today(LedgerView(workspace, viewer, tx).now):
            raise InputError("That day has not come yet.", "Цей день іще не настав.")
        neurc_requests.add_answer(tx, number, Answer(on, plain_reason(words), viewer.actor))


def move(workspace: Workspace, viewer: Viewer, number: int, due_on: date, reason: str) -> None:
    """Give a request another deadline."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        _require_order(_open(tx, number).received_on, due_on)
        neurc_requests.move_deadline(tx, viewer.actor, number, due_on, plain_reason(reason))


def _open(tx: Transaction, number: int) -> Request:
    request = next((each for each in neurc_requests.all_requests(tx) if each.id == number), None)
    if request is None:
        raise NotFound
    if request.answer:
        raise Conflict("This request has been answered already.", "На цей запит уже відповіли.")
    return request


def _require_order(received_on: date, later: date) -> None:
    if later < received_on:
        raise InputError("That day is before the request came.", "Цей день передує дню отримання запиту.")
