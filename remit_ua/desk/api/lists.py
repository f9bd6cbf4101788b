"""Lists and downloads."""

from typing import Annotated

from fastapi import Query, Response
from pydantic import Field

from remit_ua.desk.api import models
from remit_ua.desk.api.models import Items, Listing, Paging
from remit_ua.desk.page_request import Number, RecordNumber, Visiting, download
from remit_ua.review import evidence, files, records, reports, summaries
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
def list_files(visit: Visiting, asked: Annotated[Paging, Query()]) -> Items[models.File]:
    """The files that were handed in, newest first. Of another's file, a client is told of its own rows only."""
    with visit.looking() as view:
        page = files.page_of(view, asked.after, asked.limit)
    return Items(items=[models.File.taken(taken, visit.lang) for taken in page.items], next=page.next)


@router.get("/files/{number}")
def get_file(visit: Visiting, number: Number) -> models.File:
    """One file, and where its records stand."""
    with visit.looking() as view:
        return models.File.taken(files.taken(view, number), visit.lang)


@router.get("/records")
def list_records(visit: Visiting, asked: Annotated[RecordListing, Query()]) -> Items[models.Record]:
    """Records, oldest first."""
    with visit.looking() as view:
        page = records.page_of(view, asked, asked.after, asked.limit, asked.deal)
    return Items(items=[models.Record.model_validate(each.as_json(visit.lang)) for each in page.items], next=page.next)


@router.get("/records/{number}")
def get_record(visit: Visiting, number: RecordNumber) -> models.Record:
    """One record."""
    with visit.looking() as view:
        return models.Record.model_validate(records.one(view, number).as_json(visit.lang))


@router.get("/findings")
def list_findings(visit: Visiting, asked: Annotated[FindingListing, Query()]) -> Items[models.StoredFinding]:
    """Findings, oldest first. With `state=rejected`, those of the rejections that are still open."""
    with visit.looking() as view:
        page = files.findings_of(view, asked, asked.rule, asked.after, asked.limit)
    found = [as_json(finding, visit.lang) | {"record_id": record} for record, finding in page.items]
    return Items(items=[*map(models.StoredFinding.model_validate, found)], next=page.next)


@router.get("/deadlines")
def list_deadlines(visit: Visiting, asked: Annotated[Listing, Query()]) -> Items[models.Deadline]:
    """The deadlines that are still running, the earliest first."""
    with visit.looking() as view:
        page = summaries.deadlines(view, asked, asked.after, asked.limit)
    return Items(
        items=[models.Deadline(**each._asdict(), overdue=each.due < view.now) for each in page.items], next=page.next
    )


def _receipt(answer: reports.Answer) -> models.Receipt:
    told = answer._asdict()
    if answer.sent:
        report = answer.sent.report
        told |= answer.sent._asdict() | {"report": report.name, "report_id": report.id}
        told |= {"report_sha256": report.sha256, "delivered_at": report.delivered_at}
    return models.Receipt.model_validate(told)


@router.get("/receipts")
def list_receipts(visit: Visiting, asked: Annotated[Paging, Query()]) -> Items[models.Receipt]:
    """The receiver's receipts, oldest first."""
    with visit.looking() as view:
        page = reports.receipts_of(view, asked.after, asked.limit)
    return Items(items=[*map(_receipt, page.items)], next=page.next)


@router.get("/reports/{number}/{piece}", response_class=Response)
def get_report(visit: Visiting, number: Number, piece: reports.Piece) -> Response:
    """A report, its signature or its last receipt. A client gets no report or receipt that holds others' records."""
    with visit.looking() as view:
        name, data = reports.latest_piece(view, number, piece)
    return download(name, lambda target: target.write(data))


@router.get("/evidence", response_class=Response)
def get_evidence(
    visit: Visiting,
    participant: str,
    deal: str | None = None,
    file: Annotated[int | None, Query(ge=1, le=MOST_ROWS)] = None,
) -> Response:
    """A ZIP that shows what was reported for one participant, of one deal or one file."""
    with visit.looking() as view:
        return download(
            "evidence.zip", lambda target: evidence.write_pack(view, participant, deal, file, target, visit.lang)
        )
