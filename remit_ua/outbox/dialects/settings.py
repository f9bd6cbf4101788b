"""Section `[format]` of the settings."""

import re
from datetime import date
from pathlib import Path
from string import Formatter
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

Annex = Annotated[int, Field(ge=0, le=9)]
"""An annex's number, or 0 for chapter 3."""


class FormatSettings(BaseModel):
    """The size of a report and, for an operator who has one, the official format. Paths start at the workspace."""

    model_config = ConfigDict(extra="forbid")

    max_bytes: int = Field(default=20_000_000, gt=0, le=1_000_000_000)
    file_name: str = "{date:%Y%m%d}_{annex}_V1_{sender}_{sequence:06}"
    xsd: dict[Annex, Path] = {}
    xslt: dict[Annex, Path] = {}
    receipt_xslt: Path | None = None
    workbook: list[Annotated[int, Field(ge=1, le=9)]] = []
    """The annexes that go as xlsx."""

    @field_validator("file_name")
    @classmethod
    def _names_files(cls, pattern: str) -> str:
        pattern = pattern.removesuffix(".xml")
        used = {name for _, name, _, _ in Formatter().parse(pattern) if name is not None}
        sample = {"date": date(2026, 3, 1), "annex": "Annex1", "number": 1, "sender": "A", "sequence": 1}
        if "sequence" not in used or not used <= sample.keys():
            raise ValueError("it must hold {sequence}, and may hold {date}, {annex}, {number} and {sender}")
        if not re.fullmatch(r"\w[\w.-]*", pattern.format(**sample)):
            raise ValueError('a name may hold only letters, digits, "_", "-" and "."')
        return pattern

    @model_validator(mode="after")
    def _all_is_checked(self) -> Self:
        if 0 in self.xslt:
            raise ValueError("chapter 3's documents are sent as they are, so they take no xslt")
        if both := sorted(self.xsd.keys() & set(self.workbook)):
            raise ValueError(f"Annex {both[0]} goes as a workbook, so it takes no xsd")
        if unchecked := sorted(self.xslt.keys() - self.xsd.keys()):
            raise ValueError(f"Annex {unchecked[0]} has an xslt, so it needs the xsd that checks its output")
        return self
