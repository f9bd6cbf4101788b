"""The obligations that a layout marks: which kind a record is, what it must have, and what it must not."""

from collections.abc import Iterable

import numpy as np

from remit_ua.schemas.rule import Rule, clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records

_MARKS = Text("the annex's column of obligations", "графа обов'язковості в додатку")

UNKNOWN_KIND = Rule(
    "record.kind",
    "error",
    ("kind",),
    clause("2.4"),
    Text(
        'what kind of record this is cannot be told (column "kind" holds "{value}"). Write one of: {kinds}.',
        'вид запису визначити неможливо (у стовпці "kind" — "{value}"). Вкажіть один із: {kinds}.',
    ),
    fixed=True,
)
MISSING = Rule(
    "field.missing",
    "error",
    (),
    _MARKS,
    Text("{field} is empty, but it is mandatory. {allowed}", "{field} порожнє, хоча є обов'язковим. {allowed}"),
    fixed=True,
)
NOT_APPLICABLE = Rule(
    "field.not-applicable",
    "warning",
    (),
    _MARKS,
    Text(
        '{field} is "{value}", but a record of kind "{kind}" does not have it. It stays out of the report.',
        '{field} має значення "{value}", але до запису виду "{kind}" не застосовується. У звіт воно не потрапить.',
    ),
)


def read_kind(r: Records) -> None:
    """Read the column `kind`, by the kind's code or by its name in either language."""
    names = {name.casefold(): kind for kind, title in r.layout.kinds.items() for name in (*title, kind)}
    given = r.peek("kind")
    r.columns["kind"] = given.map(lambda value: names.get(value.casefold()))
    r.set_aside("kind", given.filled & r.peek("kind").blank)
    if len(r.layout.kinds) == 1:
        r.fill("kind", next(iter(r.layout.kinds)))


def require_kind(r: Records) -> None:
    """Reject the records whose kind is neither stated nor follows from the rest."""
    if not (unknown := r.peek("kind").blank).any():
        return
    # A row that a reader could not trust at all has its finding.
    unseen = np.all([r.unread.get(field.key, r.nowhere()) for field in r.layout.columns], axis=0)
    r.report(
        UNKNOWN_KIND,
        unknown & ~unseen,
        {"kind": r.shown("kind"), "kinds": Column.same(", ".join(r.layout.kinds), len(r))},
    )
    r.set_aside("kind", unknown)


def drop_inapplicable(r: Records) -> None:
    """Leave out the values of fields marked `-`. What stays out of the report cannot be wrong in it."""
    for key in [key for key in r.given if key != "kind"]:
        kinds = r.layout.kinds_marked(key, "-")
        if not kinds or not (stray := r.peek("kind").is_(*kinds) & r.given[key].filled).any():
            continue
        r.hits = [hits.without(stray) if hits.fields == (key,) else hits for hits in r.hits]
        r.report(NOT_APPLICABLE, stray, {"kind": r.peek("kind")}, (key,))
        r.columns[key] = r.peek(key).where(~stray)
        if key in r.unread:
            r.unread[key] = r.unread[key] & ~stray


def require(r: Records, keys: Iterable[str]) -> None:
    """Reject the records that lack one of these fields where it is mandatory."""
    document = r.layout.document
    # A document's id, version and time are given last, once it is known what the record changes.
    given_later = (document.id, document.version, document.created) if document else ()
    for key in keys:
        kinds = r.layout.kinds_marked(key, "M", "DV")
        if not kinds or key in given_later or not (blank := r.peek(key).blank).any():
            continue
        if key in r.layout.reporter and r.context.reporter is None:
            continue
        if len(kinds) < len(r.layout.kinds):
            blank &= r.peek("kind").is_(*kinds)
        missing = blank & ~r.unread.get(key, r.nowhere())
        r.report(MISSING, missing, fields=(key,))
        r.set_aside(key, missing)
