"""One record: its fields and faults, and all that a person can do to it."""

import re
from datetime import datetime
from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic import NaiveDatetime, TypeAdapter

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import RecordNumber, Visit, Visiting
from remit_ua.desk.pages.rejected import tone_of
from remit_ua.review import decisions, records
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

_LOCAL_TIME = TypeAdapter[datetime](NaiveDatetime)


def _page(visit: Visit, number: int, **more: Any) -> Response:
    with visit.looking() as view:
        record = records.one(view, number)
        shown: dict[str, Any] = {
            "record": record,
            "history": records.history(view, number),
            "proposal": decisions.proposal_of(view.tx, [number]) if visit.viewer.staff else None,
            "findings": record.findings,
            "changes": {},
            "passed": {},
            "seal": None,
            "reason": "",
        }
    return visit.page("record", **shown | more)


@router.get("/records/{number}")
def show(visit: Visiting, number: RecordNumber) -> Response:
    return _page(visit, number)


def _as_typed(text: str) -> str:
    """A text as it comes back from an input that nobody touched, which has no line breaks."""
    return re.sub("[\r\n]", "", text).replace("\0", "\ufffd").strip()


@router.post("/records/{number}/mend")
def mend(visit: Visiting, number: RecordNumber) -> Response:
    visit.viewer.require("officer")
    with visit.looking() as view:
        record = records.one(view, number)
    before = {key: record.stated.get(key, "") for key in ("kind", *(f.key for f in layout(record.annex).columns))}
    typed = {key: visit.field(f"cell.{key}", old) for key, old in before.items()}
    changes = {key: new.strip() or None for key, new in typed.items() if _as_typed(new) != _as_typed(before[key])}
    seal, reason = decisions.seal([number], changes), visit.field("reason")
    passed = decisions.passed_over(visit.workspace, visit.viewer, [number], changes)
    override = bool(visit.field("override"))
    # What was edited after its check is checked again, not saved.
    if visit.field("do") == "save" and visit.field("seal") == seal and reason.strip() and (override or not passed):
        outcome = decisions.mend(visit.workspace, visit.viewer, [number], changes, reason, override)
        with visit.looking() as view:
            successor = records.history(view, number).replaced_by
        return visit.go(f"/records/{successor or number}", outcome.text, tone_of(outcome))
    found = decisions.preview(visit.workspace, visit.viewer, [number], changes)[number]
    return _page(visit, number, findings=found, changes=changes, passed=passed, seal=seal, reason=reason)


@router.post("/records/{number}/dismiss")
def dismiss(visit: Visiting, number: RecordNumber) -> Response:
    count = len(decisions.dismiss(visit.workspace, visit.viewer, [number], visit.field("reason")))
    return visit.go(f"/records/{number}", Text(f"Records dismissed: {count}.", f"Закрито записів: {count}."))


@router.post("/records/{number}/{action}")
def follow_up(visit: Visiting, number: RecordNumber, action: Literal["withdraw", "cancel", "anew"]) -> Response:
    at = _LOCAL_TIME.validate_python(visit.field("at")).replace(tzinfo=KYIV) if visit.field("at") else None
    wanted: decisions.FollowUp = "withdraw-all" if action == "withdraw" and visit.field("all") else action
    outcome = decisions.follow_up(visit.workspace, visit.viewer, number, wanted, visit.field("reason"), at)
    return visit.go(f"/records/{outcome.records[0]}", outcome.text, tone_of(outcome))
