"""Other clocks to hold this machine's against. No host is asked but those that the settings name."""

import ctypes
import sys
from datetime import UTC, datetime, timedelta

from remit_ua.ledger import audit, integrity
from remit_ua.ledger.database import Transaction
from remit_ua.schemas.errors import OutboxError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

_TIME_ERROR = 5
_SKEW = timedelta(minutes=2)
_SUBJECT = "clock"
_RECENT_ENTRIES = 5000
"""So many of the latest audit entries are looked at, so that a pass does not read the whole trail."""

_LEDGER = Text("the ledger's latest entry", "останнього запису журналу")
_DATABASE = Text("the database server", "сервера бази даних")


class WrongClock(OutboxError):
    """A wrong time would give false deadlines, report names and proofs of delivery, so nothing is stamped with it."""


def require_right_clock(workspace: Workspace) -> None:
    """Raise `WrongClock` if this machine's clock disagrees with the ledger or with the database server."""
    with workspace.ledger.reading() as tx:
        if fault := clock_fault(tx):
            raise WrongClock(*fault)


def clock_fault(tx: Transaction) -> Text | None:
    """What is wrong with the clock, and what to do."""
    server = integrity.server_time(tx)
    if server and (fault := disagreement(_DATABASE, server - datetime.now(UTC))):
        return Text(
            f"{fault.en} Nothing is taken or sent until the two agree.",
            f"{fault.uk} Доки вони не збігатимуться, нічого не приймається й не надсилається.",
        )
    if fault := disagreement(_LEDGER, _ledger_ahead(tx)):
        return Text(
            f"{fault.en} Nothing is taken or sent. Set the clock; if it was wrong then and is right now, "
            'run remit-ua resume --reason "...".',
            f"{fault.uk} Нічого не приймається й не надсилається. Виправте годинник; якщо ж він був хибним тоді, "
            'а тепер правильний, виконайте remit-ua resume --reason "...".',
        )
    return None


def disagreement(other: Text, ahead: timedelta) -> Text | None:
    """Words for another clock that is so far ahead of ours, if that is too far either way."""
    if abs(ahead) <= _SKEW:
        return None
    minutes = abs(ahead) // timedelta(minutes=1)
    en, uk = ("behind", "відстає від часу") if ahead > timedelta() else ("ahead of", "випереджає час")
    return Text(
        f"This machine's clock is {minutes} min {en} {other.en}.",
        f"Годинник цього комп'ютера на {minutes} хв {uk} {other.uk}.",
    )


def accept_clock(workspace: Workspace, actor: str, reason: str) -> None:
    """Take a person's word that the ledger's times from the future are the wrong ones, if it has any."""
    with workspace.ledger.writing() as tx:
        if (ahead := _ledger_ahead(tx)) > _SKEW:
            audit.note(tx, actor, "accept-clock", _SUBJECT, {"reason": reason, "seconds": ahead.total_seconds()})


def _ledger_ahead(tx: Transaction) -> timedelta:
    accepted = max((entry.id for entry in audit.entries_about(tx, [_SUBJECT])), default=0)
    latest = audit.latest_time(tx, after=max(accepted, audit.read_head(tx).audit_entries - _RECENT_ENTRIES))
    return max(latest - datetime.now(UTC), timedelta()) if latest else timedelta()


def kernel_is_synchronised() -> bool | None:
    """Whether a time service keeps this machine's clock. None where that cannot be asked."""
    if sys.platform != "linux":
        return None
    # With no mode set in its structure, the call only reads.
    state: int = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))
    return None if state < 0 else state != _TIME_ERROR
