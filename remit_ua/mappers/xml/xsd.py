"""An XML file against the publisher's own schema."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lxml import etree

from remit_ua.mappers.xml.stream import BLOCK, SAFE, XmlFile, feed, reading
from remit_ua.mappers.xml.xsd11 import Schema11, UnusableSchema, compile_schema
from remit_ua.schemas.errors import InputError, SettingsError


class _Nothing:
    """A parser's target that builds no tree."""

    def close(self) -> None:
        pass


def validate_against(path: Path, xsds: Sequence[Path]) -> None:
    """Refuse a file that breaks the XSD of its namespace. A file for which none is supplied passes."""
    xsd = _pick(XmlFile.open(path).namespace, xsds)
    if xsd is None:
        return
    if isinstance(xsd[1], Schema11):
        if fault := xsd[1].first_fault(_whole(path)):
            raise _invalid(xsd[0], fault.line or 1, fault.cause)
        return
    parser: Any = etree.XMLParser(target=_Nothing(), schema=xsd[1], **SAFE)  # type: ignore[arg-type]
    line = 1
    with reading(path) as file:
        # A stream's validator tells no line and does not raise, so it is fed a line at a time and its log is watched.
        while piece := file.readline(BLOCK):
            feed(parser, piece)
            _check(parser, xsd[0], line)
            line += piece.endswith(b"\n")
        parser.close()
        _check(parser, xsd[0], line)


def _check(parser: Any, xsd: Path, line: int) -> None:
    for error in parser.feed_error_log:
        if error.domain == etree.ErrorDomains.SCHEMASV:
            raise _invalid(xsd, line, error.message)


def _invalid(xsd: Path, line: int, message: str) -> InputError:
    cause = re.sub(r"\{urn:[^}]*\}|\{http[^}]*\}", "", message)[:300].rstrip(". \n")
    return InputError(
        f"The XML is not valid against {xsd.name} at line {line}: {cause}.",
        f"XML не відповідає схемі {xsd.name} у рядку {line}: {cause}.",
    )


def _whole(path: Path) -> etree._Element:
    """The document as a tree, which the assertions of XSD 1.1 need."""
    parser: Any = etree.XMLParser(**SAFE)
    with reading(path) as file:
        while piece := file.read(BLOCK):
            feed(parser, piece)
        return parser.close()


def _pick(namespace: str, xsds: Sequence[Path]) -> tuple[Path, etree.XMLSchema | Schema11] | None:
    for xsd in xsds:
        try:
            tree = etree.parse(str(xsd), etree.XMLParser(**SAFE))
            if tree.getroot().get("targetNamespace", "") == namespace:
                return xsd, compile_schema(tree.getroot(), xsd)
        except (OSError, etree.XMLSyntaxError, UnusableSchema) as error:
            cause = str(error).rstrip(". \n")
            raise SettingsError(
                f"The schema {xsd} cannot be used: {cause}.", f"Схему {xsd} неможливо використати: {cause}."
            ) from None
    return None
