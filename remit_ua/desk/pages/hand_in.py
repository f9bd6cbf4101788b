"""Pages to submit a file or one record, and to follow it."""

import io
import json
from concurrent.futures import wait
from functools import partial
from pathlib import Path as FilePath
from typing import Annotated, BinaryIO

from fastapi import APIRouter, Path, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.jobs import Job, spooled
from remit_ua.desk.page_request import ROWS, After, Number, PageRequest, Requested, download
from remit_ua.exports.rejections_workbook import write_rejections
from remit_ua.exports.template import write_template
from remit_ua.pipeline.file_results import Result
from remit_ua.review import acknowledgements, checked_files, files, records, uploads, waiting_books
from remit_ua.review.access import NotFound
from remit_ua.review.filters import Selection
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

FORMS = ((1, "bilateral"), (2, "contract"), (7, "unavailability"), (9, "unavailability"))
_WAIT_SECONDS = 1.5
_EXAMPLES = 5


@router.get("/hand-in")
def hand_in(request: Requested, after: After = 0) -> Response:
    # A profile's name may be that of another client.
    profiles = files.profiles(request.workspace) if request.viewer.staff else []
    with request.looking() as view:
        found = files.page_of(view, after, 20, request.selection())
        return request.page(
            "hand_in",
            forms=FORMS,
            profiles=profiles,
            whose=partial(files.some_participants_in, view),
            found=found,
            waiting=waiting_books.still_waiting(view, [each.file.id for each in found.items if each.was_set_aside]),
            questions=waiting_books.count_questions(view),
        )


def _submit(request: PageRequest, job: Job, source: BinaryIO, said: files.Upload) -> None:
    kept = uploads.keep(request.workspace, job.key, job.owner, source, *said[1:])
    try:
        request.desk.jobs.start(job, lambda: uploads.take(request.workspace, kept, job.advance))
    except InputError:
        kept.drop()
        raise


def _check(request: PageRequest, job: Job, source: BinaryIO, said: files.Upload) -> None:
    upload = checked_files.keep(request.workspace, job.owner, job.key, source, said)

    def check() -> Result | None:
        """None for a book, which has a page of its own."""
        if files.is_book(request.workspace, job.owner, upload):
            return None
        return files.check_only(request.workspace, job.owner, upload, job.advance)

    request.desk.jobs.start(job, check)


@router.post("/hand-in")
def take(request: Requested) -> Response:
    file, submit = request.upload("file"), request.field("do") == "submit"
    annex = Selection.model_validate({"annex": request.field("annex")}).annex
    job = Job(request.viewer, "submit" if submit else "check", file.filename or "")
    profile, whole = request.field("profile").strip() or None, bool(request.field("whole"))
    client = files.client_for(request.workspace, request.viewer, request.field("client"))
    said = files.Upload(FilePath(), job.name, annex, profile, whole, client)
    (_submit if submit else _check)(request, job, file.file, said)
    return request.go(f"/jobs/{job.key}")


@router.post("/jobs/{key}/submit")
def submit_checked(request: Requested, key: str) -> Response:
    checked = checked_files.find(request.workspace, request.viewer, key)
    job = Job(request.viewer, "submit", checked.name, f"{key}-submitted")
    with request.workspace.ledger.lock(f"submitting {key}"):
        try:
            uploads.find(request.workspace, request.viewer, job.key)  # A second click finds the first one's.
        except NotFound:
            with checked.path.open("rb") as source:
                _submit(request, job, source, checked)
    return request.go(f"/jobs/{job.key}")


def _at_another_desk(request: PageRequest, key: str) -> Response:
    found = uploads.find(request.workspace, request.viewer, key)
    if isinstance(found, int):
        return request.go(f"/files/{found}")
    return request.page("progress", job=Job(request.viewer, "submit", found.upload.name, key))


