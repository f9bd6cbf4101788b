"""Delivery that is safe to repeat: a file appears whole or not at all, and is never replaced.

A drop box allows no temporary file, so in the direct mode a cut upload is seen under its name until it is made whole.
"""

import errno
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Self, TypeVar

from remit_ua.outbox.transports.destination import Destination, Entry, FileFault, Refused, Vanished
from remit_ua.outbox.transports.folder import FolderDestination
from remit_ua.outbox.transports.settings import DeliverySettings
from remit_ua.outbox.transports.uploads import Uploads
from remit_ua.schemas.errors import DeliveryError
from remit_ua.schemas.text import Text

__all__ = ["Entry", "FileFault", "Refused", "Transport", "open_transport"]

T = TypeVar("T")

RECEIPT_LIMIT = 256 * 2**20
_LONGEST_PAUSE = 300
_PROBE = "probe"
_TRIAL = b"A trial of the connection. This is not a report.\n"
_LEFTOVER = re.compile(r"\.(.+)\.[0-9a-f]{16}\.part")
_UNFINISHED = (".part", ".filepart", ".tmp")
_LASTING = (FileNotFoundError, NotADirectoryError, IsADirectoryError, PermissionError)
_NO_FOLDER = Text("the folder does not exist or is not mounted", "теки не існує або її не змонтовано")
_FULL = Text("the disk is full", "на диску немає місця")
_CAUSES = {
    errno.ENOENT: _NO_FOLDER,
    errno.ENOTDIR: _NO_FOLDER,
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EAGAIN: Text("another program removed the temporary file", "інша програма видалила тимчасовий файл"),
    errno.EACCES: Text("permission is denied", "немає прав доступу"),
    errno.EROFS: Text("the disk is read-only", "диск доступний лише для читання"),
    errno.ECONNREFUSED: Text("the server is down or refuses connections", "сервер не працює або не приймає з'єднань"),
    errno.ECONNRESET: Text("the connection was cut", "з'єднання обірвалося"),
    errno.ETIMEDOUT: Text("the server did not answer in time", "сервер не відповів вчасно"),
    errno.EHOSTUNREACH: Text("the server cannot be found or reached", "сервер не знайдено, або він недосяжний"),
    errno.EREMOTE: Text(
        "the server refused the operation, and its disk may be full",
        "сервер відхилив операцію, можливо, на його диску немає місця",
    ),
}


