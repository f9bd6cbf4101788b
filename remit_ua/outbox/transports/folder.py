"""A local or mounted folder as the destination."""

import os
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from remit_ua.ledger.durable_files import new_file, rename_without_overwriting, sync_folder_if_possible
from remit_ua.outbox.transports.destination import Entry


class FolderDestination:
    """The operations of `Destination` on paths relative to the workspace."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def where(self, folder: str) -> str:
        return str(self._root / folder)

    def names(self, folder: str) -> list[str]:
        return os.listdir(self._root / folder)

    def entries(self, folder: str) -> list[Entry]:
        found = []
        for item in list(os.scandir(self._root / folder)):
            with suppress(FileNotFoundError):  # Taken away since the listing.
                if item.is_file(follow_symlinks=False):
                    facts = item.stat()
                    found.append(Entry(item.name, facts.st_size, datetime.fromtimestamp(facts.st_mtime, UTC)))
        return found

    def size(self, path: str) -> int | None:
        try:
            return (self._root / path).lstat().st_size
        except FileNotFoundError:
            return None

    def read(self, path: str, limit: int) -> bytes:
        with (self._root / path).open("rb") as file:
            return file.read(limit)

    def write(self, path: str, data: bytes) -> None:
        with new_file(self._root / path) as file:
            file.write(data)

    def upload(self, path: str, data: bytes, overwrite: bool, opened: Callable[[], None]) -> None:
        target = self._root / path
        with target.open("wb" if overwrite else "xb") as file:
            opened()
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        sync_folder_if_possible(target.parent)

    def rename(self, old: str, new: str) -> None:
        target = self._root / new
        rename_without_overwriting(self._root / old, target)
        sync_folder_if_possible(target.parent)

    def remove(self, path: str) -> None:
        (self._root / path).unlink()

    def close(self) -> None:
        pass
