"""Packages: sending now, downloading, and handing back a signature."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.jobs import Job
from remit_ua.desk.page_request import ROWS, After, Number, Visiting, download
from remit_ua.review import reports

router = APIRouter(route_class=PageRoute)


@router.get("/reports")
def listed(visit: Visiting, after: After = 0) -> Response:
    with visit.looking() as view:
        stuck = reports.stuck(view) if visit.viewer.staff else None
        return visit.page("reports", found=reports.page_of(view, after, ROWS), stuck=stuck)


@router.get("/reports/{number}/{piece}")
def piece_of(visit: Visiting, number: Number, piece: reports.Piece) -> Response:
    with visit.looking() as view:
        name, data = reports.latest_piece(view, number, piece)
    return download(name, lambda target: target.write(data))


@router.post("/reports/{number}/signature")
def hand_back(visit: Visiting, number: Number) -> Response:
    visit.viewer.require("officer")
    signature = visit.upload("file").file.read()
    return visit.go("/reports", reports.hand_back(visit.workspace, visit.viewer, number, signature))


@router.post("/send")
def send(visit: Visiting) -> Response:
    visit.viewer.require("officer")
    job = Job(visit.viewer, "send", "")
    visit.desk.jobs.start(job, lambda: reports.send_now(visit.workspace, job.owner))
    return visit.go(f"/jobs/{job.key}")
