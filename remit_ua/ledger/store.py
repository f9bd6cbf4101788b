"""Immutable files, each named by the SHA-256 of its bytes."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from remit_ua.ledger.durable_files import (
    draft_in,
    new_file,
    sync_folder,
)
from remit_ua.schemas.errors import SettingsError

Shelf = Literal["sources", "batches", "packages", "signatures", "receipts"]


def sha256_of(blob: str) -> str:
    """The digest that a stored file's name states."""
    return Path(blob).stem


class Store:
    """A folder of them. A file is known by its path inside that folder: its blob."""

    def __init__(self, root: Path) -> None:
        self.root = root

    @property
    def scratch(self) -> Path:
        """Where files are written before they have their name. Nothing here is needed once its writer has ended."""
        (self.root / "scratch").mkdir(parents=True, exist_ok=True)
        return self.root / "scratch"

    def path(self, blob: str) -> Path:
        """Where a stored file lies."""
        return self.root / blob

    def put(self, shelf: Shelf, chunks: Iterable[bytes], suffix: str) -> str:
        """Store bytes durably. Storing the same again changes nothing."""
        digest = hashlib.sha256()
        with draft_in(self.scratch) as draft:
            with new_file(draft) as target:
                for chunk in chunks:
                    digest.update(chunk)
                    target.write(chunk)
            name = digest.hexdigest()
            blob = f"{shelf}/{name[:2]}/{name}{suffix if re.fullmatch(r'[.][a-z0-9]{1,8}', suffix) else ''}"
            folder = self.path(blob).parent
            if not folder.exists():
                folder.mkdir(parents=True, exist_ok=True)
                sync_folder(folder.parent)
                sync_folder(self.root)
            draft.replace(self.path(blob))
            sync_folder(folder)
        return blob

    def read(self, blob: str) -> bytes:
        """A stored file's bytes, refused if they are not the ones that were stored."""
        from_disk = self.path(blob).read_bytes()
        if hashlib.sha256(from_disk).hexdigest() != sha256_of(blob):
            raise SettingsError(
                f"The stored file {blob} has been changed. Run verify, and restore it from a backup.",
                f"Збережений файл {blob} змінено. Виконайте verify і відновіть його з резервної копії.",
            )
        return from_disk
