"""Files that were submitted on the page and are not in the ledger yet. They outlive a crash."""

import json
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from remit_ua.ledger.durable_files import new_file, replace_file, sync_folder
from remit_ua.ledger.files import file_by_id, file_id_of_arrival
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.files import Upload, hand_in, read_options
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.workspace import Workspace


class Kept(NamedTuple):
    """An upload on disk, with the rights that its sender had."""

    key: str
    sender: Viewer
    upload: Upload

    def drop(self) -> None:
        """Remove it, its note first."""
        self.upload.path.with_suffix(".json").unlink(missing_ok=True)
        self.upload.path.unlink(missing_ok=True)


def _folder(workspace: Workspace) -> Path:
    return workspace.root / "uploads"


def keep(
    workspace: Workspace,
    key: str,
    sender: Viewer,
    source: BinaryIO,
    name: str,
    annex: int | None,
    profile: str | None,
    whole: bool = False,
    client: str | None = None,
) -> Kept:
    """Put an upload on disk for good. Its note is named last, so a file that has one is whole."""
    folder = _folder(workspace)
    kept = Kept(key, sender, Upload(folder / key, name, annex, profile, whole, client))
    # An unknown profile is told now, since its sender may not wait for the outcome.
    read_options(workspace, kept.upload)
    codes = None if sender.participants is None else sorted(sender.participants)
    note = {"sender": [sender.actor, sender.role, codes], "file": kept.upload[1:]}
    folder.mkdir(exist_ok=True)
    try:
        with workspace.ledger.lock(f"keeping {key}"):
            with new_file(kept.upload.path) as target:
                shutil.copyfileobj(source, target)
            replace_file(kept.upload.path.with_suffix(".json"), json.dumps(note).encode())
        sync_folder(workspace.root)
    except OSError:
        kept.drop()
        raise
    return kept


def _noted(path: Path) -> Kept:
    note = json.loads(path.read_text("utf-8"))
    actor, role, codes = note["sender"]
    sender = Viewer(actor, role, None if codes is None else frozenset(codes))
    return Kept(path.stem, sender, Upload(path.with_suffix(""), *note["file"]))


def _waiting(workspace: Workspace) -> list[Kept]:
    found = []
    for path in _folder(workspace).glob("*.json"):
        with suppress(FileNotFoundError):  # Another desk has just taken it.
            found.append((path.stat().st_mtime_ns, _noted(path)))
    return [kept for _, kept in sorted(found, key=lambda pair: pair[0])]


def left_over(workspace: Workspace) -> list[Kept]:
    """What a desk kept and has not taken, oldest first. Parts of uploads that it never answered are removed."""
    for path in _folder(workspace).glob("*"):
        key = path.name.lstrip(".").partition(".")[0]
        with workspace.ledger.lock(f"keeping {key}", wait=False) as abandoned:
            if abandoned and not path.with_suffix(".json").exists():
                path.unlink(missing_ok=True)
    return _waiting(workspace)


def _arrival(key: str) -> str:
    return f"upload:{key}"


def find(workspace: Workspace, sender: Viewer, key: str) -> Kept | int:
    """A sender's own upload, whichever desk has it: as it waits, or as its number in the ledger."""
    for kept in _waiting(workspace):
        if kept.key == key and kept.sender.actor == sender.actor:
            return kept
    with workspace.ledger.reading() as tx:
        number = file_id_of_arrival(tx, _arrival(key))
        if number is None or file_by_id(tx, number).sender != sender.actor:
            raise NotFound
    return number


def take(workspace: Workspace, kept: Kept, progress: Callable[[float], None]) -> int:
    """Take it once, and return its number. After a fault of the ledger or the disk it stays for the next start."""
    arrival = _arrival(kept.key)
    with workspace.ledger.lock(f"upload {kept.key}"):
        with workspace.ledger.reading() as tx:
            number = file_id_of_arrival(tx, arrival)
        try:
            number = number or hand_in(workspace, kept.sender, kept.upload, progress, arrival)
        except InputError:
            kept.drop()
            raise
        kept.drop()
    return number
