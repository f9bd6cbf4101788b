"""When a pass last ran, and which jobs are paused or wait for a run. Files tell it, so no database is needed."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from remit_ua.pipeline.job_run import age_of, mark

_SCHEDULED = ("pass.seen", "pass.ok")
_BY_HAND = "run.seen"
UNSERVED_SECONDS = 180
"""A person is told when a job's work has waited so long for Prefect to start a run."""


def note_pass(root: Path, scheduled: bool) -> None:
    """Leave word that a pass has run, well or badly, or that a look found nothing for one to do."""
    with suppress(OSError):  # The mark then grows old, which is itself noticed.
        (root / "service").mkdir(exist_ok=True)
        (root / "service" / (_SCHEDULED[0] if scheduled else _BY_HAND)).touch()


def has_service(root: Path) -> bool:
    """Whether passes have ever run on a schedule here."""
    return any((root / "service" / name).exists() for name in _SCHEDULED)


def last_pass(root: Path) -> datetime | None:
    """When the latest pass ran, on a schedule or by hand."""
    marks = (root / "service" / name for name in (*_SCHEDULED, _BY_HAND))
    times = [mark.stat().st_mtime for mark in marks if mark.exists()]
    return datetime.fromtimestamp(max(times), UTC) if times else None


def note_pause(root: Path, job: str, paused: bool) -> None:
    """Remember a pause for when Prefect cannot be asked, on every machine and over a restart."""
    if paused:
        (root / "service").mkdir(exist_ok=True)
        mark(root, job, "paused").touch()
    else:
        mark(root, job, "paused").unlink(missing_ok=True)


def is_paused(root: Path, job: str) -> bool:
    """Whether a job was paused in Prefect when the service last heard from it."""
    with suppress(OSError):
        return mark(root, job, "paused").exists()
    return False  # The look will tell what is wrong with the folder.


def begin_wait(root: Path, job: str) -> None:
    """Leave word that a job needs a run. If it was waiting already, the earlier time stays."""
    with suppress(OSError):
        (root / "service").mkdir(exist_ok=True)
        mark(root, job, "waiting").touch(exist_ok=False)


def end_wait(root: Path, *jobs: str) -> None:
    """Leave word that these jobs have had a run from Prefect, or that none is expected any more."""
    for job in jobs:
        with suppress(OSError):
            mark(root, job, "waiting").unlink()


def seconds_waited(root: Path, job: str) -> float:
    """For how long Prefect has owed a job a run, whether its server, a worker or the run's start is at fault."""
    with suppress(OSError):
        return age_of(mark(root, job, "waiting")) or 0
    return 0
