"""Reports: sending now, downloading, handing back a signature, and recording what became of one."""

import re
from functools import partial

from fastapi import APIRouter, Response
from starlette.datastructures import UploadFile

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.jobs import Job
from remit_ua.desk.page_request import ROWS, After, Number, PageRequest, Requested, download
from remit_ua.ledger.visible.reports import Piece
from remit_ua.review import report_outcomes, reports
from remit_ua.review.report_outcomes import Letter, Statement, read_time
from remit_ua.schemas.errors import InputError

router = APIRouter(route_class=PageRoute)


@router.get("/reports")
def listed(request: Requested, after: After = 0) -> Response:
    with request.looking() as view:
        stuck = reports.stuck(view) if request.viewer.staff else None
        found = reports.page_of(view, after, ROWS, request.selection())
        return request.page("reports", found=found, stuck=stuck, whose=partial(reports.some_participants_in, view))


@router.get("/reports/{number}")
def one(request: Requested, number: Number) -> Response:
    with request.looking() as view:
        story = reports.story_of(view, number)
        return request.page("report", story=story, sent=story.sent, report=story.sent.report)


@router.get("/reports/{number}/letters/{entry}")
def letter(request: Requested, number: Number, entry: Number) -> Response:
    with request.looking() as view:
        name, data = reports.letter_of(view, number, entry)
    return download(name, lambda target: target.write(data))


@router.get("/reports/{number}/{piece}")
def piece_of(request: Requested, number: Number, piece: Piece) -> Response:
    with request.looking() as view:
        name, data = reports.latest_piece(view, number, piece)
    return download(name, lambda target: target.write(data))


@router.post("/reports/{number}/signature")
def hand_back(request: Requested, number: Number) -> Response:
    request.viewer.require("officer")
    signature = request.upload("file").file.read()
    return request.go("/reports", reports.hand_back(request.workspace, request.viewer, number, signature))


@router.post("/reports/{number}/delivered")
def delivered(request: Requested, number: Number) -> Response:
    done = report_outcomes.record_delivery(request.workspace, request.viewer, number, _statement(request))
    return request.go(f"/reports/{number}", done)


@router.post("/reports/{number}/verdict")
def verdict(request: Requested, number: Number) -> Response:
    statement, word = _statement(request), request.field("verdict")
    if word not in ("accepted", "rejected"):
        raise InputError("Choose a verdict first.", "Спершу виберіть рішення.")
    deals = [deal for deal in request.field("deals").split(";") if deal.strip()]
    typed = re.findall(r"[^\s,;]+", request.field("numbers"))
    if not all(re.fullmatch(r"[0-9]{1,9}", each) for each in typed):
        raise InputError("Give the records' numbers as 3, 7, 12.", "Зазначте номери записів так: 3, 7, 12.")
    numbers = [int(each) for each in typed]
    done = report_outcomes.record_verdict(
        request.workspace, request.viewer, number, word == "accepted", statement, deals, numbers
    )
    return request.go(f"/reports/{number}", done)


@router.post("/reports/{number}/resend")
def resend(request: Requested, number: Number) -> Response:
    done = report_outcomes.resend(request.workspace, request.viewer, number, _statement(request))
    return request.go(f"/reports/{number}", done)


@router.post("/reports/{number}/never-arrived")
def never_arrived(request: Requested, number: Number) -> Response:
    done = report_outcomes.record_never_arrived(request.workspace, request.viewer, number, _statement(request))
    return request.go(f"/reports/{number}", done)


def _statement(request: PageRequest) -> Statement:
    request.viewer.require("officer")
    file = request.http.state.form.get("letter")
    attached = Letter(file.filename, file.file.read()) if isinstance(file, UploadFile) and file.filename else None
    return Statement(request.field("reason"), read_time(request.field("at")), request.field("reference"), attached)


@router.post("/send")
def send(request: Requested) -> Response:
    request.viewer.require("officer")
    job = Job(request.viewer, "send", "")
    request.desk.jobs.start(job, lambda: reports.send_now(request.workspace, job.owner))
    return request.go(f"/jobs/{job.key}")
