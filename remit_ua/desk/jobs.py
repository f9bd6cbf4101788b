"""Work that may outlast a request: taking, checking or reconciling a file, and sending."""

import secrets
import shutil
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any, BinaryIO, Literal

from remit_ua.ledger.faults import storage_faults
from remit_ua.review import checked_files, deals, uploads
from remit_ua.review.access import NotFound, Viewer
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.workspace import Workspace

Kind = Literal["submit", "check", "send", "reconcile"]
_KEPT_SECONDS = 3600
_MOST_EACH = 5


@dataclass
class Job:
    """One piece of work, which only whoever started it can see."""

    owner: Viewer
    kind: Kind
    name: str
    key: str = field(default_factory=secrets.token_urlsafe)
    started: float = field(default_factory=time.monotonic)
    share: float = 0
    future: Future[Any] = field(default_factory=Future)

    def advance(self, share: float) -> None:
        """Say how much of the file has been read."""
        self.share = share


class Jobs:
    """The work under way, and the last hour's results."""

    def __init__(self) -> None:
        self._pool, self._lock = ThreadPoolExecutor(3, "desk"), Lock()
        self._jobs: list[Job] = []

    def start(self, job: Job, work: Callable[[], Any]) -> None:
        """Begin, unless the owner has too much under way."""
        with self._lock:
            own = [each for each in self._jobs if each.owner.actor == job.owner.actor]
            if sum(not each.future.done() for each in own) >= _MOST_EACH:
                raise InputError(
                    "Wait until your earlier files are done.", "Зачекайте, доки обробляться попередні файли."
                )
            old = {each.key for each in own[:-_MOST_EACH]}
            old |= {each.key for each in self._jobs if job.started - each.started > _KEPT_SECONDS}
            job.future = self._pool.submit(storage_faults()(work))
            self._jobs = [*(each for each in self._jobs if each.key not in old or not each.future.done()), job]

    def resume(self, workspace: Workspace) -> None:
        """Take the files that an earlier desk was cut off from. Their progress pages keep their addresses."""
        checked_files.drop_old(workspace)
        for kept in uploads.left_over(workspace):
            job = Job(kept.sender, "submit", kept.upload.name, kept.key)
            job.future = self._pool.submit(storage_faults()(partial(uploads.take, workspace, kept, job.advance)))
            self._jobs.append(job)

    def read_ahead(self, workspace: Workspace) -> None:
        """Prepare for the first search of deals. If that fails, the search itself will meet the fault and tell it."""
        self._pool.submit(deals.read_ahead, workspace)

    def find(self, viewer: Viewer, key: str) -> Job:
        """A viewer's own job."""
        for job in self._jobs:
            if job.key == key and job.owner == viewer:
                return job
        raise NotFound

    def finish(self) -> None:
        """Wait for all that was handed in."""
        self._pool.shutdown()


def spooled(workspace: Workspace, source: BinaryIO) -> Path:
    """An upload as a file of our own naming, which the caller removes."""
    path = workspace.ledger.store.scratch / secrets.token_hex(16)
    try:
        with path.open("xb") as target:
            shutil.copyfileobj(source, target)
    except OSError:
        path.unlink(missing_ok=True)
        raise
    return path
