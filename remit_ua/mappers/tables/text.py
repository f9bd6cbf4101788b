"""A text file in any of the encodings that people save, as blocks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from remit_ua.mappers import limits
from remit_ua.mappers.tables.sheet import UnknownLayoutError
from remit_ua.schemas.errors import InputError

BLOCK = 16 * limits.MIB
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_STRANGE = re.compile(
    r"[ЂЃѓЉЊЌЋЏђљњќћџЎўЈјЅѕ¤¦¬\ufffd]|\b[а-я][А-Я]{2,}|[a-zA-Z][бгджзийлпфцчшщъыьэюя]|[а-яї][°±µ¶§][а-яА-Я]"
)
"""How other code pages look as Windows-1251: DOS's, KOI8's swapped case, accented Latin letters, East Asian pairs."""


def _marked(head: bytes) -> tuple[str | None, int]:
    """The encoding that a file's first bytes show, and the length of its mark."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, len(mark)
    # With no mark, UTF-16 shows in every other byte being that of the Latin or the Cyrillic page.
    for encoding, high in (("utf-16-le", head[1:512:2]), ("utf-16-be", head[0:512:2])):
        if len(high) > 1 and high.count(0) + high.count(4) > 0.8 * len(high):
            return encoding, 0
    return None, 0


def opening(head: bytes) -> str:
    """A file's first characters, enough to tell its format. A binary file is refused."""
    encoding, skip = _marked(head)
    text = head[skip:].decode(encoding or "utf-8", "replace")
    if head.startswith(b"%PDF") or len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) * 100 > len(text):
        raise UnknownLayoutError(
            "The file is not a table or a document that can be read: hand in xlsx, xls, ods, CSV, JSON, Parquet "
            "or XML.",
            "Файл не є таблицею чи документом, які можна прочитати: потрібен xlsx, xls, ods, CSV, JSON, Parquet "
            "або XML.",
        )
    return text.lstrip()


def blocks(path: Path, encoding: str | None = None, progress: Callable[[float], None] | None = None) -> Iterator[bytes]:
    """A file's text. Each block ends with a line's end, and every line's end is a line feed."""
    size, rest = path.stat().st_size, b""
    with path.open("rb") as file:
        marked, skip = _marked(file.read(512))
        file.seek(skip)
        encoding = marked or encoding
        wide = encoding is not None and codecs.lookup(encoding).name.startswith(("utf-16", "utf-32"))
        decoder = codecs.getincrementaldecoder(encoding)() if encoding and wide else None
        recode = _Recoder("utf-8" if wide else encoding)
        while data := file.read(BLOCK):
            last = file.tell() >= size
            if decoder:
                try:
                    data = decoder.decode(data, last).encode()
                except UnicodeError:
                    raise InputError(
                        "The file is cut short or damaged: it is not valid UTF-16 throughout.",
                        "Файл обрізаний або пошкоджений: не весь його текст є коректним UTF-16.",
                    ) from None
            data, rest = _whole_lines(rest + data, last)
            if len(rest) > limits.MAX_LINE and not data.strip() and not rest.lstrip().startswith((b"[", b"{")):
                raise limits.line_too_long()
            limits.check_size(len(rest), limits.MAX_LOADED)
            if data:
                yield recode(data)
            if progress:
                progress(file.tell() / size)
            if last:
                return


def _whole_lines(data: bytes, last: bool) -> tuple[bytes, bytes]:
    # A carriage return at the very end may be half of a pair, so it waits for the next block.
    cut = len(data) if last else max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
    data, rest = data[:cut], data[cut:]
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if last and not data.endswith(b"\n"):
        data = data.removesuffix(b"\x1a") + b"\n"
    return data, rest


class _Recoder:
    """Settles between UTF-8 and Windows-1251 at the first block that is not plain ASCII, and holds the file to it."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding and codecs.lookup(encoding).name.removesuffix("-sig")
        self.line = 1

    def __call__(self, data: bytes) -> bytes:
        if not data.isascii():
            self.encoding = self.encoding or detect(data, self.line)
            try:
                text = data.decode(self.encoding)
            except UnicodeDecodeError as error:
                line, name = self.line + data.count(b"\n", 0, error.start), self.encoding.upper()
                raise InputError(
                    f"Line {line} is not in the encoding of the rest of the file ({name}): save the file as UTF-8.",
                    f"Кодування рядка {line} інше, ніж у решти файлу ({name}): збережіть файл у UTF-8.",
                ) from None
            data = data if self.encoding == "utf-8" else text.encode()
        self.line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
        return data


def detect(data: bytes, line: int) -> str:
    """UTF-8 or Windows-1251, for text that starts at this line. What looks like another code page is refused."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        start = error.start
    else:
        return "utf-8"
    # Three Cyrillic letters of UTF-8 in a row are no accident: such a file is damaged or mixed, not Windows-1251.
    if re.search(rb"(?:[\xd0\xd1][\x80-\xbf]){3}", data):
        return "utf-8"
    text = data[max(0, start - 20) : start + 200_000].decode("cp1251", "replace")
    words = len(re.findall(r"[А-ЯІЇЄҐа-яіїєґ][а-яіїєґ]{2,}|[А-ЯІЇЄҐ]{3,}", text))
    strange = len(_STRANGE.findall(text))
    if strange * 4 > words:
        line += data.count(b"\n", 0, start)
        raise InputError(
            f"Line {line} is in neither UTF-8, UTF-16 nor Windows-1251: save the file as UTF-8, or name its encoding "
            "in a profile.",
            f"Кодування рядка {line} — не UTF-8, не UTF-16 і не Windows-1251: збережіть файл у UTF-8 або вкажіть "
            "кодування у профілі.",
        )
    return "cp1251"
