"""Lists and downloads."""

from typing import Annotated

from fastapi import Query, Response
from pydantic import Field

from remit_ua.desk.api import models
from remit_ua.desk.api.models import Items, Listing, Paging
from remit_ua.desk.page_request import Number, RecordNumber, Requested, download
from remit_ua.ledger.visible.reports import Piece
from remit_ua.review import changes, evidence, files, records, reports, summaries
from remit_ua.review.filters import MOST_ROWS
from remit_ua.validators.wording import as_json

router = models.api_router("follow")


class RecordListing(Listing):
    """Which records."""

    deal: str | None = Field(None, description="A deal's own id.")


class FindingListing(Listing):
    """Which findings."""

    rule: str | None = None


@router.get("/files")
def list_files(request: Requested, asked: Annotated[Paging, Query()]) -> Items[models.File]:
    """The files that were handed in, newest first. Of another's file, a client is told of its own rows only."""
    with request.looking() as view:
        page = files.page_of(view, asked.after, asked.limit)
    return Items(
        items=[models.File.stored(status, request.lang) for status in page.items],
        next=page.next,
        ignored=models.ignored(request, asked),
    )


@router.get("/files/{number}")
def get_file(request: Requested, number: Number) -> models.File:
    """One file, and where its records stand."""
    with request.looking() as view:
        return models.File.stored(files.status_of(view, number), request.lang)


@router.get("/records")
def list_records(request: Requested, asked: Annotated[RecordListing, Query()]) -> Items[models.Record]:
    """Records, oldest first."""
    with request.looking() as view:
        page = records.page_of(view, asked, asked.after, asked.limit, asked.deal)
    return Items(
        items=[models.Record.model_validate(each.as_json(request.lang)) for each in page.items],
        next=page.next,
        ignored=models.ignored(request, asked),
    )


@router.get("/records/{number}")
def get_record(request: Requested, number: RecordNumber) -> models.Record:
    """One record."""
    with request.looking() as view:
        return models.Record.model_validate(records.one(view, number).as_json(request.lang))


@router.get("/changes")
def list_changes(request: Requested, asked: Annotated[models.FeedPaging, Query()]) -> models.Feed:
    """Every state that a record has entered since a cursor, oldest first. None is left out, however brief."""
    with request.looking() as view:
        page = changes.page_of(view, asked.after, asked.limit)
    items = [
        models.StateChange(**(told.change._asdict() | {"cursor": told.cursor}), record=told.ident)
        for told in page.items
    ]
    cursor = items[-1].cursor if items else asked.after
    more = cursor if page.next else None
    return models.Feed(items=items, next=more, cursor=cursor, ignored=models.ignored(request, asked))


@router.get("/findings")
def list_findings(request: Requested, asked: Annotated[FindingListing, Query()]) -> Items[models.StoredFinding]:
    """Findings, oldest first. With `state=rejected`, those of the rejections that are still open."""
    with request.looking() as view:
        page = files.findings_of(view, asked, asked.rule, asked.after, asked.limit)
    found = [as_json(finding, request.lang) | {"record_id": record} for record, finding in page.items]
    return Items(
        items=[*map(models.StoredFinding.model_validate, found)], next=page.next, ignored=models.ignored(request, asked)
    )


@router.get("/deadlines")
def list_deadlines(request: Requested, asked: Annotated[Listing, Query()]) -> Items[models.Deadline]:
    """The deadlines that are still running, the earliest first."""
    with request.looking() as view:
        page = summaries.deadlines(view, asked, asked.after, asked.limit)
    return Items(
        items=[models.Deadline(**each._asdict(), overdue=each.due < view.now) for each in page.items],
        next=page.next,
        ignored=models.ignored(request, asked),
    )


def _receipt(answer: reports.Answer) -> models.Receipt:
    told = answer._asdict()
    if answer.sent:
        report = answer.sent.report
        told |= answer.sent._asdict() | {"report": report.name, "report_id": report.id}
        told |= {"report_sha256": report.sha256, "delivered_at": report.delivered_at}
    return models.Receipt.model_validate(told)


@router.get("/receipts")
def list_receipts(request: Requested, asked: Annotated[Paging, Query()]) -> Items[models.Receipt]:
    """The receiver's receipts, oldest first."""
    with request.looking() as view:
        page = reports.receipts_of(view, asked.after, asked.limit)
    return Items(items=[*map(_receipt, page.items)], next=page.next, ignored=models.ignored(request, asked))


@router.get("/reports/{number}/{piece}", response_class=Response)
def get_report(request: Requested, number: Number, piece: Piece) -> Response:
    """A report, its signature or its last receipt. A client gets no report or receipt that holds others' records."""
    with request.looking() as view:
        name, data = reports.latest_piece(view, number, piece)
    return download(name, lambda target: target.write(data))


@router.get("/evidence", response_class=Response)
def get_evidence(
    request: Requested,
    participant: str,
    deal: str | None = None,
    file: Annotated[int | None, Query(ge=1, le=MOST_ROWS)] = None,
) -> Response:
    """A ZIP that shows what was reported for one participant, of one deal or one file."""
    with request.looking() as view:
        return download(
            "evidence.zip", lambda target: evidence.write_pack(view, participant, deal, file, target, request.lang)
        )
