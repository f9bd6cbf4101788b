"""Mapped records as JSON Lines, CSV or a workbook."""

import json
from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile
from typing import BinaryIO, Literal

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from remit_ua.exports.columns import Headers, defused, headers_of
from remit_ua.mappers.tables import seals
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError

Tables = Iterable[tuple[int, pa.Table]]
"""Each with its annex, and with string columns `kind`, `verdict`, `due` and the fields' keys."""

_LEADING = ("kind", "verdict", "due")
_SEALS = seals.HEADER.en
"""The last column of `convert`. CSV and JSON Lines have it only where a row needs it."""
_ROWS_AT_ONCE = 10_000


def write_records(tables: Tables, to: Literal["jsonl", "csv", "xlsx"], headers: Headers, target: BinaryIO) -> None:
    """Write records in their order, in bounded memory."""
    {"jsonl": _write_jsonl, "csv": _write_csv, "xlsx": _write_xlsx}[to](_headed(tables, headers), headers, target)


Batches = Iterator[tuple[int, pa.RecordBatch]]


def _names(annex: int, headers: Headers) -> dict[str, str]:
    return {key: key for key in _LEADING} | headers_of(layout(annex), headers)


def _headed(tables: Tables, headers: Headers) -> Batches:
    """The columns that are shown, under their headers and in the annex's order."""
    for annex, table in tables:
        names = {key: name for key, name in _names(annex, headers).items() if key in table.column_names}
        names |= {_SEALS: _SEALS} if _SEALS in table.column_names else {}
        shown = pa.table({name: table[key].cast(pa.string()) for key, name in names.items()})
        for batch in shown.to_batches(_ROWS_AT_ONCE):
            if batch.num_rows:
                yield annex, batch


def _write_jsonl(batches: Batches, _: Headers, target: BinaryIO) -> None:
    for annex, batch in batches:
        members = [f'{{"annex":{annex}']
        for name, cells in zip(batch.column_names, batch.columns, strict=True):
            if name in _LEADING or cells.null_count < len(cells):
                lead = f",{json.dumps(name, ensure_ascii=False)}:"
                member = pc.binary_join_element_wise(f'{lead}"', _escaped(cells), '"', "")
                members.append(member.fill_null(f"{lead}null" if name in _LEADING else ""))
        lines = pc.binary_join_element_wise(*members, "}\n", "")
        target.write(pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer())


def _escaped(cells: pa.Array) -> pa.Array:
    """Cells as the insides of JSON strings. Unicode's own line ends are escaped too, for readers that split at them."""
    special = pc.match_substring_regex(cells, r'["\\\x00-\x1f\x{85}\x{2028}\x{2029}]').fill_null(False)
    if not special.true_count:
        return cells
    found = pc.dictionary_encode(cells.filter(special))
    ends = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
    texts = [json.dumps(text, ensure_ascii=False)[1:-1].translate(ends) for text in found.dictionary.to_pylist()]
    return pc.replace_with_mask(cells, special, pa.array(texts, pa.string()).take(found.indices))


def _write_csv(batches: Batches, headers: Headers, target: BinaryIO) -> None:
    # One header must serve every annex that comes, so the rows wait on disk until the last is seen.
    names, sizes = dict.fromkeys(("annex", *_LEADING)), []
    with TemporaryFile() as spool:
        for annex, batch in batches:
            names |= dict.fromkeys(_names(annex, headers).values())
            if _SEALS in batch.column_names and batch[_SEALS].null_count < batch.num_rows:
                names[_SEALS] = None
            numbered = batch.append_column("annex", pa.repeat(str(annex), batch.num_rows))
            sizes.append((numbered.schema, spool.write(numbered.serialize())))
        spool.seek(0)
        schema = pa.schema([(name, pa.string()) for name in names])
        with pyarrow.csv.CSVWriter(target, schema) as writer:
            for own, size in sizes:
                batch = pa.ipc.read_record_batch(pa.py_buffer(spool.read(size)), own)
                blank = pa.nulls(batch.num_rows, pa.string())
                writer.write(pa.table([defused(batch[n]) if n in own.names else blank for n in names], schema=schema))


def _write_xlsx(batches: Batches, headers: Headers, target: BinaryIO) -> None:
    from remit_ua.exports.sheets import EXCEL_CELL, AnnexSheets, fits, writing

    with writing(target) as book:
        pages: dict[int, AnnexSheets] = {}
        for annex, batch in batches:
            names = ["annex", *_names(annex, headers).values()]
            names += [_SEALS] if _SEALS in batch.column_names else []
            if annex not in pages:
                pages[annex] = AnnexSheets(book, annex, names, "uk" if headers == "uk" else "en")
            filled = [name for name in batch.column_names if batch[name].null_count < batch.num_rows]
            columns = [0, *map(names.index, filled)]
            for cells in zip([str(annex)] * batch.num_rows, *(batch[name].to_pylist() for name in filled), strict=True):
                sheet, row = pages[annex].next_row()
                for column, text in zip(columns, cells, strict=True):
                    if text and not fits(text):
                        raise InputError(
                            f'A value of "{names[column]}" is over Excel\'s {EXCEL_CELL} characters. Convert to csv.',
                            f'Значення "{names[column]}" довше за {EXCEL_CELL} символів, які вміщує клітинка Excel. '
                            "Перетворіть файл на csv.",
                        )
                    if text:
                        sheet.write_string(row, column, text, book.text)
