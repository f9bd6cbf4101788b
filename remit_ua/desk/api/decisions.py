"""An officer's decisions."""

from typing import Any

from pydantic import AwareDatetime

from remit_ua.desk.api import models
from remit_ua.desk.page_request import Number, RecordNumber, Requested
from remit_ua.review import decisions, reports
from remit_ua.validators.wording import as_json

router = models.api_router("decide")


class FollowUp(models.Reasoned):
    """Why, and for a cancellation when; by default, now."""

    at: AwareDatetime | None = None


@router.post("/mends/check", response_model=dict[int, list[models.ForeseenFinding]])
def check_mend(request: Requested, change: models.Change) -> Any:
    """What would be found in each rejected record after a mend. For officers."""
    found = decisions.preview(request.workspace, request.viewer, change.records, change.fields)
    said = {record: [as_json(finding, request.lang) for finding in findings] for record, findings in found.items()}
    for record, errors in decisions.passed_over(
        request.workspace, request.viewer, change.records, change.fields
    ).items():
        said[record] += [as_json(error, request.lang) | {"needs_override": True} for error in errors]
    return said


@router.post("/mends", response_model=models.Outcome)
def mend(request: Requested, change: models.Mend) -> Any:
    """Mend rejected records, or with four eyes propose it. 409 if somebody was first. For officers."""
    given = (change.records, change.fields, change.reason, change.override)
    return decisions.mend(request.workspace, request.viewer, *given)._asdict()


@router.post("/dismissals")
def dismiss(request: Requested, dismissal: models.Dismissal) -> models.Chosen:
    """Close rejections that need no report, with the rest of their time series. For officers."""
    return models.Chosen(
        records=decisions.dismiss(request.workspace, request.viewer, dismissal.records, dismissal.reason)
    )


@router.get("/proposals")
def list_proposals(request: Requested) -> list[models.Proposal]:
    """The mends that wait for a second officer."""
    with request.looking() as view:
        waiting = [decisions.open_proposal(view, each.id) for each in decisions.open_proposals(view)]
    return [models.Proposal.model_validate(p._asdict() | {"fields": p.cells, "records": ids}) for p, ids in waiting]


@router.post("/proposals/{number}/approve", response_model=models.Outcome)
def approve(request: Requested, number: Number) -> Any:
    """Make another officer's mend. It takes a user's own token."""
    return decisions.approve(request.workspace, request.viewer, number)._asdict()


@router.post("/proposals/{number}/decline", status_code=204)
def decline(request: Requested, number: Number, why: models.Reasoned) -> None:
    """Turn a proposal down."""
    decisions.decline(request.workspace, request.viewer, number, why.reason)


@router.post("/records/{number}/{action}", response_model=models.Outcome)
def follow_up(request: Requested, number: RecordNumber, action: decisions.FollowUp, why: FollowUp) -> Any:
    """Withdraw a report (E), all of its deal's, or a document's row; cancel a deal (C); or send a record anew."""
    return decisions.follow_up(request.workspace, request.viewer, number, action, why.reason, why.at)._asdict()


@router.post("/send")
def send(request: Requested) -> models.Pass:
    """Pack, sign and deliver what is ready, and collect receipts. For officers."""
    sent, problems = reports.send_now(request.workspace, request.viewer)
    said = [problem.say(request.lang) for problem in problems]
    return models.Pass(delivered=sent.names, accepted=sent.accepted, rejected=sent.rejected, problems=said)
