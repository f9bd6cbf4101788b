"""The one seam between records and what the receiver takes: our own format, or an official one made from it."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from string import Formatter
from threading import Lock
from typing import TypeVar

import numpy as np
import pyarrow as pa
from lxml import etree

from remit_ua.mappers.xml.xsd11 import Schema11
from remit_ua.outbox import receipts, safe_xml
from remit_ua.outbox.dialects import workbook
from remit_ua.outbox.dialects.lines import Report, columns_of, file_of, fitting, lines
from remit_ua.outbox.dialects.own_format import own_shape
from remit_ua.outbox.dialects.settings import FormatSettings
from remit_ua.outbox.dialects.tree import NUMBER, Shape
from remit_ua.outbox.dialects.xsd import schema_text
from remit_ua.outbox.safe_xml import XmlError
from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.errors import OutboxError, SettingsError
from remit_ua.schemas.layout import Layout

__all__ = ["ENDINGS", "Dialect", "InvalidReport", "Report", "ending_of", "open_dialect"]

ENDINGS = (".xml", ".xlsx")
_T = TypeVar("_T")
_NAMED = {"annex": r"(?:Annex(?P<annex>\d)|Chapter3)", "number": r"0*(?P<number>\d)", "sequence": r"\w+"}


class InvalidReport(OutboxError):
    """A report cannot be made in the format, or does not fit its XSD."""

    record: int | None = None
    """The number of the first record at fault, where the file tells it."""

    @classmethod
    def because(cls, cause: object, record: int | None = None) -> "InvalidReport":
        """The fault, with the validator's own words for it."""
        cause = re.sub(r"\{urn:remit-ua:[^}]*\}", "", str(cause)).rstrip(". \n")[:1000]
        en, uk = (f" at record {record}", f" у записі {record}") if record else ("", "")
        error = cls(f"The report does not fit its format{en}: {cause}.", f"Звіт не відповідає формату{uk}: {cause}.")
        error.record = record
        return error


