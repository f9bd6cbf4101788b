"""One whole pass: take, pack, sign, deliver, collect. The ledger alone knows what is done, so any step may be rerun."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from remit_ua.ledger.faults import storage_faults
from remit_ua.ledger.lots import annexes_to_pack
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline import acknowledging, clocks, delivery, inbox, packing, receipts, signing
from remit_ua.pipeline.ingest import Submission, take_file
from remit_ua.pipeline.unsent_reports import waiting_annexes
from remit_ua.schemas.errors import DeliveryError, OutOfStorage, RemitError, SigningError
from remit_ua.workspace.workspace import Workspace

Runner = Callable[[str, Callable[[], Any]], Any]
"""Runs a named step. A step takes nothing and returns only numbers, so no trade data passes through its runner."""


def directly(name: str, step: Callable[[], Any]) -> Any:
    """Run a step at once, in this process."""
    return step()


@dataclass(frozen=True)
class Request:
    """What a pass is to take."""

    submission: Submission
    files: Sequence[Path] = ()
    """If none, the inbox."""
    annex: int | None = None
    profile: str | None = None
    unattended: bool = False
    progress: Callable[[float], None] | None = None


@dataclass
class Pass:
    """What a pass did, by the ledger's numbers."""

    files: list[int] = field(default_factory=list)
    delivered: list[int] = field(default_factory=list)
    receipts: list[int] = field(default_factory=list)
    problems: list[RemitError] = field(default_factory=list)

    @property
    def out_of_storage(self) -> bool:
        """Whether the disk was full, or the database out of reach."""
        return any(isinstance(problem, OutOfStorage) for problem in self.problems)


def _attempt(done: Pass, run: Runner, name: str, step: Callable[[], Any]) -> Any:
    try:
        return run(name, storage_faults()(step))
    except RemitError as problem:
        if str(problem) not in map(str, done.problems) and not (
            done.out_of_storage and isinstance(problem, OutOfStorage)
        ):
            done.problems.append(problem)
        return None


def _clock_is_right(workspace: Workspace, done: Pass) -> bool:
    _attempt(done, directly, "clock", partial(clocks.require_right_clock, workspace))
    return not any(isinstance(problem, clocks.WrongClock) for problem in done.problems)


def take_all(workspace: Workspace, request: Request, done: Pass, run: Runner = directly) -> None:
    """Take the files. One that cannot be taken does not stop the rest."""
    if not _clock_is_right(workspace, done):
        return

    def options(tied: str | None = None) -> ReadOptions:
        return replace(workspace.read_options(request.annex, request.profile or tied), progress=request.progress)

    def named(path: Path) -> int:
        return take_file(workspace, path, options(), request.submission)

    take = (
        named
        if request.files
        else partial(
            inbox.take_from_inbox,
            workspace,
            options=options,
            submission=request.submission,
            wait=not request.unattended,
        )
    )
    for path in request.files or inbox.complete_files(workspace, request.unattended):
        if (file_id := _attempt(done, run, "take", partial(take, path))) is not None:
            done.files.append(file_id)
        # A smaller file might still fit, but if it corrects this one, the old figures would come last and stand.
        if done.out_of_storage:
            break


def _has_ready_records(workspace: Workspace) -> bool:
    with workspace.ledger.reading() as tx:
        return bool(annexes_to_pack(tx))


def send_all(workspace: Workspace, done: Pass, run: Runner = directly) -> None:
    """Send whatever is ready, and collect the answers."""
    if not _clock_is_right(workspace, done):
        return
    # A package of an earlier pass may have arrived unknown to us. If its receipt is there, it is not sent again.
    if _attempt(done, directly, "look", partial(waiting_annexes, workspace)):
        done.receipts += _attempt(Pass(), run, "collect", partial(receipts.collect, workspace)) or []
    elif _attempt(Pass(), directly, "look", partial(_has_ready_records, workspace)):
        # A receipt that is there before a report is made is not for that report, whatever it names.
        earlier = partial(receipts.collect, workspace, even_if_none_sent=True)
        done.receipts += _attempt(Pass(), directly, "collect", earlier) or []
    with delivery.send_while_packing(workspace, done.delivered):
        _attempt(done, run, "pack", partial(packing.pack, workspace))
    _attempt(done, run, "sign", partial(signing.sign, workspace))
    done.delivered += _attempt(done, run, "deliver", partial(delivery.deliver, workspace)) or []
    if workspace.rehearsal:
        _attempt(done, run, "stand-in", partial(receipts.rehearse, workspace))
    # A server that is down need not be named twice.
    told = Pass() if any(isinstance(problem, DeliveryError) for problem in done.problems) else done
    done.receipts += _attempt(told, run, "collect", partial(receipts.collect, workspace)) or []
    key_failed = any(isinstance(problem, SigningError) for problem in done.problems)
    if not key_failed and _attempt(Pass(), directly, "look", partial(acknowledging.owed, workspace)):
        _attempt(done, run, "acknowledge", partial(acknowledging.acknowledge_new, workspace))


def run_pass(workspace: Workspace, request: Request, run: Runner = directly) -> Pass:
    """Do every step once."""
    done = Pass()
    take_all(workspace, request, done, run)
    send_all(workspace, done, run)
    return done
