"""Running steps as the tasks of a Prefect flow. Prefect is told a step's name, its numbers and a fault's kind."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun, State
from prefect.flow_engine import run_flow
from prefect.states import Failed

from remit_ua.outbox.transports.destination import FileFault, Refused
from remit_ua.pipeline.full_pass import Runner, directly
from remit_ua.schemas.errors import DeliveryError

RETRY_DELAYS = [2.0, 5.0]
_RETRY_WITHIN = 30
"""Seconds after which a delivery is left to the next pass. The transport has made its own tries by then."""

Work = Callable[[Runner], Sequence[BaseException]]
"""A flow's body. It runs its steps through the runner that it is given, and returns the problems that it met."""


class StepFailed(Exception):
    """What Prefect gets in place of an error, whose own text may quote a deal."""


def may_pass(error: BaseException) -> bool:
    """Whether a fault of delivery may be gone in a few seconds."""
    lasting = isinstance(error.__cause__, FileNotFoundError | NotADirectoryError | PermissionError)
    return isinstance(error, DeliveryError) and not isinstance(error, Refused | FileFault) and not lasting


def as_task(name: str, step: Callable[[], Any]) -> Any:
    """Run a step as a task, and return or raise what the step did. If Prefect fails, the step is done without it."""
    results: list[Any] = []
    errors: list[Exception] = []
    started = time.monotonic()

    def attempt() -> Any:
        try:
            results.append(step())
            return results[0]
        except Exception as error:
            errors.append(error)
        # Raised out here, so that it is not chained to the error.
        raise StepFailed(type(errors[-1]).__name__)

    def worth_retrying(*_: object, **__: object) -> bool:
        return may_pass(errors[-1]) and time.monotonic() - started < _RETRY_WITHIN

    delays = RETRY_DELAYS if name == "deliver" else []
    with suppress(Exception):
        task(
            name=name,
            retries=len(delays),
            retry_delay_seconds=delays or None,
            retry_condition_fn=worth_retrying,
            cache_policy=NO_CACHE,
            persist_result=False,
            log_prints=False,
        )(attempt)(return_state=True)
    if results:
        return results[0]
    if errors:
        raise errors[-1]
    return step()


def as_flow(name: str, work: Work, scheduled: FlowRun | None = None) -> bool:
    """Do the work exactly once, as a flow if Prefect allows. Returns whether Prefect has recorded the outcome."""
    begun: list[bool] = []
    crashes: list[Exception] = []

    def body() -> State[Any] | None:
        begun.append(True)
        try:
            problems = work(as_task)
        except Exception as error:
            crashes.append(error)
            problems = crashes
        kinds = ", ".join(dict.fromkeys(type(problem).__name__ for problem in problems))
        return Failed(message=f"{kinds}. See `remit-ua status`.") if problems else None

    recorded = False
    with suppress(Exception):
        whole = flow(name=name, retries=0, persist_result=False, log_prints=False)(body)
        run_flow(whole, scheduled, parameters={}, return_type="state")
        recorded = True
    if crashes:
        raise crashes[0]
    if not begun and not recorded:
        work(directly)
    return recorded
