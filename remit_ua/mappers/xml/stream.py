"""An XML file as a stream of small finished elements, with no DTD, entities or network."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from lxml import etree

from remit_ua.mappers.limits import MAX_CELL, MAX_DEPTH, MIB, exceeded
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

Element = etree._Element

BLOCK = MIB // 4
MAX_RECORD_BYTES = 32 * MIB
MAX_RECORD_MARKUP = 1_000_000
"""Tags and attributes of one record or time series, which is held in memory whole: a year of quarter-hours fits."""

SAFE: dict[str, Any] = {"resolve_entities": False, "load_dtd": False, "no_network": True}


def local(element: Element) -> str:
    """An element's name without its namespace."""
    return element.tag.rpartition("}")[2]


@dataclass(frozen=True)
class XmlFile:
    """A file whose root element is known, and which has no DOCTYPE."""

    path: Path
    namespace: str
    root: str

    @classmethod
    def open(cls, path: Path) -> "XmlFile":
        """Read a file as far as its root element."""
        prolog = _Prolog()
        parser = etree.XMLParser(target=prolog, **SAFE)  # type: ignore[arg-type]
        with reading(path) as file:
            try:
                while block := file.read(4096):
                    feed(parser, block)
                    if file.tell() > MIB:
                        raise exceeded(Text("What stands before the XML's root, in MiB,", "Пролог XML у МіБ"), 1)
                # The end of the file would pass for the end of a root tag that is cut short.
                prolog.stops = False
                _finish(parser)
            except _RootFound:
                pass
        namespace, _, root = prolog.tag.rpartition("}")
        return cls(path, namespace.removeprefix("{"), root)

    def tag(self, name: str) -> str:
        """A name in the file's namespace."""
        return f"{{{self.namespace}}}{name}" if self.namespace else name

    def elements(
        self, lists: Collection[str] = (), progress: Callable[[float], None] | None = None
    ) -> Iterator[Element]:
        """Each finished child of the root, and in place of a child named in `lists`, its own. None is kept."""
        opened = {self.tag(name) for name in lists}
        parser: Any = etree.XMLPullParser(
            ("start",), tag=self.tag(self.root), remove_blank_text=True, remove_comments=True, remove_pis=True, **SAFE
        )
        root: Any = None
        size = markup = 0
        with reading(self.path) as file:
            total = self.path.stat().st_size
            while block := file.read(BLOCK):
                feed(parser, block)
                for _, element in parser.read_events():
                    root = element if root is None else root
                size, markup = size + len(block), markup + block.count(b"<") + block.count(b"=")
                for element in () if root is None else _drain(root, opened, 1, finished=False):
                    size = markup = 0
                    yield element
                if size > MAX_RECORD_BYTES:
                    what = Text("The size of one record or series in MiB", "Розмір одного запису чи ряду в МіБ")
                    raise exceeded(what, MAX_RECORD_BYTES // MIB)
                if markup > MAX_RECORD_MARKUP:
                    what = Text("The number of tags in one record or series", "Кількість тегів в одному записі чи ряді")
                    raise exceeded(what, MAX_RECORD_MARKUP)
                if progress:
                    progress(file.tell() / total)
            yield from _drain(_finish(parser), opened, 1, finished=True)


def descend(element: Element) -> Iterator[Element]:
    """An element and all that it holds, each checked against the limits."""
    stack = [(element, sum(1 for _ in element.iterancestors()) + 1)]
    while stack:
        node, depth = stack.pop()
        if depth > MAX_DEPTH:
            raise _too_deep(node.sourceline)
        if len(node.text or "") > MAX_CELL or len(node.tail or "") > MAX_CELL:
            raise too_long(node.sourceline)
        yield node
        if len(node):
            stack.extend((child, depth + 1) for child in reversed(node))


def too_long(line: object) -> InputError:
    """The refusal of an overlong text."""
    return exceeded(Text(f"The length of the text at line {line}", f"Довжина тексту в рядку {line}"), MAX_CELL)


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """Open a file, and word whatever goes wrong while it is parsed."""
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(
            f"The file cannot be read: {error.strerror}.", f"Не вдається прочитати файл: {error.strerror}."
        ) from None
    except etree.XMLSyntaxError as error:
        line, cause = max(error.lineno or 1, 1), re.sub(r",? line \d+, column \d+$", "", error.msg or "")
        if "depth" in cause:
            raise _too_deep(line) from None
        if "XML_PARSE_HUGE" in cause:
            raise too_long(line) from None
        cause = " ".join(cause.split()).rstrip(" .!")
        raise InputError(
            f"The XML is broken at line {line}: {cause}.", f"XML пошкоджено в рядку {line}: {cause}."
        ) from None


def feed(parser: Any, block: bytes) -> None:
    """Parse some more. lxml itself passes over an undeclared entity or prefix, and may drop what it has read."""
    parser.feed(block)
    for error in parser.feed_error_log:
        if error.level >= etree.ErrorLevels.ERROR and error.domain != etree.ErrorDomains.SCHEMASV:
            raise etree.XMLSyntaxError(error.message, error.type, error.line, error.column)  # type: ignore[call-arg]


def _finish(parser: Any) -> Element:
    try:
        return parser.close()
    except etree.XMLSyntaxError as error:
        if error.code == etree.ErrorTypes.ERR_DOCUMENT_END or "EntityRef" in error.msg:  # type: ignore[attr-defined]
            raise
        line = max(error.lineno or 1, 1)
        raise InputError(
            f"The XML breaks off at line {line}, before its end: the file is incomplete.",
            f"XML обривається в рядку {line}: файл неповний.",
        ) from None


def _drain(parent: Element, opened: Collection[str], depth: int, *, finished: bool) -> Iterator[Element]:
    if depth >= MAX_DEPTH:
        raise _too_deep(parent.sourceline)
    # The parser may still be inside the last child.
    count = len(parent) if finished else max(len(parent) - 1, 0)
    for index, child in enumerate(parent):
        if child.tag in opened:
            yield from _drain(child, opened, depth + 1, finished=index < count)
        elif index < count:
            yield child
    del parent[:count]


def _too_deep(line: object) -> InputError:
    return exceeded(Text(f"The XML's nesting at line {line}", f"Вкладеність XML у рядку {line}"), MAX_DEPTH)


class _RootFound(Exception):
    pass


class _Prolog:
    """A parser's target that stops it at the root element, or at a DOCTYPE before any of that is read."""

    tag = ""
    stops = True

    def doctype(self, *_: object) -> None:
        raise InputError(
            "The XML has a DOCTYPE, which no report needs and which is unsafe to read: remove it.",
            "XML містить DOCTYPE, який звітам не потрібен і який небезпечно читати: вилучіть його.",
        )

    def start(self, tag: str, *_: object) -> None:
        self.tag = self.tag or tag
        if self.stops:
            raise _RootFound

    def close(self) -> None:
        pass
