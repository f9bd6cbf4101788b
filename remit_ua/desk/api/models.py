"""What the API takes and gives, as its OpenAPI description shows it."""

from datetime import datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from fastapi import APIRouter, Security
from fastapi.security import HTTPBearer
from pydantic import BaseModel, Field, PlainSerializer, StrictBool

from remit_ua.desk.api.description import record_references
from remit_ua.desk.guard import ApiRoute
from remit_ua.desk.page_request import PageRequest
from remit_ua.ledger.proposals import Action
from remit_ua.ledger.visible.records import MOST_RECORDS
from remit_ua.mappers.limits import MAX_CELL
from remit_ua.pipeline.file_results import COUNTS, FileResult
from remit_ua.review.changes import CURSOR, START
from remit_ua.review.files import FileStatus
from remit_ua.review.filters import Selection
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.rule import Severity
from remit_ua.schemas.states import State
from remit_ua.schemas.text import Lang

T = TypeVar("T")
Time = Annotated[datetime, PlainSerializer(lambda moment: moment.astimezone(KYIV), datetime)]
Ignored = Annotated[list[str], Field(description="Query parameters that were not understood, and narrowed nothing.")]


ErrorCode = Literal[
    "bad_request", "unauthorized", "forbidden", "not_found", "method_not_allowed", "conflict", "too_large", "invalid",
    "key_reused", "internal", "unavailable",
]  # fmt: skip


class Fault(BaseModel):
    """Why a request was not served."""

    error: str = Field(description="One sentence, for a person.")
    code: ErrorCode = Field(description="The same for a program.")


def api_router(tag: str) -> APIRouter:
    """A part of the API."""
    faults: dict[int | str, dict[str, Any]] = {"4XX": {"model": Fault}, 503: {"model": Fault}}
    described = [Security(HTTPBearer(auto_error=False))]
    return APIRouter(prefix="/api/v1", route_class=ApiRoute, tags=[tag], dependencies=described, responses=faults)


class Paging(BaseModel):
    """Which part of a list."""

    after: int = Field(0, ge=0, le=MOST_RECORDS, description="The `next` of the page before.")
    limit: int = Field(100, ge=1, le=1000)


class FeedPaging(BaseModel):
    """Which part of the feed."""

    after: str = Field(START, pattern=CURSOR, description="The `cursor` of the answer before.")
    limit: int = Field(100, ge=1, le=1000)


class Listing(Selection, Paging):
    """Which part of which records."""


class Items(BaseModel, Generic[T]):
    """Part of a list."""

    items: list[T]
    next: int | None = Field(description="Give it as `after` for the next page. Null on the last.")
    ignored: Ignored


def ignored(request: PageRequest, asked: BaseModel) -> list[str]:
    """A request's parameters that are no field of what its route asks for."""
    known = {"lang", *(field.alias or name for name, field in type(asked).model_fields.items())}
    return [name for name in request.http.query_params if name not in known]


class StateChange(BaseModel):
    """One record entering one state."""

    cursor: str
    record_id: int
    record: str | None = Field(description="The deal's own id.")
    state: State
    at: Time
    annex: int
    participant: str
    file_id: int


class Feed(BaseModel):
    """What has changed since a cursor."""

    items: list[StateChange]
    next: str | None = Field(description="The same as `cursor` while there is more to read at once. Else null.")
    ignored: Ignored
    cursor: str = Field(description="Keep it, and give it as `after` the next time. It is never null.")


class Finding(BaseModel):
    """One broken rule."""

    rule: str
    severity: Severity
    annex: int
    file: str
    part: str | None
    row: int | None = Field(description="The row in your own file, where a header on the first line is row 1.")
    record: str | None = Field(description="The deal's own id.")
    fields: list[str]
    message: str


class StoredFinding(Finding):
    """A finding in the ledger."""

    record_id: int | None


class ForeseenFinding(Finding):
    """A finding of a mend's check."""

    needs_override: bool = Field(False, description="It cannot be checked again, and the mend does not touch it.")


