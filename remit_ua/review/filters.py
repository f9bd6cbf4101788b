"""The filters that lists share, and paging."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, Field, model_validator

from remit_ua.ledger.visible.criteria import Criteria, Due, Term
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.codes import latin
from remit_ua.schemas.states import State

T = TypeVar("T")
MOST_ROWS = 2**31 - 1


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

    def at(self, now: datetime) -> Criteria:
        """The same as the ledger is asked it, at a moment."""
        participant = self.participant and latin(self.participant.strip())
        return Criteria(participant, self.annex, self.file, self.state, Due(self.due, now) if self.due else None)


def today(now: datetime) -> date:
    """The day in Kyiv."""
    return now.astimezone(KYIV).date()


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
