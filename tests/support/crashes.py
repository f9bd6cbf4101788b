"""The real command, killed with SIGKILL at a chosen point. Each run is forked from one process that has warmed up.

A point is just before or after a call that changes a file or the database. The product knows nothing of this.
"""

import fcntl
import itertools
import json
import os
import resource
import signal
import stat
import subprocess
import sys
import tempfile
import traceback
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from tests.support.needs import ROOT, SAMPLES

KILLED = -signal.SIGKILL


class Ran(NamedTuple):
    status: int
    out: str
    err: str
    points: list[str]
    """The points that it came to. The last is where it was killed, if it was."""


class Forker:
    def __init__(self, process, folder):
        self._process, self._folder, self._runs = process, folder, itertools.count()

    def together(self, *runs):
        """Start these at the same moment. Each is a dict of `arguments`, and perhaps `kill_at` and `file_limit`.

        `large` is the number of records from which a file is drafted. `head_start=False` sends nothing while packing.
        """
        runs = [run | {"log": str(self._folder / str(next(self._runs)))} for run in runs]
        settings = {name: value for name, value in os.environ.items() if name.startswith("REMIT_UA_")}
        print(json.dumps([settings, runs], default=str), file=self._process.stdin, flush=True)
        statuses = json.loads(self._process.stdout.readline())
        logs = ([Path(f"{run['log']}.{part}").read_text() for part in ("out", "err", "points")] for run in runs)
        return [
            Ran(status, out, err, points.splitlines())
            for status, (out, err, points) in zip(statuses, logs, strict=True)
        ]

    def __call__(self, *arguments, **options):
        return self.together({"arguments": arguments} | options)[0]


@contextmanager
def forker(folder):
    command, pipe = [sys.executable, "-m", __name__], subprocess.PIPE
    own = {name: value for name, value in os.environ.items() if not name.startswith("REMIT_UA_")}
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, cwd=ROOT, env=own) as process:
        yield Forker(process, folder)


def _set_points(kill_at, log):
    from sqlalchemy import Engine, event
    from sqlalchemy.engine.default import DefaultDialect

    from remit_ua.outbox.transports.sftp import SftpDestination

    count = itertools.count(1)

    def point(name, last_act=None):
        os.write(log, f"{name}\n".encode())
        if kill_at in (next(count), name):
            if last_act:
                last_act()
            os.kill(os.getpid(), signal.SIGKILL)

    def halve(descriptor):
        """Leave a file that is not on the disk yet as a write that was cut would."""
        found = os.fstat(descriptor)
        if stat.S_ISREG(found.st_mode) and fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE:
            os.ftruncate(descriptor, found.st_size // 2)

    def surround(owner, name):
        real = getattr(owner, name)

        def call(*arguments, **options):
            point(f"before {name}", (lambda: halve(arguments[0])) if name == "fsync" else None)
            result = real(*arguments, **options)
            point(f"after {name}")
            return result

        setattr(owner, name, call)

    for name in ("fsync", "rename", "replace", "link"):
        surround(os, name)
    surround(DefaultDialect, "do_commit")
    for name in ("write", "rename"):
        surround(SftpDestination, name)

    @event.listens_for(Engine, "after_cursor_execute")
    def _(connection, cursor, statement, *rest):
        if statement.startswith(("INSERT", "UPDATE lots", "UPDATE packages", "DELETE")):
            point("after " + " ".join(statement.split()[:3]))


def _command(arguments):
    from remit_ua.cli.main import main

    sys.argv = ["remit-ua", *arguments]
    try:
        main()
    except SystemExit as end:
        return end.code or 0
    except BaseException:
        traceback.print_exc()
        return 70
    finally:
        sys.stdout.flush()
        sys.stderr.flush()


def _child(settings, run):
    try:
        signal.alarm(240)
        os.environ.update(settings)
        out, err, log = (os.open(f"{run['log']}.{part}", os.O_WRONLY | os.O_CREAT) for part in ("out", "err", "points"))
        os.dup2(out, 1)
        os.dup2(err, 2)
        if "large" in run:
            import_module("remit_ua.pipeline.ingest").LARGE = run["large"]
        if not run.get("head_start", True):
            import_module("remit_ua.pipeline.delivery")._LOOK_SECONDS = 3600
        if "file_limit" in run:
            resource.setrlimit(resource.RLIMIT_FSIZE, (run["file_limit"],) * 2)
        else:
            _set_points(run.get("kill_at"), log)
        os._exit(_command(run["arguments"]))
    finally:
        os._exit(71)


def _serve():
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    with tempfile.TemporaryDirectory() as folder:
        samples = [
            str(SAMPLES / name) for name in ("annex1-bilateral.csv", "annex6-nomination.csv", "transparency-outage.xml")
        ]
        for arguments in (["init", folder], ["run", "-w", folder, *samples], ["verify", "-w", folder]):
            _command(arguments)
    for module in ("psycopg", "sqlalchemy.dialects.postgresql", "remit_ua.outbox.transports.sftp"):
        import_module(module)
    for line in sys.stdin:
        settings, runs = json.loads(line)
        children = [os.fork() or _child(settings, run) for run in runs]
        print([os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) for child in children], file=answers, flush=True)


if __name__ == "__main__":
    _serve()
