"""Zip and gzip. Members are unpacked one at a time into a private folder, under names of our own."""

import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO

from remit_ua.mappers import limits
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

_LITTER = ("__MACOSX", "Thumbs.db", "desktop.ini")
_UTF8_NAME = 0x800


@dataclass
class Allowance:
    """What one file has unpacked to so far, with the archives inside it."""

    packed: int
    size: int = 0
    members: int = 0

    def spend(self, size: int, members: int = 0) -> None:
        """Count, and refuse what is past the limits."""
        self.size += size
        self.members += members
        limits.check_unpacked(self.size, self.packed)
        if self.members > limits.MAX_MEMBERS:
            what = Text("The number of files in the archive", "Кількість файлів в архіві")
            raise limits.exceeded(what, limits.MAX_MEMBERS)


def protected() -> InputError:
    """The refusal of an encrypted file."""
    return InputError(
        "The file is protected by a password: save a copy without one.",
        "Файл захищено паролем: збережіть копію без пароля.",
    )


@contextmanager
def unpacking() -> Iterator[None]:
    """Turn the faults of a broken archive into one sentence."""
    try:
        yield
    except NotImplementedError:
        raise InputError(
            "The archive is packed by a method that cannot be read: make an ordinary zip file.",
            "Архів стиснуто методом, який неможливо прочитати: створіть звичайний zip-файл.",
        ) from None
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeDecodeError):
        raise InputError("The file is cut short or damaged.", "Файл обрізаний або пошкоджений.") from None


def open_zip(path: Path) -> zipfile.ZipFile:
    """A zip file that needs no password."""
    with unpacking():
        archive = zipfile.ZipFile(path)
    if any(member.flag_bits & 1 for member in archive.infolist()):
        archive.close()
        raise protected()
    return archive


def members(path: Path, allowance: Allowance) -> Iterator[tuple[str, Path]]:
    """Each file of an archive, with its name. It lasts until the next is asked for."""
    with TemporaryDirectory(prefix="remit-ua-") as folder:
        target = Path(folder, "member")
        with path.open("rb") as file:
            gzipped = file.read(2) == b"\x1f\x8b"
        if gzipped:
            with unpacking(), gzip.open(path) as stream, target.open("wb") as copy:
                while data := stream.read(limits.MIB):
                    allowance.spend(len(data))
                    copy.write(data)
            yield "", target
            return
        with open_zip(path) as archive:
            # The library unpacks no more than a member declares, so the declared sizes can be relied on.
            allowance.spend(sum(member.file_size for member in archive.infolist()), len(archive.infolist()))
            for member in sorted(archive.infolist(), key=lambda member: _natural(_name(member))):
                parts = PurePosixPath(_name(member)).parts
                if member.is_dir() or any(
                    p in _LITTER or (p != ".." and p.startswith(("#", ".", "~$"))) for p in parts
                ):
                    continue
                with unpacking(), archive.open(member) as source:
                    _copy(source, target)
                yield _name(member), target


def _copy(source: IO[bytes], target: Path) -> None:
    with target.open("wb") as copy:
        while data := source.read(limits.MIB):
            copy.write(data)


def _name(member: zipfile.ZipInfo) -> str:
    if member.flag_bits & _UTF8_NAME:
        return member.filename
    # With no flag, a name is in UTF-8 from a Mac, and in the DOS code page from Windows.
    raw = member.filename.encode("cp437", "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp866")


def _natural(name: str) -> list[str]:
    """Orders `day2` before `day10`, so that a deal comes before its change."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
