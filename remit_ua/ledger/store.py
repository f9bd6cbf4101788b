"""Immutable files, each named by the SHA-256 of its plain bytes. Reports and source files are kept compressed."""

import hashlib
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import BinaryIO, Literal, cast

import pyarrow as pa

from remit_ua.ledger.durable_files import draft_in, new_file, sync_folder
from remit_ua.schemas.errors import SettingsError

Shelf = Literal["sources", "batches", "packages", "signatures", "receipts"]

CHUNK = 2**20
_COMPRESSED_SHELVES = ("sources", "packages")
_DISK_BLOCK = 4096
"""A file no larger than this would take no less room compressed."""


def sha256_of(blob: str) -> str:
    """The digest that a stored file's name states."""
    return Path(blob).stem


class Store:
    """A folder of them. A file is known by its blob: its path inside that folder, less the `.zst` if it has one."""

    def __init__(self, root: Path) -> None:
        self.root = root

    @property
    def scratch(self) -> Path:
        """Where files are written before they have their name. Nothing here is needed once its writer has ended."""
        (self.root / "scratch").mkdir(parents=True, exist_ok=True)
        return self.root / "scratch"

    def path(self, blob: str) -> Path:
        """Where a stored file lies. A batch is never compressed; any other is read through `read` or `plain`."""
        compressed = self._compressed_path(blob)
        return compressed if compressed.exists() else self.root / blob

    def _compressed_path(self, blob: str) -> Path:
        # With two endings it cannot be the name of a plain file, which has one at most.
        return self.root / f"{blob}{'' if Path(blob).suffix else '.bin'}.zst"

    def put(self, shelf: Shelf, chunks: Iterable[bytes], suffix: str) -> str:
        """Store bytes durably. Storing the same again changes nothing, or puts a damaged file right."""
        rest = iter(chunks)
        first = next(rest, b"")
        codec = pa.Codec("zstd", 1) if shelf in _COMPRESSED_SHELVES and len(first) > _DISK_BLOCK else None
        digest = hashlib.sha256()
        with draft_in(self.scratch) as draft:
            with new_file(draft) as target:
                for chunk in chain([first], rest):
                    digest.update(chunk)
                    # Frames that follow one another are one zstd file.
                    target.write(codec.compress(chunk) if codec else chunk)
            name = digest.hexdigest()
            blob = f"{shelf}/{name[:2]}/{name}{suffix if re.fullmatch(r'[.][a-z0-9]{1,8}', suffix) else ''}"
            self._put_in_place(draft, self._compressed_path(blob) if codec else self.root / blob)
        return blob

    def _put_in_place(self, draft: Path, path: Path) -> None:
        folder = path.parent
        if not folder.exists():
            folder.mkdir(parents=True, exist_ok=True)
            sync_folder(folder.parent)
            sync_folder(self.root)
        draft.replace(path)
        sync_folder(folder)

    @contextmanager
    def _opened(self, blob: str) -> Iterator[BinaryIO]:
        """The plain bytes as a stream."""
        path = self.path(blob)
        with path.open("rb") as file:
            if path == self.root / blob:
                yield file
                return
            try:
                yield cast(BinaryIO, pa.CompressedInputStream(file, "zstd"))
            except OSError as error:
                if error.errno is None:  # The fault is zstd's, not the system's.
                    raise _Changed(blob) from None
                raise

    def read(self, blob: str) -> bytes:
        """A stored file's bytes, refused if they are not the ones that were stored."""
        with self._opened(blob) as stream:
            from_disk = stream.read()
        if hashlib.sha256(from_disk).hexdigest() != sha256_of(blob):
            raise _Changed(blob)
        return from_disk

    def is_intact(self, blob: str) -> bool:
        """Whether a file still holds the bytes that its name states. Raises `OSError` if it cannot be read."""
        digest = hashlib.sha256()
        try:
            with self._opened(blob) as stream:
                while chunk := stream.read(CHUNK):
                    digest.update(chunk)
        except _Changed:
            return False
        return digest.hexdigest() == sha256_of(blob)

    @contextmanager
    def plain(self, blob: str) -> Iterator[Path]:
        """A path with the plain bytes, until the block ends."""
        if (path := self.path(blob)) == self.root / blob:
            yield path
            return
        with draft_in(self.scratch) as draft:
            with self._opened(blob) as stream, draft.open("xb") as copy:
                shutil.copyfileobj(stream, copy, CHUNK)
            yield draft


class _Changed(SettingsError):
    def __init__(self, blob: str) -> None:
        super().__init__(
            f"The stored file {blob} has been changed. Run verify, and restore it from a backup.",
            f"Збережений файл {blob} змінено. Виконайте verify і відновіть його з резервної копії.",
        )