class File(BaseModel):
    """A file's verdicts. `records` is the sum of the other four counts."""

    id: int | None = Field(description="Null after a check, which stores nothing.")
    file: str
    records: int
    valid: int
    rejected: int
    held: int
    duplicate: int
    assumed_zones: list[str]
    error: str | None = Field(description="Why the file as a whole was refused.")
    received_at: Time | None = None
    sha256: str | None = None
    states: dict[State, int] = Field({}, description="Where its records stand now.")

    @classmethod
    def checked(cls, result: FileResult, lang: Lang) -> "File":
        """A file that was only checked."""
        plain = {name: getattr(result, name) for name in ("id", "assumed_zones", *COUNTS)}
        return cls(file=result.name, error=result.refusal.say(lang) if result.refusal else None, **plain)

    @classmethod
    def stored(cls, status: FileStatus, lang: Lang) -> "File":
        """A file in the ledger."""
        more = {"received_at": status.file.received_at, "sha256": status.file.sha256, "states": status.states}
        return cls.checked(status.result, lang).model_copy(update=more)


class Verdicts(File):
    """The answer to a file or to records."""

    findings: list[Finding]
    more_findings: bool = Field(description="The list is cut short. `GET /findings` has them all once a file is taken.")
    record_ids: list[int] = Field([], description="The stored records in the order of their rows. None after a check.")
    more_record_ids: bool = Field(False, description="The list is cut short. `GET /records?file=` has them all.")
    code: Literal["file_refused"] | None = Field(None, description="Set together with `error`.")
    rehearsal: bool


class Record(BaseModel):
    """A stored record."""

    id: int
    annex: int
    kind: str | None
    record: str | None = Field(description="The deal's own id.")
    participant: str
    state: State
    due: Time
    late: bool
    file_id: int
    file: str
    row: int | None
    report: str | None
    delivered_at: Time | None
    standard: str | None = Field(description="Why a deal is standard or not, and so when it is due.")
    fields: dict[str, str] = Field(
        description="As the schema of its annex and kind says. A rejected record may hold anything.",
        json_schema_extra=lambda schema: schema.update(anyOf=[*record_references(), {"type": "object"}]),
    )
    findings: list[Finding]


class Deadline(BaseModel):
    """Records that are not delivered yet, and share a deadline."""

    due: Time
    annex: int
    participant: str
    state: State
    records: int
    overdue: bool


class Receipt(BaseModel):
    """A receipt. The counts are of the report's records that the token may see, as they stand now."""

    id: int
    sha256: str
    received_at: Time
    outcome: str
    report: str | None = None
    report_id: int | None = None
    report_sha256: str | None = None
    delivered_at: Time | None = None
    records: int = 0
    accepted: int = 0
    rejected: int = 0


class Reasoned(BaseModel):
    """A decision's reason, which goes into the audit trail."""

    reason: str


class Chosen(BaseModel):
    """Records by their numbers."""

    records: list[int] = Field(min_length=1)


class Change(Chosen):
    """The same new values for each of some records. Null empties a field."""

    fields: dict[Annotated[str, Field(max_length=40)], Annotated[str, Field(max_length=MAX_CELL)] | None] = Field(
        examples=[{"f52": "BL"}]
    )


class Mend(Change, Reasoned):
    """A change to save."""

    override: StrictBool = Field(False, description="Pass over the errors that cannot be checked again.")


class Dismissal(Chosen, Reasoned):
    """Rejections that need no report."""


class Outcome(BaseModel):
    """The records that a decision made, with their verdicts; or the proposal that waits for a second officer."""

    records: list[int]
    valid: int
    rejected: int
    held: int
    duplicate: int
    proposal: int | None


class Proposal(BaseModel):
    """A decision that waits for a second officer."""

    id: int
    action: Action
    terms: dict[str, Any] = Field(description="What else the action takes, such as a verdict's report.")
    proposer: str
    proposed_at: Time
    reason: str
    fields: dict[str, str | None]
    records: list[int]
    overrides: list[str] = Field(description="The rules whose errors its proposer chose to pass over.")


class Pass(BaseModel):
    """What a pass did."""

    delivered: list[str]
    accepted: int
    rejected: int
    problems: list[str]
