"""One pass as a Prefect flow. A deadline does not wait for Prefect, so a pass that cannot reach it runs without."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from remit_ua.flows import server
from remit_ua.flows.environment import prefect_environment, use_saved_profile
from remit_ua.ledger.faults import storage_faults
from remit_ua.ledger.reports import signed_report_ids
from remit_ua.pipeline.full_pass import Pass, Request, Runner, directly, run_pass
from remit_ua.schemas.errors import DeliveryError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

UNRECORDED = Text(
    "Prefect's API could not be reached, so the pass ran without it and is missing from Prefect's history.",
    "API Prefect недоступний, тому прохід виконано без нього, і в історії Prefect його не буде.",
)
_FLUSH_SECONDS = 10


def run_as_flow(
    workspace: Workspace, request: Request, run: Runner = directly, warn: Callable[[Text], None] | None = None
) -> Pass:
    """Do every step once, on the server at PREFECT_API_URL or else on a temporary one."""
    passes: list[Pass] = []
    crashes: list[Exception] = []

    def work(as_task: Runner) -> Sequence[BaseException]:
        def both(name: str, step: Callable[[], Any]) -> Any:
            return as_task(name, partial(run, name, _counting(workspace, step) if name == "deliver" else step))

        try:
            passes.append(run_pass(workspace, request, both))
        except Exception as error:  # Prefect would log its text, which may quote a deal.
            crashes.append(error)
        return crashes or passes[0].problems

    with warnings.catch_warnings(action="ignore"), _connected(workspace):
        recorded = _as_flow(workspace.root, work)
    if not passes and not crashes:
        work(directly)
    if crashes:
        raise crashes[0]
    if warn and not recorded:
        warn(UNRECORDED)
    return passes[0]


def _as_flow(root: Path, work: Callable[[Runner], Sequence[BaseException]]) -> bool:
    """Returns whether Prefect has recorded the outcome."""
    from prefect import flow

    from remit_ua.flows.definitions import PLAIN
    from remit_ua.flows.runs import Run

    # It has no parameters, since they would be the names of files.
    @flow(name="remit-ua-run", **PLAIN)
    def single_pass() -> object:
        run = Run(root)
        return run.end(work(run.step))

    with suppress(Exception):
        single_pass(return_state=True)
        return True
    return False


def _counting(workspace: Workspace, deliver: Callable[[], list[int]]) -> Callable[[], list[int]]:
    """A delivery that, when it is retried, also names the packages that went before the fault."""
    earlier: set[int] = set()

    def signed() -> set[int]:
        with workspace.ledger.reading() as tx:
            return signed_report_ids(tx)

    def attempt() -> list[int]:
        with storage_faults():
            before = signed()
            try:
                return sorted(earlier.union(deliver()))
            except DeliveryError:
                earlier.update(before - signed())
                raise

    return attempt


@contextmanager
def _connected(workspace: Workspace) -> Iterator[None]:
    use_saved_profile()
    os.environ.update(prefect_environment(workspace.root))
    if os.environ.get("PREFECT_API_URL"):
        yield
        return
    port = server.free_port()
    child = server.start_server(workspace.root, port, temporary=True)
    try:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker
        from prefect.settings import PREFECT_API_URL, temporary_settings

        server.wait_for(child, port)
        with temporary_settings({PREFECT_API_URL: server.api_url(port)}):
            yield
            # Tasks reach the history as events, which are still on their way.
            with suppress(Exception):
                APILogWorker.drain_all(timeout=_FLUSH_SECONDS)
                EventsWorker.drain_all(timeout=_FLUSH_SECONDS)
        child.ask_to_stop()
        child.stop(_FLUSH_SECONDS)
    finally:
        child.stop()
