"""Who reads a sheet: a profile, a source that knows its header, or an annex's own layout."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers import entsog
from remit_ua.mappers.batch import Batch, Chunk, Remark
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.tables import headers as names
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.annex import annex_batches, remarks_of
from remit_ua.mappers.tables.marks import Marks
from remit_ua.mappers.tables.sheet import Fault, Grid, NoRecordsError, Sheet, Weigh, same, tidy_header
from remit_ua.mappers.tables.totals import without_totals
from remit_ua.mappers.tables.typed import unmistakable
from remit_ua.mappers.venues import log
from remit_ua.schemas.annexes import ANNEXES, layout
from remit_ua.schemas.errors import InputError

_Read = Callable[[Iterable[Chunk], ReadOptions], Iterator[Batch]]
_AMOUNTS = ("VALUE", "QUANTITY", "PRICE")


def _source(headers: Sequence[str]) -> tuple[_Read, int] | None:
    """The reader that knows these headers, and the annex that it writes."""
    if entsog.recognises(headers):
        return entsog.read, 7
    return (log.read, 1) if log.recognises(headers) else None


def weigher(options: ReadOptions) -> Weigh:
    """How to find the header of a table that is read with these options."""
    if options.profile and options.profile.book:
        from remit_ua.mappers.profiles.book import headings

        return lambda row: len(row) if names.is_own_answer(row) else headings.weigh(row)
    wanted = {names.fold(name) for name in options.profile.headers} if options.profile else set()

    def weigh(row: Sequence[str]) -> int:
        if _source([tidy_header(cell) for cell in row]):
            return sum(bool(cell.strip()) for cell in row)
        return max(names.weigh(row), 2 * len(wanted.intersection(map(names.fold, row))))

    return weigh


def is_known(headers: Sequence[str], options: ReadOptions) -> bool:
    """Whether a table with these headers would be read."""
    wanted = options.profile.sources if options.profile else ()
    if options.profile and options.profile.book:
        from remit_ua.mappers.profiles.book.reading import is_book, terms_of

        return is_book(terms_of(headers, options.profile.book))
    if wanted and set(map(names.fold, wanted)) <= set(map(names.fold, headers)):
        return True
    return bool(_source(headers)) or any(names.looks_like(headers, annex) for annex in ANNEXES)


def completed(batches: Iterator[Batch], options: ReadOptions) -> Iterator[Batch]:
    """The batches of a source that needs no mapping, with the profile's constants and value tables."""
    if options.profile is None:
        return batches
    from remit_ua.mappers.profiles.values import complete

    profile = options.profile
    if profile.target == "annex" and (profile.scale or profile.round or profile.filters):
        raise InputError(
            f'The profile "{profile.name}" scales or filters rows, which can be done only to a table.',
            f'Профіль "{profile.name}" масштабує або фільтрує рядки, а це можливо лише для таблиці.',
        )
    return (complete(batch, profile) for batch in batches)


def sheet_batches(sheet: Sheet, options: ReadOptions) -> Iterator[Batch]:
    """A sheet's records."""
    if sheet.header_row is not None:
        sheet = replace(sheet, grids=without_totals(sheet.grids, sheet.remarks))
    if not (options.profile and options.profile.book):  # A book asks about such rows.
        sheet = replace(sheet, grids=_with_marks(sheet.grids, sheet.marks, sheet.remarks))
    annex = None
    for batch in _routed(sheet, options):
        annex, batch.remarks = batch.annex, [*batch.remarks, *sheet.remarks]
        batch.semicolons = sheet.semicolons
        sheet.remarks.clear()
        yield batch
    if annex is None and not is_known(sheet.headers, options):
        raise names.unknown_layout(sheet.headers)
    if annex is None:
        raise NoRecordsError("The table has a header but no rows.", "Таблиця має заголовок, але не має рядків.")
    if sheet.remarks:
        yield Batch(annex, pa.table({"kind": same(None, 0)}), np.zeros(0, np.int64), sheet.remarks)


