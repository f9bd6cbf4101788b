"""Documents: their rows stand together, and a changed one goes out under the next version."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from remit_ua.schemas.layout import Document
from remit_ua.schemas.rule import ACCURACY, Rule
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices, groups
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.duplicates import Settled
from remit_ua.validators.lifecycle.events import Events, History, in_state, standing
from remit_ua.validators.lifecycle.identity import Digests, Identity, digest, is_time_series

LAST_VERSION = 999
_VERSIONS = Text("the annex's field 2", "поле 2 додатка")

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
KEY_TWICE = Rule(
    "document.said-twice",
    "error",
    (),
    ACCURACY,
    Text(
        "an earlier row of this document reports the same thing with other values. Keep one of the two.",
        "попередній рядок цього документа повідомляє те саме з іншими значеннями. Залиште один із двох.",
    ),
    fixed=True,
)
STALE = Rule(
    "document.version",
    "error",
    (),
    _VERSIONS,
    Text(
        '{field} is "{value}", but version {last} of this document was already taken, with other content. '
        "Give a changed document a higher version (at most 999), or leave the version empty.",
        '{field} має значення "{value}", але версію {last} цього документа вже прийнято з іншим вмістом. '
        "Надайте зміненому документу вищу версію (до 999) або залиште версію порожньою.",
    ),
    fixed=True,
)


def _encoded(numbers: Indices) -> Column:
    distinct, codes = np.unique(numbers, return_inverse=True)
    return Column(Column.of([str(number) for number in distinct.tolist()]).text, codes)


def _header(r: Records, document: Document) -> list[Column]:
    return [r.shown(key) for key in (document.id, document.version) if key]


def _anywhere(numbers: Indices, mask: Mask) -> Mask:
    """Rows whose group has a masked row."""
    return np.isin(numbers, numbers[mask])


def name_reports(r: Records) -> None:
    """In an annex with no versions each report has an id of its own, which may be its key. Make one where none is."""
    document = r.layout.document
    if document and document.version is None and r.peek(document.id).blank.any():
        r.fill(document.id, _made_ids(r.layout.annex, Identity.of(r).content))


def stand_together(r: Records, identity: Identity) -> None:
    """Reject the rows that contradict their document's header, and the rest of a series that has a rejected point."""
    document = r.layout.document
    if document is None:
        return
    named, points = r.peek(document.id).filled, is_time_series(r)
    if not (points or named.any()):
        return
    series = _encoded(identity.series) if points else Column.same(None, len(r))
    units, _ = groups(identity.participant, series.where(~named), *_header(r, document))
    for header in (each for each in r.layout.columns if each.level == "document"):
        column = r.peek(header.key)
        if len(column.values) > 1:
            usual = column.take(_commonest(units, column))
            r.report(HEADER, column.differs(usual) & (named | points), {"usual": usual}, (header.key,))
    if points:
        rejected = r.rejected()
        r.report(HOLE, _anywhere(groups(series, *_header(r, document))[0], rejected) & ~rejected)


def _commonest(units: Indices, column: Column) -> Indices:
    """For each row, a row of its unit that has the unit's commonest value."""
    pairs, firsts = groups(_encoded(units), column)
    weights = np.bincount(pairs) * column.filled[firsts]
    ranked = firsts[np.lexsort((-firsts, weights))]
    best = np.zeros(units.max() + 1, np.int64)
    best[units[ranked]] = ranked
    return best[units]


@dataclass
class Revision:
    """What the documents of a batch need from the ledger before they can go out whole."""

    adopt: dict[int, int] = field(default_factory=dict)
    """For a row that names no document, the earlier record whose document it corrects."""
    carry: dict[int, list[int]] = field(default_factory=dict)
    """For a row of a changed document, the records of its last version."""


def revise(
    r: Records, identity: Identity, events: Events, settled: Settled, known: Events, history: History
) -> Revision:
    """Give each document its id, version and time. The unchanged rows of a changed one stop being duplicates."""
    document, revision, duplicate = r.layout.document, Revision(), settled.duplicate
    if document is None:
        return revision
    named = r.peek(document.id).filled
    r.fill(document.id, _made_ids(r.layout.annex, identity.series))
    r.fill(document.created, f"{r.context.now:%Y-%m-%dT%H:%M:%SZ}")
    if document.version is None:
        return revision
    numbers, firsts = groups(identity.participant, r.peek(document.id))
    parts = {"participant": identity.participant.take(firsts), "id": r.peek(document.id).take(firsts)}
    events["document"] = digest(parts, len(firsts))[numbers]
    events["stated"] = r.peek(document.version).compute(int, np.int16, 0)
    events["version"] = np.maximum(events["stated"], 1)

    together = named | is_time_series(r)
    units = np.where(together, numbers.astype(np.int64) * 1024 + events["stated"], -1 - settled.order)
    if r.layout.lifecycle is None:
        _said_twice(r, events, units, duplicate)
    sound = ~r.rejected()
    fresh = sound & ~duplicate
    earlier = history.of_documents(r.layout.annex, np.unique(events["document"][sound]))

    last_of_key = (
        {key: rest for key, *rest in standing(known)[["key", "document", "id"]].tolist()} if len(known) else {}
    )
    for row in np.flatnonzero(fresh & ~named & np.isin(events["key"], known["key"])).tolist():
        before, record = last_of_key.get(events["key"][row], (0, 0))
        if before and before != events["document"][row]:
            revision.adopt[row] = record

    several = np.bincount(numbers[sound][np.unique(units[sound], return_index=True)[1]], minlength=len(firsts)) > 1
    may_change = _anywhere(numbers, fresh | (events["stated"] > 1))
    again = sound & may_change & (several[numbers] | np.isin(events["document"], earlier["document"]))
    again |= sound & _anywhere(units, fresh) & _anywhere(units, duplicate)
    if again.any():
        _Versions(r, events, duplicate, earlier, revision).settle(np.flatnonzero(again), units)
    r.columns[document.version] = _encoded(events["version"]).where(~r.rejected(), r.peek(document.version))
    r.derived[document.version] = (events["version"] != events["stated"]) & ~r.rejected()
    return revision


