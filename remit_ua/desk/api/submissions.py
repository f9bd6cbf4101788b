"""Routes that submit or check a file or JSON records."""

import io
import json
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Annotated, Any, BinaryIO

from fastapi import Depends, Form, Header, Query, Request, Response, UploadFile

from remit_ua.desk.api import models
from remit_ua.desk.api.description import record_references
from remit_ua.desk.jobs import spooled
from remit_ua.desk.page_request import PageRequest, Requested
from remit_ua.review import changes, files, repeats
from remit_ua.review.filters import Selection
from remit_ua.validators.engine.findings import Finding
from remit_ua.validators.wording import as_json

router = models.api_router("hand in")

MOST_LISTED = 10_000
_RECORDS: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "description": "An object for each record, keyed as a file's columns are: `f35`, `price`, `annex`, `kind`.",
        "content": {"application/json": {"schema": {"type": "array", "items": {"anyOf": record_references()}}}},
    }
}


async def _body(request: Request) -> BinaryIO:
    # The bytes go to the reader as they came, so that a price never passes through a float.
    return io.BytesIO(await request.body())


Body = Annotated[BinaryIO, Depends(_body)]
FormAnnex = Annotated[int | None, Form(ge=1, le=9, description="Where the file does not tell.")]
FormProfile = Annotated[str | None, Form(description="The name of one of the workspace's mapping profiles.")]
_WHOLE = "Each document or list is complete: what it leaves out is withdrawn."
FormWhole = Annotated[bool, Form(description=_WHOLE)]
QueryWhole = Annotated[bool, Query(description=_WHOLE)]
_CLIENT = "For staff: the code of the client that it is handed in for, which is told if it is refused."
FormClient = Annotated[str | None, Form(description=_CLIENT)]
QueryClient = Annotated[str | None, Query(description=_CLIENT)]
QueryAnnex = Annotated[int | None, Query(ge=1, le=9, description="Where the records do not tell.")]
Key = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Your own name for this request. A repeat under it changes nothing and gets the first answer.",
    ),
]
Spool = Callable[[], files.Upload]
"""Puts a request's content on disk. It is called only once every parameter has been found usable."""


def _verdicts(request: PageRequest, file: models.File, found: list[Finding], ids: list[int]) -> str:
    more = {
        "findings": [as_json(finding, request.lang) for finding in found[:MOST_LISTED]],
        "more_findings": len(found) > MOST_LISTED,
        "record_ids": ids[:MOST_LISTED],
        "more_record_ids": file.id is not None and file.records > MOST_LISTED,
        "code": "file_refused" if file.error else None,
        "rehearsal": request.workspace.rehearsal,
    }
    return models.Verdicts.model_validate(dict(file) | more).model_dump_json()


def _of_stored(request: PageRequest, number: int) -> str:
    with request.looking() as view:
        file = models.File.stored(files.status_of(view, number), request.lang)
        stored = files.findings_of(view, Selection(file=number), None, 0, MOST_LISTED + 1).items
        ids = changes.record_ids_by_row(view, number, MOST_LISTED)
    found = sorted((finding for _, finding in stored), key=lambda finding: (finding.part, finding.row or 0))
    return _verdicts(request, file, found, ids)


def _of_check(request: PageRequest, upload: files.Upload) -> str:
    result = files.check_only(request.workspace, request.viewer, upload)
    found = [*islice(result.details.findings(), MOST_LISTED + 1)]
    return _verdicts(request, models.File.checked(result.files[0], request.lang), found, [])


def _answer(request: PageRequest, upload: files.Upload, submit: bool, key: str | None = None) -> Response:
    """Submit or check an upload, and remove it."""
    workspace, viewer = request.workspace, request.viewer
    try:
        if not submit:
            answer = _of_check(request, upload)
        elif key:
            answer = repeats.hand_in_once(workspace, viewer, upload, key, partial(_of_stored, request))
        else:
            answer = _of_stored(request, files.hand_in(workspace, viewer, upload))
    finally:
        upload.path.unlink()
    return Response(answer, 422 if json.loads(answer)["error"] else 200, media_type="application/json")


def _file(
    request: Requested,
    file: UploadFile,
    annex: FormAnnex = None,
    profile: FormProfile = None,
    whole: FormWhole = False,
    client: FormClient = None,
) -> Spool:
    name = file.filename or "upload"
    return lambda: files.Upload(spooled(request.workspace, file.file), name, annex, profile, whole, client)


def _records(
    request: Requested,
    body: Body,
    annex: QueryAnnex = None,
    profile: str | None = None,
    whole: QueryWhole = False,
    client: QueryClient = None,
) -> Spool:
    return lambda: files.Upload(spooled(request.workspace, body), "records.json", annex, profile, whole, client)


@router.post("/files", response_model=models.Verdicts)
def hand_in_file(request: Requested, spool: Annotated[Spool, Depends(_file)], key: Key = None) -> Response:
    """Take a file. It is stored when this answers. To be able to repeat the request, give it an `Idempotency-Key`."""
    return _answer(request, spool(), submit=True, key=key)


@router.post("/files/check", response_model=models.Verdicts)
def check_file(request: Requested, spool: Annotated[Spool, Depends(_file)]) -> Response:
    """Say what would become of a file, and store nothing."""
    return _answer(request, spool(), submit=False)


@router.post("/records", response_model=models.Verdicts, openapi_extra=_RECORDS)
def hand_in_records(request: Requested, spool: Annotated[Spool, Depends(_records)], key: Key = None) -> Response:
    """Take JSON records, as a file is taken."""
    return _answer(request, spool(), submit=True, key=key)


@router.post("/records/check", response_model=models.Verdicts, openapi_extra=_RECORDS)
def check_records(request: Requested, spool: Annotated[Spool, Depends(_records)]) -> Response:
    """Say what would become of JSON records, and store nothing."""
    return _answer(request, spool(), submit=False)
