"""The filters that lists share, and paging."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated, Any, Generic, Literal, NamedTuple, TypeVar

from pydantic import BaseModel, Field, model_validator
from sqlalchemy import ColumnElement, Select

from remit_ua.ledger.tables import lots
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.calendar import KYIV, end_of
from remit_ua.schemas.codes import latin
from remit_ua.schemas.states import State

T = TypeVar("T")
Query = Select[*tuple[Any, ...]]
Term = Literal["overdue", "today", "next"]
MOST_ROWS = 2**31 - 1
MOST_RECORDS = 2**51


class Selection(BaseModel):
    """Which records. What is left out does not narrow them."""

    participant: str | None = None
    annex: Annotated[int | None, Field(ge=0, le=9, description="0 stands for chapter 3.")] = None
    file: Annotated[int | None, Field(ge=1, le=MOST_ROWS, description="A file's number.")] = None
    state: State | None = None
    due: Annotated[Term | None, Field(description="`next` is after today, by the Kyiv calendar.")] = None

    @model_validator(mode="before")
    @classmethod
    def _blank_is_any(cls, given: dict[str, object]) -> dict[str, object]:
        return {name: value for name, value in given.items() if value != ""}

    def where(self, view: LedgerView) -> list[ColumnElement[bool]]:
        """The conditions on lots, with those of the viewer's rights."""
        equal = {
            lots.c.participant: self.participant and latin(self.participant.strip()),
            lots.c.annex: self.annex,
            lots.c.file_id: self.file,
            lots.c.state: self.state,
        }
        conditions = [column == value for column, value in equal.items() if value is not None]
        return [view.viewer.lots, *conditions, *([terms(view.now)[self.due]] if self.due else [])]


def today(now: datetime) -> date:
    """The day in Kyiv."""
    return now.astimezone(KYIV).date()


def terms(now: datetime) -> dict[Term, ColumnElement[bool]]:
    """The lots that are overdue, due today and due after that."""
    midnight = end_of(today(now))
    return {"overdue": lots.c.due < now, "today": lots.c.due.between(now, midnight), "next": lots.c.due > midnight}


class Page(NamedTuple, Generic[T]):
    """Part of a list."""

    items: list[T]
    next: int | None
    """What to give as `after` for the part that follows, if one does."""


def counted_page(found: Sequence[T], after: int, limit: int) -> Page[T]:
    """The page of a list that is paged by position, from up to one item more than it holds."""
    return Page(list(found[:limit]), after + limit if len(found) > limit else None)


def keyed_page(found: Sequence[T], keys: Sequence[int], limit: int) -> Page[T]:
    """The same for a list that is paged by its items' numbers."""
    return Page(list(found[:limit]), keys[limit - 1] if len(keys) > limit else None)
