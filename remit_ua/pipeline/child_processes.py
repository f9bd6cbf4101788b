"""Child processes that cannot outlive their parent, and that take their own children with them."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pkgutil import resolve_name

from remit_ua.pipeline.service_log import described, keep_log, log


class Child:
    """A function that runs in a process group of its own. Its arguments are passed as text."""

    def __init__(
        self, function: Callable[..., None], *arguments: object, env: Mapping[str, str], quiet: bool = False
    ) -> None:
        # -P keeps the current folder, where anything may lie, off the import path.
        command = [sys.executable, "-P", "-m", __name__, f"{function.__module__}:{function.__name__}"]
        self._process = subprocess.Popen(
            [*command, *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL if quiet else None,
            stderr=subprocess.DEVNULL,  # Tracebacks and warnings may quote a deal.
            env={**os.environ, **env},
            start_new_session=True,
        )
        self.pid = self._process.pid

    @property
    def status(self) -> int | None:
        """Its exit status, once it has ended."""
        return self._process.poll()

    def ask_to_stop(self) -> None:
        """Send it SIGTERM."""
        self._process.terminate()

    def stop(self, patience: float = 0) -> None:
        """Wait this many seconds for it to end, then kill whatever is left of its group."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        if self._process.stdin and not self._process.stdin.closed:
            _kill_group(self.pid)
            self._process.communicate()


def _kill_group(leader: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def _end_with_parent() -> None:
    # Nothing is written to this pipe, and it closes however the parent ends. Every step is safe to kill.
    os.read(0, 1)
    _kill_group(os.getpid())


def end_with_worker() -> None:
    """In a run, which Prefect's worker starts in a group of its own: kill that group when the worker has gone."""
    worker = os.getppid()

    def watch() -> None:
        while os.getppid() == worker:
            time.sleep(0.5)
        _kill_group(os.getpgrp())

    threading.Thread(target=watch, daemon=True).start()


def _main(function: str, *arguments: str) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    keep_log()
    try:
        resolve_name(function)(*arguments)
    except Exception as error:
        log("crashed", logging.ERROR, error=described(error))
        os._exit(1)  # Prefect's threads would hold up a plain exit while its server is out of reach.


if __name__ == "__main__":
    _main(*sys.argv[1:])
