"""The steps as Prefect tasks. Prefect is told a step's name, the ledger's numbers and a fault's kind."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from prefect import Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun

from remit_ua.outbox.transports.destination import FileFault, Refused
from remit_ua.pipeline.job_run import needs_only_a_person
from remit_ua.schemas.errors import DeliveryError

_RETRY_WITHIN = 30
"""Seconds after which a delivery is left to the next pass. The transport has made its own tries by then."""

_UNKEPT: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "log_prints": False}
"""The ledger alone knows what is done, and a library may print a deal."""


class StepFailed(Exception):
    """What Prefect gets in place of an error, whose own text may quote a deal."""

    worth_retrying = False


class Step:
    """One call into the pipeline. It keeps the outcome, which thus need not pass through Prefect."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self._call, self._started = call, time.monotonic()
        self._done = False
        self._result: Any = None
        self._error: Exception | None = None

    def attempt(self, told: str) -> Any:
        """Make the call, and log its result in these words."""
        try:
            self._result, self._done = self._call(), True
        except Exception as error:
            self._error = error
        if self._done:
            get_run_logger().info(told, "none" if self._result in (None, []) else self._result)
            return self._result
        assert self._error
        if needs_only_a_person(self._error):
            get_run_logger().info("Reports wait for an officer.")
            return []
        # Raised out here, so that it is not chained to the error.
        failure = StepFailed(type(self._error).__name__)
        failure.worth_retrying = _may_pass(self._error) and time.monotonic() - self._started < _RETRY_WITHIN
        raise failure

    def outcome(self) -> Any:
        """Return or raise what the call did. If Prefect failed before it was made, it is made now."""
        if self._done:
            return self._result
        if self._error:
            raise self._error
        return self._call()


def _may_pass(error: BaseException) -> bool:
    """Whether a fault of delivery may be gone in a few seconds."""
    lasting = isinstance(error.__cause__, FileNotFoundError | NotADirectoryError | PermissionError)
    return isinstance(error, DeliveryError) and not isinstance(error, Refused | FileFault) and not lasting


def _worth_retrying(task: Task[..., Any], task_run: TaskRun, state: State[Any]) -> bool:
    return isinstance(state.data, StepFailed) and state.data.worth_retrying


@task(name="ingest-file", retries=0, **_UNKEPT)
def ingest_one_file(step: Step) -> int | None:
    """Read and validate one file, and enter its records in the ledger, whole or not at all."""
    return step.attempt("The file's number in the ledger: %s.")


@task(name="pack-reports", retries=0, **_UNKEPT)
def pack_reports(step: Step) -> list[int]:
    """Write the ready records into reports."""
    return step.attempt("Reports packed: %s.")


@task(name="sign-reports", retries=0, **_UNKEPT)
def sign_reports(step: Step) -> list[int]:
    """Sign the packed reports."""
    return step.attempt("Reports signed: %s.")


@task(name="deliver-reports", retries=2, retry_delay_seconds=[2, 5], retry_condition_fn=_worth_retrying, **_UNKEPT)
def deliver_reports(step: Step) -> list[int]:
    """Deliver the signed reports."""
    return step.attempt("Reports delivered: %s.")


@task(name="answer-as-stand-in", retries=0, **_UNKEPT)
def answer_as_stand_in(step: Step) -> int:
    """In a rehearsal, answer the delivered reports in the regulator's place."""
    return step.attempt("Count of reports that the stand-in answered: %s.")


@task(name="collect-receipts", retries=0, **_UNKEPT)
def read_receipts(step: Step) -> list[int]:
    """Read the new receipts, and give the records their verdicts."""
    return step.attempt("Receipts collected: %s.")


@task(name="acknowledge-files", retries=0, **_UNKEPT)
def acknowledge_files(step: Step) -> list[int]:
    """Write and sign the acknowledgement of each file that was handed in."""
    return step.attempt("Files acknowledged: %s.")


@task(name="watch-deadlines", retries=0, **_UNKEPT)
def send_alerts(step: Step) -> int:
    """Raise an alert for whatever newly needs a person, and send those that wait."""
    return step.attempt("Count of alerts sent: %s.")


@task(name="review-quality", retries=0, **_UNKEPT)
def review_figures(step: Step) -> int:
    """Hold the last days' figures against their history."""
    return step.attempt("Count of figures that failed the review: %s.")


@task(name="tell-clients", retries=0, **_UNKEPT)
def mail_clients(step: Step) -> int:
    """Tell each client by e-mail what has become of its records."""
    return step.attempt("Count of messages to clients: %s.")


@task(name="sweep-scratch", retries=0, **_UNKEPT)
def delete_leftovers(step: Step) -> int:
    """Delete what killed processes left behind."""
    return step.attempt("Count of leftovers deleted: %s.")


_TASKS: dict[str, Task[[Step], Any]] = {
    "take": ingest_one_file,
    "pack": pack_reports,
    "sign": sign_reports,
    "deliver": deliver_reports,
    "stand-in": answer_as_stand_in,
    "collect": read_receipts,
    "acknowledge": acknowledge_files,
    "alert": send_alerts,
    "tell": mail_clients,
    "quality": review_figures,
    "sweep": delete_leftovers,
}


def as_task(name: str, call: Callable[[], Any]) -> Any:
    """Run a step as its task, and return or raise what it did."""
    step = Step(call)
    with suppress(Exception):  # A deadline does not wait for Prefect.
        _TASKS[name](step, return_state=True)
    return step.outcome()
