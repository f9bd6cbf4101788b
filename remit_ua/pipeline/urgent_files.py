"""Finding, in a crowded inbox, the files that have only an hour."""

import time
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from itertools import islice
from os import stat_result
from pathlib import Path

from remit_ua.pipeline.inbox import profile_for
from remit_ua.pipeline.read_and_validate import Validation, batches_of
from remit_ua.schemas.annexes import FUNDAMENTALS, layout
from remit_ua.workspace.workspace import Workspace

_LOOK_SECONDS = 3
_LOOK_BATCHES = 5
_URGENT_KIND = "unavailability"


def note_on(workspace: Workspace, path: Path, stat: stat_result, subject: str) -> Path:
    """Where the service notes something about one arrival of an inbox file. Old notes are swept."""
    arrival = f"{path.relative_to(workspace.inbox).as_posix()!a} {stat.st_mtime_ns} {stat.st_size}"
    return workspace.ledger.store.scratch / f"{subject}-{sha256(arrival.encode()).hexdigest()}"


def may_be_urgent(workspace: Workspace, path: Path, stat: stat_result) -> bool:
    """Whether no pass has looked into a file and found that it can wait."""
    return not note_on(workspace, path, stat, "seen").exists()


def urgent_among(workspace: Workspace, files: Mapping[Path, stat_result]) -> list[Path]:
    """The urgent files, in the order given. The latest are looked into first, and the next call goes on from there."""
    urgent, until = set(), time.monotonic() + _LOOK_SECONDS
    for path in sorted(files, key=lambda path: -files[path].st_ctime_ns):
        seen = note_on(workspace, path, files[path], "seen")
        if time.monotonic() < until and not seen.exists():
            # Noted beforehand, so that a file that ends this process does so only once.
            seen.touch()
            if _is_urgent(workspace, path):
                seen.unlink(missing_ok=True)
                urgent.add(path)
    return [path for path in files if path in urgent]


def _is_urgent(workspace: Workspace, path: Path) -> bool:
    """Whether it holds an unavailability or a transparency document. What is wrong with it is told when it is taken."""
    with suppress(Exception):
        options = workspace.read_options(None, profile_for(workspace, path))
        for batch in islice(batches_of(path, options), _LOOK_BATCHES):
            if batch.annex == FUNDAMENTALS:
                return True
            if _URGENT_KIND in layout(batch.annex).kinds:
                # A row need not name its kind, so it is read as the rules read it.
                records = Validation(path.name, workspace.context()).again(batch).records
                if records.kind(_URGENT_KIND).any():
                    return True
    return False
