"""Other ways to find a record than by its id: for when a later row may mean the same thing under another.

The ledger stores these digests beside the locators, so how they are made must never change.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from remit_ua.schemas.codes import latin
from remit_ua.schemas.types import Party
from remit_ua.validators.engine.amounts import Mask, as_mask
from remit_ua.validators.engine.column import Column, Indices, combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.identity import (
    Digests,
    digest,
    is_time_series,
    key_columns,
    locators,
    naming,
    unnumbered,
)
from remit_ua.validators.lifecycle.rows import mask_of


class DealFields(NamedTuple):
    """Where an annex has the fields that tell one deal from another."""

    id: str
    counterparty: str
    side: str
    delivery: tuple[str, ...]


DEALS = {
    1: DealFields("f31", "f4", "f11", ("f24", "f48", "f49", "f50")),
    2: DealFields("f11", "f3", "f10", ("f14", "f41", "f42", "f43")),
}
_POINT, _PERIOD = "point_time", "whole_period"
_LONGEST_RETYPED = 20
"""A venue's id that is longer than this was made by a machine, and is not typed again in other letters."""


def off_venue(r: Records) -> Mask:
    """The deals whose ids the parties agree between themselves."""
    return r.peek("kind").is_("bilateral", "execution", "contract")


def recoded(ident: str) -> str:
    """An id with any Cyrillic that was read in a Western code page put right."""
    try:
        return ident.encode("cp1252").decode("cp1251")
    except UnicodeError:
        return ident


def folded(r: Records, ident: Column) -> Column:
    """Each deal's id as it reads, whatever its case, alphabet and spaces; blank where that is the id itself."""
    if r.layout.annex not in DEALS:
        return Column.same(None, len(r))
    odd = ident.matches("[^!-`]")
    if odd.any():
        odd &= off_venue(r) | ident.spread(as_mask(pc.less_equal(pc.utf8_length(ident.values), _LONGEST_RETYPED)))
    if not odd.any():
        return Column.same(None, len(r))
    plain = ident.map(lambda text: "".join(latin(recoded(text)).split()))
    return plain.where(odd & plain.differs(ident))


def has_generated_id(r: Records) -> Mask:
    """The deals whose id we made from their terms."""
    fields = DEALS.get(r.layout.annex)
    return r.derived.get(fields.id, r.nowhere()) if fields else r.nowhere()


def delivery_digest(r: Records) -> Digests:
    """What a deal delivers and when, with the day on which it was made."""
    assert r.layout.lifecycle
    day = _day_of(r.peek(r.layout.lifecycle.time))
    return digest({key: r.peek(key) for key in DEALS[r.layout.annex].delivery} | {"day": day}, len(r))


def _day_of(times: Column) -> Column:
    return Column(pc.utf8_slice_codeunits(times.values, 0, len("2026-03-31")), times.codes)


def party_fields(r: Records) -> list[str]:
    """The fields that may name one party by several codes."""
    return [field.key for field in r.layout.columns if isinstance(field.type, Party)]


def key_but_for_parties(r: Records) -> Digests:
    """A digest of the key that holds under any of its parties' codes."""
    parties = party_fields(r)
    return digest({key: column for key, column in key_columns(r).items() if key not in parties}, len(r))


def is_notice(r: Records) -> Mask:
    """The rows that are known by their source's id, or by their start where it gives none."""
    document = r.layout.document
    return r.peek(document.instead_of_id).filled if document and document.instead_of_id else r.nowhere()


def timeless_key(r: Records) -> Digests:
    """What the rows share that may tell of one time. For a notice, `key_but_for_parties` as if it had no id."""
    assert r.layout.document
    aside = [r.layout.document.id, _POINT, _PERIOD, *party_fields(r)]
    return digest({key: column for key, column in naming(r, r.layout.key).items() if key not in aside}, len(r))


def period_of(r: Records) -> Column:
    """The period of a series or of a daily figure that has it in its key, or a notice's start; else blank."""
    layout, document = r.layout, r.layout.document
    if document and document.instead_of_id:
        return r.peek(document.instead_of_id)
    if document and is_time_series(r):
        in_key = {key for keys in layout.key.values() for key in keys}
        ends = [r.peek(key) for key in r.by_kind(document.series) if key not in in_key]
        return combine(lambda *sides: "/".join(sides) if all(sides) else None, *ends)
    return r.peek(_PERIOD) if _PERIOD in layout.by_key else Column.same(None, len(r))


def _days_of_series(r: Records) -> tuple[Mask, Digests]:
    """Each series' first point of each day, with what another series of that subject and day has too."""
    time = r.peek(_POINT)
    days = timeless_key(r) + digest({"day": _day_of(time)}, len(r))
    firsts = np.unique(days + digest({"period": period_of(r)}, len(r)), return_index=True)[1]
    return mask_of(firsts, len(r)) & time.filled, days


def report_id_digest(r: Records) -> Digests:
    """The source's own id of each report, in an annex where every report must have another."""
    assert r.layout.document
    return digest({"report": unnumbered(r.peek(r.layout.document.id))}, len(r))


def likenesses(r: Records, ident: Column) -> tuple[Indices, Digests]:
    """Rows, and the digests by which they can be found. A row may have none, or several."""
    found = [(np.flatnonzero(rows), digests[rows]) for rows, digests in _likenesses(r, ident)]
    nothing = np.zeros(0, np.int64)
    return np.concatenate([nothing, *(rows for rows, _ in found)]), np.concatenate([nothing, *(d for _, d in found)])


def _likenesses(r: Records, ident: Column) -> Iterator[tuple[Mask, Digests]]:
    layout = r.layout
    if (plain := folded(r, ident)).filled.any():
        yield plain.filled, locators(plain)
    if (generated := has_generated_id(r)).any():
        yield generated, delivery_digest(r)
    if {key for named in layout.ident.values() for key in named} & {*party_fields(r)}:
        yield ~r.nowhere(), key_but_for_parties(r)
    if layout.document and layout.document.version is None:
        yield ~r.nowhere(), report_id_digest(r)
    if (notices := is_notice(r)).any():
        yield notices, timeless_key(r)
    if is_time_series(r):
        yield _days_of_series(r)