@router.get("/jobs/{key}")
def progress(request: Requested, key: str) -> Response:
    try:
        job = request.desk.jobs.find(request.viewer, key)
    except NotFound:
        return _at_another_desk(request, key)
    if job.kind == "reconcile":
        return request.go(f"/reconcile/{key}")
    if wait([job.future], _WAIT_SECONDS).not_done:
        return request.page("progress", job=job)
    outcome = job.future.result()
    if job.kind == "submit":
        return request.go(f"/files/{outcome}")
    if job.kind == "check" and outcome is None:
        return request.go(f"/books/{key}")
    if job.kind == "check":
        return request.page("checked", job=job, result=outcome.files[0], groups=outcome.details.by_rule(_EXAMPLES))
    sent, problems = outcome
    request.notices += [("bad", problem) for problem in problems]
    said = Text(
        f"Reports delivered: {len(sent.names)}. Records accepted: {sent.accepted}; rejected: {sent.rejected}.",
        f"Доставлено звітів: {len(sent.names)}. Прийнято записів: {sent.accepted}; відхилено: {sent.rejected}.",
    )
    return request.go("/reports", said, "warn" if sent.rejected or problems else "good")


@router.get("/jobs/{key}/workbook")
def checked_workbook(request: Requested, key: str) -> Response:
    job = request.desk.jobs.find(request.viewer, key)
    if job.kind != "check" or job.future.result() is None:
        raise NotFound
    rows = job.future.result().details.rejected_rows()
    return download("rejected.xlsx", lambda target: write_rejections(rows, target, request.lang))


@router.get("/files/{number}")
def file(request: Requested, number: Number, after: After = 0) -> Response:
    selection = request.selection().model_copy(update={"file": number})
    with request.looking() as view:
        status = files.status_of(view, number)
        if status.was_set_aside and not request.viewer.read_only and waiting_books.still_waiting(view, [number]):
            return request.go(f"/books/{number}")
        return request.page(
            "file",
            file_status=status,
            answerable=waiting_books.ANSWERABLE,
            questions=waiting_books.count_questions(view),
            groups=files.by_rule(view, number),
            acknowledged=acknowledgements.is_given(view.file(number)),
            participants=files.participants_in(view, number),
            found=records.page_of(view, selection, after, ROWS),
        )


@router.get("/files/{number}/findings")
def findings(request: Requested, number: Number, rule: str = "", after: After = 0) -> Response:
    with request.looking() as view:
        seen = view.file(number)
        return request.page(
            "findings", file=seen, found=files.findings_of(view, Selection(file=number), rule, after, ROWS)
        )


@router.get("/templates/{annex}")
def template(request: Requested, annex: Annotated[int, Path(ge=1, le=9)]) -> Response:
    return download(f"annex-{annex}.xlsx", lambda target: write_template(annex, target, request.lang))


@router.get("/enter/{annex}/{kind}")
def form(request: Requested, annex: int, kind: str) -> Response:
    if (annex, kind) not in FORMS:
        raise NotFound
    own = sorted(request.viewer.participants or ())
    cells = {layout(annex).participant[kind][0]: own[0]} if len(own) == 1 else {}
    if lifecycle := layout(annex).lifecycle:
        cells[lifecycle.action] = next(code for code, action in lifecycle.codes.items() if action == "new")
    return request.page("enter", annex=annex, kind=kind, cells=cells, result=None, findings=[])


@router.post("/enter/{annex}/{kind}")
def enter(request: Requested, annex: int, kind: str) -> Response:
    if (annex, kind) not in FORMS:
        raise NotFound
    cells = {field.key: request.field(f"cell.{field.key}").strip() for field in layout(annex).columns}
    row = {"annex": str(annex), "kind": kind} | {key: value for key, value in cells.items() if value}
    content = io.BytesIO(json.dumps([row], ensure_ascii=False).encode())
    upload = files.Upload(spooled(request.workspace, content), f"form-annex{annex}-{kind}.json", annex)
    try:
        checked = files.check_only(request.workspace, request.viewer, upload)
        result = checked.files[0]
        if request.field("do") == "submit" and (result.valid or result.held):
            return request.go(f"/files/{files.hand_in(request.workspace, request.viewer, upload)}")
    finally:
        upload.path.unlink()
    return request.page(
        "enter", annex=annex, kind=kind, cells=cells, result=result, findings=[*checked.details.findings()]
    )
