"""The flows. Each is given a workspace's folder, finds its own work there, and may be run again at any time."""

import os
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.utilities.timeout import timeout
from pydantic import Field

from remit_ua.flows.environment import LOOK_TAG, WORKER_ROOT
from remit_ua.flows.jobs import Steps, do_job
from remit_ua.flows.runs import Counts, Run
from remit_ua.monitoring.pulse import end_wait
from remit_ua.pipeline.child_processes import end_with_worker
from remit_ua.pipeline.scheduled_pass import scheduled_pass, send_ready, take_chosen, take_inbox
from remit_ua.pipeline.service_log import keep_log
from remit_ua.schemas.errors import SettingsError
from remit_ua.workspace.workspace import Workspace

PLAIN: dict[str, Any] = {"retries": 0, "persist_result": False, "log_prints": False}
"""Whatever a profile's defaults are: the next run does what is left, and a library may print a deal."""
Annex = Annotated[int, Field(ge=1, le=9)]
AnnexOrChapter3 = Annotated[int, Field(ge=0, le=9)]


@flow(name="remit-ua-ingest-file", **PLAIN)
def ingest_file(
    workspace: Path, file: Path, annex: Annex | None = None, profile: str | None = None, whole: bool = False
) -> State[Counts]:
    """Take one file into the ledger, and send nothing. Prefect keeps its path, as it does every parameter."""
    return _run(workspace, "ingest", partial(take_chosen, path=file, annex=annex, profile=profile, whole=whole))


@flow(name="remit-ua-ingest", **PLAIN)
def ingest_inbox(workspace: Path) -> State[Counts]:
    """Take each complete file of the inbox into the ledger, and send nothing."""
    return _run(workspace, "ingest", take_inbox)


@flow(name="remit-ua-deliver", **PLAIN)
def deliver_ready(workspace: Path, annex: AnnexOrChapter3 | None = None) -> State[Counts]:
    """Pack, sign and deliver the records that are ready, or those of one annex. Chapter 3 is 0."""
    return _run(workspace, "deliver", partial(send_ready, only=annex))


@flow(name="remit-ua-pass", **PLAIN)
def ingest_and_deliver(workspace: Path) -> State[Counts]:
    """Take the inbox's files, the urgent ones first, and deliver what is ready as it becomes so."""
    return _run(workspace, "pass", partial(scheduled_pass, to_the_end=LOOK_TAG not in flow_run.tags))


@flow(name="remit-ua-receipts", **PLAIN)
def collect_receipts(workspace: Path) -> State[Counts]:
    """Collect the regulator's receipts. In a rehearsal the stand-in answers first."""
    return _run(workspace, "receipts")


@flow(name="remit-ua-deadlines", **PLAIN)
def watch_deadlines(workspace: Path) -> State[Counts]:
    """Send an alert for each deadline that is near or missed, and for whatever else needs a person."""
    return _run(workspace, "deadlines")


@flow(name="remit-ua-quality", **PLAIN)
def review_quality(workspace: Path) -> State[Counts]:
    """Review the last days' figures, and write the quality pages."""
    return _run(workspace, "quality")


@flow(name="remit-ua-sweep", **PLAIN)
def sweep_scratch(workspace: Path) -> State[Counts]:
    """Delete files older than a day from the ledger's scratch folder."""
    return _run(workspace, "sweep")


def _run(root: Path, job: str, steps: Steps | None = None) -> State[Counts]:
    if own_root := os.environ.get(WORKER_ROOT):
        root = Path(own_root)
        _join_service(job)
    run = Run(root)
    end_wait(root, job)
    # The limit is a setting of the workspace, so `@flow` cannot be given it.
    with timeout(_limit_seconds(root)):
        problems = do_job(root, job, run.step, steps)
    end_wait(root, job)  # Until now, the next run may have had to wait for this one.
    return run.end(problems)


def _join_service(job: str) -> None:
    keep_log()
    end_with_worker()
    if job == "quality":
        os.nice(19)


def _limit_seconds(root: Path) -> float | None:
    try:
        return Workspace(root).settings.service.run_limit_minutes * 60
    except SettingsError:
        return None  # The job meets this too, and tells of it.
