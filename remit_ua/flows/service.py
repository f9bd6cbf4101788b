"""The service's main process. It starts the parts, starts again any that dies, and stops them all on a signal."""

import logging
import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout
from prometheus_client import CollectorRegistry, start_http_server

from remit_ua.flows import server
from remit_ua.flows.environment import LOOPBACK, WORKER_ROOT, prefect_environment, use_saved_profile
from remit_ua.monitoring.metrics import Metrics
from remit_ua.pipeline.child_processes import Child
from remit_ua.pipeline.service_log import keep_log, log
from remit_ua.schemas.errors import SettingsError
from remit_ua.workspace.workspace import Workspace

PREFECT_PORT, METRICS_PORT = 4200, 9464
_WORKER_POLL_SECONDS = 3
_RUNS_AT_ONCE = 12
"""Room for as many runs as the deployments' own limits allow, so that a pass never queues behind another job."""
_SILENCE_SECONDS = 30
"""When Prefect has not answered, or not started a run, for this long, the service does the job without it."""
_LONGEST_PAUSE = 30


@dataclass
class _Part:
    name: str
    start: Callable[[], Child]
    may_start: Callable[[], bool] = lambda: True
    child: Child | None = None
    start_at: float = 0
    pause: float = 1

    def tend(self, metrics: Metrics) -> None:
        now = time.monotonic()
        if self.child and self.child.status is not None:
            log("part-died", logging.ERROR, part=self.name, status=self.child.status)
            metrics.restarts[self.name] += 1
            self.child.stop()
            self.pause = 1 if now - self.start_at > 300 else min(2 * self.pause, _LONGEST_PAUSE)
            self.child, self.start_at = None, now + self.pause
        if self.child is None and now >= self.start_at and self.may_start():
            self.child = self.start()
            log("part-started", part=self.name, process=self.child.pid)


class Service:
    """The looks and a stock Prefect worker, to which `serve` adds the rest."""

    def __init__(self, workspace: Workspace, pool: str | None = None) -> None:
        self._workspace, self._settings = workspace, workspace.settings.service
        self._pool = pool or self._settings.pool or f"remit-ua-{workspace.settings.workspace.mode}"
        self._metrics = Metrics(workspace)
        self._parts: list[_Part] = []
        self._run_env = {
            WORKER_ROOT: str(workspace.root),
            "PREFECT_WORKER_QUERY_SECONDS": str(min(_WORKER_POLL_SECONDS, self._settings.pass_seconds)),
            "PREFECT_CLIENT_MAX_RETRIES": "4",  # A busy server on SQLite turns requests away.
        }
        self._stopping = False

    def work(self) -> None:
        """Be one more worker for the pool, until told to stop."""
        use_saved_profile()
        if self._workspace.ledger.is_sqlite or not os.environ.get("PREFECT_API_URL"):
            raise SettingsError(
                "A worker needs PREFECT_API_URL and a PostgreSQL [ledger] url. On one machine, serve does it all.",
                "Виконавцю потрібні PREFECT_API_URL і PostgreSQL у [ledger] url. На одній машині досить serve.",
            )
        self._run()

    def serve(self, desk: Callable[[str, str, str], None], host: str, port: int) -> None:
        """Run everything until told to stop. `desk` is called in a child with the workspace's folder, host and port."""
        root, settings = self._workspace.root, self._settings
        # A profile that is merely active often names the very server that we are about to start.
        if os.environ.get("PREFECT_PROFILE"):
            use_saved_profile()
        with ExitStack() as stack:
            stack.enter_context(_alone(root))
            port = _port(host, port)
            told: dict[str, object] = {"desk": f"http://{host}:{port}"}
            self._parts.append(_Part("desk", partial(Child, desk, root, host, port, env={})))
            self._run_env["REMIT_UA_DESK__PORT"] = str(port)

            registry = CollectorRegistry()
            registry.register(self._metrics)
            metrics_port = _port(settings.metrics_host, settings.metrics_port, METRICS_PORT)
            stack.callback(start_http_server(metrics_port, settings.metrics_host, registry)[0].shutdown)
            told["metrics"] = f"http://{settings.metrics_host}:{metrics_port}/metrics"

            if os.environ.get("PREFECT_API_URL"):
                self._run(**told)
            else:
                own = self._add_server()
                self._run(partial(server.listens, own), **told, prefect=f"http://{LOOPBACK}:{own}")

    def _add_server(self) -> int:
        root, port = self._workspace.root, _port(LOOPBACK, self._settings.prefect_port, PREFECT_PORT)
        os.environ["PREFECT_API_URL"] = server.api_url(port)
        # A stock worker runs any command that the server gives it, and in production it can read the signing key.
        if not self._workspace.rehearsal and not os.environ.get("PREFECT_API_AUTH_STRING"):
            os.environ["PREFECT_API_AUTH_STRING"] = server.kept_password(root)
        start = partial(server.start_server, root, port, history_days=self._settings.history_days)
        self._parts.append(_Part("prefect", start))
        return port

    def _run(self, server_is_up: Callable[[], bool] = lambda: True, /, **told: object) -> None:
        keep_log()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: setattr(self, "_stopping", True))
        os.environ.update(prefect_environment(self._workspace.root))
        log("started", logging.INFO, mode=self._workspace.settings.workspace.mode, pool=self._pool, **told)
        self._tend()
        # Only now that its settings are in the environment may Prefect be imported.
        from remit_ua.flows.dispatcher import Dispatcher

        dispatcher = Dispatcher(self._workspace.root, self._pool, self._settings, _SILENCE_SECONDS)
        worker = partial(Child, _run_worker, self._pool, self._settings.stop_seconds, env=self._run_env)
        # A pool of another type, such as Docker's or Kubernetes', has workers of its own.
        self._parts.insert(0, _Part("worker", worker, lambda: dispatcher.pool_type == "process"))
        dispatcher.start(server_is_up)
        try:
            while not self._stopping:
                self._tend()
                dispatcher.stand_in_for_prefect()
                self._metrics.prefect_up = bool(dispatcher.pool_type) and not dispatcher.prefect_is_silent
                time.sleep(0.25)
        finally:
            dispatcher.stop()
            self._stop(dispatcher.unaided)
        log("stopped")

    def _tend(self) -> None:
        for part in self._parts:
            part.tend(self._metrics)

    def _stop(self, unaided: Iterable[Child]) -> None:
        """The worker goes first and Prefect's server last, so that the runs in hand can end and be recorded."""
        log("stopping")
        limit = time.monotonic() + self._settings.stop_seconds + 5
        for child in [part.child for part in self._parts if part.child]:
            child.ask_to_stop()
            child.stop(max(limit - time.monotonic(), 2))
        for child in unaided:
            child.stop(max(limit - time.monotonic(), 0))


