"""Knowing a row for what was reported before, though our reference data or our own workings have changed since.

Each step makes the row say what its earlier record says. From then on, digests are enough to compare the two.
"""

from collections.abc import Mapping
from itertools import product

import numpy as np

from remit_ua.schemas.codes import latin
from remit_ua.schemas.rule import Rule, clause
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Number
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.cells.parties import type_field
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle import likeness
from remit_ua.validators.lifecycle.current_state import current, what_stands
from remit_ua.validators.lifecycle.events import NEW, Events, History, among, events_of, first_match, standing
from remit_ua.validators.lifecycle.identity import (
    Digests,
    Identity,
    as_said,
    digest,
    is_time_series,
    key_columns,
    unnumbered,
)
from remit_ua.validators.lifecycle.rows import at_rows, mask_of, rows_of

FIRST_CODES = Rule(
    "lifecycle.first-codes",
    "warning",
    (),
    clause("6.3"),
    Text(
        '{field} is sent as "{value}", the code in the first report, and not as "{today}". '
        "If these are two parties, withdraw the first report and hand the row in again.",
        '{field} надіслано як "{value}" — за кодом із первинного звіту, а не як "{today}". '
        "Якщо це дві різні особи, відкличте первинний звіт і передайте рядок знову.",
    ),
    fixed=True,
)
OTHER_WORKINGS = Rule(
    "lifecycle.derived-otherwise",
    "warning",
    (),
    clause("5.5"),
    Text(
        'this row was reported before, with {field} worked out as "{sent}". Today that would be "{today}". '
        "To correct what stands, hand the row in as a change, with that field filled in.",
        'цей рядок уже подано, і тоді {field} було обчислено як "{sent}". Тепер це було б "{today}". '
        "Щоб виправити подані дані, передайте рядок як зміну, заповнивши це поле.",
    ),
    fixed=True,
)
_NUMBER_DIGITS = 3
"""A generated id ends in a number that tells apart deals with the same terms."""


def party_of(codes: Column, table: Mapping[str, str]) -> Column:
    """One code for each party, whichever of its codes or names a cell holds."""

    def follow(code: str) -> str:
        way = [latin(code)]
        while (further := latin(table.get(way[-1], way[-1]))) not in way:
            way.append(further)
        return min(way[way.index(further) :])

    return codes.map(follow)


def _parties_in_key(r: Records, keys: list[str]) -> dict[str, Mask]:
    """For each party's field, the rows whose kind is known by it."""
    naming = r.by_kind(r.layout.participant), key_columns(r)
    return {key: np.any([columns[key].filled for columns in naming if key in columns], axis=0) for key in keys}


def _ways_to_name(earlier: Records, key: str, stands: Mask, r: Records) -> list[Column]:
    """The party that an earlier record names: by its code, and by the cell that its source wrote, as read today."""
    code, table = earlier.peek(key), r.context.codes
    by_code = party_of(code, table)
    # A withdrawn report may have had a wrong translation, and a client's rights go by the code that was sent.
    trusted = stands & earlier.given[key].filled if key in earlier.given else earlier.nowhere()
    if r.context.participants is not None and any(key in keys for keys in r.layout.participant.values()):
        trusted &= code.is_(*r.context.participants)
    by_cell = party_of(earlier.given[key], table).where(trusted, by_code) if trusted.any() else by_code
    return [by_code, by_cell] if by_cell.differs(by_code).any() else [by_code]


def _same_parties(r: Records, own: Digests, earlier: Records, theirs: Digests, stands: Mask) -> Indices:
    """For each row, the first earlier record with the same digest and the same parties in its key; else -1."""
    keys = _key_parties(r)
    own_named, their_named = (_parties_in_key(each, keys) for each in (r, earlier))
    parties = {key: party_of(r.peek(key), r.context.codes).where(own_named[key]) for key in keys}
    wanted = own + digest(parties, len(r))
    found = np.full(len(r), -1)
    for named in product(*(_ways_to_name(earlier, key, stands, r) for key in keys)):
        columns = {key: column.where(their_named[key]) for key, column in zip(keys, named, strict=True)}
        found = np.where(found < 0, first_match(wanted, theirs + digest(columns, len(earlier))), found)
    return found


