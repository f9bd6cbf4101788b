"""An officer's decisions."""

from typing import Annotated, Any

from fastapi import Query
from pydantic import AwareDatetime, BaseModel, Field

from remit_ua.desk.api import models
from remit_ua.desk.api.models import Items, Paging
from remit_ua.desk.page_request import Number, RecordNumber, Requested
from remit_ua.review import approvals, bulk, decisions, notes, proposals, reports
from remit_ua.review.filters import keyed_page
from remit_ua.validators.wording import as_json

router = models.api_router("decide")


class FollowUp(models.Reasoned):
    """Why, and for a cancellation when; by default, now."""

    at: AwareDatetime | None = None


class Mend(models.Mend):
    """A mend of all of its records or none, unless it may skip."""

    skip: bool = Field(False, description="Pass by the records that it cannot take.")


class Mended(models.Outcome):
    """What a mend led to."""

    skipped: dict[int, str] = Field({}, description="With `skip`: the records that were passed by, and why.")


class Dismissed(BaseModel):
    """The records that were closed; or none, and the proposal that waits for a second officer."""

    records: list[int]
    proposal: int | None = None


class Note(models.Chosen):
    """Words for the client whose records these are."""

    text: str


@router.post("/mends/check", response_model=dict[int, list[models.ForeseenFinding]])
def check_mend(request: Requested, change: models.Change) -> Any:
    """What would be found in each rejected record after a mend. For officers."""
    request.viewer.require("auditor")
    found = decisions.preview(request.workspace, request.viewer, change.records, change.fields)
    said = {record: [as_json(finding, request.lang) for finding in findings] for record, findings in found.items()}
    for record, errors in decisions.passed_over(
        request.workspace, request.viewer, change.records, change.fields
    ).items():
        said[record] += [as_json(error, request.lang) | {"needs_override": True} for error in errors]
    return said


@router.post("/mends", response_model=Mended, response_model_exclude_unset=True)
def mend(request: Requested, change: Mend) -> Any:
    """Mend rejected records, or with four eyes propose it. 409 if somebody was first. For officers."""
    request.viewer.require("officer")
    given = (request.workspace, request.viewer, change.records, change.fields, change.reason, change.override)
    if not change.skip:
        return decisions.mend(*given).as_json()
    outcome, chosen = bulk.mend(*given)
    return outcome.as_json() | {"skipped": {record: why.say(request.lang) for record, why in chosen.skipped.items()}}


@router.post("/dismissals", response_model_exclude_none=True)
def dismiss(request: Requested, dismissal: models.Dismissal) -> Dismissed:
    """Close rejections that need no report, with the rest of their time series. For officers."""
    outcome = decisions.dismiss(request.workspace, request.viewer, dismissal.records, dismissal.reason)
    return Dismissed(records=list(outcome.records), proposal=outcome.proposal)


@router.post("/dismissals/reopen")
def reopen(request: Requested, dismissal: models.Dismissal) -> models.Chosen:
    """Make dismissed records rejected again. For officers."""
    outcome = decisions.reopen(request.workspace, request.viewer, dismissal.records, dismissal.reason)
    return models.Chosen(records=list(outcome.records))


@router.post("/notes", status_code=204)
def leave_note(request: Requested, note: Note) -> None:
    """Leave a note on records, which their client reads at the desk. For officers."""
    notes.leave(request.workspace, request.viewer, note.records, note.text)


@router.get("/proposals")
def list_proposals(
    request: Requested, asked: Annotated[Paging, Query()]
) -> Items[models.Proposal] | list[models.Proposal]:
    """The decisions that wait for a second officer. With no parameter but `lang`, all of them as a bare array."""
    paged = bool(request.http.query_params.keys() - {"lang"})
    with request.looking() as view:
        numbers = sorted(each.id for each in proposals.open_proposals(view) if each.id > asked.after)
        page = keyed_page(numbers, numbers, asked.limit)
        waiting = [proposals.open_proposal(view, number) for number in (page.items if paged else numbers)]
    items = [
        models.Proposal.model_validate(p.as_json() | {"fields": p.deed.cells, "records": ids}) for p, ids in waiting
    ]
    return Items(items=items, next=page.next, ignored=models.ignored(request, asked)) if paged else items


@router.post("/proposals/{number}/approve", response_model=models.Outcome)
def approve(request: Requested, number: Number) -> Any:
    """Do what another person proposed. It takes a user's own token."""
    return approvals.approve(request.workspace, request.viewer, number).as_json()


@router.post("/proposals/{number}/decline", status_code=204)
def decline(request: Requested, number: Number, why: models.Reasoned) -> None:
    """Turn a proposal down."""
    approvals.decline(request.workspace, request.viewer, number, why.reason)


@router.post("/records/{number}/{action}", response_model=models.Outcome)
def follow_up(request: Requested, number: RecordNumber, action: decisions.FollowUp, why: FollowUp) -> Any:
    """Withdraw a report (E), all of its deal's, or a document's row; cancel a deal (C); or send a record anew."""
    return decisions.follow_up(request.workspace, request.viewer, number, action, why.reason, why.at).as_json()


@router.post("/send")
def send(request: Requested) -> models.Pass:
    """Pack, sign and deliver what is ready, and collect receipts. For officers."""
    sent, problems = reports.send_now(request.workspace, request.viewer)
    said = [problem.say(request.lang) for problem in problems]
    return models.Pass(delivered=sent.names, accepted=sent.accepted, rejected=sent.rejected, problems=said)
