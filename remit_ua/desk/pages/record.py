"""One record: its fields and faults, and all that a person can do to it."""

import re
from datetime import datetime
from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic import NaiveDatetime, TypeAdapter

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import PageRequest, RecordNumber, Requested
from remit_ua.desk.pages.rejected import tone_of
from remit_ua.review import decisions, records
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

_LOCAL_TIME = TypeAdapter[datetime](NaiveDatetime)


def _page(request: PageRequest, number: int, **more: Any) -> Response:
    with request.looking() as view:
        record = records.one(view, number)
        shown: dict[str, Any] = {
            "record": record,
            "history": records.history(view, number),
            "proposal": decisions.proposal_of(view, number),
            "findings": record.findings,
            "changes": {},
            "passed": {},
            "seal": None,
            "reason": "",
        }
    return request.page("record", **shown | more)


@router.get("/records/{number}")
def show(request: Requested, number: RecordNumber) -> Response:
    return _page(request, number)


def _as_typed(text: str) -> str:
    """A text as it comes back from an input that nobody touched, which has no line breaks."""
    return re.sub("[\r\n]", "", text).replace("\0", "\ufffd").strip()


@router.post("/records/{number}/mend")
def mend(request: Requested, number: RecordNumber) -> Response:
    request.viewer.require("officer")
    with request.looking() as view:
        record = records.one(view, number)
    before = {key: record.stated.get(key, "") for key in ("kind", *(f.key for f in layout(record.annex).columns))}
    typed = {key: request.field(f"cell.{key}", old) for key, old in before.items()}
    changes = {key: new.strip() or None for key, new in typed.items() if _as_typed(new) != _as_typed(before[key])}
    seal, reason = decisions.seal([number], changes), request.field("reason")
    passed = decisions.passed_over(request.workspace, request.viewer, [number], changes)
    override = bool(request.field("override"))
    # What was edited after its check is checked again, not saved.
    if request.field("do") == "save" and request.field("seal") == seal and reason.strip() and (override or not passed):
        outcome = decisions.mend(request.workspace, request.viewer, [number], changes, reason, override)
        with request.looking() as view:
            successor = records.history(view, number).replaced_by
        return request.go(f"/records/{successor or number}", outcome.text, tone_of(outcome))
    found = decisions.preview(request.workspace, request.viewer, [number], changes)[number]
    return _page(request, number, findings=found, changes=changes, passed=passed, seal=seal, reason=reason)


@router.post("/records/{number}/dismiss")
def dismiss(request: Requested, number: RecordNumber) -> Response:
    count = len(decisions.dismiss(request.workspace, request.viewer, [number], request.field("reason")))
    return request.go(f"/records/{number}", Text(f"Records dismissed: {count}.", f"Закрито записів: {count}."))


@router.post("/records/{number}/{action}")
def follow_up(request: Requested, number: RecordNumber, action: Literal["withdraw", "cancel", "anew"]) -> Response:
    at = _LOCAL_TIME.validate_python(request.field("at")).replace(tzinfo=KYIV) if request.field("at") else None
    wanted: decisions.FollowUp = "withdraw-all" if action == "withdraw" and request.field("all") else action
    outcome = decisions.follow_up(request.workspace, request.viewer, number, wanted, request.field("reason"), at)
    return request.go(f"/records/{outcome.records[0]}", outcome.text, tone_of(outcome))
