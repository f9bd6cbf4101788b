"""What a reconciliation found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from remit_ua.pipeline.reconciliation.differences import Difference
from remit_ua.schemas.states import State
from remit_ua.validators.engine.findings import Finding


class Item(NamedTuple):
    """A deal or a figure on which the book and the reports do not agree."""

    annex: int
    record: str | None
    """Its own id."""
    participant: str | None
    part: str = ""
    row: int | None = None
    """Where the book has it."""
    waiting: State | None = None
    """The state of its last record that the regulator does not hold: rejected, ready or packed."""
    fields: Sequence[Difference] = ()
    errors: Sequence[Finding] = ()
    """Why the book's row would be rejected."""

    @property
    def on_its_way(self) -> bool:
        """Whether a report of it is about to be delivered."""
        return self.waiting in ("ready", "packed")


@dataclass
class Reconciliation:
    """A book against what the regulator holds."""

    file: str
    sha256: str
    at: datetime
    participants: list[str] = field(default_factory=list)
    annexes: list[int] = field(default_factory=list)
    first: date | None = None
    last: date | None = None
    same: int = 0
    held: int = 0
    """In the book, and rightly not reported: the ledger holds them until NEURC asks."""
    missing: list[Item] = field(default_factory=list)
    different: list[Item] = field(default_factory=list)
    extra: list[Item] = field(default_factory=list)
    remarks: list[Finding] = field(default_factory=list)
    """About the file as a whole, such as a sheet that was not read."""

    @property
    def lists(self) -> dict[str, list[Item]]:
        """The three lists, by name."""
        return {"missing": self.missing, "different": self.different, "extra": self.extra}

    @property
    def agrees(self) -> bool:
        """Whether every list is empty."""
        return not any(self.lists.values())

    def scope(self) -> dict[str, object]:
        """What was compared, as JSON has it."""
        days = {"from": self.first and self.first.isoformat(), "to": self.last and self.last.isoformat()}
        return {"participants": self.participants, "annexes": self.annexes, **days}
