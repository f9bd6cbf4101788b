"""What a row of a book and a stored record are matched by."""

from datetime import date
from functools import partial

import numpy as np
from numpy.typing import NDArray

from remit_ua.pipeline.reported import main_code
from remit_ua.schemas.layout import Layout
from remit_ua.schemas.types import Eic, Party
from remit_ua.validators.engine.column import Column, Times
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.deadlines import NEVER, term
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.events import events_of
from remit_ua.validators.lifecycle.identity import Identity, digest

ENTRY = np.dtype(
    [
        ("id", np.int64),  # The ledger's id of a record; for a book's row, its place among the annex's rows.
        ("key", np.int64),
        ("name", np.int64),  # A digest of the participant and the deal's own id.
        ("content", np.int64),
        ("action", np.int8),
        ("at", np.int64),
        ("day", "datetime64[D]"),  # In Kyiv. NaT where the record has none, or it cannot be read.
    ]
)
Entries = NDArray[np.void]


def party_fields(layout: Layout) -> list[str]:
    """The fields that may name a party."""
    return [field.key for field in layout.fields if isinstance(field.type, Party | Eic) and not field.repeats]


def with_main_codes(r: Records, context: Context) -> Records:
    """The same records, with each party under its main code."""
    folded = Records(r.layout, len(r), r.context, r.columns)
    folded.given, folded.unread, folded.derived = r.given, r.unread, r.derived
    for key in party_fields(r.layout) if context.codes or context.clients else ():
        folded.columns[key] = r.peek(key).map(partial(main_code, context))
    return folded


def entries_of(r: Records, context: Context) -> Entries:
    """An entry for each record, with no id yet."""
    folded = with_main_codes(r, context)
    identity = Identity.of(folded)
    events, entries = events_of(folded, identity), np.zeros(len(r), ENTRY)
    for name in ("key", "content", "action", "at"):
        entries[name] = events[name]
    entries["name"] = digest({"participant": identity.participant, "id": identity.ident}, len(r))
    # The last second of a day in Kyiv falls on the same date in UTC.
    entries["day"] = term(_moments(r), lambda day: day).astype("datetime64[D]")
    return entries


def _moments(r: Records) -> Times:
    """When a deal was made, or when what a figure tells of begins."""
    layout = r.layout
    if layout.lifecycle:
        return r.peek(layout.lifecycle.time).first.time
    candidates: list[Column] = [r.peek(key) for key in ("point_time", "gas_day") if key in layout.by_key]
    if layout.annex == 3:  # An auction with no bids has no points.
        candidates.append(r.peek("f9").side(0))
    if layout.annex == 9:  # An unavailability has no gas day.
        candidates.append(r.peek("f15"))
    moments = np.full(len(r), NEVER)
    for column in candidates:
        moments = np.where(np.isnat(moments), column.time, moments)
    return moments


def within(entries: Entries, first: date | None, last: date | None) -> NDArray[np.bool_]:
    """The entries that are not known to lie outside a period."""
    before = entries["day"] < np.datetime64(first or date.min)
    after = entries["day"] > np.datetime64(last or date.max)
    return np.asarray(~before & ~after)


def places_in(digests: NDArray[np.int64], others: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each digest, the place of the last of the others that equals it; -1 where none does."""
    if not len(others):
        return np.full(len(digests), -1)
    order = np.argsort(others, kind="stable")
    nearest = order[np.searchsorted(others[order], digests, "right") - 1]
    return np.where(others[nearest] == digests, nearest, -1)
