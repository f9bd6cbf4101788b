"""What became of the files of one check or one pass."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from remit_ua.schemas.rule import Severity
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.findings import Finding, RejectedRow

COUNTS = ("records", "valid", "rejected", "held", "duplicate")


@dataclass
class FileResult:
    """The verdicts of one file's rows."""

    name: str
    valid: int = 0
    rejected: int = 0
    held: int = 0
    duplicate: int = 0
    assumed_zones: list[str] = field(default_factory=list)
    """The zones in which times that name none were read."""
    refusal: Text | None = None
    """Why the file as a whole cannot be used. None of its rows was taken."""
    id: int | None = None
    """Its number in the ledger."""

    @property
    def records(self) -> int:
        """How many rows came in."""
        return self.valid + self.rejected + self.held + self.duplicate


class RuleGroup(NamedTuple):
    """All findings of one rule: counted in full, with the first few."""

    rule: str
    severity: Severity
    total: int
    sample: list[Finding]


class Details(Protocol):
    """The findings behind the counts, produced as they are asked for, since there may be millions."""

    def findings(self) -> Iterator[Finding]:
        """Every finding, file by file."""

    def by_rule(self, sample: int) -> list[RuleGroup]:
        """The findings grouped by rule."""

    def rejected_rows(self) -> Iterator[RejectedRow]:
        """The rejected records, in the form in which they can be handed in again."""


@dataclass
class Result:
    """The files, and what was found in them."""

    files: list[FileResult]
    details: Details

    def counts(self) -> dict[str, int]:
        """The totals of all files."""
        return {name: sum(getattr(file, name) for file in self.files) for name in COUNTS}
