"""The id, version and time that each document goes under."""

from collections import Counter, defaultdict

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices, groups
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.ambiguous_rows import STALE, Doubt
from remit_ua.validators.lifecycle.decision import Decision
from remit_ua.validators.lifecycle.entries import subjects
from remit_ua.validators.lifecycle.events import Events, History, first_match, in_state, standing
from remit_ua.validators.lifecycle.identity import REPORT_NUMBER, Digests, Identity, digest, unnumbered
from remit_ua.validators.lifecycle.rows import at_rows, numerals

LAST_VERSION = 999


def _made_ids(annex: int, digests: Digests) -> Column:
    distinct, codes = np.unique(digests, return_inverse=True)
    return Column(Column.of([f"A{annex}-{value:016X}" for value in distinct.view(np.uint64).tolist()]).text, codes)


def name_reports(r: Records) -> None:
    """In an annex with no versions each report has an id of its own. Make one where none is."""
    document = r.layout.document
    if document and document.version is None and r.peek(document.id).blank.any():
        r.fill(document.id, _made_ids(r.layout.annex, Identity.of(r).content))


def documents_of(r: Records, identity: Identity) -> Digests:
    """Each row's document. With no versions in the annex, that is its sender's list, or else all words on its key."""
    document = r.layout.document
    if r.layout.succession.is_list:
        return digest({"participant": identity.participant}, len(r))
    if document is None or document.version is None:
        return identity.key
    numbers, firsts = groups(identity.participant, r.peek(document.id))
    parts = {"participant": identity.participant.take(firsts), "id": r.peek(document.id).take(firsts)}
    return digest(parts, len(firsts))[numbers]


def place(r: Records, identity: Identity, events: Events) -> None:
    """Give each row its document and the version that it states. A thing in no named document is one of its own."""
    if document := r.layout.document:
        if r.peek(document.id).blank.any():
            _, subject, occasion = subjects(r, identity.key, identity.participant)
            r.fill(document.id, _made_ids(r.layout.annex, subject + occasion))
        r.fill(document.created, f"{r.context.now:%Y-%m-%dT%H:%M:%SZ}")
    events["document"] = documents_of(r, identity)
    if stated := r.layout.succession.version:
        events["stated"] = r.peek(stated).compute(int, np.int16, 0)
    events["version"] = np.maximum(events["stated"], 1)


def write(r: Records, events: Events, adopted: dict[int, str]) -> None:
    """Put the decided ids and versions into the rows."""
    document = r.layout.document
    if document is None or document.version is None:
        return
    if adopted:
        ids = at_rows(dict(adopted), len(r))
        r.columns[document.id] = ids.where(ids.filled, r.peek(document.id))
    sound = ~r.rejected()
    r.columns[document.version] = numerals(events["version"]).where(sound, r.peek(document.version))
    r.derived[document.version] = (events["version"] != events["stated"]) & sound


def number_reports(r: Records, going: Mask, keys: Digests, near: Events, history: History) -> None:
    """Where each report must have an id of its own, add a number to one that has been used."""
    document = r.layout.document
    if document is None or document.version is not None or not going.any():
        return
    used: set[tuple[str, str]] = set()
    if len(taken := near["id"][near["sent"] | in_state(near, "held", "ready")]):
        earlier = history.records(r.layout.annex, taken)
        used.update(zip(*(earlier.peek(key).text.to_pylist() for key in (document.sender, document.id)), strict=True))

    rows = np.flatnonzero(going)
    cells = (r.peek(document.sender), unnumbered(r.peek(document.id)), r.peek(document.created))
    words_on: Counter[tuple[object, ...]] = Counter()
    reports: dict[tuple[object, ...], str] = {}
    ids: dict[int, str | None] = {}
    for row, sender, own, made in zip(
        rows.tolist(), *(cell.take(rows).text.to_pylist() for cell in cells), strict=True
    ):
        # One report may have many rows, but only one about each thing.
        words_on[own, made, keys[row]] += 1
        report = sender, own, made, words_on[own, made, keys[row]]
        if report not in reports:
            candidates = (f"{own}{REPORT_NUMBER}{number}" if number > 1 else own for number in range(1, len(used) + 2))
            reports[report] = next(each for each in candidates if (sender, each) not in used)
            used.add((sender, reports[report]))
        ids[row] = reports[report]
    r.columns[document.id] = at_rows(ids, len(r)).where(going, r.peek(document.id))


def number_events(
    r: Records, identity: Identity, events: Events, decision: Decision, known: Events, history: History, anew: bool
) -> None:
    """Version the documents of an annex with a lifecycle. There a version holds only its new events."""
    document = r.layout.document
    assert document and document.version
    named = r.peek(document.id).filled
    place(r, identity, events)
    going = ~r.rejected() & ~decision.duplicate
    adopted = _adopt(r, events, np.flatnonzero(going & ~named), standing(known)[::-1], history)
    earlier = history.of_documents(r.layout.annex, np.unique(events["document"][going]))

    last: defaultdict[int, tuple[int, int]] = defaultdict(lambda: (0, 0))
    taken = earlier[earlier["sent"] | in_state(earlier, "held", "ready")]
    for number, version, stated in taken[["document", "version", "stated"]].tolist():
        last[number] = max(last[number][0], version), max(last[number][1], stated)
    mendable = earlier[in_state(earlier, "rejected") & (earlier["doubt"] != Doubt.WHAT_IS_MEANT)]
    lacking = set(mendable[["document", "stated"]].tolist())

    editions = defaultdict(list)
    for row in np.flatnonzero(going).tolist():
        own_edition = 0 if named[row] else 1 + int(decision.order[row])
        editions[int(events["document"][row]), int(events["stated"][row]), own_edition].append(row)
    for (number, stated, _), rows in sorted(editions.items()):
        version, last_stated = last[number]
        completes = stated == last_stated and ((number, stated) in lacking or (number, 0) in lacking)
        if version >= LAST_VERSION or (0 < stated <= last_stated and not (completes or anew)):
            decision.note(STALE, rows, last=str(last_stated or version))
        else:
            last[number] = max(stated, version + 1), max(stated, last_stated)
            events["version"][rows] = last[number][0]
    decision.report(r, {STALE: (document.version,)})
    write(r, events, adopted)


def _adopt(r: Records, events: Events, rows: Indices, latest_first: Events, history: History) -> dict[int, str]:
    """Put each of these rows into the document of its key's last event, and return those documents' ids."""
    assert r.layout.document
    found = first_match(events["key"][rows], latest_first["key"])
    rows, before = rows[found >= 0], latest_first.take(found[found >= 0])
    if not len(rows):
        return {}
    events["document"][rows] = before["document"]
    ids = history.records(r.layout.annex, before["id"]).peek(r.layout.document.id)
    return dict(zip(rows.tolist(), ids.text.to_pylist(), strict=True))
