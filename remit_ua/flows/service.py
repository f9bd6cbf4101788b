"""The service's main process. It starts the parts, starts again any that dies, and stops them all on a signal."""

import logging
import os
import secrets
import signal
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout
from prometheus_client import CollectorRegistry, start_http_server

from remit_ua.flows import server
from remit_ua.flows.child_processes import Child
from remit_ua.flows.jobs import do_without_prefect
from remit_ua.monitoring.metrics import Metrics
from remit_ua.pipeline.service_log import keep_log, log
from remit_ua.schemas.errors import SettingsError
from remit_ua.workspace.workspace import Workspace

PREFECT_PORT, METRICS_PORT = 4200, 9464
_POLL_SECONDS = 5
_SILENCE_SECONDS = 30
"""When the worker has heard nothing from Prefect for this long, the service keeps time by itself."""
_PASSES_WITHOUT_PREFECT = 3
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
    """A worker, to which `serve` adds the rest."""

    def __init__(self, workspace: Workspace, pool: str | None = None) -> None:
        self._workspace, self._settings = workspace, workspace.settings.service
        self._pool = pool or self._settings.pool or f"remit-ua-{workspace.settings.workspace.mode}"
        self._metrics = Metrics(workspace)
        self._pulse = workspace.ledger.store.scratch / f"pulse-{secrets.token_hex(8)}"
        self._parts: list[_Part] = []
        self._unaided: list[Child] = []
        self._beat, self._heard_at, self._unaided_at = 0.0, time.monotonic(), 0.0
        self._stopping = False

    def work(self) -> None:
        """Be one more worker for the pool, until told to stop."""
        if self._workspace.ledger.is_sqlite or not os.environ.get("PREFECT_API_URL"):
            raise SettingsError(
                "A worker needs PREFECT_API_URL and a PostgreSQL [ledger] url. On one machine, serve does it all.",
                "Виконавцю потрібні PREFECT_API_URL і PostgreSQL у [ledger] url. На одній машині досить serve.",
            )
        self._add_worker(os.environ["PREFECT_API_URL"])
        self._run()

    def serve(self, desk: Callable[[str, str, str], None], host: str, port: int) -> None:
        """Run everything until told to stop. `desk` is called in a child with the workspace's folder, host and port."""
        root, settings = self._workspace.root, self._settings
        with ExitStack() as stack:
            stack.enter_context(_alone(root))
            port = _port(host, port)
            told: dict[str, object] = {"desk": f"http://{host}:{port}"}
            self._parts.append(_Part("desk", partial(Child, desk, root, host, port, env={})))

            registry = CollectorRegistry()
            registry.register(self._metrics)
            metrics_port = _port(settings.metrics_host, settings.metrics_port, METRICS_PORT)
            stack.callback(start_http_server(metrics_port, settings.metrics_host, registry)[0].shutdown)
            told["metrics"] = f"http://{settings.metrics_host}:{metrics_port}/metrics"

            if url := os.environ.get("PREFECT_API_URL"):
                self._add_worker(url)
            else:
                own = _port(server.LOOPBACK, settings.prefect_port, PREFECT_PORT)
                self._add_worker(server.api_url(own), partial(server.listens, own))
                self._parts.append(_Part("prefect", partial(server.start_server, root, own)))
                told["prefect"] = f"http://{server.LOOPBACK}:{own}"
            self._run(**told)

    def _add_worker(self, url: str, may_start: Callable[[], bool] = lambda: True) -> None:
        root, poll = self._workspace.root, min(_POLL_SECONDS, self._settings.pass_seconds)
        env = server.prefect_environment(root) | {"PREFECT_API_URL": url, "PREFECT_WORKER_QUERY_SECONDS": str(poll)}
        env["PREFECT_CLIENT_MAX_RETRIES"] = "4"  # A busy server on SQLite turns requests away.
        start = partial(Child, _run_worker, root, self._pool, self._pulse, env=env)
        self._parts.insert(0, _Part("worker", start, may_start))

    def _run(self, **told: object) -> None:
        keep_log()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: setattr(self, "_stopping", True))
        log("started", logging.INFO, mode=self._workspace.settings.workspace.mode, pool=self._pool, **told)
        try:
            while not self._stopping:
                for part in self._parts:
                    part.tend(self._metrics)
                self._keep_time()
                time.sleep(0.25)
        finally:
            self._stop()
        log("stopped")

    def _keep_time(self) -> None:
        """While Prefect is silent, run the jobs that a deadline hangs on without it."""
        now = time.monotonic()
        with suppress(OSError):
            if (beat := self._pulse.stat().st_mtime) != self._beat:
                self._beat, self._heard_at = beat, now
        silent = now - self._heard_at > _SILENCE_SECONDS
        self._metrics.prefect_up = bool(self._beat) and not silent
        for child in [child for child in self._unaided if child.status is not None]:
            child.stop()
            self._unaided.remove(child)
        due = now - self._unaided_at > self._settings.pass_seconds
        if silent and due and len(self._unaided) < _PASSES_WITHOUT_PREFECT:
            log("without-prefect", logging.WARNING, silent_seconds=round(now - self._heard_at))
            self._unaided.append(Child(do_without_prefect, self._workspace.root, env={}))
            self._unaided_at = now

    def _stop(self) -> None:
        """The worker goes first and Prefect's server last, so that the runs in hand can end and be recorded."""
        log("stopping")
        limit = time.monotonic() + self._settings.stop_seconds + 5
        for child in [part.child for part in self._parts if part.child]:
            child.ask_to_stop()
            child.stop(max(limit - time.monotonic(), 2))
        for child in self._unaided:
            child.stop(max(limit - time.monotonic(), 0))
        with suppress(OSError):
            self._pulse.unlink()


def _run_worker(root: str, pool: str, pulse: str) -> None:
    import anyio

    from remit_ua.flows.worker import Worker

    anyio.run(Worker(Path(root), pool, Workspace(Path(root)).settings.service, Path(pulse)).work)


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
