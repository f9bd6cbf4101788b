"""The sections `[[duties]]`."""

from datetime import date
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, model_validator

from remit_ua.schemas.annexes import FUNDAMENTALS, layout
from remit_ua.schemas.fundamentals import PERIODIC

_ONLY_KIND = {FUNDAMENTALS: "document", 6: "nomination"}


class Duty(BaseModel):
    """Figures that must come for every day; in chapter 3, for every period of their item."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    annex: Literal[0, 6, 7, 8, 9]
    kind: str
    item: int | None = None
    since: date
    until: date | None = None
    participant: str | None = None
    subject: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_in_what_follows(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if "item" in given:
            given = {"annex": FUNDAMENTALS} | given
        only = [kind for annex, kind in _ONLY_KIND.items() if annex == given.get("annex")]
        return {"kind": only[0]} | given if only else given

    @model_validator(mode="after")
    def _comes_regularly(self) -> Self:
        daily = [kind for kind in layout(self.annex).kinds if kind != "unavailability"]
        if self.kind not in daily:
            raise ValueError(f"kind must be one of {', '.join(daily)}")
        if self.annex != FUNDAMENTALS and self.item is not None:
            raise ValueError("item is only for chapter 3, which is annex 0")
        if self.annex == FUNDAMENTALS and self.item not in PERIODIC:
            raise ValueError(f"item must be a periodic item of clause 3.2: {', '.join(map(str, sorted(PERIODIC)))}")
        if self.annex == FUNDAMENTALS and self.subject:
            raise ValueError("a duty of chapter 3 has no subject; name the document's sender as participant")
        return self
