"""The scheduled pass. Passes overlap, and each leaves alone what another is busy with, so nothing urgent queues."""

import math
import socket
import time
from collections import deque
from contextlib import ExitStack, nullcontext, suppress
from os import stat_result
from pathlib import Path

from remit_ua.ledger.files import file_by_id
from remit_ua.ledger.lots import annexes_to_send
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline import acknowledging, delivery, inbox, packing, receipts, signing
from remit_ua.pipeline.ingest import Submission, take_file
from remit_ua.pipeline.job_run import JobRun
from remit_ua.pipeline.looks import Work, waits_for_a_person
from remit_ua.pipeline.unsent_reports import waiting_annexes
from remit_ua.pipeline.urgent_files import may_be_urgent, note_on, urgent_among
from remit_ua.schemas.errors import DeliveryError, InputError, OutboxError, OutOfStorage, SettingsError, SigningError
from remit_ua.workspace.workspace import Workspace

BACKLOG = 10
"""With more files than this in the inbox, or with a large one, those that have only an hour are looked for."""
_MOST_TRIES = 2
_ROUND_SECONDS = 2


class FileRefused(InputError):
    """The one file that a run was started for could not be used."""


class ProfileUnusable(InputError):
    """A run was given a profile that is missing or faulty. Unlike a fault in the settings, it wakes nobody."""


def scheduled_pass(job_run: JobRun, to_the_end: bool = False) -> None:
    """Take files for as long as one interval lasts, and send what is ready every few seconds meanwhile.

    A pass that the service will not follow with another goes on `to_the_end` of the inbox.
    """
    taking = _Taking(job_run)
    until = math.inf if to_the_end else time.monotonic() + job_run.workspace.settings.service.pass_seconds
    while True:
        if taking.urgent():
            send_ready(job_run)
        more_to_take = taking.in_turn(_ROUND_SECONDS)
        if not more_to_take or time.monotonic() > until:
            break
        # A second try at a token or a server that has just failed has its cost, so it waits for the end.
        if not any(isinstance(problem, OutboxError) for problem in job_run.problems):
            send_ready(job_run)
        taking.list_inbox()
    send_ready(job_run)
    key_failed = any(isinstance(problem, SigningError) for problem in job_run.problems)
    if not key_failed and acknowledging.owed(job_run.workspace):
        job_run.step("acknowledge", acknowledging.acknowledge_new)
    taking.deadly()


def take_inbox(job_run: JobRun) -> None:
    """Take every file that is complete, in the same order, and send nothing."""
    taking = _Taking(job_run)
    taking.urgent()
    taking.in_turn(math.inf)
    taking.deadly()


def take_chosen(job_run: JobRun, path: Path, annex: int | None, profile: str | None, whole: bool) -> None:
    """Take a file as `run FILE` does, from wherever it lies, and send nothing."""

    def take(workspace: Workspace) -> int:
        try:
            options = workspace.read_options(annex, profile)
        except SettingsError as error:
            raise ProfileUnusable(*error.text) from None
        return take_file(workspace, path, options, Submission("prefect", whole=whole))

    if (file_id := job_run.step("take", take)) is not None:
        with job_run.workspace.ledger.reading() as tx:
            if refusal := file_by_id(tx, file_id).refusal:
                job_run.problems.append(FileRefused(*refusal))


def work_for_pass(workspace: Workspace) -> Work:
    """Whether a pass that started now would have something to do."""
    taking = _Taking(JobRun(workspace, "pass"))
    owing = [annex for annex in _annexes_owing(workspace) if not waits_for_a_person(workspace, annex)]
    if taking.could_take() or any(_is_free(workspace, f"send {annex}") for annex in owing):
        return Work.WAITING
    if acknowledging.owed(workspace) and _is_free(workspace, "acknowledge"):
        return Work.WAITING
    return Work.IN_HAND if taking.files or owing else Work.NONE


def _is_free(workspace: Workspace, lock: str) -> bool:
    with workspace.ledger.lock(lock, wait=False) as ours:
        return ours


