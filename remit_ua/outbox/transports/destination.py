"""The few file operations that delivery is built from, and its faults."""

from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple, Protocol

from remit_ua.schemas.errors import DeliveryError


class Refused(DeliveryError):
    """The server is not the pinned one, or does not let us in. Trying again would not help."""


class FileFault(DeliveryError):
    """One file cannot be sent or fetched. The others still can."""


class Vanished(OSError):
    """A file that was written whole is not to be seen."""


class Entry(NamedTuple):
    """A file in the receipts folder."""

    name: str
    size: int
    modified: datetime


class Destination(Protocol):
    """A file system, local or remote. A fault is an OSError, or a DeliveryError where it is known to last."""

    def where(self, folder: str) -> str:
        """The folder as a message names it."""

    def names(self, folder: str) -> list[str]:
        """Everything in a folder."""

    def entries(self, folder: str) -> list[Entry]:
        """The plain files in a folder."""

    def size(self, path: str) -> int | None:
        """A file's size, or None if there is no such file."""

    def read(self, path: str, limit: int) -> bytes:
        """At most `limit` bytes from the start of a file."""

    def write(self, path: str, data: bytes) -> None:
        """Create a new file, whole and on the disk."""

    def upload(self, path: str, data: bytes, overwrite: bool, opened: Callable[[], None]) -> None:
        """Write a file, and ask nothing about it afterwards. `opened` is called before its first byte goes."""

    def rename(self, old: str, new: str) -> None:
        """Give a file another name, and fail if that is taken."""

    def remove(self, path: str) -> None:
        """Delete a file."""

    def close(self) -> None:
        """Drop the connection, if any. The next operation makes a new one."""
