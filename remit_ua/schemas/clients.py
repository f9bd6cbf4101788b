"""A client firm of the workspace: its codes, its people, and what it has asked us to report (clause 5.3)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from remit_ua.schemas.text import Lang, Text

Kind = Literal["participant", "venue", "operator"]
KINDS: dict[Kind, Text] = {
    "participant": Text("market participant", "учасник ринку"),
    "venue": Text("trading venue", "торговий майданчик (ОПООП)"),
    "operator": Text("system or storage operator", "оператор системи або газосховищ"),
}

_EVERYONES = frozenset({0, 1, 2, 3, 4})
ANNEXES_OF: dict[Kind, frozenset[int]] = {
    "participant": _EVERYONES,
    "venue": _EVERYONES | {5},  # Clause 2.6.
    "operator": _EVERYONES | {6, 7, 8, 9},  # Clauses 3.3 and 4.1-4.3.
}
"""The annexes that a firm of each kind may be given. 0 stands for chapter 3."""

DEFAULT_FIELDS: dict[str, dict[int, str]] = {"trader": {1: "f3"}, "capacity": {1: "f10", 2: "f9"}}
"""What a client may have a default for, and the field of each annex that it fills."""


class Contact(NamedTuple):
    """Somebody who is told of a firm's records."""

    email: str
    name: str = ""
    language: Lang = "uk"


@dataclass(frozen=True)
class Mandate:
    """The contract for data transfer. Both of its days count, by the Kyiv calendar."""

    annexes: frozenset[int] = _EVERYONES
    since: date | None = None
    until: date | None = None

    def runs_on(self, day: date) -> bool:
        """Whether it is in force on a day."""
        return (self.since or date.min) <= day <= (self.until or date.max)


@dataclass(frozen=True)
class Client:
    """One firm. Its codes are in `latin` form, and no other client has any of them."""

    code: str
    name: str
    kind: Kind = "participant"
    other_codes: tuple[str, ...] = ()
    mandate: Mandate = field(default_factory=Mandate)
    contacts: tuple[Contact, ...] = ()
    defaults: Mapping[str, str] = field(default_factory=dict)

    @property
    def codes(self) -> tuple[str, ...]:
        """All of its codes, the main one first."""
        return (self.code, *self.other_codes)

    def as_json(self) -> dict[str, object]:
        """The firm for a program to read, and for the audit trail."""
        mandate = self.mandate
        return {
            "code": self.code,
            "name": self.name,
            "kind": self.kind,
            "codes": list(self.codes),
            "annexes": sorted(mandate.annexes),
            "from": mandate.since and mandate.since.isoformat(),
            "until": mandate.until and mandate.until.isoformat(),
            "contacts": [contact._asdict() for contact in self.contacts],
            "defaults": dict(self.defaults),
        }