def _with_marks(grids: Iterable[Grid], marks: Marks, remarks: list[Remark]) -> Iterator[Grid]:
    """The grids with a fault for each row that is struck through. Each hidden row is named."""
    for grid in grids:
        rows = grid.rows.tolist() if marks.hidden or marks.struck else []
        remarks += [Remark(rules.HIDDEN_ROW, row=row) for row in rows if row in marks.hidden]
        struck = [Fault(row, rules.STRUCK, {}) for row in rows if row in marks.struck]
        yield replace(grid, faults=[*grid.faults, *struck]) if struck else grid


def _routed(sheet: Sheet, options: ReadOptions) -> Iterator[Batch]:
    profile, source = options.profile, _source(sheet.headers)
    if profile is None:
        yield from _from_source(sheet.grids, *source, options) if source else annex_batches(sheet, options.annex)
    elif names.is_own_answer(sheet.headers):
        yield from (replace(batch, zone=profile.zone) for batch in annex_batches(sheet, options.annex))
    elif profile.book:
        from remit_ua.mappers.profiles.book.mapping import book_batches

        yield from book_batches(profile, profile.book, sheet, options.annex, options.firms())
    elif source and not profile.reshapes:
        yield from completed(_from_source(sheet.grids, *source, options), options)
    elif not profile.reshapes:
        ignored = profile.ignored
        grids = (replace(grid, headers=["#" if ignored(h) else h for h in grid.headers]) for grid in sheet.grids)
        yield from completed(annex_batches(replace(sheet, grids=grids), options.annex or profile.annex), options)
    else:
        from remit_ua.mappers.profiles.file_name import with_name_columns
        from remit_ua.mappers.profiles.mapping import Mapper

        mapper = Mapper(profile, with_name_columns(sheet, profile, options.name), options.annex)
        if profile.target == "trading-log":
            yield from mapper.finish(_from_source(mapper.grids(), log.read, 1, options))
        else:
            yield from mapper.finish(mapper.batches())


def _from_source(grids: Iterable[Grid], read: _Read, annex: int, options: ReadOptions) -> Iterator[Batch]:
    """What a source makes of the sound rows, and a rejected record for each of the others."""
    rejected: list[Batch] = []
    passed_on: list[Fault] = []
    keys = tuple(field.key for field in layout(annex).columns)

    def chunks() -> Iterator[Chunk]:
        for grid in grids:
            columns, faults = list(grid.columns), list(grid.faults)
            for place, header in enumerate(grid.headers):
                faults += grid.error_cells(place, None) if header and not names.is_ignored(header) else []
                if place in grid.typed and names.fold(header) in _AMOUNTS:
                    columns[place] = pc.if_else(grid.typed[place], unmistakable(columns[place]), columns[place])
            # With no cell trusted, a record has no field to show a fault in.
            grid = replace(grid, columns=columns, faults=[fault._replace(fields=None) for fault in faults])
            if (faulty := grid.faulty()).any() and read is log.read:
                # The log's reader must know of the row, since what follows it may be wrong without it.
                place = [names.fold(header) for header in grid.headers].index(names.fold("event"))
                columns[place] = pc.if_else(faulty, "", columns[place])
                passed_on.extend(grid.faults)
                grid = replace(grid, columns=columns)
            elif faulty.any():
                bad, grid = grid.take(np.flatnonzero(faulty)), grid.where(~faulty)
                cells = pa.table({"kind": same(next(iter(layout(annex).kinds)), len(bad))})
                source = bad.table() if bad.source is None else bad.source
                rejected.append(Batch(annex, cells, bad.rows, remarks_of(bad.faults, bad.rows, keys), source=source))
            if len(grid):
                yield Chunk(grid.table(), grid.rows)

    for batch in read(chunks(), options):
        causes = remarks_of(passed_on, batch.rows, tuple(field.key for field in layout(batch.annex).columns))
        told = {cause.index for cause in causes}
        batch.remarks = causes + [remark for remark in batch.remarks if remark.index not in told]
        yield batch
        while rejected:
            yield rejected.pop(0)
    yield from rejected
