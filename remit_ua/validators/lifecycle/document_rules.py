"""The rules for the rows of one document, and the warnings about a version that goes."""

import numpy as np

from remit_ua.schemas.layout import Document
from remit_ua.schemas.rule import ACCURACY, Rule
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices, groups
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.entries import subjects
from remit_ua.validators.lifecycle.identity import Identity, is_time_series
from remit_ua.validators.lifecycle.rows import numerals

HOLE = Rule(
    "series.hole",
    "error",
    (),
    ACCURACY,
    Text(
        "this point is right, but another of its series is rejected, and a series is not sent with a hole in it. "
        "It goes when that one is mended.",
        "ця точка правильна, але іншу точку її ряду відхилено, а ряд із пропуском не надсилається. "
        "Її буде надіслано після виправлення тієї точки.",
    ),
    fixed=True,
    waits=True,
)
HEADER = Rule(
    "document.header",
    "error",
    (),
    ACCURACY,
    Text(
        '{field} is "{value}", but most rows of this document have "{usual}". A document has one header.',
        '{field} має значення "{value}", але в більшості рядків цього документа — "{usual}". Заголовок має бути один.',
    ),
    fixed=True,
)


def _warning(rule_id: str, en: str, uk: str) -> Rule:
    return Rule(rule_id, "warning", (), ACCURACY, Text(en, uk), fixed=True)


CARRIED = _warning(
    "document.carried",
    '"{entry}" is not among the file\'s valid rows, so it is carried over from the last version and sent again. '
    "If it is gone, hand the file in as whole (run --whole), or withdraw the row at the desk.",
    '"{entry}" немає серед правильних рядків файлу, тож його перенесено з попередньої версії та надіслано знову. '
    "Якщо його більше немає, передайте файл як повний (run --whole) або відкличте рядок у кабінеті.",
)
OUTRANKED = _warning(
    "document.outranked",
    "this row is not sent, since another row of the file reports the same thing as final or later.",
    "цей рядок не надіслано, бо інший рядок файлу повідомляє про те саме остаточні або пізніші дані.",
)
WHOLE_WAITS = _warning(
    "document.whole-waits",
    "the file is whole, but has no valid row of this document. "
    "What it leaves out still stands, and is withdrawn when this row is mended.",
    "файл передано як повний, але в ньому немає жодного правильного рядка цього документа. "
    "Те, чого в ньому немає, залишається чинним і буде відкликано після виправлення цього рядка.",
)
IN_OTHER_DOCUMENT = _warning(
    "look-alike.document",
    'the same thing stands in the document "{other}" too. '
    "If this row corrects it, it belongs in that document: withdraw one of the two.",
    'те саме подано також у документі "{other}". '
    "Якщо цей рядок його виправляє, він має бути в тому документі: відкличте один із двох.",
)


def stand_together(r: Records, identity: Identity) -> None:
    """Reject the rows that contradict their document's header, and the rest of a series that has a rejected point."""
    document = r.layout.document
    if document is None:
        return
    named, points = r.peek(document.id).filled, is_time_series(r)
    if not (points or named.any()):
        return
    series = numerals(identity.series) if points else Column.same(None, len(r))
    units, _ = groups(identity.participant, series.where(~named), *_header(r, document))
    if not points:
        units = _parted_by_time(r, identity, units, document)
    for header in (each for each in r.layout.columns if each.level == "document"):
        column = r.peek(header.key)
        if len(column.values) > 1:
            usual = column.take(_commonest(units, column))
            r.report(HEADER, column.differs(usual) & (named | points), {"usual": usual}, (header.key,))
    if points:
        rejected = r.rejected()
        r.report(HOLE, anywhere(groups(series, *_header(r, document))[0], rejected) & ~rejected)


def _header(r: Records, document: Document) -> list[Column]:
    return [r.shown(key) for key in (document.id, document.version) if key]


def anywhere(numbers: Indices, mask: Mask) -> Mask:
    """Rows whose group has a masked row."""
    return np.isin(numbers, numbers[mask])


def _parted_by_time(r: Records, identity: Identity, units: Indices, document: Document) -> Indices:
    """A document with no version that tells of one thing at two times of making is two editions of it."""
    created = r.peek(document.created)
    if len(created.values) < 2:
        return units
    if document.version is None:
        return groups(numerals(units), created)[0]
    subject = subjects(r, identity.key, identity.participant)[1]
    things, firsts = groups(numerals(units), numerals(subject))
    retold = anywhere(units, created.differs(created.take(firsts[things])))
    return groups(numerals(units), created.where(retold & r.peek(document.version).blank))[0]


def _commonest(units: Indices, column: Column) -> Indices:
    """For each row, a row of its unit that has the unit's commonest value."""
    pairs, firsts = groups(numerals(units), column)
    weights = np.bincount(pairs) * column.filled[firsts]
    ranked = firsts[np.lexsort((-firsts, weights))]
    best = np.zeros(units.max() + 1, np.int64)
    best[units[ranked]] = ranked
    return best[units]