class _Taking:
    def __init__(self, job_run: JobRun) -> None:
        self._job_run, self._workspace, self._settings = job_run, job_run.workspace, job_run.workspace.settings.service
        self._large_lock = f"large {socket.gethostname()}"
        self._tried: set[Path] = set()
        self.files: dict[Path, stat_result] = {}
        self.list_inbox()

    def list_inbox(self) -> None:
        """Find the complete files that this pass has not tried yet."""
        self.files = {}
        for path in inbox.complete_files(self._workspace, unattended=True):
            with suppress(FileNotFoundError):
                if path not in self._tried:
                    self.files[path] = path.stat()

    def could_take(self) -> bool:
        """Whether there is a file that no other pass is busy with, or one that may be urgent."""
        workspace = self._workspace
        if any(may_be_urgent(workspace, path, stat) for path, stat in self._small_in_a_crowd().items()):
            return True
        for lock, (first, *_) in self._queues().items():
            if _is_free(workspace, lock) and (not self._is_large(first) or _is_free(workspace, self._large_lock)):
                return True
        return bool(self._deadly()) and _is_free(workspace, "deadly")

    def urgent(self) -> bool:
        """Take the files that cannot wait their turn in a crowd. Returns whether there were any."""
        found = urgent_among(self._workspace, self._small_in_a_crowd())
        found = [path for path in found if self._tries(path) < _MOST_TRIES]
        for path in found:
            self._take(path)
        return bool(found)

    def in_turn(self, seconds: float) -> bool:
        """Take a file from each folder in turn. Returns whether the time ran out first.

        A folder's files go strictly in order: if a correction overtook its original, the old figures would stand.
        """
        until = time.monotonic() + seconds
        turns = deque(self._queues().items())
        while turns and time.monotonic() < until:
            lock, queue = turns.popleft()
            with self._workspace.ledger.lock(lock, wait=False) as ours:
                if ours and self._take(queue.popleft()) and queue:
                    turns.append((lock, queue))
        return bool(turns) and not self._out_of_storage()

    def deadly(self) -> None:
        """A file that has twice ended its process, as by using up the memory, is tried only after all else has gone."""
        if deadly := self._deadly():
            with self._workspace.ledger.lock("deadly", wait=False) as ours:
                if ours:
                    self._take(min(deadly, key=self._tries))

    def _deadly(self) -> list[Path]:
        return [path for path in self.files if self._tries(path) >= _MOST_TRIES]

    def _queues(self) -> dict[str, deque[Path]]:
        """Each folder's files, oldest first, under the name of the folder's lock."""
        queues: dict[str, deque[Path]] = {}
        for path in self.files:
            if path not in self._tried and self._tries(path) < _MOST_TRIES:
                folder = path.parent.relative_to(self._workspace.inbox)
                queues.setdefault(f"folder {folder.as_posix()!a}", deque()).append(path)
        return queues

    def _small_in_a_crowd(self) -> dict[Path, stat_result]:
        small = {path: stat for path, stat in self.files.items() if not self._is_large(path)}
        return {} if len(small) == len(self.files) <= BACKLOG else small

    def _out_of_storage(self) -> bool:
        return any(isinstance(problem, OutOfStorage) for problem in self._job_run.problems)

    def _is_large(self, path: Path) -> bool:
        return self.files[path].st_size >= self._settings.large_file_mb * 2**20

    def _tally(self, path: Path) -> Path:
        """A note with a byte for each try at a file that has not come to an end."""
        return note_on(self._workspace, path, self.files[path], "tries")

    def _tries(self, path: Path) -> int:
        try:
            return self._tally(path).stat().st_size
        except FileNotFoundError:
            return 0

    def _take(self, path: Path) -> bool:
        """Returns whether later files may follow."""
        if self._out_of_storage():
            return False
        # A machine takes one large file at a time, which bounds its memory and leaves a core for the small ones.
        large = self._workspace.ledger.lock(self._large_lock, wait=False)
        with large if self._is_large(path) else nullcontext(True) as ours:
            if ours and path.exists():
                self._tried.add(path)
                self._job_run.step("take", _take_counted, path, self._tally(path))
        return ours


def _take_counted(workspace: Workspace, path: Path, tally: Path) -> int | None:
    with ExitStack() as survived:

        def options(profile: str | None) -> ReadOptions:
            # This is asked only of the pass that has got the file.
            with tally.open("ab") as file:
                file.write(b".")
            survived.callback(tally.unlink, missing_ok=True)
            return workspace.read_options(None, profile)

        return inbox.take_from_inbox(workspace, path, options, Submission("inbox"), wait=True)


def _annexes_owing(workspace: Workspace) -> list[int]:
    with workspace.ledger.reading() as tx:
        with_records = annexes_to_send(tx)
    return list(dict.fromkeys([*with_records, *waiting_annexes(workspace)]))


def send_ready(job_run: JobRun, only: int | None = None) -> None:
    """Each annex goes all the way by itself, so that a million orders do not stand before one outage notice."""
    workspace = job_run.workspace
    for annex in [annex for annex in _annexes_owing(workspace) if only in (None, annex)]:
        with workspace.ledger.lock(f"send {annex}", wait=False) as ours:
            if not ours:
                continue
            # An earlier package may have arrived unknown to us. If its receipt is there, it is not sent again.
            # And one that is there before a report is made must not pass for that report's.
            is_unreachable = any(isinstance(problem, DeliveryError) for problem in job_run.problems)
            if waiting_annexes(workspace, annex) or not (workspace.stays_at_home or is_unreachable):
                job_run.step("collect", receipts.collect)
            for name, step in (("pack", packing.pack), ("sign", signing.sign), ("deliver", delivery.deliver)):
                job_run.step(name, step, annex, annex=annex)
