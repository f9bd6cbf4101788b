"""The service as Prefect knows it: a work pool, a deployment for each job, and their runs."""

import time
from collections.abc import Container
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentScheduleCreate, WorkPoolCreate
from prefect.client.schemas.filters import FlowFilter, FlowRunFilter, WorkPoolFilter
from prefect.client.schemas.objects import ConcurrencyLimitStrategy, ConcurrencyOptions, FlowRun, WorkPool
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound
from prefect.states import Crashed
from prefect.workers.process import ProcessWorker

from remit_ua.flows import definitions
from remit_ua.flows.automations import TAG, ensure_automations
from remit_ua.flows.environment import LOOK_TAG, RUN_SETTINGS
from remit_ua.pipeline.service_log import log
from remit_ua.schemas.calendar import KYIV
from remit_ua.workspace.sections.service import ServiceSettings

FLOWS: dict[str, Flow[..., Any]] = {
    "pass": definitions.ingest_and_deliver,
    "receipts": definitions.collect_receipts,
    "deadlines": definitions.watch_deadlines,
    "quality": definitions.review_quality,
    "sweep": definitions.sweep_scratch,
}
PASSES_AT_ONCE = 8
_PREFIX = "remit-ua-"
_HALVES_OF_A_PASS = ("ingest", "deliver")
_FORMER_POOL_TYPE = "remit-ua"
"""Release 0.1 had a worker of its own, whose pools had this type."""
_TIMER = "unless-served"
"""The slug of the schedules in `prefect.yaml` that stand in for the looks."""
_AHEAD = timedelta(seconds=60)
"""A worker takes a run some seconds before it is due."""
_STARTING = timedelta(seconds=30)
"""For so long a pending run is trusted to start. Its worker may have died."""