def _made_ids(annex: int, digests: Digests) -> Column:
    distinct, codes = np.unique(digests, return_inverse=True)
    return Column(Column.of([f"A{annex}-{value:016X}" for value in distinct.view(np.uint64).tolist()]).text, codes)


def _said_twice(r: Records, events: Events, units: Indices, duplicate: Mask) -> None:
    rows = np.flatnonzero(~r.rejected())
    rows = rows[np.lexsort((events["key"][rows], units[rows]))]
    key, content, unit = events["key"][rows], events["content"][rows], units[rows]
    repeats = np.concatenate([[False], (key[1:] == key[:-1]) & (unit[1:] == unit[:-1])])[: len(rows)]
    first = np.maximum.accumulate(np.where(repeats, 0, np.arange(len(rows))))
    twice = r.nowhere()
    twice[rows] = content != content[first]
    r.report(KEY_TWICE, twice)
    duplicate[twice] = False


class _Versions:
    """Documents that the ledger, or the batch itself, has in another version."""

    def __init__(self, r: Records, events: Events, duplicate: Mask, earlier: Events, revision: Revision) -> None:
        self.r, self.events, self.duplicate, self.revision = r, events, duplicate, revision
        earlier = earlier[np.argsort(earlier["document"], kind="stable")]
        documents, starts = np.unique(earlier["document"], return_index=True)
        self.earlier = defaultdict(
            lambda: earlier[:0], zip(documents.tolist(), np.split(earlier, starts[1:]), strict=False)
        )

    def settle(self, rows: Indices, units: Indices) -> None:
        """Decide each version, a document's lower ones first."""
        rows = rows[np.lexsort((np.abs(units[rows]), self.events["stated"][rows], self.events["document"][rows]))]
        stale, last = self.r.nowhere(), np.zeros(len(self.r), np.int64)
        for unit in np.split(rows, np.flatnonzero(np.diff(units[rows])) + 1):
            if refused_by := self._settle(unit):
                stale[unit], last[unit] = ~self.duplicate[unit], refused_by
        # A version that was refused must not count as a part of the document that is still to come.
        self.events["document"][stale] = 0
        document = self.r.layout.document
        assert document and document.version
        self.r.report(STALE, stale, {"last": _encoded(last)}, (document.version,))

    def _settle(self, rows: Indices) -> int:
        """Version one document. Returns the earlier version that forbids it, or 0."""
        now, fresh = self.events[rows], ~self.duplicate[rows]
        document, stated = int(now["document"][0]), int(now["stated"][0])
        before = self.earlier[document]
        taken = before[before["sent"] | in_state(before, "held", "ready")]
        last, last_stated = (int(taken[name].max(initial=0)) for name in ("version", "stated"))
        latest = taken[taken["version"] == last]
        whole = self.r.layout.lifecycle is None
        differs = whole and set(now["content"].tolist()) != set(latest["content"].tolist())
        if not fresh.any() and not (stated > last_stated and last and differs):
            return 0
        if stated and stated <= last_stated and not self._completes(now[fresh], before, last_stated):
            return last_stated
        if last == LAST_VERSION:
            return last
        self.events["version"][rows] = max(stated, last + 1)
        if whole:
            self.duplicate[rows[np.unique(now["key"], return_index=True)[1]]] = False
            left = standing(latest[latest["id"] > 0])
            if stated <= last_stated and not np.isin(left["key"], now["key"]).all():
                self.revision.carry[int(rows[0])] = left["id"].tolist()
        going = self.events[rows[~self.duplicate[rows]]]
        going["sent"] = True
        self.earlier[document] = np.concatenate([before, going])
        return 0

    @staticmethod
    def _completes(fresh: Events, before: Events, version: int) -> bool:
        """Whether these rows only add what was rejected from a version, and change nothing that was taken."""
        refused = before[in_state(before, "rejected") & (before["stated"] == version)]
        if not len(refused) or fresh["stated"][0] < version:
            return False
        return not np.isin(fresh["key"][~np.isin(fresh["key"], refused["key"])], standing(before)["key"]).any()
