"""Reports: sending now, downloading, and handing back a signature."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.jobs import Job
from remit_ua.desk.page_request import ROWS, After, Number, Requested, download
from remit_ua.ledger.visible.reports import Piece
from remit_ua.review import reports

router = APIRouter(route_class=PageRoute)


@router.get("/reports")
def listed(request: Requested, after: After = 0) -> Response:
    with request.looking() as view:
        stuck = reports.stuck(view) if request.viewer.staff else None
        return request.page("reports", found=reports.page_of(view, after, ROWS), stuck=stuck)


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


@router.post("/send")
def send(request: Requested) -> Response:
    request.viewer.require("officer")
    job = Job(request.viewer, "send", "")
    request.desk.jobs.start(job, lambda: reports.send_now(request.workspace, job.owner))
    return request.go(f"/jobs/{job.key}")
