"""Routes that submit or check a file or JSON records."""

import io
from itertools import islice
from typing import Annotated, Any, BinaryIO

from fastapi import Depends, Form, Query, Request, Response, UploadFile

from remit_ua.desk.api import models
from remit_ua.desk.jobs import spooled
from remit_ua.desk.page_request import PageRequest, Requested
from remit_ua.review import files
from remit_ua.review.filters import Selection
from remit_ua.validators.wording import as_json

router = models.api_router("hand in")

MOST_FINDINGS = 10_000
_RECORDS: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "description": "An object for each record, keyed as a file's columns are: `f35`, `price`, `annex`, `kind`.",
        "content": {"application/json": {"schema": {"type": "array", "items": {"type": "object"}}}},
    }
}


async def _body(request: Request) -> BinaryIO:
    # The bytes go to the reader as they came, so that a price never passes through a float.
    return io.BytesIO(await request.body())


Body = Annotated[BinaryIO, Depends(_body)]
FormAnnex = Annotated[int | None, Form(ge=1, le=9, description="Where the file does not tell.")]
FormProfile = Annotated[str | None, Form(description="The name of one of the workspace's mapping profiles.")]
QueryAnnex = Annotated[int | None, Query(ge=1, le=9, description="Where the records do not tell.")]


def _answer(
    request: PageRequest, response: Response, source: BinaryIO, about: tuple[str, int | None, str | None], submit: bool
) -> models.Verdicts:
    workspace, viewer, lang = request.workspace, request.viewer, request.lang
    upload = files.Upload(spooled(workspace, source), *about)
    try:
        if submit:
            number = files.hand_in(workspace, viewer, upload)
            with request.looking() as view:
                file = models.File.stored(files.status_of(view, number), lang)
                stored = files.findings_of(view, Selection(file=number), None, 0, MOST_FINDINGS + 1).items
            found = sorted((finding for _, finding in stored), key=lambda finding: (finding.part, finding.row or 0))
        else:
            result = files.check_only(workspace, viewer, upload)
            file, found = (
                models.File.checked(result.files[0], lang),
                [*islice(result.details.findings(), MOST_FINDINGS + 1)],
            )
    finally:
        upload.path.unlink()
    response.status_code = 422 if file.error else 200
    findings = [as_json(finding, lang) for finding in found[:MOST_FINDINGS]]
    more = {"findings": findings, "more_findings": len(found) > MOST_FINDINGS, "rehearsal": workspace.rehearsal}
    return models.Verdicts.model_validate(dict(file) | more)


@router.post("/files")
def hand_in_file(
    request: Requested, response: Response, file: UploadFile, annex: FormAnnex = None, profile: FormProfile = None
) -> models.Verdicts:
    """Take a file. It is stored when this answers. Safe to repeat: what was taken before counts as `duplicate`."""
    return _answer(request, response, file.file, (file.filename or "upload", annex, profile), submit=True)


@router.post("/files/check")
def check_file(
    request: Requested, response: Response, file: UploadFile, annex: FormAnnex = None, profile: FormProfile = None
) -> models.Verdicts:
    """Say what would become of a file, and store nothing."""
    return _answer(request, response, file.file, (file.filename or "upload", annex, profile), submit=False)


@router.post("/records", openapi_extra=_RECORDS)
def hand_in_records(
    request: Requested, response: Response, body: Body, annex: QueryAnnex = None, profile: str | None = None
) -> models.Verdicts:
    """Take JSON records, as a file is taken. Safe to repeat."""
    return _answer(request, response, body, ("records.json", annex, profile), submit=True)


@router.post("/records/check", openapi_extra=_RECORDS)
def check_records(
    request: Requested, response: Response, body: Body, annex: QueryAnnex = None, profile: str | None = None
) -> models.Verdicts:
    """Say what would become of JSON records, and store nothing."""
    return _answer(request, response, body, ("records.json", annex, profile), submit=False)
