"""A book's sheet as records of Annex 1. Filters come before it, and the profile's other sections after."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from remit_ua.mappers import limits
from remit_ua.mappers.batch import Batch
from remit_ua.mappers.profiles.book.contract import contract_number
from remit_ua.mappers.profiles.book.deal import Deal
from remit_ua.mappers.profiles.book.firms import Directory
from remit_ua.mappers.profiles.book.headings import labels_of, term_of
from remit_ua.mappers.profiles.book.questions import OLD_ANSWER, TOPICS
from remit_ua.mappers.profiles.book.reading import is_book, read_sheet, terms_of
from remit_ua.mappers.profiles.book.tables import tables_of
from remit_ua.mappers.profiles.book.terms import ASSUMED
from remit_ua.mappers.profiles.mapping import Mapper
from remit_ua.mappers.profiles.model import Book, Profile
from remit_ua.mappers.tables.headers import fold, is_ignored
from remit_ua.mappers.tables.sheet import Fault, Grid, NoRecordsError, Sheet, UnknownLayoutError, filled, joined
from remit_ua.mappers.tables.typed import unmistakable
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.firms import Firms

_FOLLOWING = ("f35", "f37", "f40", "f41", "f42b", "f48", "f49", "f50", "f54")
_NUMBERS = ("f35", "f40", "f41", "f55", "f57")


def book_batches(profile: Profile, book: Book, sheet: Sheet, stated: int | None, firms: Firms) -> Iterator[Batch]:
    """The records of one sheet of a book."""
    mapper = _BookMapper(profile, book, sheet, stated, firms)
    for batch in mapper.finish(mapper.batches()):
        idents = batch.cells["f31"].to_pylist() if "f31" in batch.cells.column_names else [""] * len(batch.rows)
        yield replace(batch, contracts=[contract_number(ident or "") for ident in idents])


class _BookMapper(Mapper):
    """Maps one sheet of a book."""

    def __init__(self, profile: Profile, book: Book, sheet: Sheet, stated: int | None, firms: Firms) -> None:
        super().__init__(profile.model_copy(update={"constants": ASSUMED | profile.constants}), sheet, stated)
        self._book, self._directory = book, Directory(firms)

    def grids(self) -> Iterator[Grid]:
        """The sheet's deals under field keys."""
        if self._book.skips(self.sheet.name):
            raise NoRecordsError("The profile leaves this sheet out.", "Профіль пропускає цей аркуш.")
        self._require_book()
        held: list[Grid] = []
        for grid in self._kept():
            held.append(grid)
            limits.check_book(sum(map(len, held)))
        if not held:
            return
        for sheet, grid in tables_of(self.sheet, joined(held)):
            self._require_known_columns(grid)
            reading = read_sheet(sheet, grid, self._book, self._directory, self.profile.decimal)
            self.remarks |= {f"row {remark.row}": remark for remark in reading.remarks}
            if reading.deals:
                yield self._with_deals(grid, reading.deals)

    def _require_book(self) -> None:
        named = [term or term_of(header) for term, header in self._columns(self.sheet.headers)]
        if not is_book(named):
            raise UnknownLayoutError(
                f'The table is not the book that the profile "{self.profile.name}" was drafted for.',
                f'Ця таблиця не є реєстром, для якого складено профіль "{self.profile.name}".',
            )

    def _columns(self, headers: Sequence[str]) -> Iterator[tuple[str | None, str]]:
        return zip(terms_of(headers, self._book), labels_of(headers), strict=True)

    def _require_known_columns(self, grid: Grid) -> None:
        """Refuse a book with a new column, which may change what its rows mean."""
        used = set(map(fold, self.profile.sources))
        new = [
            label
            for (term, label), header, column in zip(
                self._columns(grid.headers), grid.headers, grid.columns, strict=True
            )
            if header and term is None and filled(column).any() and term_of(header) != "ignore"
            if fold(header) not in used and not self.profile.ignored(header) and not is_ignored(header)
        ]
        if new:
            listed, name = ", ".join(f'"{label[:60]}"' for label in new[:5]), self.profile.name
            raise InputError(
                f'The book has columns that the profile "{name}" does not know: {listed}. Draft the profile again.',
                f'У реєстрі є стовпці, яких профіль "{name}" не знає: {listed}. Складіть профіль знову.',
            )

    def _by_their_names(self, grid: Grid, taken: set[str]) -> dict[str, int]:
        """In a book no column is a field by its name alone."""
        return {}

    def _with_deals(self, grid: Grid, deals: Sequence[Deal]) -> Grid:
        faults = []
        for deal in deals:
            # What could not be worked out for the doubt is no second fault.
            following = tuple(key for key in _FOLLOWING if key not in deal.fields)
            for doubt in deal.doubts:
                topic = TOPICS[doubt.topic]
                words = doubt.shown or doubt.found
                values = {"found": f'"{words}"' if words else "—", "key": doubt.key}
                rule = OLD_ANSWER if doubt.was_answered else topic.rule
                faults.append(Fault(deal.row, rule, values, tuple(dict.fromkeys((topic.field, *following)))))
                # No later step may fill the field in and so pass the row.
                deal.fields[topic.field] = "" if topic.field == "f31" else f"? {words}"[:100].strip()
        fixed = {*self.profile.columns, *self.profile.templates, *self.profile.constants}
        keys = dict.fromkeys(key for deal in deals for key in deal.fields)
        made = {key: pa.array([deal.fields.get(key) for deal in deals], pa.string()) for key in keys}
        made |= {key: unmistakable(made[key]) for key in _NUMBERS if key in made}
        made = {key: cells for key, cells in made.items() if key not in fixed or key in ASSUMED}
        faults = [fault for fault in faults if fault.fields and fault.fields[0] in made]
        taken = grid.take(np.searchsorted(grid.rows, [deal.row for deal in deals]))
        return self._mapped(replace(taken, faults=[*grid.faults, *faults]), {}, made)
