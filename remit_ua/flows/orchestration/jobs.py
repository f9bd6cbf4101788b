"""The service's jobs, as plain functions."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path

from remit_ua.flows import acknowledging
from remit_ua.flows.alerts.watch import raise_due, send_waiting
from remit_ua.flows.orchestration.logs import log
from remit_ua.flows.orchestration.passing import scheduled_pass
from remit_ua.flows.orchestration.shift import Shift, cause_of
from remit_ua.flows.steps import Runner, directly
from remit_ua.flows.workspace import Workspace, storage_faults

_LEFTOVER_SECONDS = 86_400


def _receipts(shift: Shift) -> None:
    if shift.workspace.rehearsal:
        shift.step("stand-in", acknowledging.rehearse)
    shift.step("collect", acknowledging.collect)


def _alert(workspace: Workspace) -> int:
    raise_due(workspace)
    sent = send_waiting(workspace)
    # A channel that is down cannot say so itself, so the job must fail.
    if sent.faults:
        raise sent.faults[0]
    return len(sent.alerts)


def _quality(shift: Shift) -> None:
    from remit_ua.flows.quality.daily import watch_quality  # Great Expectations takes seconds to import.

    shift.step("quality", watch_quality)


def sweep(workspace: Workspace) -> int:
    """Delete what killed processes left in the ledger's scratch folder, and return how many files that was."""
    swept, before = 0, time.time() - _LEFTOVER_SECONDS
    for path in workspace.ledger.store.scratch.iterdir():
        with suppress(FileNotFoundError):
            if path.is_file() and path.stat().st_mtime < before:
                path.unlink()
                swept += 1
    return swept


JOBS: dict[str, Callable[[Shift], None]] = {
    "pass": scheduled_pass,
    "receipts": _receipts,
    "deadlines": lambda shift: shift.step("alert", _alert),
    "quality": _quality,
    "sweep": lambda shift: shift.step("sweep", sweep),
}


def do_job(root: Path, job: str, run: Runner = directly) -> Sequence[Exception]:
    """Do a job once, with the settings as they are now, and return its problems. Only passes may overlap."""
    try:
        with Workspace(root) as workspace, storage_faults():
            alone = nullcontext(True) if job == "pass" else workspace.ledger.lock(f"job-{job}", wait=False)
            shift = Shift(workspace, job, run)
            with alone as ours:
                if ours:
                    JOBS[job](shift)
                    shift.close()
            return shift.problems
    except Exception as error:
        log("failed", logging.ERROR, job=job, error=type(error).__name__, cause=cause_of(error))
        return [error]


def do_without_prefect(root: str) -> None:
    """The jobs that a deadline hangs on."""
    for job in ("pass", "receipts", "deadlines"):
        do_job(Path(root), job)
