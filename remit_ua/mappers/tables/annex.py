"""A sheet under known headers becomes batches: each column goes to its field, each row to its annex."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.batch import Batch, Remark
from remit_ua.mappers.tables import headers as names
from remit_ua.mappers.tables import rules, seals
from remit_ua.mappers.tables.sheet import Fault, Grid, Indices, Mask, Sheet, each_distinct, filled, mask_of, same
from remit_ua.mappers.tables.spoilt import turned_into_dates, whole_months
from remit_ua.mappers.tables.typed import fitted
from remit_ua.mappers.tables.units import parted
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError


def annex_batches(sheet: Sheet, stated: int | None) -> Iterator[Batch]:
    """The batches of a sheet."""
    numbers: list[str] = []
    said: set[tuple[str, str]] = set()
    default = None
    for count, grid in enumerate(sheet.grids):
        if count == 0 and sheet.header_row is not None:
            grid, numbers = below_header(grid)
        if not len(grid):
            continue
        annexes, wrong = annex_column(grid, stated)
        found = [int(annex) for annex in np.unique(annexes) if annex]
        default = default or (found[0] if found else names.decide_annex(grid, stated))
        unclear = (annexes == 0) & (len(found) > 1 or found not in ([], [default]))
        faults = [Fault(int(grid.rows[i]), rules.NO_ANNEX, {"found": ""}) for i in np.flatnonzero(unclear)]
        grid = replace(grid, faults=[*grid.faults, *wrong, *faults])
        annexes[annexes == 0] = default
        for annex in map(int, dict.fromkeys(annexes.tolist()) if found else [default]):
            if found and not names.count_known(grid.headers, annex) and len(found) == 1:
                raise names.unknown_layout(grid.headers)
            part = grid.where(annexes == annex)
            batch = batch_of(part, annex, numbers)
            for remark in unread_columns(part, annex, bool(found), sheet.header_row):
                if (key := (remark.rule.id, remark.values["column"])) not in said:
                    said.add(key)
                    batch.remarks.append(remark)
            yield batch


def below_header(grid: Grid) -> tuple[Grid, list[str]]:
    """The grid less the field numbers or second names under its header, and the keys that those numbers give."""
    numbers: list[str] = []
    start = 0
    for row in map(grid.row, range(min(2, len(grid)))):
        if keys := names.field_numbers(row, grid.headers):
            numbers = keys
        elif (cells := sum(bool(cell.strip()) for cell in row)) < 3 or names.weigh(row) < 0.8 * cells:
            break
        start += 1
    return (grid.take(np.arange(start, len(grid))) if start else grid), numbers


def annex_column(grid: Grid, stated: int | None) -> tuple[Indices, list[Fault]]:
    """The annex that each row names, or 0, with the faults of the rows that name something else."""
    places = [place for place, header in enumerate(grid.headers) if header[:1] != "#" and names.fold(header) == "ANNEX"]
    if not places:
        return np.zeros(len(grid), np.int64), []
    if len(places) > 1:
        raise two_columns(grid.headers, places, "annex", "annex")
    column = grid.columns[places[0]].fill_null("").dictionary_encode()
    texts = [text.strip() for text in column.dictionary.to_pylist()]
    read = [re.fullmatch(r"(?i)(?:annex|додаток)?\s*№?\s*0?([1-9])(?:[.,]0)?", text) for text in texts]
    codes, sound = column.indices.to_numpy(), ~grid.faulty()
    annexes = np.array([int(number[1]) if number else 0 for number in read])[codes]
    wrong = (annexes == 0) & np.array(list(map(bool, texts)))[codes] & sound
    if stated is not None and (others := np.flatnonzero((annexes != 0) & (annexes != stated) & sound)).size:
        row, annex = grid.rows[others[0]], annexes[others[0]]
        raise InputError(
            f"Row {row} belongs to Annex {annex}, not to Annex {stated} as was stated.",
            f"Рядок {row} належить до додатка {annex}, а не до вказаного додатка {stated}.",
        )
    return annexes, [
        Fault(int(grid.rows[i]), rules.NO_ANNEX, {"found": texts[codes[i]]}) for i in np.flatnonzero(wrong)
    ]


def two_columns(headers: Sequence[str], places: Sequence[int], en: str, uk: str) -> InputError:
    """The refusal of a table that has two columns for one thing."""
    first, second = (f'{column_letter(place)} "{headers[place]}"' for place in (places[0], places[-1]))
    return InputError(
        f"Columns {first} and {second} both stand for {en}: keep one of them.",
        f"Стовпці {first} і {second} означають те саме ({uk}): залиште один із них.",
    )


def column_letter(place: int) -> str:
    """A column as a spreadsheet names it."""
    return (column_letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def batch_of(grid: Grid, annex: int, numbers: Sequence[str] = ()) -> Batch:
    """The records of one annex. `numbers` are the keys that a row under the header gives the columns."""
    fields = layout(annex).by_key
    shared: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
    for place, header in enumerate(grid.headers):
        keys = names.keys_of(header, annex)
        if len(keys) > 1 and place < len(numbers) and numbers[place] in keys:
            keys = (numbers[place],)
        if keys:
            shared[keys].append(place)
    places = {keys[0]: found[0] for keys, found in shared.items() if len(keys) == 1}
    routed: dict[tuple[str, ...], list[int]] = {}
    for keys, found in shared.items():
        free = keys if len(keys) == 1 else tuple(key for key in keys if key not in places)
        if len(found) > len(free):
            key = keys[0]
            en, uk = (fields[key].label("en"), fields[key].label("uk")) if key in fields else (key, key)
            raise two_columns(grid.headers, sorted({places.get(key, found[0]), *found}), en, uk)
        if len(found) == len(free):
            places |= dict(zip(free, found, strict=True))
        else:
            routed[free] = found

    def column(key: str, place: int) -> pa.Array:
        cells = grid.columns[place]
        if place not in grid.typed or key not in fields:
            return cells
        return fitted(whole_months(cells, grid.typed[place], fields[key]), grid.typed[place], fields[key].type)

    def spoilt(rows: Grid, key: str, place: int) -> list[Fault]:
        return rows.error_cells(place, (key,)) + (turned_into_dates(rows, place, fields[key]) if key in fields else [])

    cells = {key: column(key, place) for key, place in places.items()}
    faults = [*grid.faults, *(fault for key, place in places.items() for fault in spoilt(grid, key, place))]
    for kind, rows in _kinds(cells, annex, len(grid)).items() if routed else ():
        for keys, found in routed.items():
            # The fields that the kind has come first, in the annex's order.
            for key, place in zip(sorted(keys, key=lambda k: layout(annex).mark(k, kind) == "-"), found, strict=False):
                cells[key] = pc.if_else(rows, column(key, place), cells.get(key, same(None, len(grid))))
                faults += spoilt(grid.where(rows), key, place)
    found_anew = {(fault.row, fault.rule.id, fault.fields) for fault in faults}
    faults += [
        fault for fault in seals.unbroken(grid, cells) if (fault.row, fault.rule.id, fault.fields) not in found_anew
    ]
    cells |= parted(cells, annex)
    keys = tuple(key for key in cells if key != "kind")
    return Batch(annex, pa.table(cells), grid.rows, remarks_of(faults, grid.rows, keys), source=grid.source)


def _kinds(cells: dict[str, pa.Array], annex: int, length: int) -> dict[str, Mask]:
    """The rows of each kind: as stated, or else the kind that has most of the row's filled fields."""
    form, known = layout(annex), names.kind_names(annex)
    stated = each_distinct(cells.get("kind", same(None, length)), lambda cell: known.get(names.fold(cell)))
    strays = np.zeros((len(form.kinds), length), np.int64)
    for key in cells.keys() - {"kind"} if stated.null_count else ():
        strays[[form.mark(key, kind) == "-" for kind in form.kinds]] += filled(cells[key])
    likeliest = pa.array(list(form.kinds)).take(strays.argmin(axis=0))
    return {kind: mask_of(pc.equal(pc.coalesce(stated, likeliest), kind)) for kind in form.kinds}


