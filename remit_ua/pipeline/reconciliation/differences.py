"""The fields in which a book's rows and the reports of the same deals disagree."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from remit_ua.pipeline.reconciliation.entries import Entries, party_fields, with_main_codes
from remit_ua.schemas.layout import Layout
from remit_ua.schemas.types import Number
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.cells.parties import type_field
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.events import CANCEL


class Difference(NamedTuple):
    """One field, by its key, with both values."""

    field: str
    book: str | None
    reported: str | None


class Side(NamedTuple):
    """Some rows of a batch, with an entry for each."""

    records: Records
    rows: Indices
    entries: Entries

    def derived(self, key: str) -> Mask:
        """The rows in which we filled the field in."""
        return self.records.derived.get(key, self.records.nowhere())[self.rows]


def differences(book: Side, reported: Side, context: Context) -> dict[int, list[Difference]]:
    """The differences of each pair that has any, by the pair's place."""
    layout = book.records.layout
    said, sent = (with_main_codes(side.records, context) for side in (book, reported))
    ended_in_book, ended_in_reports = (side.entries["action"] == CANCEL for side in (book, reported))

    differing: dict[str, Mask] = {}
    for key in _compared_fields(layout):
        ours, theirs = said.shown(key).take(book.rows), sent.peek(key).take(reported.rows)
        unequal = (ours.filled | theirs.filled) & ~ours.equals(theirs)
        # What the book leaves to us cannot contradict a report: the fields that it follows from are compared.
        left_to_us = book.derived(key) | (ours.blank & reported.derived(key))
        # But an amount that we worked out otherwise when it was sent is wrong at the regulator.
        if key != "kind" and isinstance(layout.by_key[key].type, Number):
            left_to_us &= ~(book.derived(key) & reported.derived(key))
        differing[key] = unequal & ~left_to_us & ~ended_in_book & ~ended_in_reports
    if lifecycle := layout.lifecycle:
        # A change bears its own time, while a book that lists deals as they now are bears the deal's.
        same_event = book.entries["action"] == reported.entries["action"]
        differing[lifecycle.time] &= same_event & ~book.records.restates[book.rows]
        differing[lifecycle.action] = ended_in_book != ended_in_reports

    found: defaultdict[int, list[Difference]] = defaultdict(list)
    for key, mask in differing.items():
        if len(pairs := np.flatnonzero(mask)):
            values = (side.records.shown(key).take(side.rows[pairs]).text.to_pylist() for side in (book, reported))
            for pair, in_book, in_report in zip(pairs.tolist(), *values, strict=True):
                found[pair].append(Difference(key, in_book, in_report))
    return found


def _compared_fields(layout: Layout) -> list[str]:
    """The fields that are sent and tell of the matter. A code's type only says which of a party's codes was used."""
    code_types = (type_field(layout, layout.by_key[key]) for key in party_fields(layout))
    left_out = {*layout.envelope, *(field.key for field in code_types if field)}
    return ["kind", *(field.key for field in layout.columns if field.number and field.key not in left_out)]
