"""Starting a run when there is work: through Prefect, or without it while it starts none.

Each job's looks have a thread, and so has the talk with Prefect, so that a server that hangs holds up nothing else.
"""

import logging
import math
import re
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from uuid import UUID

from prefect import get_client

from remit_ua.flows import jobs
from remit_ua.flows.deployments import FLOWS, Pool
from remit_ua.monitoring import pulse
from remit_ua.pipeline.child_processes import Child
from remit_ua.pipeline.service_log import described, log
from remit_ua.workspace.sections.service import ServiceSettings

_GLANCE_SECONDS = 2
_POLL_SECONDS = 5
_SWEEP_SECONDS = 3600
_ASK_AGAIN_SECONDS = 120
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
        self._is_paused = partial(pulse.is_paused, root)
        self._to_ask_for: set[str] = set()
        self._with_work: set[str] = set()
        self._started: dict[UUID, str] = {}
        self._heard_at = time.monotonic()
        self._first_heard_at = math.inf
        self._wake, self._stopping = threading.Event(), threading.Event()
        self.unaided: dict[Child, str] = {}
        """The jobs that are running without Prefect."""
        self.pool_type: str | None = None
        """Known once Prefect has the deployments."""

    def start(self, server_is_up: Callable[[], bool]) -> None:
        """Begin to look, and to talk with Prefect."""
        pulse.end_wait(self._root, *self._intervals)
        loops = [partial(self._look_out, job) for job in self._intervals]
        for loop in (partial(self._talk, server_is_up), *loops):
            threading.Thread(target=loop, daemon=True).start()

    def stop(self) -> None:
        """Start no more runs."""
        self._stopping.set()
        pulse.end_wait(self._root, *self._intervals)

    @property
    def prefect_is_silent(self) -> bool:
        """Whether Prefect has failed us for so long that it counts as down."""
        return time.monotonic() - self._heard_at > self._silence_seconds

    def _look_out(self, job: str) -> None:
        """Look once in each interval. A pass that was not needed then starts as soon as a glance finds work."""
        while not self._stopping.is_set():
            next_look = time.monotonic() + self._intervals[job]
            if job == "deadlines" and self._is_paused(job):
                jobs.alert_staff(self._root)
            has_work = not self._is_paused(job) and jobs.look(self._root, job)
            self._with_work.discard(job)
            while job == "pass" and not has_work and time.monotonic() + _GLANCE_SECONDS < next_look:
                time.sleep(_GLANCE_SECONDS)
                if has_work := not self._is_paused(job) and jobs.glance(self._root):
                    next_look = time.monotonic() + self._intervals[job]
            if has_work and not self._stopping.is_set():
                pulse.begin_wait(self._root, job)
                self._with_work.add(job)
                self._to_ask_for.add(job)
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
                    pool.drop_timed_runs()
                    self._ask_for_runs(pool)
                    self._log_killed(pool)
                    self._heard_at, self.pool_type, last_fault = time.monotonic(), pool.type, None
                    self._first_heard_at = min(self._first_heard_at, self._heard_at)
                except Exception as error:
                    if described(error) != last_fault:
                        log("failed", logging.WARNING, job="prefect", error=described(error))
                    last_fault = described(error)
                self._wake.wait(_POLL_SECONDS)

    def _heed_pauses(self, pool: Pool) -> None:
        paused = pool.paused_jobs(paused_before={job for job in FLOWS if self._is_paused(job)})
        for job in FLOWS:
            if job in paused:
                self._to_ask_for.discard(job)
                pulse.end_wait(self._root, job)
                pool.withdraw(job)
            if (job in paused) != self._is_paused(job):
                log("paused" if job in paused else "resumed", job=job)
                pulse.note_pause(self._root, job, job in paused)

    def _ask_for_runs(self, pool: Pool) -> None:
        for job, interval in self._intervals.items():
            is_new = job in self._to_ask_for
            # The work may have been done without Prefect, but only a run that starts shows that it is well again.
            is_owed = pulse.seconds_waited(self._root, job) > _ASK_AGAIN_SECONDS
            if (is_new or is_owed) and not self._is_paused(job) and not self._stopping.is_set():
                if run_id := pool.start(job, interval if is_new else _ASK_AGAIN_SECONDS):
                    self._started[run_id] = job
                self._to_ask_for.discard(job)

    def _log_killed(self, pool: Pool) -> None:
        """A run that was killed could not log that itself."""
        for run in pool.ended(list(self._started)[-100:]):
            job = self._started.pop(run.id)
            if run.state and (run.state.is_crashed() or run.state.name == "TimedOut"):
                status = re.search(r"status code:? (-?\d+)", run.state.message or "")
                log("run-killed", logging.ERROR, job=job, status=int(status[1]) if status else None)

    def stand_in_for_prefect(self) -> None:
        """While Prefect is down or its runs do not start, do without it the work that is not paused."""
        for child in [child for child in self.unaided if child.status is not None]:
            child.stop()
            del self.unaided[child]
        for job, most in _WITHOUT_PREFECT.items():
            has_room = list(self.unaided.values()).count(job) < most
            if job not in self._with_work or not has_room or self._is_paused(job):
                continue
            # Our worker starts only once Prefect has answered, so until then no run is late.
            late = min(pulse.seconds_waited(self._root, job), time.monotonic() - self._first_heard_at)
            silence = max(time.monotonic() - self._heard_at, late)
            if silence > self._silence_seconds:
                self._with_work.discard(job)
                log("without-prefect", logging.WARNING, job=job, silent_seconds=round(silence))
                self.unaided[Child(jobs.do_without_prefect, self._root, job, env={})] = job
