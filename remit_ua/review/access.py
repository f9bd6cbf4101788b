"""Who is asking, what their role allows, and the scope of the ledger that is theirs to see."""

from dataclasses import dataclass
from functools import cache
from typing import Literal, get_args

from remit_ua.ledger.visible.scope import Scope
from remit_ua.schemas.annexes import ANNEXES, FUNDAMENTALS
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.registry import rules_of

Role = Literal["admin", "officer", "auditor", "client-admin", "client"]
ROLES: tuple[Role, ...] = get_args(Role)
"""From the most trusted down."""
ROLE_NAMES: dict[str, Text] = {
    "admin": Text("administrator", "адміністратор"),
    "officer": Text("officer", "фахівець"),
    "auditor": Text("auditor", "аудитор"),
    "client-admin": Text("firm's administrator", "адміністратор компанії"),
    "client": Text("client", "клієнт"),
}
CLIENT_ROLES: tuple[Role, ...] = ("client-admin", "client")


class NotFound(InputError):
    """It is not there, or it is somebody else's. The two must look alike, so the words name nothing."""

    def __init__(self) -> None:
        super().__init__(
            "Nothing was found under that name or number.", "За цією назвою чи номером нічого не знайдено."
        )


class Forbidden(InputError):
    """The role does not allow it, whatever it was to be done to."""


@dataclass(frozen=True)
class Viewer:
    """A user, a token or the person at the command line."""

    actor: str
    """As the audit trail names them."""
    role: Role
    participants: frozenset[str] | None = None
    """A client's own codes; none for staff, who see all."""

    @property
    def staff(self) -> bool:
        """Whether this is one of our own people, who see every client."""
        return self.participants is None

    @property
    def read_only(self) -> bool:
        """Whether they may change nothing but their own account."""
        return self.role == "auditor"

    @property
    def user(self) -> str | None:
        """The desk's user, where it is one."""
        return self.actor.removeprefix("user:") if self.actor.startswith("user:") else None

    def require(self, role: Role) -> None:
        """Refuse anyone below this role. What staff may only read requires `auditor`."""
        if ROLES.index(self.role) > ROLES.index(role):
            raise Forbidden("Your role does not allow this.", "Ваша роль цього не дозволяє.")

    def require_writer(self) -> None:
        """Refuse an auditor what even a client may do."""
        if self.read_only:
            raise Forbidden("An auditor may only read.", "Аудитор може лише переглядати.")

    @property
    def scope(self) -> Scope:
        """The part of the ledger that they see."""
        return Scope(self.actor, self.participants, hidden_rules=frozenset() if self.staff else _comparisons())


@cache
def _comparisons() -> frozenset[str]:
    # These quote other records, and that one fired at all tells that the other side has reported.
    return frozenset(rule.id for annex in (FUNDAMENTALS, *ANNEXES) for rule, _ in rules_of(annex).comparisons)
