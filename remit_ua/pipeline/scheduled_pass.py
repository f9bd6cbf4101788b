"""The scheduled pass. Passes overlap, and each leaves alone what another is busy with, so nothing urgent queues."""

import socket
import time
from contextlib import ExitStack, nullcontext, suppress
from os import stat_result
from pathlib import Path

from remit_ua.ledger.lots import annexes_to_send
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline import delivery, inbox, packing, receipts, signing
from remit_ua.pipeline.ingest import Submission
from remit_ua.pipeline.job_run import JobRun
from remit_ua.pipeline.unsent_reports import waiting_annexes
from remit_ua.pipeline.urgent_files import note_on, urgent_among
from remit_ua.schemas.errors import OutOfStorage
from remit_ua.workspace.workspace import Workspace

BACKLOG = 10
"""With more files than this in the inbox, or with a large one, those that have only an hour are looked for."""
_MOST_TRIES = 2


def scheduled_pass(job_run: JobRun) -> None:
    """Take what is urgent and send it, take other files for as long as one interval lasts, and send them."""
    taking = _Taking(job_run)
    if taking.urgent():
        _send(job_run)
    taking.in_turn()
    _send(job_run)
    taking.deadly()


class _Taking:
    def __init__(self, job_run: JobRun) -> None:
        self._job_run, self._workspace, self._settings = job_run, job_run.workspace, job_run.workspace.settings.service
        self._files: dict[Path, stat_result] = {}
        for path in inbox.complete_files(self._workspace, unattended=True):
            with suppress(FileNotFoundError):
                self._files[path] = path.stat()

    def urgent(self) -> bool:
        """Take the files that cannot wait their turn in a crowd. Returns whether there were any."""
        small = {path: stat for path, stat in self._files.items() if not self._is_large(path)}
        if len(small) == len(self._files) <= BACKLOG:
            return False
        found = [path for path in urgent_among(self._workspace, small) if self._tries(path) < _MOST_TRIES]
        for path in found:
            self._take(path)
        return bool(found)

    def in_turn(self) -> None:
        """A folder's files go strictly in order: if a correction overtook its original, the old figures would stand."""
        folders: dict[Path, list[Path]] = {}
        for path in self._files:
            folders.setdefault(path.parent.relative_to(self._workspace.inbox), []).append(path)
        until = time.monotonic() + self._settings.pass_seconds
        for folder, paths in folders.items():
            with self._workspace.ledger.lock(f"folder {folder.as_posix()!a}", wait=False) as ours:
                for path in paths if ours else ():
                    if self._tries(path) < _MOST_TRIES and (not self._take(path) or time.monotonic() > until):
                        break

    def deadly(self) -> None:
        """A file that has twice ended its process, as by using up the memory, is tried only after all else has gone."""
        if deadly := [path for path in self._files if self._tries(path) >= _MOST_TRIES]:
            with self._workspace.ledger.lock("deadly", wait=False) as ours:
                if ours:
                    self._take(min(deadly, key=self._tries))

    def _is_large(self, path: Path) -> bool:
        return self._files[path].st_size >= self._settings.large_file_mb * 2**20

    def _tally(self, path: Path) -> Path:
        """A note with a byte for each try at a file that has not come to an end."""
        return note_on(self._workspace, path, self._files[path], "tries")

    def _tries(self, path: Path) -> int:
        try:
            return self._tally(path).stat().st_size
        except FileNotFoundError:
            return 0

    def _take(self, path: Path) -> bool:
        """Returns whether later files may follow."""
        # A machine takes one large file at a time, which bounds its memory and leaves a core for the small ones.
        large = self._workspace.ledger.lock(f"large {socket.gethostname()}", wait=False)
        with large if self._is_large(path) else nullcontext(True) as ours:
            if ours and path.exists():
                self._job_run.step("take", _take_counted, path, self._tally(path))
        return ours and not any(isinstance(problem, OutOfStorage) for problem in self._job_run.problems)


def _take_counted(workspace: Workspace, path: Path, tally: Path) -> int | None:
    with ExitStack() as survived:

        def options(profile: str | None) -> ReadOptions:
            # This is asked only of the pass that has got the file.
            with tally.open("ab") as file:
                file.write(b".")
            survived.callback(tally.unlink, missing_ok=True)
            return workspace.read_options(None, profile)

        return inbox.take_from_inbox(workspace, path, options, Submission("inbox"), wait=True)


def _send(job_run: JobRun) -> None:
    """Each annex goes all the way by itself, so that a million orders do not stand before one outage notice."""
    workspace = job_run.workspace
    with workspace.ledger.reading() as tx:
        annexes = annexes_to_send(tx)
    for annex in annexes:
        with workspace.ledger.lock(f"send {annex}", wait=False) as ours:
            if not ours:
                continue
            # An earlier package may have arrived unknown to us. If its receipt is there, it is not sent again.
            if waiting_annexes(workspace, annex):
                job_run.step("collect", receipts.collect)
            for name, step in (("pack", packing.pack), ("sign", signing.sign), ("deliver", delivery.deliver)):
                job_run.step(name, step, annex, annex=annex)
