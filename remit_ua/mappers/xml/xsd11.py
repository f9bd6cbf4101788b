"""Schemas of XSD 1.1, which libxml2 cannot compile. They are far slower, so they serve only where it fails."""

import re
import warnings
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from lxml import etree


class UnusableSchema(Exception):
    """Why a file is no schema of version 1.1 either."""


class Fault(NamedTuple):
    """Where a document first breaks its schema."""

    line: int | None
    cause: str


class Schema11:
    """An XSD with the local files that it imports. It reads nothing from the network, and no entity."""

    def __init__(self, path: Path) -> None:
        import xmlschema  # Slow to import.

        self._lock = Lock()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._schema = xmlschema.XMLSchema11(str(path.absolute()), allow="local", defuse="always")
        except (xmlschema.XMLSchemaException, SyntaxError, OSError) as error:
            raise UnusableSchema(str(getattr(error, "message", error)).strip()) from None
        # A file that could not be imported is only a warning there, but its rules would go unchecked.
        if missed := [warning for part in self._schema.maps.iter_schemas() for warning in part.warnings]:
            raise UnusableSchema(missed[0])

    def first_fault(self, root: etree._Element) -> Fault | None:
        """What is wrong with a document that has been parsed safely, if anything."""
        document: Any = root
        with self._lock:
            error = next(self._schema.iter_errors(document, use_location_hints=False), None)
        if error is None:
            return None
        assertion = getattr(error.validator, "path", None)
        cause = f"{error.path}: {error.reason or error.message}" + (f" ({assertion})" if assertion else "")
        return Fault(error.sourceline, re.sub(r"\{(urn:|http)[^}]*\}", "", cause))


def compile_schema(root: etree._Element, path: Path) -> etree.XMLSchema | Schema11:
    """The schema that was parsed from this file, in whichever version it is. Raises `UnusableSchema`."""
    try:
        return etree.XMLSchema(root)
    except etree.XMLSchemaParseError as as_version_1_0:
        try:
            return Schema11(path)
        except UnusableSchema as error:
            raise UnusableSchema(f"{str(as_version_1_0).rstrip('. ')}; and as XSD 1.1: {error}") from None
