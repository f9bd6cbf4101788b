"""Stored records with their states, findings and history."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from remit_ua.ledger import audit
from remit_ua.ledger.batches import fetch
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import Lot
from remit_ua.ledger.visible.files import SeenFile
from remit_ua.ledger.visible.findings import findings_of_records
from remit_ua.ledger.visible.records import find_replacements, ids_after, ids_among, lots_of
from remit_ua.ledger.visible.reports import SeenReport
from remit_ua.ledger.visible.scope import knows_actor
from remit_ua.review.access import NotFound
from remit_ua.review.filters import Page, Selection, keyed_page
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.layout import Action
from remit_ua.schemas.states import State
from remit_ua.schemas.text import Lang, Text
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.findings import Finding, RejectedRow
from remit_ua.validators.lifecycle.ambiguous_rows import SETTLED_ANEW
from remit_ua.validators.lifecycle.recognition import OTHER_WORKINGS
from remit_ua.validators.rules.annex1 import standard_contract
from remit_ua.validators.wording import as_json

_AT_ONCE = 5000
NOTE = "note"
"""The action of an entry whose text is meant for the client."""


@dataclass
class Record:
    """One record, as its viewer may see it."""

    id: int
    annex: int
    kind: str | None
    ident: str | None
    participant: str
    state: State
    due: datetime
    file: SeenFile
    row: int
    report: SeenReport | None
    fields: dict[str, str]
    """The written form of each field that could be read or derived."""
    stated: dict[str, str]
    """What the source stated, wrong cells too."""
    original: dict[str, str]
    """The cells that the source wrote otherwise than they are kept."""
    source: dict[str, str]
    """The source's own columns, where a reader mapped them."""
    standard: Text | None
    findings: list[Finding]

    @property
    def late(self) -> bool:
        """Whether it was delivered after its deadline."""
        arrived = self.report and self.state in ("delivered", "accepted") and self.report.delivered_at
        return bool(arrived and arrived > self.due)

    @property
    def action(self) -> Action | None:
        """What it does to its deal."""
        lifecycle = layout(self.annex).lifecycle
        return lifecycle.codes.get(self.fields.get(lifecycle.action, "")) if lifecycle else None

    @property
    def may_go_anew(self) -> bool:
        """Whether a person may send it as it is: it is in doubt, or repeats what was withdrawn or outranked."""
        if self.state == "rejected":
            return all(finding.rule in SETTLED_ANEW for finding in self.findings if finding.severity == "error")
        return self.state == "duplicate" and any(finding.rule != OTHER_WORKINGS.id for finding in self.findings)

    def as_json(self, lang: Lang) -> dict[str, object]:
        """The record for a program to read."""
        plain = {name: getattr(self, name) for name in ("id", "annex", "kind", "participant", "state", "due", "late")}
        return plain | {
            "record": self.ident,
            "file_id": self.file.id,
            "file": self.file.name,
            "row": self.row or None,
            "report": self.report and self.report.name,
            "delivered_at": self.report and self.report.delivered_at,
            "standard": self.standard and self.standard.say(lang),
            "fields": {key: value for key, value in (self.stated | self.fields).items() if key != "kind"},
            "findings": [as_json(finding, lang) for finding in self.findings],
        }


def load(view: LedgerView, ids: Sequence[int]) -> Iterator[Record]:
    """Those of these records that the viewer may see, in the order of their numbers."""
    ordered = sorted(ids)
    for start in range(0, len(ordered), _AT_ONCE):
        yield from _load(view, lots_of(view.tx, view.scope, ordered[start : start + _AT_ONCE]))


def _filled(cells: dict[str, Any], prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix): value for name, value in cells.items() if value and name.startswith(prefix)}


def _load(view: LedgerView, seen: dict[int, Lot]) -> Iterator[Record]:
    found: defaultdict[int | None, list[Finding]] = defaultdict(list)
    for each in findings_of_records(view.tx, view.scope, seen):
        found[each.record_id].append(view.finding(each))
    for stored in fetch(view.tx, [*seen]):
        keys, file = [field.key for field in layout(stored.annex).columns], view.file(stored.file_id)
        for cells in stored.table.to_pylist():
            lot, original = seen[cells["id"]], _filled(cells, "given:")
            fields, derived = {key: cells[key] for key in keys if cells.get(key)}, cells["derived"].split(",")
            written = original | fields | ({"kind": cells["kind"]} if cells["kind"] else {})
            yield Record(
                id=cells["id"],
                annex=stored.annex,
                kind=cells["kind"],
                ident=cells["ident"],
                participant=lot.participant,
                state=lot.state,
                due=lot.due,
                file=file,
                row=cells["row"],
                report=view.report(lot.package_id) if lot.package_id else None,
                fields=fields,
                stated={key: written[key] for key in ("kind", *keys) if key in written and key not in derived},
                original=original,
                source=_filled(cells, "source:") if file.own else {},
                standard=standard_contract.reason(cells) if cells.get("standard") else None,
                findings=found[cells["id"]],
            )


def one(view: LedgerView, record: int) -> Record:
    """A record by its number."""
    for found in load(view, [record]):
        return found
    raise NotFound


def selected(view: LedgerView, selection: Selection, after: int = 0, limit: int | None = None) -> list[int]:
    """The numbers of a selection's records, from the first after this one."""
    return ids_after(view.tx, view.scope, selection.at(view.now), after, limit)


def of_deal(view: LedgerView, ident: str) -> list[int]:
    """The numbers of every event that has this id, of any annex and side that the viewer may see."""
    if not (ident := ident.strip()):
        return []
    events = Index(view.tx).of_idents(None, Column.of([ident]))
    tables = fetch(view.tx, [*lots_of(view.tx, view.scope, events["id"].tolist())], ["ident"])
    return [row["id"] for stored in tables for row in stored.table.to_pylist() if row["ident"] == ident]


def page_of(view: LedgerView, selection: Selection, after: int, limit: int, deal: str | None = None) -> Page[Record]:
    """A selection's records, oldest first."""
    if deal:
        events = ids_among(view.tx, view.scope, selection.at(view.now), of_deal(view, deal))
        ids = [record for record in events if record > after]
    else:
        ids = selected(view, selection, after, limit + 1)
    return keyed_page(list(load(view, ids[:limit])), ids, limit)


def rejected_rows(view: LedgerView, ids: Sequence[int]) -> Iterator[RejectedRow]:
    """These records in the form in which they can be corrected and handed in again."""
    return (RejectedRow(record.annex, record.stated, record.findings) for record in load(view, ids))


class Note(NamedTuple):
    """An entry of the audit trail."""

    at: datetime
    actor: str | None
    action: str
    subject: str
    detail: dict[str, Any]


def _note(view: LedgerView, entry: audit.AuditEntry) -> Note:
    if knows_actor(view.scope, entry.actor):
        return Note(entry.at, entry.actor, entry.action, entry.subject, json.loads(entry.detail))
    return Note(entry.at, None, entry.action, entry.subject, json.loads(entry.detail) if entry.action == NOTE else {})


class History(NamedTuple):
    """What people did to a record, and the records before and after it."""

    notes: list[Note]
    replaces: int | None
    replaced_by: int | None


def history(view: LedgerView, record: int) -> History:
    """A record's history. A client learns what staff did and when, but of their words only the notes left for it."""
    if (linked := find_replacements(view.tx, view.scope, record)) is None:
        raise NotFound
    subjects = [f"record {each}" for each in (linked.replaces, record) if each]
    notes = [_note(view, entry) for entry in audit.entries_about(view.tx, subjects)]
    return History(notes, linked.replaces, linked.replaced_by)