class Pool:
    """A work pool with our deployments, whether the service made them or `prefect deploy` did."""

    def __init__(self, client: SyncPrefectClient, name: str, root: Path, settings: ServiceSettings) -> None:
        self._client, self._name, self._root = client, name, root
        at = settings.quality_at
        self._daily = CronSchedule(cron=f"{at.minute} {at.hour} * * *", timezone=str(KYIV))
        self._in_pool = WorkPoolFilter.model_validate({"name": {"any_": [name]}})
        self._jobs_by_flow: dict[UUID, str] = {}
        self._deployments: dict[str, list[DeploymentResponse]] = {}
        self.type: str | None = None
        """The pool's type, once everything is deployed."""

    def paused_jobs(self, paused_before: Container[str]) -> set[str]:
        """Read which jobs a person has paused, after making whatever is missing."""
        pool = self._work_pool()
        self._read_deployments()
        missing = [job for job in FLOWS if job not in self._deployments]
        for job in missing:
            self._deploy(job, paused=job in paused_before and not pool.is_paused)
        if missing or not self.type:
            self._read_deployments()
            self._set_quality_time()
            ensure_automations(self._client)
        self.type = pool.type
        if pool.is_paused or pool.concurrency_limit == 0:
            return set(FLOWS)
        paused = self._paused_one_by_one()
        return paused | {"pass"} if paused.intersection(_HALVES_OF_A_PASS) else paused

    def start(self, job: str, interval: float) -> UUID | None:
        """Start a run, unless one is about to start. Machines that look within one interval share a run."""
        deployment, now = self._deployments[job][0], datetime.now(UTC)
        for run in self._runs("SCHEDULED", "PENDING", deployment_id={"any_": [deployment.id]}):
            assert run.state and run.expected_start_time
            is_due = run.state.is_scheduled() and run.expected_start_time <= now
            is_starting = run.state.is_pending() and now - run.state.timestamp < _STARTING
            if is_due or is_starting:
                return None
        key = f"{deployment.id} {time.time() // interval:.0f}"
        return self._client.create_flow_run_from_deployment(deployment.id, tags=[LOOK_TAG], idempotency_key=key).id

    def withdraw(self, job: str) -> None:
        """Delete the runs that looks have started and no worker has taken, since a worker ignores a pause."""
        ours = {"deployment_id": {"any_": [each.id for each in self._deployments[job]]}, "tags": {"all_": [LOOK_TAG]}}
        self._delete(self._runs("SCHEDULED", **ours))

    def drop_timed_runs(self) -> None:
        """Delete the runs that the looks make needless. Their schedules stay, and take over if the service stops."""
        schedules = (schedule for each in self._deployments.values() for one in each for schedule in one.schedules)
        if timers := [schedule.id for schedule in schedules if schedule.slug == _TIMER]:
            soon = {"before_": datetime.now(UTC) + _AHEAD}
            self._delete(self._runs("SCHEDULED", created_by={"id_": timers}, expected_start_time=soon))

    def ended(self, run_ids: list[UUID]) -> list[FlowRun]:
        """Those of these runs that have ended."""
        return self._runs("COMPLETED", "FAILED", "CRASHED", "CANCELLED", id={"any_": run_ids}) if run_ids else []

    def _runs(self, *states: str, **conditions: object) -> list[FlowRun]:
        wanted = FlowRunFilter.model_validate({"state": {"type": {"any_": states}}, **conditions})
        return self._client.read_flow_runs(flow_run_filter=wanted, work_pool_filter=self._in_pool)

    def _delete(self, runs: list[FlowRun]) -> None:
        for run in runs:
            with suppress(ObjectNotFound):  # Another machine was quicker.
                self._client.delete_flow_run(run.id)

    def _read_deployments(self) -> None:
        found = self._client.read_deployments(work_pool_filter=self._in_pool)
        if unknown := [each.flow_id for each in found if each.flow_id not in self._jobs_by_flow]:
            for flow in self._client.read_flows(flow_filter=FlowFilter.model_validate({"id": {"any_": unknown}})):
                self._jobs_by_flow[flow.id] = flow.name.removeprefix(_PREFIX) if flow.name.startswith(_PREFIX) else ""
        self._deployments = {}
        for deployment in found:
            self._deployments.setdefault(self._jobs_by_flow[deployment.flow_id], []).append(deployment)

    def _paused_one_by_one(self) -> set[str]:
        queues = self._client.read_work_queues(work_pool_name=self._name)
        paused_queues = {queue.name for queue in queues if queue.is_paused or queue.concurrency_limit == 0}

        def is_paused(deployment: DeploymentResponse) -> bool:
            switched_off = bool(deployment.schedules) and not any(each.active for each in deployment.schedules)
            return deployment.paused or switched_off or deployment.work_queue_name in paused_queues

        return {job for job, deployments in self._deployments.items() if job and any(map(is_paused, deployments))}

    def _work_pool(self) -> WorkPool:
        try:
            pool = self._client.read_work_pool(self._name)
        except ObjectNotFound:
            return self._create_pool()
        return self._replace_former(pool) if pool.type == _FORMER_POOL_TYPE else pool

    def _create_pool(self, **kept: Any) -> WorkPool:
        template = ProcessWorker.get_default_base_job_template()
        with suppress(ObjectAlreadyExists):
            self._client.create_work_pool(
                WorkPoolCreate(name=self._name, type=ProcessWorker.type, base_job_template=template, **kept)
            )
        return self._client.read_work_pool(self._name)

    def _replace_former(self, pool: WorkPool) -> WorkPool:
        """A pool's type cannot be changed. Its deployments outlive it, with their history, and are deployed anew."""
        self._read_deployments()
        for job in self._paused_one_by_one():
            for deployment in self._deployments[job]:
                self._client.pause_deployment(deployment.id)
        for deployment in (each for job in FLOWS for each in self._deployments.get(job, [])):
            for schedule in deployment.schedules:
                self._client.delete_deployment_schedule(deployment.id, schedule.id)
        while late := self._runs("SCHEDULED"):
            self._delete(late)
            log("late-runs-dropped", runs=len(late))
        for run in self._runs("PENDING", "RUNNING", "CANCELLING"):
            self._client.set_flow_run_state(run.id, Crashed(message="Its worker is gone."), force=True)
        self._client.delete_work_pool(self._name)
        return self._create_pool(
            is_paused=pool.is_paused, description=pool.description, concurrency_limit=pool.concurrency_limit
        )

    def _deploy(self, job: str, paused: bool) -> None:
        flow = FLOWS[job]
        with suppress(ObjectNotFound):
            paused |= self._client.read_deployment_by_name(f"{flow.name}/{self._name}").paused
        on_schedule = job == "quality"
        # Of the reviews that an outage has left late, one is enough.
        collision = ConcurrencyLimitStrategy.CANCEL_NEW if on_schedule else ConcurrencyLimitStrategy.ENQUEUE
        self._client.create_deployment(
            self._client.create_flow(flow),
            self._name,
            entrypoint=f"remit_ua.flows.{flow.fn.__name__}",
            pull_steps=[],
            description=flow.description,
            parameters={"workspace": str(self._root)},
            parameter_openapi_schema=flow.parameters.model_dump_for_openapi(),
            schedules=[DeploymentScheduleCreate(schedule=self._daily)] if on_schedule else [],
            concurrency_limit=PASSES_AT_ONCE if job == "pass" else 1,
            concurrency_options=ConcurrencyOptions(collision_strategy=collision),
            work_pool_name=self._name,
            job_variables={"env": RUN_SETTINGS},
            tags=[TAG],
            paused=paused,
        )

    def _set_quality_time(self) -> None:
        """Follow the setting, unless a person has given the review more schedules than one."""
        deployment = self._deployments["quality"][0]
        if len(deployment.schedules) == 1 and deployment.schedules[0].schedule != self._daily:
            self._client.update_deployment_schedule(deployment.id, deployment.schedules[0].id, schedule=self._daily)