def _run_worker(pool: str, stop_seconds: str) -> None:
    """Run Prefect's process worker until SIGTERM, and then give the runs in hand some time to end."""
    import anyio
    from prefect.workers.process import ProcessWorker

    sys.stdout = sys.__stdout__  # The worker passes on what its runs log.
    name = f"{socket.gethostname()}-{os.getppid()}"
    worker = ProcessWorker(pool, name=name, prefetch_seconds=0, limit=_RUNS_AT_ONCE, create_pool_if_not_found=False)

    def announce(message: str) -> None:
        if worker.is_setup:
            log("working", pool=pool, worker=name)

    async def work() -> None:
        with anyio.open_signal_receiver(signal.SIGTERM) as signals:
            async with anyio.create_task_group() as group:
                group.start_soon(partial(worker.start, printer=announce))
                await anext(signals)
                if worker.is_setup:
                    worker.limiter.total_tokens = 0
                    with anyio.move_on_after(float(stop_seconds)):
                        while worker.limiter.borrowed_tokens:
                            await anyio.sleep(0.1)
                group.cancel_scope.cancel()

    anyio.run(work)


@contextmanager
def _alone(root: Path) -> Iterator[None]:
    lock = FileLock(root / "service" / f"{socket.gethostname()}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise SettingsError(
            "The service of this workspace is running on this machine already.",
            "Служба цього робочого простору вже працює на цій машині.",
        ) from None
    try:
        yield
    finally:
        lock.release()


def _port(host: str, chosen: int | None, usual: int = 0) -> int:
    """The chosen port. With none chosen, the usual one, or if that is taken any other, since reports matter more."""
    if chosen is None:
        with suppress(OSError):
            return server.free_port(host, usual)
    try:
        return server.free_port(host, chosen or 0)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        where = f"{host}:{chosen or usual}"
        raise SettingsError(f"Cannot listen on {where}: {cause}.", f"Не вдається слухати {where}: {cause}.") from None
