"""A Prefect worker that runs each of our flow runs in a process of its own.

Prefect's stock process worker would start Python and import everything for each run, which costs seconds, and would
run any command that reaches the server's API. This one forks from a process that has done the imports, and runs
nothing but the service's jobs, in its own workspace.
"""

import logging
import multiprocessing
import os
import signal
import socket
import time
from functools import partial
from multiprocessing import forkserver
from pathlib import Path
from typing import Any

import anyio
from anyio.abc import TaskStatus
from prefect.client.schemas.objects import FlowRun
from prefect.workers.base import BaseJobConfiguration, BaseVariables, BaseWorker, BaseWorkerResult

from remit_ua.flows import deployments
from remit_ua.flows.jobs import JOBS, do_job
from remit_ua.flows.tasks import as_flow
from remit_ua.pipeline.service_log import keep_log, log
from remit_ua.workspace.sections.service import ServiceSettings

_RUNS_AT_ONCE = 8
"""Every job but the pass runs one at a time, so half of these are always left for passes."""
_UPKEEP_SECONDS = 60
_LAST_SECONDS = 3
_PRELOADED = [__name__, "pandas", "holidays", "remit_ua.mappers.read", "remit_ua.outbox.standin"]


class Result(BaseWorkerResult):
    """How a run's process ended."""


class Worker(BaseWorker[BaseJobConfiguration, BaseVariables, Result]):
    """Takes the pool's runs. It touches the file `pulse` whenever Prefect has told it what is due."""

    type = "remit-ua"
    job_configuration = BaseJobConfiguration
    _description = "Runs the jobs of remit-ua. Start one with `remit-ua worker`."

    def __init__(self, root: Path, pool: str, settings: ServiceSettings, pulse: Path) -> None:
        super().__init__(pool, name=f"{socket.gethostname()}-{os.getppid()}", prefetch_seconds=0, limit=_RUNS_AT_ONCE)
        self._root, self._pool, self._settings, self._pulse = root, pool, settings, pulse
        self._processes = multiprocessing.get_context("forkserver")
        self._processes.set_forkserver_preload(_PRELOADED)
        forkserver.ensure_running()
        self._upkeep_at, self._deployed, self._stopping = 0.0, False, False

    async def get_and_submit_flow_runs(self) -> list[FlowRun]:
        """Poll, after seeing to it that the deployments are there and that no runs have piled up."""
        if self._stopping or self._work_pool is None:
            return []
        if time.monotonic() >= self._upkeep_at:
            await deployments.deploy(self.client, self._pool, self._settings, renew=not self._deployed)
            await deployments.trim_history(self.client, self._pool, self._settings)
            if not self._deployed:
                log("working", pool=self._pool, worker=self.name)
            self._upkeep_at, self._deployed = time.monotonic() + _UPKEEP_SECONDS, True
        if dropped := await deployments.drop_overtaken(self.client, self._pool, self._submitting_flow_run_ids):
            log("late-runs-dropped", runs=dropped)
        submitted = await super().get_and_submit_flow_runs()
        self._pulse.touch()
        return submitted

    async def run(
        self, flow_run: FlowRun, configuration: BaseJobConfiguration, task_status: TaskStatus[Any] | None = None
    ) -> Result:
        """Run a job, and kill it if it overruns the limit."""
        job = configuration.labels["prefect.io/flow-name"].removeprefix(deployments.PREFIX)
        if job not in JOBS:
            raise ValueError("This pool runs only the jobs of remit-ua.")
        process = self._processes.Process(target=_run, args=(self._root, job, flow_run.model_dump_json()))
        await anyio.to_thread.run_sync(process.start)
        if task_status:
            task_status.started(process.pid)
        try:
            with anyio.move_on_after(self._settings.run_limit_minutes * 60):
                await anyio.wait_readable(process.sentinel)
        finally:
            # SIGTERM comes first, so that a run can stop its signing program and tell Prefect.
            process.terminate()
            with anyio.move_on_after(_LAST_SECONDS, shield=True):
                await anyio.wait_readable(process.sentinel)
            process.kill()
            process.join()
        if process.exitcode:
            log("run-killed", logging.ERROR, job=job, status=process.exitcode)
        return Result(identifier=str(process.pid), status_code=process.exitcode or 0)

    async def work(self) -> None:
        """Work until SIGTERM, and then give the runs in hand some time to end."""
        async with anyio.create_task_group() as group:
            group.start_soon(partial(self.start, printer=lambda *_: None))
            with anyio.open_signal_receiver(signal.SIGTERM) as signals:
                await anext(signals)
                self._stopping = True
                with anyio.move_on_after(self._settings.stop_seconds):
                    while self._limiter and self._limiter.borrowed_tokens:
                        await anyio.sleep(0.1)
            group.cancel_scope.cancel()


def _run(root: Path, job: str, scheduled: str) -> None:
    keep_log()
    if job == "quality":
        os.nice(19)
    as_flow(deployments.PREFIX + job, partial(do_job, root, job), FlowRun.model_validate_json(scheduled))