def remarks_of(faults: Iterable[Fault], rows: Indices, keys: tuple[str, ...]) -> list[Remark]:
    """The faults as remarks on the records of their rows. A row that cannot be trusted gets that one alone."""
    by_row: defaultdict[int, list[Fault]] = defaultdict(list)
    for fault in faults:
        by_row[fault.row].append(fault)
    remarks = []
    for index in np.flatnonzero(np.isin(rows, list(by_row))).tolist() if by_row else ():
        found = by_row[rows[index]]
        for fault in [fault for fault in found if fault.fields is None][:1] or found:
            remarks.append(Remark(fault.rule, index, fault.values, keys if fault.fields is None else fault.fields))
    return remarks


def unread_columns(grid: Grid, annex: int, mixed: bool, row: int | None) -> Iterator[Remark]:
    """A warning for each column that names no field."""
    for place, header in enumerate(grid.headers):
        if names.is_ignored(header) or names.keys_of(header, annex):
            continue
        if not header:
            if (filled(grid.columns[place]) & ~grid.faulty()).any():
                yield Remark(rules.UNNAMED_COLUMN, values={"column": column_letter(place)}, row=row)
        # A file of several annexes has the columns of them all.
        elif not (mixed and names.weigh([header])) or filled(grid.columns[place]).any():
            values = {"column": header[:100], "nearest": names.nearest(header, annex)}
            yield Remark(rules.UNKNOWN_COLUMN, values=values, row=row)