def _key_parties(r: Records) -> list[str]:
    naming = {key for fields in (r.layout.key, r.layout.participant) for keys in fields.values() for key in keys}
    return [key for key in likeness.party_fields(r) if key in naming]


def _first_reports(r: Records, valid: Events) -> tuple[Events, Mask]:
    """One event for each key, those that stand first; and which of them stand."""
    stands = np.isin(valid["id"], what_stands(r.layout, valid)) if r.layout.lifecycle else np.ones(len(valid), np.bool_)
    order = np.argsort(~stands, kind="stable")
    firsts = order[np.sort(np.unique(valid["key"][order], return_index=True)[1])]
    return valid.take(firsts), stands[firsts]


def _unknown(identity: Identity, valid: Events) -> Mask:
    """The rows that are not word for word an earlier record."""
    return ~among(identity.key * 31 + identity.content, valid["key"] * 31 + valid["content"])


def keep_generated_ids(r: Records, identity: Identity, near: Events, history: History) -> bool:
    """Give a deal the id that it was sent under, and no new deal an id that is taken. Returns whether any changed."""
    generated, valid = likeness.has_generated_id(r) & identity.participant.filled, standing(near)
    if not generated.any() or not (valid["action"] == NEW).any():
        return False
    firsts, stands = _first_reports(r, valid.compress(valid["action"] == NEW))
    earlier = history.records(r.layout.annex, firsts["id"])
    key = likeness.DEALS[r.layout.annex].id
    aside = [key, *likeness.party_fields(r), *_type_fields(r).values()]
    theirs = np.where(likeness.has_generated_id(earlier), as_said(earlier, aside), 0)
    found = _same_parties(r, as_said(r, aside), earlier, theirs, stands)
    known = generated & (found >= 0)
    ids = earlier.peek(key).take(found).where(known, r.peek(key))
    ids = _numbered_on(r, ids, generated & ~known, earlier)
    changed = bool(ids.differs(r.peek(key)).any())
    r.columns[key] = ids
    return changed


def _numbered_on(r: Records, ids: Column, new: Mask, earlier: Records) -> Column:
    """A deal on the same terms as an earlier one, but made at another time, takes the next number that is free."""
    assert r.layout.lifecycle
    key, time = likeness.DEALS[r.layout.annex].id, r.layout.lifecycle.time

    def deals(of: Records, named: Column) -> list[tuple[str, str, str]]:
        columns = (party_of(of.participant(), r.context.codes), named, of.peek(time))
        return list(zip(*(column.text.to_pylist() for column in columns), strict=True))

    own, before = deals(r, ids), deals(earlier, earlier.peek(key))
    made_at = {(who, ident): at for who, ident, at in before}
    taken = {(who, ident) for who, ident, _ in (*own, *before)}
    renamed: dict[tuple[str, str, str], str] = {}
    for who, ident, at in sorted({own[row] for row in np.flatnonzero(new)}, key=str):
        if made_at.get((who, ident), at) != at:
            numbered = (f"{ident[:-_NUMBER_DIGITS]}{n:0{_NUMBER_DIGITS}}" for n in range(1, 10**_NUMBER_DIGITS))
            renamed[who, ident, at] = next((each for each in numbered if (who, each) not in taken), ident)
            taken.add((who, renamed[who, ident, at]))
    free = at_rows({row: renamed[own[row]] for row in np.flatnonzero(new).tolist() if own[row] in renamed}, len(r))
    return free.where(free.filled, ids)


def keep_notice_ids(r: Records, identity: Identity, near: Events, history: History) -> bool:
    """A notice that came before with an id, or with none, is known that way again. Returns whether any changed."""
    valid, document = standing(near), r.layout.document
    unknown = likeness.is_notice(r) & identity.participant.filled & ~among(identity.key, valid["key"])
    found = first_match(identity.content, valid["content"])
    if document is None or not (unknown := unknown & (found >= 0)).any():
        return False
    earlier = history.records(r.layout.annex, valid["id"])
    had_an_id = earlier.stated(document.id)[found]
    renamed = unknown & (had_an_id != r.stated(document.id))
    r.columns[document.id] = unnumbered(earlier.peek(document.id)).take(found).where(renamed, r.peek(document.id))
    r.derived[document.id] = np.where(renamed, ~had_an_id, r.derived.get(document.id, r.nowhere()))
    return bool(renamed.any())


