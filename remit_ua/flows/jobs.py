"""The jobs that the flows run, each a plain function of a workspace, and the looks that say when one has work."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from remit_ua.ledger.faults import storage_faults
from remit_ua.monitoring.alerts.notifying import has_waiting, raise_due, send_waiting
from remit_ua.monitoring.client_mail.sending import has_news, tell_clients
from remit_ua.monitoring.pulse import note_pass
from remit_ua.monitoring.watchdog import alert_without_ledger, pass_ended
from remit_ua.pipeline import clocks, receipts
from remit_ua.pipeline.full_pass import Runner, directly
from remit_ua.pipeline.job_run import JobRun, cause_of
from remit_ua.pipeline.looks import Work, work_for_receipts
from remit_ua.pipeline.scheduled_pass import scheduled_pass, work_for_pass
from remit_ua.pipeline.service_log import log
from remit_ua.workspace.workspace import Workspace

_LEFTOVER_SECONDS = 86_400
_STAMPING = {"pass", "ingest", "deliver", "receipts"}
"""The jobs that write times into the ledger, on which deadlines and proofs rest."""

Steps = Callable[[JobRun], None]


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


def _deadlines(job_run: JobRun) -> None:
    job_run.step("alert", _alert)
    job_run.step("tell", tell_clients)


def _quality(job_run: JobRun) -> None:
    from remit_ua.monitoring.quality.daily_review import watch_quality  # Great Expectations takes seconds to import.

    job_run.step("quality", watch_quality)


def _work_for_alerts(workspace: Workspace) -> Work:
    raise_due(workspace)
    return Work.found(has_waiting(workspace) or has_news(workspace))


def _leftovers(workspace: Workspace) -> Iterator[Path]:
    before = time.time() - _LEFTOVER_SECONDS
    for path in workspace.ledger.store.scratch.iterdir():
        with suppress(FileNotFoundError):
            if path.is_file() and path.stat().st_mtime < before:
                yield path


def sweep(workspace: Workspace) -> int:
    """Delete what killed processes left in the ledger's scratch folder, and return how many files that was."""
    leftovers = list(_leftovers(workspace))
    for path in leftovers:
        path.unlink(missing_ok=True)
    return len(leftovers)


JOBS: dict[str, Steps] = {
    "pass": scheduled_pass,
    "receipts": _receipts,
    "deadlines": _deadlines,
    "quality": _quality,
    "sweep": lambda job_run: job_run.step("sweep", sweep),
}


class _Look(NamedTuple):
    step: str
    """The step that it looks ahead of. A login that is refused to either lets both rest."""
    find: Callable[[Workspace], Work]


LOOKS = {
    "pass": _Look("take", work_for_pass),
    "receipts": _Look("collect", work_for_receipts),
    "deadlines": _Look("alert", _work_for_alerts),
    "sweep": _Look("sweep", lambda workspace: Work.found(any(_leftovers(workspace)))),
}
"""The service runs a job only when its look finds work, so a step that is added to a job needs its part here too."""


def do_job(root: Path, job: str, run: Runner = directly, steps: Steps | None = None) -> Sequence[Exception]:
    """Do a job once, with the settings as they are now, and return its problems."""

    def whole(job_run: JobRun) -> None:
        (steps or JOBS[job])(job_run)
        job_run.close()

    problems = _problems_of(root, job, run, whole)
    _tell_watchdog(root, job, problems)
    return problems


def alert_staff(root: Path) -> None:
    """Send the alerts alone. No pause holds them back, since they are what tells of it."""
    do_job(root, "deadlines", steps=lambda job_run: job_run.step("alert", _alert))


def look(root: Path, job: str) -> bool:
    """Whether a job needs a run. A look that finds no work, or fails, counts as the job's run."""
    step, find = LOOKS[job]
    found: list[Work] = []

    def steps(job_run: JobRun) -> None:
        job_run.step(step, lambda workspace: found.append(find(workspace)))
        if found == [Work.NONE]:
            job_run.close()

    problems = _problems_of(root, job, directly, steps)
    if problems or found == [Work.NONE]:
        _tell_watchdog(root, job, problems)
    elif found == [Work.IN_HAND]:
        # The pass that has the work may be failing, so it alone says how things stand.
        note_pass(root, scheduled=True)
    return found == [Work.WAITING]


def glance(root: Path) -> bool:
    """Whether a pass has work. This leaves no trace, and leaves any fault to the next look."""
    with suppress(Exception), Workspace(root) as workspace:
        return work_for_pass(workspace) is Work.WAITING
    return False


def _tell_watchdog(root: Path, job: str, problems: Sequence[Exception]) -> None:
    if job == "pass":
        pass_ended(root, problems)
    else:
        alert_without_ledger(root, problems, job)


def _problems_of(root: Path, job: str, run: Runner, steps: Steps) -> Sequence[Exception]:
    try:
        with storage_faults(), Workspace(root) as workspace:
            if job in _STAMPING:
                clocks.require_right_clock(workspace)
            job_run = JobRun(workspace, job, run)
            steps(job_run)
            return job_run.problems
    except Exception as error:
        log("failed", logging.ERROR, job=job, error=type(error).__name__, cause=cause_of(error))
        return [error]


def do_without_prefect(root: str, job: str) -> None:
    """Do a job in a child process, whose arguments are text."""
    do_job(Path(root), job)