class Transport:
    """Sends reports and fetches receipts. Any fault is a DeliveryError. For one thread."""

    def __init__(self, settings: DeliverySettings, destination: Destination) -> None:
        self._settings = settings
        self._destination = destination
        self._leftovers: dict[str, list[str]] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._destination.close()

    def put(self, name: str, data: bytes, uploads: Uploads | None = None) -> None:
        """Deliver a file. If the same bytes are already there under this name, that is success."""
        _require_plain(name)
        send = self._put_directly if self._settings.mode == "direct" else self._put_and_rename
        doing = Text(f"deliver {name} to", f"доставити {name} до")
        self._retry(partial(send, name, data, uploads or Uploads()), doing, self._settings.folder)

    def holds(self, name: str, data: bytes) -> bool | None:
        """Whether the destination's file of this name is this one, by its size if need be. None if it shows none."""
        doing = Text(f"look for {name} in", f"знайти {name} в")
        size, content = self._retry(lambda: self._look(name, len(data)), doing, self._settings.folder)
        return None if size is None else size == len(data) and content in (None, data)

    def receipts(self) -> list[Entry]:
        """The files in the receipts folder by name, but for hidden ones and those marked as unfinished."""
        folder = self._settings.receipts
        if folder is None:
            return []
        doing = Text("read receipts in", "прочитати квитанції в")
        found = self._retry(partial(self._destination.entries, folder), doing, folder)
        return sorted(entry for entry in found if _is_plain(entry.name) and not entry.name.endswith(_UNFINISHED))

    def fetch(self, name: str, limit: int = RECEIPT_LIMIT) -> bytes:
        """The content of a receipt."""
        _require_plain(name)
        folder = self._settings.receipts or ""
        doing = Text(f"fetch {name} from", f"отримати {name} з")
        return self._retry(lambda: self._fetch(f"{folder}/{name}", name, limit), doing, folder)

    def probe(self) -> datetime | None:
        """Show that the login works, the destination allows what the mode needs, and receipts can be listed.

        Returns the time that the destination gave the trial file, where it tells. The direct mode writes none, since
        a drop box would pass it on as a report.
        """
        trial = self._find_folder if self._settings.mode == "direct" else self._probe
        written = self._retry(trial, Text("write to", "записати до"), self._settings.folder)
        self.receipts()
        return written

    def _put_and_rename(self, name: str, data: bytes, uploads: Uploads) -> None:
        target = f"{self._settings.folder}/{name}"
        self._sweep(name)
        if any(self._is_there(target, old) for old in uploads.outdated):
            self._destination.remove(target)
        if self._arrived(target, name, data):
            return
        uploads.require_another_try(name)
        temporary = self._temporary(name)
        try:
            self._destination.write(temporary, data)
            uploads.announce()
            self._rename(temporary, target)
        except (ConnectionError, TimeoutError):
            raise
        except OSError as error:
            removed = self._discard(temporary)
            # Another pass may have delivered the same file meanwhile, or swept ours away to do so.
            if self._arrived(target, name, data):
                return
            if isinstance(error, Vanished) or not removed:
                uploads.count_one()
            raise

    def _rename(self, old: str, new: str) -> None:
        try:
            self._destination.rename(old, new)
        except FileNotFoundError as error:  # It is not the folder that is missing, so this may pass.
            raise Vanished(errno.EAGAIN, "swept away") from error

    def _put_directly(self, name: str, data: bytes, uploads: Uploads) -> None:
        """Write under the final name. The server's answer to the closing of the file is the proof of delivery."""
        size, content = self._look(name, max(map(len, (data, *uploads.outdated))))
        whole_but_unreadable = content is None and size == len(data) and uploads.in_doubt > 0
        if content == data or whole_but_unreadable:
            return
        if content is None:
            ours = uploads.sent_before or size == 0
        else:
            ours = any(sent.startswith(content) for sent in (data, *uploads.outdated))
        if size is not None and not ours:
            raise self._other_file(name)
        uploads.require_another_try(name)
        self._destination.upload(f"{self._settings.folder}/{name}", data, ours, uploads.count_one)

    def _look(self, name: str, expected_size: int) -> tuple[int | None, bytes | None]:
        """The size and the content of a delivered file, as far as the destination shows them."""
        target = f"{self._settings.folder}/{name}"
        size = content = None
        with suppress(PermissionError, FileNotFoundError):
            size = self._destination.size(target)
            if size is not None:
                content = self._destination.read(target, expected_size + 1)
        return size, content

    def _is_there(self, target: str, data: bytes) -> bool:
        return self._destination.size(target) == len(data) and self._destination.read(target, len(data) + 1) == data

    def _arrived(self, target: str, name: str, data: bytes) -> bool:
        if self._destination.size(target) is None:
            return False
        if self._is_there(target, data):
            return True
        raise self._other_file(name)

    def _other_file(self, name: str) -> FileFault:
        where = self._destination.where(self._settings.folder)
        return FileFault(
            f"A different file named {name} is already in {where} and was not replaced: find out who put it there.",
            f"У {where} вже є інший файл з назвою {name}, і його не замінено: з'ясуйте, хто його туди поклав.",
        )

    def _fetch(self, path: str, name: str, limit: int) -> bytes:
        try:
            too_large = (self._destination.size(path) or 0) > limit
            content = b"" if too_large else self._destination.read(path, limit + 1)
        except _LASTING:
            raise FileFault(
                f"The receipt {name} is gone or cannot be read.", f"Квитанція {name} зникла або недоступна для читання."
            ) from None
        if too_large or len(content) > limit:
            raise FileFault(
                f"The receipt {name} is larger than {limit} bytes and was not read.",
                f"Квитанція {name} більша за {limit} байтів, тому її не прочитано.",
            )
        return content

    def _find_folder(self) -> None:
        with suppress(PermissionError):  # A drop box may show nothing at all.
            if self._destination.size(self._settings.folder) is None:
                raise FileNotFoundError(errno.ENOENT, "no folder")

    def _probe(self) -> datetime | None:
        self._sweep(_PROBE)
        first, second = self._temporary(_PROBE), self._temporary(_PROBE)
        try:
            self._destination.write(first, _TRIAL)
            self._rename(first, second)
            if not self._is_there(second, _TRIAL):
                raise Vanished(errno.EAGAIN, "taken away")
            with suppress(PermissionError):  # A drop box may not be listed.
                times = {entry.name: entry.modified for entry in self._destination.entries(self._settings.folder)}
                return times.get(second.rpartition("/")[2])
            return None
        except (PermissionError, Vanished) as error:
            if self._settings.method != "sftp":
                raise
            raise _needs_direct_mode(self._destination.where(self._settings.folder), error) from error
        finally:
            self._discard(first)
            self._discard(second)

    def _temporary(self, name: str) -> str:
        # Each attempt has a name of its own, so that one pass never renames what another has half written.
        return f"{self._settings.folder}/.{name}.{secrets.token_hex(8)}.part"

    def _sweep(self, name: str) -> None:
        """Delete what earlier, cut uploads of this file left behind."""
        folder = self._settings.folder
        if self._leftovers is None:
            leftovers: dict[str, list[str]] = {}
            with suppress(PermissionError):  # A drop box may not be listed.
                for match in filter(None, map(_LEFTOVER.fullmatch, self._destination.names(folder))):
                    leftovers.setdefault(match[1], []).append(match[0])
            self._leftovers = leftovers
        for leftover in self._leftovers.pop(name, []):
            self._discard(f"{folder}/{leftover}")

    def _discard(self, path: str) -> bool:
        """Delete a temporary file. Returns false if it is seen to stay."""
        with suppress(OSError):
            self._destination.remove(path)
            return True
        with suppress(OSError):
            return self._destination.size(path) is None
        return True

    def _retry(self, work: Callable[[], T], doing: Text, folder: str) -> T:
        attempt = 1
        while True:
            try:
                return work()
            except OSError as error:
                self._destination.close()
                self._leftovers = None
                if attempt == self._settings.attempts or isinstance(error, _LASTING):
                    plain = error.strerror or str(error)
                    cause, where = _CAUSES.get(error.errno or 0, Text(plain, plain)), self._destination.where(folder)
                    raise DeliveryError(
                        f"Could not {doing.en} {where}: {cause.en}.", f"Не вдалося {doing.uk} {where}: {cause.uk}."
                    ) from error
            time.sleep(min(self._settings.backoff * 2 ** (attempt - 1), _LONGEST_PAUSE))
            attempt += 1


