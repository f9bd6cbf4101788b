"""One run of one of the service's jobs: its steps, their faults, and the mark that it leaves when it succeeds."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal

from remit_ua.ledger.faults import storage_faults
from remit_ua.outbox.transports.destination import FileFault, Refused
from remit_ua.pipeline.clocks import WrongClock
from remit_ua.pipeline.full_pass import Runner, directly
from remit_ua.pipeline.service_log import described, log
from remit_ua.pipeline.unsent_reports import AwaitingPerson
from remit_ua.schemas.errors import DeliveryError, OutboxError, RemitError, SettingsError, StorageError
from remit_ua.workspace.workspace import Workspace

JOB_NAMES = ("pass", "receipts", "deadlines", "quality", "sweep")
_REST_SECONDS = 300


class Resting(DeliveryError):
    """A refused login that is repeated at every pass would get the account locked, or the address banned."""


class RunCancelled(OutboxError):
    """A person has cancelled the run, so none of its further steps is done."""


def mark(root: Path, name: str, outcome: Literal["ok", "refused", "paused", "waiting"]) -> Path:
    """The file whose time tells every machine when this last befell a job, or for `refused` a step."""
    return root / "service" / f"{name}.{outcome}"


def age_of(path: Path) -> float | None:
    """The seconds since a mark was left, if it was."""
    try:
        return abs(time.time() - path.stat().st_mtime)
    except FileNotFoundError:
        return None


def _leave(path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    path.touch()


def cause_of(error: BaseException) -> str:
    """A fault as the log may tell it: in words only where they name no file of a participant and quote none."""
    if isinstance(error, DeliveryError | SettingsError | WrongClock | AwaitingPerson):
        return str(error)
    if isinstance(error, StorageError) and error.__cause__:
        return getattr(error.__cause__, "strerror", None) or type(error.__cause__).__name__
    return type(error).__name__ if isinstance(error, RemitError) else described(error)


def needs_only_a_person(problem: BaseException) -> bool:
    """Whether a step stopped with nothing wrong: it waits for an officer."""
    return isinstance(problem, AwaitingPerson)


@dataclass
class JobRun:
    """What a job works with. Nobody watches it, so a step's fault, of whatever kind, stops that step alone."""

    workspace: Workspace
    job: str
    run: Runner = directly
    problems: list[Exception] = field(default_factory=list)
    _hopeless: set[str] = field(default_factory=set)
    """The steps that found the server down, which would only wait for it again with the next annex."""

    def step(self, name: str, function: Callable[..., Any], *arguments: object, **told: object) -> Any:
        """Call a function of the workspace as a step, and log what it did. Returns none if it failed."""
        if name in self._hopeless:
            return None
        started, about = time.monotonic(), {"job": self.job, "step": name, **told}
        refusal = mark(self.workspace.root, name, "refused")
        try:
            if (age := age_of(refusal)) is not None and age < _REST_SECONDS:
                raise Resting(
                    "The server has refused us, and is not asked again for five minutes.",
                    "Сервер відмовив у доступі, наступна спроба — за п'ять хвилин.",
                )
            result = self.run(name, storage_faults()(partial(function, self.workspace, *arguments)))
        except RunCancelled:
            raise
        except Exception as error:
            self.problems.append(error)
            if isinstance(error, DeliveryError) and not isinstance(error, FileFault):
                self._hopeless.add(name)
            if isinstance(error, Refused):
                _leave(refusal)
            log("failed", logging.ERROR, **about, error=type(error).__name__, cause=cause_of(error))
            return None
        if result:
            log("done", logging.INFO, **about, result=result, seconds=round(time.monotonic() - started, 2))
        return result

    def close(self) -> None:
        """Leave the mark, unless something went wrong. Waiting for an officer's signature is nothing wrong."""
        if all(map(needs_only_a_person, self.problems)):
            _leave(mark(self.workspace.root, self.job, "ok"))
