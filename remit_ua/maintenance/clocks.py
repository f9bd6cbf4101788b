"""Other clocks to hold this machine's against. No host is asked but those that the settings name."""

import ctypes
import sys
from datetime import UTC, datetime, timedelta

from remit_ua.ledger import audit, integrity
from remit_ua.workspace.workspace import Workspace

_TIME_ERROR = 5


def kernel_is_synchronised() -> bool | None:
    """Whether a time service keeps this machine's clock. None where that cannot be asked."""
    if sys.platform != "linux":
        return None
    # With no mode set in its structure, the call only reads.
    state: int = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))
    return None if state < 0 else state != _TIME_ERROR


def ledger_ahead(workspace: Workspace) -> timedelta:
    """How far the audit trail's latest time lies in the future; zero if it does not."""
    with workspace.ledger.reading() as tx:
        latest = audit.latest_time(tx)
    return max(latest - datetime.now(UTC), timedelta()) if latest else timedelta()


def database_ahead(workspace: Workspace) -> timedelta | None:
    """How far a database server's clock is ahead of ours."""
    if workspace.ledger.is_sqlite:
        return None
    with workspace.ledger.reading() as tx:
        return integrity.server_time(tx) - datetime.now(UTC)
