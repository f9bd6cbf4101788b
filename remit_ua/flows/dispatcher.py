"""Starting a run when there is work: through Prefect, or without it while its server is down.

Each job's looks have a thread, and so has the talk with Prefect, so that a server that hangs holds up nothing else.
"""

import logging
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from uuid import UUID

from prefect import get_client

from remit_ua.flows import jobs
from remit_ua.flows.deployments import FLOWS, Pool
from remit_ua.pipeline.child_processes import Child
from remit_ua.pipeline.service_log import described, log
from remit_ua.workspace.sections.service import ServiceSettings

_GLANCE_SECONDS = 2
_POLL_SECONDS = 5
_SWEEP_SECONDS = 3600
_WITHOUT_PREFECT = {"pass": 3, "receipts": 1, "deadlines": 1}
"""The jobs that a deadline hangs on, and how many of each may run at once."""


class Dispatcher:
    """One machine's looks at a workspace, and the runs that they start."""

    def __init__(self, root: Path, pool: str, settings: ServiceSettings, silence_seconds: float) -> None:
        self._root, self._pool, self._settings, self._silence_seconds = root, pool, settings, silence_seconds
        self._intervals = {
            "pass": settings.pass_seconds,
            "receipts": settings.receipts_seconds,
            "deadlines": settings.deadlines_seconds,
            "sweep": _SWEEP_SECONDS,
        }
        self._wanted: set[str] = set()
        self._started: dict[UUID, str] = {}
        self._heard_at = time.monotonic()
        self._wake, self._stopping = threading.Event(), threading.Event()
        self.unaided: dict[Child, str] = {}
        """The jobs that are running without Prefect."""
        self.pool_type: str | None = None
        """Known once Prefect has the deployments."""

    def start(self, server_is_up: Callable[[], bool]) -> None:
        """Begin to look, and to talk with Prefect."""
        loops = [partial(self._look_out, job) for job in self._intervals]
        for loop in (partial(self._talk, server_is_up), *loops):
            threading.Thread(target=loop, daemon=True).start()

    def stop(self) -> None:
        """Start no more runs."""
        self._stopping.set()

    @property
    def prefect_is_silent(self) -> bool:
        """Whether Prefect has failed us for so long that it counts as down."""
        return time.monotonic() - self._heard_at > self._silence_seconds

    def _pause_mark(self, job: str) -> Path:
        """The file that remembers a pause while Prefect cannot be asked, on every machine and over a restart."""
        return self._root / "service" / f"{job}.paused"

    def _is_paused(self, job: str) -> bool:
        with suppress(OSError):
            return self._pause_mark(job).exists()
        return False  # The look will tell what is wrong with the folder.

    def _look_out(self, job: str) -> None:
        """Look once in each interval. A pass that was not needed then starts as soon as a glance finds work."""
        while not self._stopping.is_set():
            next_look = time.monotonic() + self._intervals[job]
            has_work = not self._is_paused(job) and jobs.look(self._root, job)
            while job == "pass" and not has_work and time.monotonic() + _GLANCE_SECONDS < next_look:
                time.sleep(_GLANCE_SECONDS)
                if has_work := not self._is_paused(job) and jobs.glance(self._root):
                    next_look = time.monotonic() + self._intervals[job]
            if has_work:
                self._wanted.add(job)
                self._wake.set()
            self._stopping.wait(next_look - time.monotonic())

    def _talk(self, server_is_up: Callable[[], bool]) -> None:
        while not server_is_up():
            time.sleep(0.2)
        last_fault = None
        with get_client(sync_client=True) as client:
            pool = Pool(client, self._pool, self._root, self._settings)
            while not self._stopping.is_set():
                self._wake.clear()
                try:
                    self._heed_pauses(pool)
                    self._start_wanted(pool)
                    self._log_killed(pool)
                    self._heard_at, self.pool_type, last_fault = time.monotonic(), pool.type, None
                except Exception as error:
                    if described(error) != last_fault:
                        log("failed", logging.WARNING, job="prefect", error=described(error))
                    last_fault = described(error)
                self._wake.wait(_POLL_SECONDS)

    def _heed_pauses(self, pool: Pool) -> None:
        paused = pool.paused_jobs(paused_before={job for job in FLOWS if self._is_paused(job)})
        for job in FLOWS:
            if job in paused:
                self._wanted.discard(job)
                pool.withdraw(job)
            if (job in paused) != self._is_paused(job):
                self._remember_pause(job, job in paused)

    def _remember_pause(self, job: str, paused: bool) -> None:
        log("paused" if paused else "resumed", job=job)
        if paused:
            self._pause_mark(job).parent.mkdir(exist_ok=True)
            self._pause_mark(job).touch()
        else:
            self._pause_mark(job).unlink(missing_ok=True)

    def _start_wanted(self, pool: Pool) -> None:
        for job in self._intervals:
            if job in self._wanted and not self._is_paused(job) and not self._stopping.is_set():
                if run_id := pool.start(job, self._intervals[job]):
                    self._started[run_id] = job
                self._wanted.discard(job)

    def _log_killed(self, pool: Pool) -> None:
        """A run that was killed could not log that itself."""
        for run in pool.ended(list(self._started)[-100:]):
            job = self._started.pop(run.id)
            if run.state and (run.state.is_crashed() or run.state.name == "TimedOut"):
                status = re.search(r"status code:? (-?\d+)", run.state.message or "")
                log("run-killed", logging.ERROR, job=job, status=int(status[1]) if status else None)

    def stand_in_for_prefect(self) -> None:
        """While Prefect is down, run without it the jobs that have work and were not paused."""
        for child in [child for child in self.unaided if child.status is not None]:
            child.stop()
            del self.unaided[child]
        if not self.prefect_is_silent:
            return
        for job, most in _WITHOUT_PREFECT.items():
            has_room = list(self.unaided.values()).count(job) < most
            if job in self._wanted and has_room and not self._is_paused(job):
                self._wanted.discard(job)
                log(
                    "without-prefect", logging.WARNING, job=job, silent_seconds=round(time.monotonic() - self._heard_at)
                )
                self.unaided[Child(jobs.do_without_prefect, self._root, job, env={})] = job
