"""An SFTP server as the destination."""

import errno
import socket
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import paramiko
from paramiko.sftp import CMD_CLOSE, CMD_EXTENDED

from remit_ua.outbox.transports.destination import Entry, Refused, Vanished
from remit_ua.outbox.transports.settings import DeliverySettings
from remit_ua.outbox.transports.ssh import Link

# This much is sent before the server's answers are awaited, and must pass within `timeout`.
_BLOCK = 512 * 1024
_FAILURE = "Failure"


class SftpDestination:
    """The operations of `Destination` on a server's paths."""

    def __init__(self, settings: DeliverySettings, root: Path) -> None:
        self._settings = settings
        self._root = root
        self._link: Link | None = None
        self._refusal: Refused | None = None

    def where(self, folder: str) -> str:
        return f"{self._settings.host}:{folder}"

    def names(self, folder: str) -> list[str]:
        with self._connected() as link:
            return link.sftp.listdir(folder)

    def entries(self, folder: str) -> list[Entry]:
        with self._connected() as link:
            return [
                Entry(item.filename, item.st_size or 0, datetime.fromtimestamp(item.st_mtime or 0, UTC))
                for item in link.sftp.listdir_attr(folder)
                if stat.S_IFMT(item.st_mode or 0) in (stat.S_IFREG, 0)
            ]

    def size(self, path: str) -> int | None:
        try:
            with self._connected() as link:
                return link.sftp.stat(path).st_size
        except FileNotFoundError:
            return None

    def read(self, path: str, limit: int) -> bytes:
        content = bytearray()
        with self._connected() as link, link.sftp.open(path, "rb") as file:
            while len(content) < limit and (block := file.read(min(_BLOCK, limit - len(content)))):
                content += block
        return bytes(content)

    def write(self, path: str, data: bytes) -> None:
        self.upload(path, data, overwrite=False, opened=lambda: None)
        size = self.size(path)
        if size is None:
            raise Vanished(errno.EAGAIN, "taken away")
        if size != len(data):
            raise OSError(errno.EREMOTE, "stored in part")

    def upload(self, path: str, data: bytes, overwrite: bool, opened: Callable[[], None]) -> None:
        with self._connected() as link, link.sftp.open(path, "w" if overwrite else "wx", bufsize=0) as file:
            opened()
            for start in range(0, len(data), _BLOCK):
                block = data[start : start + _BLOCK]
                with link.limit():
                    # paramiko drops the errors of pipelined writes, unless an ordinary write collects them.
                    file.set_pipelined(True)
                    file.write(block[:-1])
                    file.set_pipelined(False)
                    file.write(block[-1:])
            _sync(link.sftp, file)
            _close(link.sftp, file)

    def rename(self, old: str, new: str) -> None:
        with self._connected() as link:
            link.sftp.rename(old, new)  # Not posix_rename, which overwrites.

    def remove(self, path: str) -> None:
        with self._connected() as link:
            link.sftp.remove(path)

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
            self._link = None

    @contextmanager
    def _connected(self) -> Iterator[Link]:
        """The connection, with paramiko's many faults turned into OSError."""
        if self._refusal:  # Repeated failed logins get an address banned.
            raise self._refusal
        try:
            self._link = self._link or Link(self._settings, self._root)
            yield self._link
        except Refused as refusal:
            self._refusal = refusal
            raise
        except TimeoutError as error:
            raise TimeoutError(errno.ETIMEDOUT, "timed out") from error
        except socket.gaierror as error:
            raise ConnectionError(errno.EHOSTUNREACH, "unknown host") from error
        except UnicodeError as error:
            raise OSError(errno.EILSEQ, "a name is not valid") from error
        except (OSError, EOFError, paramiko.SSHException, paramiko.SFTPError) as error:
            if isinstance(error, OSError) and error.errno:
                raise
            if isinstance(error, OSError) and self._link and self._link.alive:
                raise OSError(errno.EREMOTE, str(error)) from error  # SFTP has one code for most faults.
            raise ConnectionResetError(errno.ECONNRESET, str(error)) from error


def _sync(sftp: paramiko.SFTPClient, file: paramiko.SFTPFile) -> None:
    """Have the file put on disk. Only OpenSSH offers that, and paramiko has no public call for it."""
    try:
        sftp._request(CMD_EXTENDED, "fsync@openssh.com", file.handle)  # type: ignore[attr-defined]
    except OSError as error:
        if isinstance(error, TimeoutError) or str(error) == _FAILURE:
            raise


def _close(sftp: paramiko.SFTPClient, file: paramiko.SFTPFile) -> None:
    """Close a file and hear the answer, which is a drop box's only word that it has it. paramiko ignores that."""
    paramiko.BufferedFile.close(file)
    sftp._request(CMD_CLOSE, file.handle)  # type: ignore[attr-defined]
