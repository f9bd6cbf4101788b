"""The scheduled pass. Passes overlap, and each leaves alone what another is busy with, so nothing urgent queues."""

import socket
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from hashlib import sha256
from itertools import pairwise
from pathlib import Path

from sqlalchemy import func, select

from remit_ua.flows import acknowledging, inbox, packing, sending
from remit_ua.flows.intake import Handing
from remit_ua.flows.orchestration.shift import Shift
from remit_ua.flows.workspace import Workspace
from remit_ua.ledger.tables import lots
from remit_ua.mappers.batch import ReadOptions

BACKLOG = 20
"""With more files than this in the inbox, a few that have only just come go first."""
_LATELY_SECONDS = 300
_MOST_TRIES = 2


def scheduled_pass(shift: Shift) -> None:
    """Take files for as long as one interval lasts, then send whatever is ready."""
    workspace, settings = shift.workspace, shift.workspace.settings.service
    until, put_off = time.monotonic() + settings.pass_seconds, []
    for path, size in _in_turn(workspace):
        if time.monotonic() > until:
            break
        if _tries(workspace, path) >= _MOST_TRIES:
            put_off.append(path)
        elif size < settings.large_file_mb * 2**20:
            shift.step("take", _take, path)
        else:
            _take_large(shift, path)
    _send(shift)
    # A file that has twice ended its process, as by using up the memory, must not end the pass before the others go.
    for path in sorted(put_off, key=partial(_tries, workspace))[:1]:
        _take_large(shift, path)


def _in_turn(workspace: Workspace) -> list[tuple[Path, int]]:
    """The complete files with their sizes, oldest first, but for those that came after a backlog."""
    found = {}
    for path in inbox.complete_files(workspace, unattended=True):
        with suppress(FileNotFoundError):
            found[path] = path.stat()
    first = latecomers({path: stat.st_ctime for path, stat in found.items()}, time.time())
    return [(path, found[path].st_size) for path in sorted(found, key=lambda path: path not in first)]


def latecomers(arrivals: dict[Path, float], now: float) -> set[Path]:
    """The few files that have lately come on top of a backlog. What is in them is unknown, and may be urgent."""
    if len(arrivals) > BACKLOG:
        latest = sorted(arrivals.values())[-BACKLOG - 1 :]
        for before, after in pairwise(latest):
            if after - before >= 1 and after > now - _LATELY_SECONDS:
                return {path for path, arrived in arrivals.items() if arrived >= after}
    return set()


def _tally(workspace: Workspace, path: Path) -> Path:
    """A file with a byte for each try at an inbox file that has not come to an end."""
    name = sha256(bytes(path.relative_to(workspace.inbox))).hexdigest()
    return workspace.ledger.store.scratch / f"tries-{name}"


def _tries(workspace: Workspace, path: Path) -> int:
    try:
        return _tally(workspace, path).stat().st_size
    except FileNotFoundError:
        return 0


def _take(workspace: Workspace, path: Path) -> int | None:
    with ExitStack() as survived:

        def options(profile: str | None) -> ReadOptions:
            # This is asked only of the pass that has got the file.
            with _tally(workspace, path).open("ab") as tally:
                tally.write(b".")
            survived.callback(_tally(workspace, path).unlink, missing_ok=True)
            return workspace.read_options(None, profile)

        return inbox.take_from_inbox(workspace, path, options, Handing("inbox"))


def _take_large(shift: Shift, path: Path) -> None:
    """A machine takes one large file at a time, which bounds its memory and leaves a core for the small ones."""
    with shift.workspace.ledger.lock(f"large {socket.gethostname()}", wait=False) as ours:
        if ours:
            shift.step("take", _take, path)


def _owing(workspace: Workspace) -> Sequence[int]:
    """The annexes with something to send, the most urgent first."""
    owing = select(lots.c.annex).where(lots.c.state.in_(("ready", "packed"))).group_by(lots.c.annex)
    with workspace.ledger.reading() as connection:
        return connection.scalars(owing.order_by(func.min(lots.c.due), lots.c.annex)).all()


def _send(shift: Shift) -> None:
    """Each annex goes all the way by itself, so that a million orders do not stand before one outage notice."""
    workspace = shift.workspace
    for annex in _owing(workspace):
        with workspace.ledger.lock(f"send {annex}", wait=False) as ours:
            if not ours:
                continue
            # An earlier package may have arrived unknown to us. If its receipt is there, it is not sent again.
            if sending.waiting_annexes(workspace, annex):
                shift.step("collect", acknowledging.collect)
            for name, step in (("pack", packing.pack), ("sign", sending.sign), ("deliver", sending.deliver)):
                shift.step(name, step, annex, annex=annex)
