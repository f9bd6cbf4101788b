"""Timing whole processes side by side. This process stays small, since a child's peak memory starts at its parent's."""

import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import NamedTuple


class Failed(Exception):
    """Why a row has no figures."""


@dataclass(frozen=True)
class Job:
    """A command, with what shows that it did all its work."""

    command: Sequence[object]
    says: str = ""
    """What its output must hold."""
    prepare: Callable[[], object] | None = None
    """Called before each run, and not timed."""
    statuses: tuple[int, ...] = (0,)
    env: Mapping[str, str] = field(default_factory=dict)


class Timing(NamedTuple):
    """Wall seconds, the processor's seconds and peak memory in MiB."""

    wall: float
    cpu: float
    peak: float

    def __str__(self) -> str:
        return f"{self.wall:.{2 if self.wall < 10 else 1}f} s, {self.peak:,.0f} MiB"


def once(job: Job) -> Timing:
    """Run a job."""
    if job.prepare:
        job.prepare()
        os.sync()
    command = list(map(str, job.command))
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("REMIT_UA_", "PREFECT_"))}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=output, env={**inherited, **job.env})
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        head = os.pread(output.fileno(), 2**20, 0).decode(errors="replace")
    if child.returncode not in job.statuses or job.says not in head:
        raise Failed(f"`{' '.join(command)}` ended with status {child.returncode}: {' '.join(head[-300:].split())}")
    return Timing(
        wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    )


def side_by_side(repeats: int, *jobs: Job) -> list[Timing]:
    """Each job's median times and highest peak. They take turns, so that a drift in the machine's speed meets all."""
    rounds = [[once(job) for job in jobs] for _ in range(repeats)]
    return [
        Timing(median(run.wall for run in runs), median(run.cpu for run in runs), max(run.peak for run in runs))
        for runs in zip(*rounds, strict=True)
    ]


def machine(peers: str) -> str:
    """The processor, the memory and the versions that matter."""
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    listing = "import importlib.metadata as m; print(*(f'{d.name} {d.version}' for d in m.distributions()), sep=',')"
    installed = subprocess.run([peers, "-c", listing], capture_output=True, text=True, check=True).stdout.strip()
    versions = [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in ("pyarrow", "lxml"))]
    versions += sorted({one for one in installed.split(",") if one.split()[0] in ("frictionless", "xml2db", "duckdb")})
    processor = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of {processor}, {memory:.0f} GiB, {platform.system()}; {', '.join(versions)}."
