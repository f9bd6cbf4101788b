"""After a restore nothing is sent until it is known what went since. The audit trail holds that state."""

import json
from datetime import UTC, datetime
from typing import NamedTuple

from remit_ua.ledger import audit
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.mark import Mark, has_reached, marks_elsewhere, read_mark
from remit_ua.ledger.reports import advance_sequence

SUBJECT = "workspace"
BEGIN, END = "restore", "resume"


class Restore(NamedTuple):
    """A ledger's latest restore."""

    at: datetime
    sequence: int
    """The last report's number in what was restored."""
    holds: bool
    used: int = 0
    """The last number that the workspace's mark knew to be used."""
    rolled_back: bool = False
    """The database was put back by other means than `restore`, so only a person can end the hold."""
    twin: str | None = None
    """The folder of another copy of the workspace, if the hold is because that has been at work too."""


def last_restore(ledger: Ledger) -> Restore | None:
    """None if the ledger was never restored."""
    mark = read_mark(ledger.folder.parent)
    marks: dict[str | None, Mark] = {None: mark} if mark else {}
    marks |= marks_elsewhere(ledger.folder.parent, mark).items() if mark else ()
    with ledger.reading() as tx:
        entries = [entry for entry in audit.entries_about(tx, [SUBJECT]) if entry.action in (BEGIN, END)]
        for folder, each in marks.items():
            if is_behind(tx, each):
                return Restore(datetime.now(UTC), audit.read_head(tx).sequence, True, each.sequence, True, folder)
    begun = [entry for entry in entries if entry.action == BEGIN]
    if not begun:
        return None
    # A backup that was itself made on hold has not settled what came after the one before it.
    ended = max((entry.id for entry in entries if entry.action == END and entry.id < begun[-1].id), default=0)
    unsettled = [json.loads(entry.detail) for entry in begun if entry.id > ended]
    return Restore(
        begun[-1].at,
        unsettled[0]["sequence"],
        holds=entries[-1].action == BEGIN,
        used=max(detail.get("used", 0) for detail in unsettled),
        rolled_back=any("behind" in detail for detail in unsettled),
        twin=next((detail["twin"] for detail in unsettled if "twin" in detail), None),
    )


def is_on(ledger: Ledger) -> bool:
    """Whether sending is on hold."""
    restore = last_restore(ledger)
    return restore is not None and restore.holds


def is_behind(tx: Transaction, mark: Mark) -> bool:
    """Whether the database lacks something that the mark has seen, and has yet to note that."""
    if has_reached(tx, mark):
        return False
    return not any(_name_of(mark) in entry.detail for entry in audit.entries_about(tx, [SUBJECT]))


def hold_after_rollback(tx: Transaction, mark: Mark, **detail: object) -> None:
    """Put sending on hold in a database that is behind the mark, and pass over the report numbers that it forgot."""
    if is_behind(tx, mark):
        begin(tx, "remit-ua", mark.sequence, behind=_name_of(mark), **detail)


def begin(tx: Transaction, actor: str, used: int, **detail: object) -> None:
    """Put sending on hold. `used` is the last number that a report is known to have had."""
    audit.note(tx, actor, BEGIN, SUBJECT, {"sequence": audit.read_head(tx).sequence, "used": used, **detail})
    advance_sequence(tx, used)


def _name_of(mark: Mark) -> str:
    return f"{mark.entries}:{mark.hash}"