def _type_fields(r: Records) -> dict[str, str]:
    """For each party's field, the one that states the scheme of its code."""
    found = {key: type_field(r.layout, r.layout.by_key[key]) for key in likeness.party_fields(r)}
    return {key: field.key for key, field in found.items() if field}


def keep_first_codes(r: Records, identity: Identity, near: Events, history: History) -> bool:
    """Give each party the code that it has in the first report of the same thing. Returns whether any changed."""
    valid = standing(near)
    unknown = _unknown(identity, valid) & identity.participant.filled
    candidates = valid.compress(among(valid["key"], identity.key[unknown]) | ~among(valid["key"], identity.key))
    if not (likeness.party_fields(r) and unknown.any() and len(candidates)):
        return False
    firsts, stands = _first_reports(r, candidates)
    earlier = history.records(r.layout.annex, firsts["id"])
    own, theirs = (likeness.key_but_for_parties(each) for each in (r, earlier))
    by_key = first_match(identity.key, firsts["key"])
    found = np.where(by_key >= 0, by_key, _same_parties(r, own, earlier, theirs, stands))
    follows = unknown & (found >= 0)

    changed, types = False, _type_fields(r)
    for key in likeness.party_fields(r):
        today, first = r.peek(key), earlier.peek(key).take(found)
        other_code = follows & today.differs(first)
        if key in r.layout.envelope or not other_code.any():
            continue
        party = party_of(today, r.context.codes)
        same_party = [party.equals(named.take(found)) for named in _ways_to_name(earlier, key, stands, r)]
        renamed = other_code & np.any(same_party, axis=0)
        for each in filter(None, (key, types.get(key))):
            r.columns[each] = earlier.peek(each).take(found).where(renamed, r.peek(each))
        r.report(FIRST_CODES, renamed, {"today": today}, (key,))
        changed |= bool(renamed.any())
    return changed


def keep_earlier_workings(r: Records, identity: Identity, near: Events, history: History) -> None:
    """A row whose own cells are those of an earlier record has its content, whatever we would derive today."""
    valid = standing(near)
    if is_time_series(r) or not len(valid):
        return
    # Some figures are digested as an earlier release worked them out, so a like digest does not vouch for them.
    reworked = np.any([r.nowhere(), *(mask for key, (mask, _) in r.unsettled.items() if key in _figures(r))], axis=0)
    rows = np.flatnonzero((_unknown(identity, valid) | reworked) & among(identity.key, valid["key"]))
    own = events_of(r, identity).take(rows)
    same_instant = among(valid["key"] + valid["at"], own["key"] + own["at"])
    candidates = valid.compress(same_instant | among(valid["key"], own["key"][r.restates[rows]]))[::-1]
    if not len(candidates):
        return
    earlier = history.records(r.layout.annex, candidates["id"])
    by_content = first_match(own["key"] + own["content"], candidates["key"] + candidates["content"])
    by_cells = first_match(own["key"] + as_said(rows_of(r, rows)), candidates["key"] + as_said(earlier))
    found = np.where(by_content >= 0, by_content, by_cells)
    rows, found = rows[found >= 0], found[found >= 0]
    identity.content[rows] = candidates["content"][found]
    stands = among(candidates["id"][found], current(r.layout, valid))
    _warn_of_other_figures(r, rows[stands], rows_of(earlier, found[stands]))


def _figures(r: Records) -> list[str]:
    return [field.key for field in r.layout.columns if isinstance(field.type, Number)]


def _warn_of_other_figures(r: Records, rows: Indices, sent: Records) -> None:
    if not len(rows):
        return
    places = np.zeros(len(r), np.int64)
    places[rows] = np.arange(len(rows))
    for key in _figures(r):
        figure = sent.peek(key).take(places)
        differs = mask_of(rows, len(r)) & figure.filled & ~figure.equals(r.peek(key))
        today = r.peek(key).where(r.peek(key).filled, Column.same("?", len(r)))
        r.report(OTHER_WORKINGS, differs, {"sent": figure, "today": today}, (key,))
