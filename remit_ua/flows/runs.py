"""What every flow run does around its steps: it heeds Cancel, keeps count, and leaves an artifact and a state."""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from prefect import get_client
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings
from prefect.states import Cancelled, Completed, Failed

from remit_ua.flows.tasks import as_task
from remit_ua.ledger.files import files_by_id
from remit_ua.pipeline.job_run import RunCancelled, needs_only_a_person
from remit_ua.workspace.workspace import Workspace

Counts = dict[str, int]

_COUNTED = {
    "pack": "reports packed",
    "sign": "reports signed",
    "deliver": "reports delivered",
    "collect": "receipts collected",
    "acknowledge": "files acknowledged",
    "alert": "alerts sent",
    "tell": "messages to clients",
    "quality": "figures that failed the review",
    "sweep": "leftovers deleted",
}
_ASK_SECONDS = 2
_ANSWER_SECONDS = 10
_LEFT_ALONE_SECONDS = 30


class Run:
    """The flow run in progress."""

    def __init__(self, root: Path) -> None:
        context = FlowRunContext.get()
        assert context and context.flow_run and context.flow
        self._root, self._id, self._flow = root, context.flow_run.id, context.flow.name
        self._files: list[int] = []
        self._counts: Counter[str] = Counter()
        self._asked_at = time.monotonic()
        self._cancelled = False
        self._unanswered_at = -math.inf

    def step(self, name: str, call: Callable[[], Any]) -> Any:
        """Run a step as a task, unless the run has been cancelled."""
        if self._is_cancelled(about_to_send=name in ("pack", "deliver")):
            raise RunCancelled(
                "The run was cancelled in Prefect. What it had not sent goes with the next.",
                "Запуск скасовано в Prefect. Те, чого він не надіслав, піде з наступним.",
            )
        result = as_task(name, call)
        if name == "take" and result is not None:
            self._files.append(result)
        elif name in _COUNTED:
            self._counts[_COUNTED[name]] += len(result) if isinstance(result, list) else result
        return result

    def _is_cancelled(self, about_to_send: bool) -> bool:
        """A worker ends a cancelled run with a signal, but that comes late, and never if the worker has died."""
        now = time.monotonic()
        time_to_ask = about_to_send or now - self._asked_at > _ASK_SECONDS
        # To wait for a silent server at each step would hold up the reports.
        may_answer = now - self._unanswered_at > _LEFT_ALONE_SECONDS
        if time_to_ask and may_answer and not self._cancelled:
            try:
                state = self._read_state()
                self._cancelled = bool(state and (state.is_cancelling() or state.is_cancelled()))
            except Exception:
                self._unanswered_at = time.monotonic()
            self._asked_at = time.monotonic()
        return self._cancelled

    def _read_state(self) -> State[Any] | None:
        with (
            temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
            get_client({"timeout": _ANSWER_SECONDS}, sync_client=True) as client,
        ):
            return client.read_flow_run(self._id).state

    def end(self, problems: Sequence[BaseException]) -> State[Counts]:
        """Leave the artifact, and return the run's final state, which has the counts as its result."""
        counts: Counts = dict(self._counts)
        # The ledger or Prefect may be what has failed.
        with suppress(Exception), Workspace(self._root) as workspace:
            counts = self._counts_of_files(workspace) | counts
            create_markdown_artifact(_summary(counts, _desk_url(workspace)), key=self._flow)
        if self._cancelled:
            return Cancelled(message="Stopped between two steps.")
        if faults := [type(problem).__name__ for problem in problems if not needs_only_a_person(problem)]:
            return Failed(message=f"{', '.join(dict.fromkeys(faults))}. See `remit-ua status`.")
        return Completed(message="Reports wait for an officer." if problems else "Done.", data=counts)

    def _counts_of_files(self, workspace: Workspace) -> Counts:
        if not self._files:
            return {}
        with workspace.ledger.reading() as tx:
            files = files_by_id(tx, self._files)
        return {
            "files taken": sum(not file.refusal for file in files),
            "files refused": sum(bool(file.refusal) for file in files),
            "records valid": sum(file.valid for file in files),
            "records held": sum(file.held for file in files),
            "records rejected": sum(file.rejected for file in files),
            "records duplicate": sum(file.duplicate for file in files),
        }


def _desk_url(workspace: Workspace) -> str:
    desk = workspace.settings.desk
    host = f"[{desk.host}]" if ":" in desk.host else desk.host
    return desk.url or f"http://{host}:{desk.port}/"


def _summary(counts: Counts, desk: str) -> str:
    rows = [f"| {what.capitalize()} | {count} |" for what, count in counts.items()]
    table = "\n".join(["| What | Count |", "|---|---|", *rows]) if rows else "There was nothing to do."
    return f"{table}\n\n[Open the desk]({desk})"
