"""One record: its fields and faults, and all that a person can do to it."""

import re
from datetime import datetime
from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic import NaiveDatetime, TypeAdapter

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import PageRequest, RecordNumber, Requested, url
from remit_ua.desk.pages.rejected import tone_of
from remit_ua.ledger.proposals import proposed_among
from remit_ua.review import decisions, notes, proposals, records, rejections
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import KYIV

router = APIRouter(route_class=PageRoute)

_LOCAL_TIME = TypeAdapter[datetime](NaiveDatetime)


def _page(request: PageRequest, number: int, **more: Any) -> Response:
    with request.looking() as view:
        record = records.one(view, number)
        history, proposal = records.history(view, number), proposals.latest_of(view, number)
        filters, place = request.filters(), history.replaces or number
        shown: dict[str, Any] = {
            "record": record,
            "history": history,
            "proposal": proposal if proposal and proposal.state == "open" else None,
            "declined": proposal if proposal and proposal.state == "declined" else None,
            "locked": bool(proposed_among(view.tx, [number])),
            "filters": filters,
            "following": rejections.next_after(view, request.selection(), filters["rule"], record.due, place),
            "findings": record.findings,
            "changes": {},
            "passed": {},
            "seal": None,
            "reason": "",
        }
    return request.page("record", **shown | more)


def _go(request: PageRequest, number: int, outcome: decisions.Outcome) -> Response:
    return request.go(url(f"/records/{number}", **request.filters()), outcome.text, tone_of(outcome))


@router.get("/records/{number}")
def show(request: Requested, number: RecordNumber) -> Response:
    return _page(request, number)


def _as_typed(text: str) -> str:
    """A text as it comes back from an input that nobody touched, which has no line breaks."""
    return re.sub("[\r\n]", "", text).replace("\0", "\ufffd").strip()


@router.post("/records/{number}/mend")
def mend(request: Requested, number: RecordNumber) -> Response:
    with request.looking() as view:
        record = records.one(view, number)
    before = {key: record.stated.get(key, "") for key in ("kind", *(f.key for f in layout(record.annex).columns))}
    typed = {key: request.field(f"cell.{key}", old) for key, old in before.items()}
    suggested_key, _, suggested = request.field("use").partition("=")
    if suggested_key in typed:
        typed[suggested_key] = suggested
    changes = {key: new.strip() or None for key, new in typed.items() if _as_typed(new) != _as_typed(before[key])}
    seal, reason = decisions.seal([number], changes), request.field("reason")
    passed = decisions.passed_over(request.workspace, request.viewer, [number], changes)
    override = bool(request.field("override")) and request.viewer.staff
    # What was edited after its check is checked again, not saved.
    if request.field("do") == "save" and request.field("seal") == seal and reason.strip() and (override or not passed):
        outcome = decisions.mend(request.workspace, request.viewer, [number], changes, reason, override)
        with request.looking() as view:
            successor = records.history(view, number).replaced_by
        return _go(request, successor or number, outcome)
    found = decisions.preview(request.workspace, request.viewer, [number], changes)[number]
    return _page(request, number, findings=found, changes=changes, passed=passed, seal=seal, reason=reason)


@router.post("/records/{number}/dismiss")
def dismiss(request: Requested, number: RecordNumber) -> Response:
    return _go(request, number, decisions.dismiss(request.workspace, request.viewer, [number], request.field("reason")))


@router.post("/records/{number}/reopen")
def reopen(request: Requested, number: RecordNumber) -> Response:
    return _go(request, number, decisions.reopen(request.workspace, request.viewer, [number], request.field("reason")))


@router.post("/records/{number}/note")
def note(request: Requested, number: RecordNumber) -> Response:
    done = notes.leave(request.workspace, request.viewer, [number], request.field("text"))
    return _go(request, number, decisions.Outcome(said=done))


@router.post("/records/{number}/{action}")
def follow_up(request: Requested, number: RecordNumber, action: Literal["withdraw", "cancel", "anew"]) -> Response:
    at = _LOCAL_TIME.validate_python(request.field("at")).replace(tzinfo=KYIV) if request.field("at") else None
    wanted: decisions.FollowUp = "withdraw-all" if action == "withdraw" and request.field("all") else action
    outcome = decisions.follow_up(request.workspace, request.viewer, number, wanted, request.field("reason"), at)
    return _go(request, next(iter(outcome.records), number), outcome)
