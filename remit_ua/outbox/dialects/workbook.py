"""A report as a workbook: one sheet, the annex's own columns, a row for each record, and every cell as text."""

import io
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa

from remit_ua.outbox.dialects.lines import Report, columns_of, document_starts, without_barred
from remit_ua.outbox.dialects.own_format import own_shape
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.layout import Layout
from remit_ua.validators.engine.amounts import Mask

_MOST_ROWS = 50_000
_WIDTH = 22
_CREATED = datetime(2000, 1, 1, tzinfo=UTC)
"""A fixed date, so that the same records always make the same bytes."""


class WorkbookError(Exception):
    """Why records cannot be put in a workbook, or why a file is not one of ours."""


def is_workbook(data: bytes) -> bool:
    """Whether a report's bytes are a workbook rather than XML."""
    return data.startswith(b"PK")


def headers(layout: Layout) -> dict[str, str]:
    """Each column's header by its key: the annex's numbered fields under the annex's names."""
    names = layout.uk_headers
    own = {field.key: names[field.key] for field in layout.columns if field.number is not None}
    # A deal's fields tell what it is. The other annexes have several tables, which a column must tell apart.
    return own | {"kind": "kind"} if layout.document and len(layout.kinds) > 1 else own


def write(layout: Layout, table: pa.Table, max_bytes: int) -> Iterator[Report]:
    """The workbooks that hold these rows, in their order. A document is never parted."""
    columns = without_barred(layout, columns_of(layout, table))
    cells = pa.table({key: columns[key].text for key in headers(layout) if key in columns})
    yield from _parts(layout, cells, document_starts(own_shape(layout), columns, len(table)), 0, max_bytes)


def _parts(layout: Layout, cells: pa.Table, begins: Mask, start: int, max_bytes: int) -> Iterator[Report]:
    cuts = np.flatnonzero(begins)
    alone = len(cuts) < 2
    if alone or len(cells) <= _MOST_ROWS:
        data = _file(layout, cells)
        if alone or len(data) <= max_bytes:
            yield Report(start, start + len(cells), data)
            return
    half = int(cuts[len(cuts) // 2])
    yield from _parts(layout, cells.slice(0, half), begins[:half], start, max_bytes)
    yield from _parts(layout, cells.slice(half), begins[half:], start + half, max_bytes)


def _file(layout: Layout, cells: pa.Table) -> bytes:
    import xlsxwriter

    target, titles = io.BytesIO(), headers(layout)
    places = [list(titles).index(key) for key in cells.column_names]
    with xlsxwriter.Workbook(target, {"constant_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        text = book.add_format({"num_format": "@"})
        sheet = book.add_worksheet(annex_name(layout.annex).uk)
        sheet.set_column(0, len(titles) - 1, _WIDTH, text)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, titles.values(), book.add_format({"bold": True, "text_wrap": True, "valign": "top"}))
        for row, values in enumerate(zip(*(column.to_pylist() for column in cells.columns), strict=True), 1):
            for place, value in zip(places, values, strict=True):
                if not value:
                    continue
                # XlsxWriter would take such a text for markup of its own, and write it unescaped.
                if value.startswith("<r>"):
                    failed = sheet.write_rich_string(row, place, value[0], value[1], value[2:], text)
                else:
                    failed = sheet.write_string(row, place, value, text)
                if failed:
                    title = list(titles.values())[place]
                    raise WorkbookError(f'"{title}" in row {row + 1} is more than a sheet or a cell can hold')
    return target.getvalue()


def rows_of(layout: Layout, data: bytes) -> Iterator[dict[str, str]]:
    """The records of one of our workbooks, by their fields' keys."""
    from python_calamine import CalamineError, CalamineWorkbook

    titles = headers(layout)
    try:
        rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).iter_rows()
    except CalamineError as error:
        raise WorkbookError(f"the workbook cannot be read: {error}") from None
    if next(rows, None) != list(titles.values()):
        raise WorkbookError(f"the workbook does not have the columns of {annex_name(layout.annex).en}")
    return (dict(zip(titles, map(str, row), strict=True)) for row in rows)
