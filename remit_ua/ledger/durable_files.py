"""Writing a file so that, after a crash or a power cut, it is there whole or not at all."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_UNSUPPORTED = {errno.EPERM, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}


@contextmanager
def new_file(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """Create a file that must not exist yet. Its bytes are on the disk when the block ends."""
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """An unused, hidden name in a folder. Whatever still has that name when the block ends is removed."""
    draft = folder / f".{secrets.token_hex(16)}.part"
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """Write a draft that takes the place of `path` when the block ends. After an error, `path` is as it was."""
    with draft_in(path.parent) as draft:
        with new_file(draft, mode) as file:
            yield file
        draft.replace(path)
    sync_folder_if_possible(path.parent)


def replace_file(path: Path, content: bytes) -> None:
    """Give a file this content in one step, whether or not it exists."""
    with replacing(path) as file:
        file.write(content)


def rename_without_overwriting(source: Path, target: Path) -> None:
    """Rename a file, or fail if the new name is taken."""
    try:
        os.link(source, target)  # Unlike a rename, this fails if the name is taken.
    except OSError as error:
        if error.errno not in _UNSUPPORTED or os.path.lexists(target):
            raise
        source.rename(target)  # Some shares have no hard links.
    source.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Make a rename in this folder outlive a power cut."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def sync_folder_if_possible(folder: Path) -> None:
    """As `sync_folder`, for a folder that may be write-only or on a share, where it cannot be synced at all."""
    try:
        sync_folder(folder)
    except OSError as error:
        if error.errno not in {*_UNSUPPORTED, errno.EACCES}:
            raise