class Dialect:
    """A format with its file names and receipts. Threads may share one."""

    def __init__(self, settings: FormatSettings, root: Path) -> None:
        self._settings, self._lock = settings, Lock()
        self._schemas = {n: _load(safe_xml.load_schema, root / path, f"xsd.{n}") for n, path in settings.xsd.items()}
        self._stylesheets = {
            n: _load(safe_xml.load_stylesheet, root / path, f"xslt.{n}") for n, path in settings.xslt.items()
        }
        path = settings.receipt_xslt
        self._receipts = _load(safe_xml.load_stylesheet, root / path, "receipt_xslt") if path else None

    def write(self, layout: Layout, table: pa.Table, sender: str) -> Iterator[Report]:
        """The files that hold these rows, in their order. Only a record or document too large alone passes the size."""
        if not len(table):
            return
        if layout.annex in self._settings.workbook:
            try:
                yield from workbook.write(layout, table, self._settings.max_bytes)
            except workbook.WorkbookError as error:
                raise InvalidReport.because(error) from None
            return
        shape, start = own_shape(layout), 0
        for held in fitting(shape, lines(shape, columns_of(layout, table), sender), sender, self._settings.max_bytes):
            yield from self._files(shape, held, sender, start)
            start += len(held)

    def _files(self, shape: Shape, held: pa.Table, sender: str, start: int) -> Iterator[Report]:
        data = file_of(shape, held, sender)
        if (stylesheet := self._stylesheets.get(shape.layout.annex)) is not None:
            try:
                data = safe_xml.transform(stylesheet, data)
            except XmlError as error:
                raise InvalidReport.because(f"XSLT: {error}") from None
            # How large the official file is shows only now.
            if len(data) > self._settings.max_bytes and len(cuts := np.flatnonzero(held["begins"].to_numpy())) > 1:
                half = int(cuts[len(cuts) // 2])
                yield from self._files(shape, held.slice(0, half), sender, start)
                yield from self._files(shape, held.slice(half), sender, start + half)
                return
        yield Report(start, start + len(held), data)

    def check(self, layout: Layout, data: bytes) -> None:
        """Raise `InvalidReport` unless a file is valid. With no XSD set, one of chapter 3 need only be well formed."""
        if workbook.is_workbook(data):
            try:
                workbook.rows_of(layout, data)
            except workbook.WorkbookError as error:
                raise InvalidReport.because(error) from None
            return
        with self._lock:
            if layout.annex != FUNDAMENTALS and layout.annex not in self._schemas:
                self._schemas[layout.annex] = etree.XMLSchema(safe_xml.parse(schema_text(layout)))
        schema = self._schemas.get(layout.annex)
        if isinstance(schema, Schema11):
            _check_by_xsd11(data, schema)
        elif not safe_xml.is_valid(data, schema):
            # A schema keeps the errors of its last `validate`, so threads take turns.
            with self._lock:
                raise _fault(data, schema)

    def file_name(self, annex: int, day: date, sender: str, sequence: int) -> str:
        """A report's name, without its ending."""
        title = "Chapter3" if annex == FUNDAMENTALS else f"Annex{annex}"
        return self._settings.file_name.format(date=day, annex=title, number=annex, sender=sender, sequence=sequence)

    def annex_named(self, name: str) -> int | None:
        """The annex that a report's name states, if it does."""
        pattern, named = "", dict(_NAMED)
        for literal, key, _, _ in Formatter().parse(self._settings.file_name):
            pattern += re.escape(literal) + (named.pop(key, ".+") if key else "")
        found = re.fullmatch(pattern, name)
        digits = list(found.groupdict().values()) if found else []
        return int(digits[0] or FUNDAMENTALS) if digits else None

    def read_receipt(self, data: bytes) -> receipts.Receipt:
        """What a receipt says. Raises `UnreadableReceipt` for one that is cut short or foreign."""
        try:
            # The stand-in answers in our own form, whatever the format.
            if self._receipts is not None and etree.QName(safe_xml.parse(data)).namespace != receipts.NAMESPACE:
                data = safe_xml.transform(self._receipts, data)
        except XmlError as error:
            raise receipts.UnreadableReceipt(error) from None
        return receipts.read_receipt(data)


def ending_of(data: bytes) -> str:
    """The ending of the name of a report with these bytes."""
    return ".xlsx" if workbook.is_workbook(data) else ".xml"


def open_dialect(settings: FormatSettings, root: Path) -> Dialect:
    """A workspace's dialect. Raises `SettingsError` where a file that the settings name cannot be used."""
    return Dialect(settings, root)


def _load(loader: Callable[[Path], _T], path: Path, key: str) -> _T:
    try:
        return loader(path)
    except (OSError, XmlError) as error:
        cause = str(error.strerror if isinstance(error, OSError) else error).rstrip(".")
        raise SettingsError(
            f"The file {path}, set as format.{key}, cannot be used: {cause}.",
            f"Файл {path}, заданий як format.{key}, неможливо використати: {cause}.",
        ) from None


def _check_by_xsd11(data: bytes, schema: Schema11) -> None:
    try:
        fault = schema.first_fault(safe_xml.parse(data))
    except XmlError as error:
        raise InvalidReport.because(error) from None
    if fault:
        raise InvalidReport.because(fault.cause)


def _fault(data: bytes, schema: etree.XMLSchema | None) -> InvalidReport:
    """Go through a refused file again, as a tree, which alone tells where the fault is."""
    try:
        root = safe_xml.parse(data)
    except XmlError as error:
        return InvalidReport.because(error)
    if schema is None or schema.validate(root):
        return InvalidReport.because("the parser refuses it")
    first = schema.error_log[0]  # type: ignore[index]
    line = data.split(b"\n", first.line)[first.line - 1]
    numbers = re.findall(rf"<{NUMBER}>(\d{{1,9}})<".encode(), line)
    return InvalidReport.because(first.message, int(numbers[0]) if len(numbers) == 1 else None)
