"""XML that is parsed, validated and transformed with no entities and no network."""

from pathlib import Path
from typing import Any

from lxml import etree

from remit_ua.mappers.xml.xsd11 import Schema11, UnusableSchema, compile_schema

_XSL = "{http://www.w3.org/1999/XSL/Transform}"
_DOCTYPE = "a DOCTYPE is not allowed"


class XmlError(Exception):
    """What is wrong with a document, in the parser's words."""


class _Discard:
    """A parser's target that asks for no elements, so libxml2 builds no tree and never takes the interpreter lock."""

    def doctype(self, *_: object) -> None:
        raise XmlError(_DOCTYPE)

    def close(self) -> None:
        pass


class _LocalFiles(etree.Resolver):
    def resolve(self, url: str, public_id: str, context: object) -> Any:  # type: ignore[override]
        if "://" in url and not url.startswith("file:///"):
            raise XmlError(f"{url} is not a local file")


def _parser(**options: Any) -> etree.XMLParser:
    return etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, **options)


def parse(data: bytes) -> etree._Element:
    """A document's root."""
    try:
        root = etree.fromstring(data, _parser(remove_comments=True, remove_pis=True))
    except etree.XMLSyntaxError as error:
        raise XmlError(error.msg) from None
    if root.getroottree().docinfo.internalDTD is not None:
        raise XmlError(_DOCTYPE)
    return root


def is_valid(data: bytes, schema: etree.XMLSchema | None) -> bool:
    """Whether a document is well formed and fits the schema. It needs next to no memory, and runs beside others."""
    parser: Any = _parser(target=_Discard(), schema=schema)
    try:
        etree.fromstring(data, parser)
    except (etree.XMLSyntaxError, XmlError):
        return False
    # A parser with a target raises nothing for an invalid document.
    return not parser.error_log.filter_from_errors()


def load_schema(path: Path) -> etree.XMLSchema | Schema11:
    """An XSD of version 1.0 or 1.1, with the local files that it imports."""
    parser = _parser()
    parser.resolvers.add(_LocalFiles())
    try:
        return compile_schema(etree.fromstring(path.read_bytes(), parser, base_url=str(path)), path)
    except (etree.LxmlError, UnusableSchema) as error:
        raise XmlError(str(error)) from None


def load_stylesheet(path: Path) -> etree.XSLT:
    """An XSLT 1.0 stylesheet that can reach nothing but the document that it is given."""
    root = parse(path.read_bytes())
    # These are loaded as the stylesheet is compiled, before access control applies.
    if next(root.iter(f"{_XSL}include", f"{_XSL}import"), None) is not None:
        raise XmlError("xsl:include and xsl:import are not allowed")
    try:
        return etree.XSLT(root, access_control=etree.XSLTAccessControl.DENY_ALL)  # type: ignore[attr-defined]
    except etree.LxmlError as error:
        raise XmlError(str(error)) from None


def transform(stylesheet: etree.XSLT, data: bytes) -> bytes:
    """What a stylesheet makes of a document."""
    try:
        return bytes(stylesheet(parse(data)))
    except etree.LxmlError as error:
        raise XmlError(str(error)) from None
