"""What a rule says of itself. It is declared beside its logic, in `validators` or in the reader that applies it."""

import inspect
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from remit_ua.schemas.text import Text

Severity = Literal["error", "warning"]

DECLARED: dict[str, "Rule"] = {}
"""Every rule of the modules imported so far. `validators.catalogue` imports them all."""
READERS_RULES: set[str] = set()
"""The ids of those that a module of `mappers` declared. They judge a record by its source, not by its cells."""


@dataclass(frozen=True)
class Rule:
    """A rule's identity and wording.

    In the message, `{f35}` is a field's value and `{F35}` its label. `{field}` and `{value}` are those of the finding's
    first field, and `{allowed}` what that field takes. Any other name is a value that the rule's logic supplies.
    """

    id: str
    severity: Severity
    fields: tuple[str, ...]
    """The fields that a person must look at; empty where each finding names its own."""
    clause: Text
    message: Text
    _: KW_ONLY
    holds: bool = False
    """The record is kept but not sent, and this rule is the reason shown."""
    fixed: bool = False
    """The severity cannot be changed in the settings, since such a record could not be written or kept in order."""
    waits: bool = False
    """The fault lies with another record, so this one is tried again when that one comes or is mended."""

    def __post_init__(self) -> None:
        if DECLARED.setdefault(self.id, self) != self:
            raise ValueError(f"two rules have the id {self.id}")
        if _declaring_module().startswith("remit_ua.mappers."):
            READERS_RULES.add(self.id)


def _declaring_module() -> str:
    """The name of the module whose top level is running."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return str(frame.f_globals.get("__name__")) if frame else ""


def annex_field(annex: int, *numbers: int) -> Text:
    """The clause `Annex 1, fields 35, 57`."""
    listed = ", ".join(map(str, numbers))
    en, uk = ("field", "поле") if len(numbers) == 1 else ("fields", "поля")
    return Text(f"Annex {annex}, {en} {listed}", f"Додаток {annex}, {uk} {listed}")


def clause(number: str) -> Text:
    """A clause of the Procedure's own text."""
    return Text(f"Procedure, clause {number}", f"Порядок, пункт {number}")


ACCURACY = clause("5.5")
"""The clause that reports be complete, exact and true: the ground of checks that no single field demands."""
