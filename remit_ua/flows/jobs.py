"""The jobs that the service's flows run, each a plain function of a workspace."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path

from remit_ua.ledger.faults import storage_faults
from remit_ua.monitoring.alerts.notifying import raise_due, send_waiting
from remit_ua.monitoring.watchdog import alert_without_ledger, pass_ended
from remit_ua.pipeline import clocks, receipts
from remit_ua.pipeline.full_pass import Runner, directly
from remit_ua.pipeline.job_run import JobRun, cause_of
from remit_ua.pipeline.scheduled_pass import scheduled_pass
from remit_ua.pipeline.service_log import log
from remit_ua.workspace.workspace import Workspace

_LEFTOVER_SECONDS = 86_400


def _receipts(job_run: JobRun) -> None:
    if job_run.workspace.rehearsal:
        job_run.step("stand-in", receipts.rehearse)
    job_run.step("collect", receipts.collect)


def _alert(workspace: Workspace) -> int:
    raise_due(workspace)
    sent = send_waiting(workspace)
    # A channel that is down cannot say so itself, so the job must fail.
    if sent.faults:
        raise sent.faults[0]
    return len(sent.alerts)


def _quality(job_run: JobRun) -> None:
    from remit_ua.monitoring.quality.daily_review import watch_quality  # Great Expectations takes seconds to import.

    job_run.step("quality", watch_quality)


def sweep(workspace: Workspace) -> int:
    """Delete what killed processes left in the ledger's scratch folder, and return how many files that was."""
    swept, before = 0, time.time() - _LEFTOVER_SECONDS
    for path in workspace.ledger.store.scratch.iterdir():
        with suppress(FileNotFoundError):
            if path.is_file() and path.stat().st_mtime < before:
                path.unlink()
                swept += 1
    return swept


JOBS: dict[str, Callable[[JobRun], None]] = {
    "pass": scheduled_pass,
    "receipts": _receipts,
    "deadlines": lambda job_run: job_run.step("alert", _alert),
    "quality": _quality,
    "sweep": lambda job_run: job_run.step("sweep", sweep),
}


def do_job(root: Path, job: str, run: Runner = directly) -> Sequence[Exception]:
    """Do a job once, with the settings as they are now, and return its problems. Only passes may overlap."""
    problems = _problems_of(root, job, run)
    if job == "pass":
        pass_ended(root, problems)
    else:
        alert_without_ledger(root, problems, job)
    return problems


def _problems_of(root: Path, job: str, run: Runner) -> Sequence[Exception]:
    try:
        with storage_faults(), Workspace(root) as workspace:
            if job in ("pass", "receipts"):
                clocks.require_right_clock(workspace)
            alone = nullcontext(True) if job == "pass" else workspace.ledger.lock(f"job-{job}", wait=False)
            job_run = JobRun(workspace, job, run)
            with alone as ours:
                if ours:
                    JOBS[job](job_run)
                    job_run.close()
            return job_run.problems
    except Exception as error:
        log("failed", logging.ERROR, job=job, error=type(error).__name__, cause=cause_of(error))
        return [error]


def do_without_prefect(root: str) -> None:
    """The jobs that a deadline hangs on."""
    for job in ("pass", "receipts", "deadlines"):
        do_job(Path(root), job)