def open_transport(settings: DeliverySettings, root: Path) -> Transport:
    """The transport of a workspace, to be used in `with`. It connects when it is first needed."""
    if settings.method != "sftp":
        return Transport(settings, FolderDestination(root))
    from remit_ua.outbox.transports.sftp import SftpDestination

    return Transport(settings, SftpDestination(settings, root))


def _is_plain(name: str) -> bool:
    return bool(name) and name.isprintable() and not name.startswith(".") and not {"/", "\\"} & set(name)


def _require_plain(name: str) -> None:
    if not _is_plain(name):
        raise FileFault(f"{name!r} is not a plain file name.", f"{name!r} не є простою назвою файлу.")


def _needs_direct_mode(where: str, error: OSError) -> DeliveryError:
    if isinstance(error, Vanished):
        return DeliveryError(
            f'Files in {where} are taken away as they close, so this server needs [delivery] mode = "direct".',
            f'Файли в {where} забирають одразу після запису, тож цьому серверу потрібен [delivery] mode = "direct".',
        )
    return DeliveryError(
        f"In {where} permission is denied to write, rename or read a temporary file. If the folder is upload-only or "
        'allows only certain endings, this server needs [delivery] mode = "direct".',
        f"У {where} немає прав доступу, щоб записати, перейменувати чи прочитати тимчасовий файл. Якщо тека лише для "
        'вивантаження або приймає тільки певні розширення, цьому серверу потрібен [delivery] mode = "direct".',
    )
