"""The filters that lists share, and paging."""

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Annotated, Generic, NamedTuple, Self, TypeVar

from pydantic import BaseModel, Field, PrivateAttr, model_validator

from remit_ua.ledger.visible.criteria import Criteria, Due, Term
from remit_ua.schemas.calendar import DAY, KYIV
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.states import State

T = TypeVar("T")
MOST_ROWS = 2**31 - 1


NOBODY = "-"
"""Stands for the participant of the rows that name none, or one that their sender may not report for."""

_FIRST_DAY, _LAST_DAY = date(1900, 1, 1), date(2999, 12, 31)
Day = Annotated[date, Field(ge=_FIRST_DAY, le=_LAST_DAY)]


class _Filter(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _blank_is_any(cls, given: dict[str, object]) -> dict[str, object]:
        return {name: value for name, value in given.items() if value != ""}


class Days(_Filter):
    """A period by the Kyiv calendar. Both of its days count."""

    first: Day | None = Field(None, alias="from")
    last: Day | None = Field(None, alias="to")

    def includes(self, day: date) -> bool:
        """Whether a day is in it."""
        return (self.first or date.min) <= day <= (self.last or date.max)

    def period(self) -> tuple[datetime, datetime] | None:
        """Its first moment and the first after it; none if it has no bounds."""
        if not (self.first or self.last):
            return None
        return start_of(self.first or _FIRST_DAY), start_of((self.last or _LAST_DAY) + DAY)


class Selection(_Filter):
    """Which records. What is left out does not narrow them."""

    participant: str | None = None
    annex: Annotated[int | None, Field(ge=0, le=9, description="0 stands for chapter 3.")] = None
    file: Annotated[int | None, Field(ge=1, le=MOST_ROWS, description="A file's number.")] = None
    state: State | None = None
    due: Annotated[Term | None, Field(description="`next` is after today, by the Kyiv calendar.")] = None
    _codes: tuple[str, ...] = PrivateAttr(())

    def under(self, codes: Sequence[str]) -> Self:
        """The same, where the participant is a firm whose records may be under any of these codes."""
        wider = self.model_copy()
        wider._codes = tuple(codes)
        return wider

    def at(self, now: datetime) -> Criteria:
        """The same as the ledger is asked it, at a moment."""
        codes = None
        if self.participant is not None:
            codes = self._codes or ("" if self.participant == NOBODY else latin(self.participant.strip()),)
        return Criteria(codes, self.annex, self.file, self.state, Due(self.due, now) if self.due else None)


def today(now: datetime) -> date:
    """The day in Kyiv."""
    return now.astimezone(KYIV).date()


def start_of(day: date) -> datetime:
    """A day's first moment in Kyiv."""
    return datetime.combine(day, time(), KYIV)


def kyiv_time(typed: str) -> datetime:
    """A time as a form gives it. With no zone it is Kyiv's."""
    try:
        moment = datetime.fromisoformat(typed.strip())
    except ValueError:
        moment = None
    if moment is None or not _FIRST_DAY <= moment.date() <= _LAST_DAY:
        raise InputError("Give the time as 2026-03-31 14:05.", "Вкажіть час у вигляді 2026-03-31 14:05.")
    return moment if moment.tzinfo else moment.replace(tzinfo=KYIV)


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
