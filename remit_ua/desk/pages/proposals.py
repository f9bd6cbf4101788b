"""The proposals that wait for a second officer, and those that were decided."""

from typing import Any

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, Number, Requested, download
from remit_ua.desk.pages.rejected import SHOWN, effects_of, tone_of
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review import approvals, proposals, records, report_outcomes
from remit_ua.review.access import NotFound
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)


@router.get("/proposals")
def listed(request: Requested) -> Response:
    with request.looking() as view:
        waiting, decided = proposals.open_proposals(view), proposals.decided_proposals(view, ROWS)
    return request.page("proposals", waiting=waiting, decided=decided)


@router.get("/proposals/{number}")
def one(request: Requested, number: Number) -> Response:
    with request.looking() as view:
        proposal = proposals.one(view, number)
        ids = proposals.open_proposal(view, number)[1] if proposal.state == "open" else []
        shown: dict[str, Any] = {
            "proposal": proposal,
            "sample": list(records.load(view, ids[:SHOWN])),
            "overtaken": False,
        }
    try:
        effects = effects_of(request, ids, proposal.deed.cells) if ids and proposal.deed.action == "mend" else None
    except Conflict as overtaken:
        shown["overtaken"] = True
        return request.page("proposal", effects=None, notices=[("warn", overtaken.text)], **shown)
    return request.page("proposal", effects=effects, **shown)


@router.get("/proposals/{number}/letter")
def letter(request: Requested, number: Number) -> Response:
    with request.looking() as view:
        found = report_outcomes.letter_in(view.tx, proposals.one(view, number).deed)
    if found is None:
        raise NotFound
    return download(found.name, lambda target: target.write(found.data))


@router.post("/proposals/{number}/approve")
def approve(request: Requested, number: Number) -> Response:
    outcome = approvals.approve(request.workspace, request.viewer, number)
    onward = f"/records/{outcome.records[0]}" if len(outcome.records) == 1 else "/proposals"
    return request.go(onward, outcome.text, tone_of(outcome))


@router.post("/proposals/{number}/decline")
def decline(request: Requested, number: Number) -> Response:
    approvals.decline(request.workspace, request.viewer, number, request.field("reason"))
    return request.go("/proposals", Text("Declined. Nothing was changed.", "Не схвалено. Нічого не змінено."))
