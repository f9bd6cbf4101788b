"""Handing in a file or one record, and following it."""

import io
import json
from concurrent.futures import wait
from typing import Annotated, BinaryIO

from fastapi import APIRouter, Path, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.jobs import Job, spooled
from remit_ua.desk.page_request import ROWS, After, Number, Visit, Visiting, download
from remit_ua.exports.rejections_workbook import write_rejections
from remit_ua.exports.template import write_template
from remit_ua.review import files, records, uploads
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
def hand_in(visit: Visiting, after: After = 0) -> Response:
    # A profile's name may be that of another client.
    profiles = files.profiles(visit.workspace) if visit.viewer.staff else []
    with visit.looking() as view:
        return visit.page("hand_in", forms=FORMS, profiles=profiles, found=files.page_of(view, after, 20))


def _submit(visit: Visit, job: Job, source: BinaryIO, annex: int | None, profile: str | None) -> None:
    kept = uploads.keep(visit.workspace, job.key, job.owner, source, job.name, annex, profile)
    try:
        visit.desk.jobs.start(job, lambda: uploads.take(visit.workspace, kept, job.advance))
    except InputError:
        kept.drop()
        raise


def _check(visit: Visit, job: Job, source: BinaryIO, annex: int | None, profile: str | None) -> None:
    upload = files.Upload(spooled(visit.workspace, source), job.name, annex, profile)
    try:
        visit.desk.jobs.start(job, lambda: files.check_only(visit.workspace, job.owner, upload, job.advance))
    except InputError:
        upload.path.unlink()
        raise
    job.future.add_done_callback(lambda _: upload.path.unlink())


@router.post("/hand-in")
def take(visit: Visiting) -> Response:
    file, submit = visit.upload("file"), visit.field("do") == "submit"
    annex = Selection.model_validate({"annex": visit.field("annex")}).annex
    job = Job(visit.viewer, "submit" if submit else "check", file.filename or "")
    (_submit if submit else _check)(visit, job, file.file, annex, visit.field("profile").strip() or None)
    return visit.go(f"/jobs/{job.key}")


@router.get("/jobs/{key}")
def progress(visit: Visiting, key: str) -> Response:
    job = visit.desk.jobs.find(visit.viewer, key)
    if wait([job.future], _WAIT_SECONDS).not_done:
        return visit.page("progress", job=job)
    outcome = job.future.result()
    if job.kind == "submit":
        return visit.go(f"/files/{outcome}")
    if job.kind == "check":
        return visit.page("checked", job=job, result=outcome.files[0], groups=outcome.details.by_rule(_EXAMPLES))
    sent, problems = outcome
    visit.session.notices += [("bad", problem) for problem in problems]
    said = Text(
        f"Reports delivered: {len(sent.names)}. Records accepted: {sent.accepted}; rejected: {sent.rejected}.",
        f"Доставлено звітів: {len(sent.names)}. Прийнято записів: {sent.accepted}; відхилено: {sent.rejected}.",
    )
    return visit.go("/reports", said, "warn" if sent.rejected or problems else "good")


@router.get("/jobs/{key}/workbook")
def checked_workbook(visit: Visiting, key: str) -> Response:
    job = visit.desk.jobs.find(visit.viewer, key)
    if job.kind != "check":
        raise NotFound
    rows = job.future.result().details.rejected_rows()
    return download("rejected.xlsx", lambda target: write_rejections(rows, target, visit.lang))


@router.get("/files/{number}")
def file(visit: Visiting, number: Number, after: After = 0) -> Response:
    selection = visit.selection().model_copy(update={"file": number})
    with visit.looking() as view:
        return visit.page(
            "file",
            taken=files.taken(view, number),
            groups=files.by_rule(view, number),
            participants=files.participants_in(view, number),
            found=records.page_of(view, selection, after, ROWS),
        )


@router.get("/files/{number}/findings")
def findings(visit: Visiting, number: Number, rule: str = "", after: After = 0) -> Response:
    with visit.looking() as view:
        seen = view.file(number)
        return visit.page(
            "findings", file=seen, found=files.findings_of(view, Selection(file=number), rule, after, ROWS)
        )


@router.get("/templates/{annex}")
def template(visit: Visiting, annex: Annotated[int, Path(ge=1, le=9)]) -> Response:
    return download(f"annex-{annex}.xlsx", lambda target: write_template(annex, target, visit.lang))


@router.get("/enter/{annex}/{kind}")
def form(visit: Visiting, annex: int, kind: str) -> Response:
    if (annex, kind) not in FORMS:
        raise NotFound
    own = sorted(visit.viewer.participants or ())
    cells = {layout(annex).participant[kind][0]: own[0]} if len(own) == 1 else {}
    if lifecycle := layout(annex).lifecycle:
        cells[lifecycle.action] = next(code for code, action in lifecycle.codes.items() if action == "new")
    return visit.page("enter", annex=annex, kind=kind, cells=cells, result=None, findings=[])


@router.post("/enter/{annex}/{kind}")
def enter(visit: Visiting, annex: int, kind: str) -> Response:
    if (annex, kind) not in FORMS:
        raise NotFound
    cells = {field.key: visit.field(f"cell.{field.key}").strip() for field in layout(annex).columns}
    row = {"annex": str(annex), "kind": kind} | {key: value for key, value in cells.items() if value}
    content = io.BytesIO(json.dumps([row], ensure_ascii=False).encode())
    upload = files.Upload(spooled(visit.workspace, content), f"form-annex{annex}-{kind}.json", annex)
    try:
        checked = files.check_only(visit.workspace, visit.viewer, upload)
        result = checked.files[0]
        if visit.field("do") == "submit" and (result.valid or result.held):
            return visit.go(f"/files/{files.hand_in(visit.workspace, visit.viewer, upload)}")
    finally:
        upload.path.unlink()
    return visit.page(
        "enter", annex=annex, kind=kind, cells=cells, result=result, findings=[*checked.details.findings()]
    )
