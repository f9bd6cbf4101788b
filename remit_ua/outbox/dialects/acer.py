"""A second dialect: Annex 1 as ACER's Table 1 V3, and Annex 2 as its Table 2 V1."""

import shutil
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from itertools import chain
from tempfile import TemporaryFile
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.outbox.dialects import acer_limits, deals
from remit_ua.outbox.dialects.acer_limits import Fault
from remit_ua.outbox.dialects.lines import brackets, columns_of, frame, lines, numbered
from remit_ua.outbox.dialects.render import Columns
from remit_ua.outbox.dialects.tree import Shape
from remit_ua.schemas.annexes import annex_name, layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.cells.scalars import NOT_XML
from remit_ua.validators.engine.column import Column, groups

_TABLES = {1: (deals.standard, "REMITTable1", "V3"), 2: (deals.non_standard, "REMITTable2", "V1")}
_BORROWED = Text(
    "no reporting party is given, so this participant's code stands as the file's reporting entity.",
    "особу, що звітує, не вказано, тому нею у файлі зазначено цього учасника.",
)
_OTHER_SENDER = Text(
    "ACER's file has one reporting entity, and it is another. This one is left out.",
    "у файлі ACER лише одна особа, що звітує, і це інша особа. Цю пропущено.",
)


class Misfit(NamedTuple):
    """A value that ACER's schema cannot hold, with the first record that has it."""

    row: int
    record: str
    field: str
    value: str
    why: Text
    records: int = 1
    """How many records have it."""


Misfits = dict[tuple[str, str, Text], Misfit]


def write_acer(tables: Iterable[tuple[int, pa.Table]], sender: str | None, target: BinaryIO) -> list[Misfit]:
    """Write one file of all these records, and name each value that does not fit, once. None is replaced by a guess.

    The target is touched only when every table has been taken.
    """
    filled = ((annex, table) for annex, table in tables if len(table))
    if (first := next(filled, None)) is None:
        raise InputError("There are no records to write.", "Немає записів, які можна записати.")
    shape, count = _shape(first[0]), 0
    misfits: Misfits = {}
    sender = _sender(shape, first[1], sender, misfits)
    with ExitStack() as stack:
        # All orders stand before all trades, so each listing waits in a file of its own.
        spools = [stack.enter_context(TemporaryFile()) for _ in shape.listings]
        for annex, table in chain([first], filled):
            if _shape(annex).layout is not shape.layout:
                raise InputError(
                    "One ACER file holds either Annex 1 or Annex 2, but this input has both: convert them apart.",
                    "Один файл ACER містить або Додаток 1, або Додаток 2, а тут є обидва: перетворіть їх окремо.",
                )
            columns, reporter = _columns(shape, table), shape.layout.reporter[0]
            for fault in acer_limits.faults(shape, columns):
                _note(misfits, table, columns, fault)
            if stated := columns.get(reporter):
                _note(misfits, table, columns, (reporter, stated.filled & ~stated.is_(sender), _OTHER_SENDER))
            for block in lines(shape, {key: _writable(column) for key, column in columns.items()}, sender):
                for spool, text in zip(spools, numbered(shape, block, count + 1), strict=True):
                    spool.writelines(text)
                count += len(block)
        opening, closing = frame(shape, _writable(Column.same(sender, 1)).distinct[0] or "")
        target.write(opening)
        for listing, spool in zip(shape.listings, spools, strict=True):
            if spool.tell():
                before, after = brackets(listing)
                spool.seek(0)
                target.write(before)
                shutil.copyfileobj(spool, target)
                target.write(after)
        target.write(closing)
    return sorted(misfits.values(), key=lambda misfit: misfit.row)


def _shape(annex: int) -> Shape:
    if annex not in _TABLES:
        name = annex_name(annex)
        raise InputError(
            f"Only Annexes 1 and 2 can be written in ACER's format, and this is {name.en}.",
            f"У форматі ACER можна записати лише Додатки 1 і 2, а це {name.uk}.",
        )
    listings, root, version = _TABLES[annex]
    namespace = f"http://www.acer.europa.eu/REMIT/{root}_{version}.xsd"
    return Shape(layout(annex), root, namespace, listings(own=False), acer_limits.scheme)


def _sender(shape: Shape, table: pa.Table, given: str | None, misfits: Misfits) -> str:
    """The file's reporting entity: the one given, else the one that the records state, else their participant."""
    columns, reporter = columns_of(shape.layout, table), shape.layout.reporter[0]
    key = reporter if given or reporter in columns else "f1"
    column = Column.same(given, len(table)) if given else columns.get(key)
    if column is None:
        raise InputError(
            "ACER's format needs a reporting party, and the records name neither one nor a participant.",
            "Формат ACER потребує особи, що звітує, а в записах немає ні її, ні учасника.",
        )
    first = np.arange(len(table)) == column.filled.argmax()
    code = column.text[first.argmax()].as_py()
    if key != reporter:
        _note(misfits, table, {reporter: column}, (reporter, first, _BORROWED))
    if not acer_limits.is_party(code):
        _note(misfits, table, {reporter: column}, (reporter, first, acer_limits.PARTY))
    return code


def _columns(shape: Shape, table: pa.Table) -> Columns:
    annex, columns = shape.layout.annex, columns_of(shape.layout, table)
    blank, kinds = Column.same(None, len(table)), columns["kind"]
    for (renamed_in, key), names in acer_limits.RENAMED.items():
        if renamed_in == annex and key in columns:
            columns[key] = columns[key].map(partial(lambda names, code: names.get(code, code), names))
    if annex == 2:
        return columns | {"kind": Column.same("contract", len(table))}
    order_id, least, hidden, quantity, unit, interval_unit = (
        columns.get(key, blank) for key in ("f13", "f17", "f19", "f40", "f42", "f56")
    )
    # A rejected record may be of no known kind.
    guessed = Column.same("order", len(table)).where(order_id.filled, "trade")
    # An order with a quantity for each interval has its other volumes in the same unit.
    borrows = unit.blank & quantity.blank & (least.filled | hidden.filled)
    return columns | {
        "kind": kinds.where(kinds.is_(*shape.layout.kinds), guessed),
        "f42": unit.where(~borrows, interval_unit),
    }


def _writable(column: Column) -> Column:
    return Column(pc.replace_substring_regex(column.values, NOT_XML, "\ufffd"), column.codes)


def _note(misfits: Misfits, table: pa.Table, columns: Columns, fault: Fault) -> None:
    key, mask, why = fault
    if not len(rows := np.flatnonzero(mask)):
        return
    column = columns.get(key, Column.same(None, len(table))).take(rows)
    numbers, firsts = groups(column)
    places = table.select(["row", "ident"]).take(rows[firsts]).to_pylist()
    for value, place, count in zip(column.take(firsts).text.to_pylist(), places, np.bincount(numbers), strict=True):
        misfit = Misfit(place["row"], place["ident"] or "", key, value or "", why, 0)
        known = misfits.get((key, misfit.value, why), misfit)
        misfits[key, misfit.value, why] = known._replace(records=known.records + int(count))
