"""A local or mounted folder as the destination."""

import errno
import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from remit_ua.outbox.transports.store import Entry

_NO_LINKS = {errno.EPERM, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}


class FolderStore:
    """The operations of `Store` on paths relative to the workspace."""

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
        with (self._root / path).open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())

    def rename(self, old: str, new: str) -> None:
        source, target = self._root / old, self._root / new
        try:
            os.link(source, target)  # Unlike a rename, this fails if the name is taken.
        except OSError as error:
            if error.errno not in _NO_LINKS or os.path.lexists(target):
                raise
            source.rename(target)  # Some shares have no hard links.
        source.unlink(missing_ok=True)
        _sync(target.parent)

    def remove(self, path: str) -> None:
        (self._root / path).unlink()

    def close(self) -> None:
        pass


def _sync(folder: Path) -> None:
    try:
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
    except OSError as error:
        # Windows, some shares and write-only folders cannot sync a folder at all.
        if error.errno not in {*_NO_LINKS, errno.EACCES}:
            raise
