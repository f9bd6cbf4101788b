"""What a verification found."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from remit_ua.schemas.text import Text

Kind = Literal[
    "database", "audit", "source", "batch", "package", "signature", "receipt", "count", "state", "acknowledgement"
]

_LISTED = 1000


class Fault(NamedTuple):
    """One thing that is not as it was stored."""

    kind: Kind
    subject: str
    text: Text


@dataclass
class Proof:
    """The counts of what was checked, and the faults. All are counted, and the first thousand are kept."""

    audit_head: str = ""
    """The number and hash of the audit trail's last entry, as `number:hash`."""
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[Fault] = field(default_factory=list)

    @property
    def whole(self) -> bool:
        """Whether nothing was found."""
        return not self.faults

    def fault(self, kind: Kind, subject: str, en: str, uk: str) -> None:
        """Add a fault."""
        self.counts["faults"] += 1
        if len(self.faults) < _LISTED:
            self.faults.append(Fault(kind, subject, Text(en, uk)))
