"""One run of one of the service's jobs: its steps, their faults, and the mark that it leaves when it succeeds."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from remit_ua.flows.orchestration.logs import described, log
from remit_ua.flows.sending import AwaitingSignature
from remit_ua.flows.steps import Runner, directly
from remit_ua.flows.workspace import Workspace, storage_faults
from remit_ua.schemas.errors import DeliveryError, RemitError, SettingsError, StorageError


def success_mark(root: Path, job: str) -> Path:
    """The file whose time is that of a job's last success, on any machine."""
    return root / "service" / f"{job}.ok"


def cause_of(error: BaseException) -> str:
    """A fault as the log may tell it: in words only where they name no file of a participant and quote none."""
    if isinstance(error, DeliveryError | SettingsError | AwaitingSignature):
        return str(error)
    if isinstance(error, StorageError) and error.__cause__:
        return getattr(error.__cause__, "strerror", None) or type(error.__cause__).__name__
    return type(error).__name__ if isinstance(error, RemitError) else described(error)


@dataclass
class Shift:
    """What a job works with. Nobody watches it, so a step's fault, of whatever kind, stops that step alone."""

    workspace: Workspace
    job: str
    run: Runner = directly
    problems: list[Exception] = field(default_factory=list)

    def step(self, name: str, function: Callable[..., Any], *arguments: object, **told: object) -> Any:
        """Call a function of the workspace as a step, and log what it did. Returns none if it failed."""
        started, about = time.monotonic(), {"job": self.job, "step": name, **told}
        try:
            result = self.run(name, storage_faults()(partial(function, self.workspace, *arguments)))
        except Exception as error:
            self.problems.append(error)
            log("failed", logging.ERROR, **about, error=type(error).__name__, cause=cause_of(error))
            return None
        if result:
            log("done", logging.INFO, **about, result=result, seconds=round(time.monotonic() - started, 2))
        return result

    def close(self) -> None:
        """Leave the mark, unless something went wrong. Waiting for an officer's signature is nothing wrong."""
        if all(isinstance(problem, AwaitingSignature) for problem in self.problems):
            mark = success_mark(self.workspace.root, self.job)
            mark.parent.mkdir(exist_ok=True)
            mark.touch()
