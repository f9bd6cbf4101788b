"""The service as Prefect knows it: a work pool, a scheduled deployment for each job, and the history of their runs."""

from collections.abc import Container
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from uuid import UUID

from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.filters import FlowRunFilter, WorkPoolFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed

from remit_ua.schemas.calendar import KYIV
from remit_ua.workspace.sections.service import ServiceSettings

PREFIX = "remit-ua-"
_ORIGIN = datetime(2020, 1, 1, tzinfo=UTC)
_PAGE = 200


def schedules(settings: ServiceSettings) -> dict[str, IntervalSchedule | CronSchedule]:
    """When each job runs."""

    def every(seconds: int, offset: int) -> IntervalSchedule:
        return IntervalSchedule(interval=timedelta(seconds=seconds), anchor_date=_ORIGIN + timedelta(seconds=offset))

    daily = f"{settings.quality_at.minute} {settings.quality_at.hour} * * *"
    return {
        "pass": every(settings.pass_seconds, 0),
        "receipts": every(settings.receipts_seconds, 10),
        "deadlines": every(settings.deadlines_seconds, 30),
        "quality": CronSchedule(cron=daily, timezone=str(KYIV)),
        "sweep": every(3600, 50),
    }


async def deploy(client: PrefectClient, pool: str, settings: ServiceSettings, renew: bool) -> None:
    """Make the deployments that are missing, and with `renew` change their schedules. One that is paused stays so."""
    found = await client.read_deployments(work_pool_filter=_in(pool))
    known = {deployment.description: deployment for deployment in found if deployment.name == pool}
    for job, schedule in schedules(settings).items():
        description = f"The job '{job}' of remit-ua."
        existing = known.get(description)
        if existing is None or (renew and [own.schedule for own in existing.schedules] != [schedule]):
            await client.create_deployment(
                await client.create_flow_from_name(PREFIX + job),
                pool,
                description=description,
                schedules=[DeploymentScheduleCreate(schedule=schedule)],
                work_pool_name=pool,
                paused=bool(existing and existing.paused),
            )


def _in(pool: str) -> WorkPoolFilter:
    return WorkPoolFilter.model_validate({"name": {"any_": [pool]}})


async def _runs(client: PrefectClient, pool: str, before: datetime, *states: str) -> list[FlowRun]:
    """The oldest runs in these states that were due before a time."""
    wanted = {"state": {"type": {"any_": states}}, "expected_start_time": {"before_": before}}
    return await client.read_flow_runs(
        work_pool_filter=_in(pool),
        flow_run_filter=FlowRunFilter.model_validate(wanted),
        sort=FlowRunSort.EXPECTED_START_TIME_ASC,
        limit=_PAGE,
    )


async def _delete(client: PrefectClient, runs: list[FlowRun]) -> int:
    for run in runs:
        with suppress(ObjectNotFound):  # Another worker was quicker.
            await client.delete_flow_run(run.id)
    return len(runs)


async def drop_overtaken(client: PrefectClient, pool: str, in_hand: Container[UUID]) -> int:
    """Delete all but the latest of each deployment's due runs, since one run does all that there is to do."""
    dropped = 0
    while True:
        due = await _runs(client, pool, datetime.now(UTC), "SCHEDULED")
        latest = {run.deployment_id: run for run in due}
        overtaken = [run for run in due if run is not latest[run.deployment_id] and run.id not in in_hand]
        dropped += await _delete(client, overtaken)
        if len(due) < _PAGE or not overtaken:
            return dropped


async def trim_history(client: PrefectClient, pool: str, settings: ServiceSettings) -> int:
    """Close the runs of workers that died, and delete a page of old runs. Returns how many were deleted."""
    now = datetime.now(UTC)
    for run in await _runs(client, pool, now - timedelta(minutes=settings.run_limit_minutes + 1), "PENDING", "RUNNING"):
        with suppress(ObjectNotFound):
            await client.set_flow_run_state(run.id, Crashed(message="Its worker is gone."), force=True)
    before = now - timedelta(days=settings.history_days)
    return await _delete(client, await _runs(client, pool, before, "COMPLETED", "FAILED", "CRASHED", "CANCELLED"))
