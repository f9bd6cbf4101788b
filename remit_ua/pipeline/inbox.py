"""The inbox: finding the files that are complete, taking each once, and putting it away."""

import os
import shutil
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from remit_ua.ledger.clients import clients_by_code
from remit_ua.ledger.files import FOR_CLIENT, file_by_id, file_id_of_arrival
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.ingest import Submission, set_aside, take_file
from remit_ua.schemas.codes import latin
from remit_ua.workspace.workspace import Workspace

_UNFINISHED = (".part", ".filepart", ".partial", ".tmp", ".crdownload")
_WATCH_SECONDS = 0.5


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        found = path.stat()
    except FileNotFoundError:
        return None
    return found.st_mtime_ns, found.st_size


def is_hidden(name: str) -> bool:
    """Whether a file or folder is some program's own, and not meant for us."""
    return name.startswith((".", "~$"))


def is_unfinished(name: str) -> bool:
    """Whether a file's name says that it is still being uploaded."""
    return name.lower().endswith(_UNFINISHED)


def place_of(arrival: str) -> str:
    """Where in the inbox a file lay, from the ledger's note of its arrival."""
    return arrival.rsplit(" ", 3)[0]


def _open_for_writing(path: Path) -> bool:
    """Whether a program on this machine is writing the file. Only Linux tells, by refusing a lease to read it."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # A broken lease would otherwise end this process.
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def complete_files(workspace: Workspace, unattended: bool) -> list[Path]:
    """The inbox's files that nobody is writing, oldest first.

    Unattended, a file must have rested for `settle_seconds`. A person who starts a pass has just put theirs there, so
    then it is only watched for a moment.
    """
    stamps = {}
    for path in workspace.inbox.rglob("*"):
        hidden = any(map(is_hidden, path.relative_to(workspace.inbox).parts))
        # Unlike a Path's, these do not raise: one sender's closed folder must not stop the others' files.
        plain = os.path.isfile(path) and not os.path.islink(path)
        if plain and not hidden and not is_unfinished(path.name) and (stamp := _stamp(path)):
            stamps[path] = stamp
    rest, now = workspace.settings.inbox.settle_seconds, time.time()
    young = {path for path, (modified, _) in stamps.items() if abs(now - modified / 1e9) < rest}
    if young and not unattended:
        time.sleep(_WATCH_SECONDS)
        young = {path for path in young if _stamp(path) != stamps[path]}
    rested = [path for path in stamps if path not in young and not _open_for_writing(path)]
    return sorted(rested, key=lambda path: (stamps[path][0], path))


def profile_for(workspace: Workspace, path: Path) -> str | None:
    """The profile that a file's folder, or the nearest one above it, is tied to."""
    tied = {Path(folder): profile for folder, profile in workspace.settings.inbox.profiles.items()}
    return next((tied[folder] for folder in path.relative_to(workspace.inbox).parents if folder in tied), None)


def _as_its_clients(workspace: Workspace, path: Path, submission: Submission) -> Submission:
    """A folder that is named by a client's code is that client's. A venue's or an operator's files name others too."""
    with workspace.ledger.reading() as tx:
        known = clients_by_code(tx)
    folders = map(latin, path.relative_to(workspace.inbox).parts[:-1])
    if (client := next((known[name] for name in folders if name in known), None)) is None:
        return submission
    own_codes = frozenset(client.codes) if client.kind == "participant" else None
    return replace(submission, participants=own_codes, detail={**submission.detail, FOR_CLIENT: client.code})


def take_from_inbox(
    workspace: Workspace,
    path: Path,
    options: Callable[[str | None], ReadOptions],
    submission: Submission,
    wait: bool = False,
) -> int | None:
    """Take one file and move it to `processed` or `refused`. Returns none if another worker has it, or had it.

    With `wait`, that worker ends first, so that a later file, which may correct this one, does not overtake it.
    """
    with workspace.ledger.lock(f"inbox {path.relative_to(workspace.inbox).as_posix()!a}", wait=wait) as ours:
        if not ours or (stamp := _stamp(path)) is None:
            return None
        # The ledger knows the very file, in case a crash came between taking it and moving it.
        arrival = f"{path.relative_to(workspace.inbox).as_posix()!a} {stamp[0]} {stamp[1]} {path.stat().st_ctime_ns}"
        with workspace.ledger.reading() as tx:
            file_id = file_id_of_arrival(tx, arrival)
        if file_id is None:
            submission = _as_its_clients(workspace, path, submission)
            file_id = _take(workspace, path, options(profile_for(workspace, path)), submission, arrival)
        if _stamp(path) == stamp:
            _put_away(workspace, path, file_id, stamp)
        return file_id


def _take(workspace: Workspace, path: Path, options: ReadOptions, submission: Submission, arrival: str) -> int:
    """Take a file. A book that is tied to no profile gets the one that its firm has confirmed at the desk."""
    if options.profile is None and options.annex in (None, 1) and (workspace.root / "profiles" / "clients").is_dir():
        from remit_ua.pipeline.kept_profiles import Unconfirmed, for_inbox_file

        try:
            options = replace(options, profile=for_inbox_file(workspace, path, submission.participants))
        except Unconfirmed as unconfirmed:
            return set_aside(workspace, path, unconfirmed.text, submission, path.name, arrival)
    return take_file(workspace, path, options, submission, arrival=arrival)


def _put_away(workspace: Workspace, path: Path, file_id: int, stamp: tuple[int, int]) -> None:
    with workspace.ledger.reading() as tx:
        file = file_by_id(tx, file_id)
    name = os.fsdecode(os.fsencode(path.name)[-200:])
    target = workspace.root / ("refused" if file.refusal_en else "processed") / f"{file_id:06}-{name}"
    target.parent.mkdir(0o700, exist_ok=True)
    if file.refusal_en:
        target.with_name(f"{target.name}.txt").write_text(f"{file.refusal_en}\n{file.refusal_uk}\n", "utf-8")
    shutil.move(path, target)
    # A sender may have put a newer file under the same name at the last moment, and that one has not been taken.
    if _stamp(target) not in (stamp, None):
        shutil.move(target, path.with_name(target.name))
