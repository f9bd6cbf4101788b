"""Holding a sender's whole book against what the regulator holds."""

from concurrent.futures import wait

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.jobs import Job, spooled
from remit_ua.desk.page_request import PageRequest, Requested, download
from remit_ua.pipeline.reconciliation import wording
from remit_ua.review import files
from remit_ua.review.access import NotFound
from remit_ua.review.filters import Days
from remit_ua.schemas.errors import InputError

router = APIRouter(route_class=PageRoute)

_WAIT_SECONDS = 1.5
_SHOWN = 100
"""Of each list. The workbook has them all."""


@router.get("/reconcile")
def form(request: Requested) -> Response:
    # A profile's name may be that of another client.
    return request.page("reconcile", profiles=files.profiles(request.workspace) if request.viewer.staff else [])


@router.post("/reconcile")
def start(request: Requested) -> Response:
    file, workspace = request.upload("file"), request.workspace
    days = Days.model_validate({name: request.field(name) for name in ("from", "to")})
    participant = request.names.code_for(request.field("participant")).strip() or None
    job = Job(request.viewer, "reconcile", file.filename or "")
    upload = files.Upload(spooled(workspace, file.file), job.name, profile=request.field("profile").strip() or None)
    try:
        request.desk.jobs.start(
            job, lambda: files.reconcile(workspace, job.owner, upload, participant, days, job.advance)
        )
    except InputError:
        upload.path.unlink()
        raise
    job.future.add_done_callback(lambda _: upload.path.unlink())
    return request.go(f"/reconcile/{job.key}")


def _job(request: PageRequest, key: str) -> Job:
    job = request.desk.jobs.find(request.viewer, key)
    if job.kind != "reconcile":
        raise NotFound
    return job


@router.get("/reconcile/{key}")
def result(request: Requested, key: str) -> Response:
    job = _job(request, key)
    if wait([job.future], _WAIT_SECONDS).not_done:
        return request.page("progress", job=job)
    found = job.future.result()
    lines = {name: list(wording.lines(items[:_SHOWN], request.lang)) for name, items in found.lists.items()}
    titles, headers = wording.TITLES, wording.headers(request.lang)
    return request.page("reconciled", job=job, result=found, lines=lines, titles=titles, headers=headers, most=_SHOWN)


@router.get("/reconcile/{key}/workbook")
def workbook(request: Requested, key: str) -> Response:
    found, rehearsal = _job(request, key).future.result(), request.workspace.rehearsal
    return download(
        "reconciliation.xlsx", lambda target: wording.write_workbook(found, rehearsal, request.lang, target)
    )
