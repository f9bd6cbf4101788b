"""One pass as a Prefect flow. A deadline does not wait for Prefect, so a pass that cannot reach it runs without."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from remit_ua.flows import server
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

    def work(as_task: Runner) -> Sequence[BaseException]:
        def both(name: str, step: Callable[[], Any]) -> Any:
            return as_task(name, partial(run, name, _counting(workspace, step) if name == "deliver" else step))

        passes.append(run_pass(workspace, request, both))
        return passes[0].problems

    with warnings.catch_warnings(action="ignore"), _connected(workspace):
        from remit_ua.flows.tasks import as_flow

        recorded = as_flow("remit-ua-run", work)
    if not passes:
        work(directly)
    if warn and not recorded:
        warn(UNRECORDED)
    return passes[0]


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
    os.environ.update(server.prefect_environment(workspace.root))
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
