"""Copies of the files that were only checked, so that submitting one needs no second upload. They last a day."""

import hashlib
import json
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from remit_ua.ledger.durable_files import replace_file, replacing
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.files import Upload
from remit_ua.workspace.workspace import Workspace

_KEPT_SECONDS = 24 * 3600
_MOST_EACH = 5


def _folder(workspace: Workspace, sender: Viewer) -> Path:
    return workspace.root / "checked" / hashlib.sha256(sender.actor.encode()).hexdigest()[:32]


def keep(workspace: Workspace, sender: Viewer, key: str, source: BinaryIO, said: Upload) -> Upload:
    """Put a copy on disk with what was `said` of it, in the place of the sender's oldest."""
    path = _folder(workspace, sender) / key
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as target:
        shutil.copyfileobj(source, target)
    replace_file(path.with_suffix(".json"), json.dumps(said[1:]).encode())
    with suppress(FileNotFoundError):  # Another request is clearing the same folder.
        for note in sorted(path.parent.glob("*.json"), key=lambda note: note.stat().st_mtime_ns)[:-_MOST_EACH]:
            drop(Upload(note.with_suffix(""), ""))
    drop_old(workspace)
    return said._replace(path=path)


def find(workspace: Workspace, sender: Viewer, key: str) -> Upload:
    """A sender's own checked file."""
    if not re.fullmatch(r"[\w-]{1,100}", key, re.ASCII):
        raise NotFound
    path = _folder(workspace, sender) / key
    try:
        return Upload(path, *json.loads(path.with_suffix(".json").read_text("utf-8")))
    except FileNotFoundError:
        raise NotFound from None


def drop(upload: Upload) -> None:
    """Remove a copy, its note first."""
    upload.path.with_suffix(".json").unlink(missing_ok=True)
    upload.path.unlink(missing_ok=True)


def drop_old(workspace: Workspace) -> None:
    """Remove everybody's copies that have had their day."""
    for path in workspace.root.glob("checked/*/*"):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
                drop(Upload(path.with_suffix(""), ""))
                path.unlink()
