"""When a pass last ran, as files in the workspace tell it, so that no database is needed to know."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

_SCHEDULED = ("pass.seen", "pass.ok")
_BY_HAND = "run.seen"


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
