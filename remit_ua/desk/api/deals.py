"""Deals, and the proof that a file was handed in."""

from base64 import b64encode
from datetime import date as Date
from typing import Annotated, Literal

from fastapi import Query, Response
from pydantic import BaseModel, Field

from remit_ua.desk.api import models
from remit_ua.desk.api.models import Items, Paging, Time
from remit_ua.desk.page_request import Number, Requested, download
from remit_ua.ledger.store import sha256_of
from remit_ua.review import acknowledgements, deals
from remit_ua.review.deals import TERMS, DealFilter, DealState
from remit_ua.schemas.states import State

router = models.api_router("follow")


class DealListing(DealFilter, Paging):
    """Which part of which deals."""


class Deal(BaseModel):
    """One participant's side of a deal, an order or a contract."""

    record: str = Field(description="The deal's own id.")
    annex: int
    kind: str
    participant: str
    participant_name: str | None
    counterparty: str | None
    counterparty_name: str | None
    date: Date = Field(description="The day on which it was made, in Kyiv.")
    state: DealState
    record_state: State = Field(description="How far its last report has come.")
    late: bool = Field(description="A report of it came after its deadline, or is overdue.")
    records: list[int] = Field(description="Its valid records, oldest first.")
    terms: dict[str, str] = Field(description=f"As they last stood. Any of: {', '.join(TERMS[1])}.")


class Acknowledgement(BaseModel):
    """The proof that a file was handed in. It is `document` that is signed; the rest repeats it for a program."""

    file_id: int
    file: str
    sender: str
    received_at: Time
    sha256: str | None = Field(description="Of the file. Null for one that was too large to keep.")
    records: int
    valid: int
    rejected: int
    held: int
    duplicate: int
    refused: bool
    signed: bool = Field(description="False where only a person can sign.")
    document: str
    signature: str | None = Field(description="Detached CAdES over the UTF-8 bytes of `document`, in Base64.")


@router.get("/deals")
def list_deals(request: Requested, asked: Annotated[DealListing, Query()]) -> Items[Deal]:
    """Deals with their states, sent or not. Those that were handed in last come first."""
    with request.looking() as view:
        page = deals.page_of(view, asked, asked.after, asked.limit)
    found = [deals.as_json(deal, request.names) | {"records": deal.records, "terms": deal.terms} for deal in page.items]
    return Items(items=[*map(Deal.model_validate, found)], next=page.next, ignored=models.ignored(request, asked))


@router.get("/files/{number}/acknowledgement", response_model=Acknowledgement)
def get_acknowledgement(
    request: Requested, number: Number, format: Literal["json", "zip"] = "json"
) -> Acknowledgement | Response:
    """The signed proof that a file was handed in, the same each time. The ZIP has the text and its `.p7s`."""
    with request.looking() as view:
        given = acknowledgements.of_file(view, number)
    if format == "zip":
        return download(f"acknowledgement-{number}.zip", given.write_zip)
    file = given.file
    counts = {name: getattr(file, name) for name in ("valid", "rejected", "held", "duplicate")}
    return Acknowledgement(
        file_id=file.id,
        file=file.name,
        sender=file.sender,
        received_at=file.received_at,
        sha256=sha256_of(file.source) or None,
        records=sum(counts.values()),
        **counts,
        refused=file.refusal is not None,
        signed=given.signature is not None,
        document=given.document.decode(),
        signature=b64encode(given.signature).decode() if given.signature else None,
    )
