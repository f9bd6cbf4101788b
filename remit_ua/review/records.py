"""Stored records with their states, findings and history."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import select, text

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.database import listed
from remit_ua.ledger.findings import FINDINGS
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import Lot, holding, spread
from remit_ua.ledger.tables import OFFSET_BITS, audit, findings, lots, rejections
from remit_ua.review.access import NotFound
from remit_ua.review.filters import MOST_RECORDS, Page, Selection, keyed_page
from remit_ua.review.ledger_view import LedgerView, Report, SeenFile
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.layout import Action
from remit_ua.schemas.states import State
from remit_ua.schemas.text import Lang, Text
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.findings import Finding, RejectedRow
from remit_ua.validators.rules.annex1 import standard_contract
from remit_ua.validators.wording import as_json

_AT_ONCE = 5000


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
    report: Report | None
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


def seen_lots(view: LedgerView, ids: Sequence[int]) -> dict[int, Lot]:
    """The lot of each of these records that exists and is the viewer's to see."""
    possible = [record for record in ids if 0 < record < MOST_RECORDS]
    found, places = holding(view.tx, np.array(possible, np.int64))
    if not found:
        return {}
    own = select(lots.c.first_id).where(text(f"first_id IN {listed(lot['first_id'] for lot in found)}"))
    allowed = set(view.tx.sql.scalars(own.where(view.viewer.lots.is_(True))))
    pairs = ((record, found[place]) for record, place in zip(possible, places, strict=True))
    return {
        record: lot
        for record, lot in pairs
        if lot["first_id"] in allowed and lot["first_id"] <= record <= lot["last_id"]
    }


def load(view: LedgerView, ids: Sequence[int]) -> Iterator[Record]:
    """Those of these records that the viewer may see, in the order of their numbers."""
    ordered = sorted(ids)
    for start in range(0, len(ordered), _AT_ONCE):
        yield from _load(view, seen_lots(view, ordered[start : start + _AT_ONCE]))


def _filled(cells: dict[str, Any], prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix): value for name, value in cells.items() if value and name.startswith(prefix)}


def _load(view: LedgerView, seen: dict[int, Lot]) -> Iterator[Record]:
    found: defaultdict[int, list[Finding]] = defaultdict(list)
    query = FINDINGS.where(text(f"record_id IN {listed(seen)}")).order_by(findings.c.severity, findings.c.id)
    for row in view.tx.sql.execute(query).all():
        if row.rule not in view.viewer.hidden_rules:
            found[row.record_id].append(view.finding(row))
    for stored in fetch(view.tx, [*seen]):
        keys, file = [field.key for field in layout(stored.annex).columns], view.file(stored.file_id)
        for cells in stored.table.to_pylist():
            lot, original = seen[cells["id"]], _filled(cells, "given:")
            fields, derived = {key: cells[key] for key in keys if cells.get(key)}, cells["derived"].split(",")
            taken = original | fields | ({"kind": cells["kind"]} if cells["kind"] else {})
            yield Record(
                id=cells["id"],
                annex=stored.annex,
                kind=cells["kind"],
                ident=cells["ident"],
                participant=lot["participant"],
                state=lot["state"],
                due=datetime.fromtimestamp(lot["due"], UTC),
                file=file,
                row=cells["row"],
                report=view.report(lot["package_id"]) if lot["package_id"] else None,
                fields=fields,
                stated={key: taken[key] for key in ("kind", *keys) if key in taken and key not in derived},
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
    query = select(lots.c.first_id, lots.c.last_id).where(*selection.where(view), lots.c.last_id > after)
    query = query.where(lots.c.first_id > after - 2**OFFSET_BITS) if after else query
    spans = np.array(view.tx.sql.execute(query.order_by(lots.c.first_id).limit(limit)).all(), np.int64)
    firsts, lasts = spans.reshape(-1, 2).T
    firsts = np.maximum(firsts, after + 1)
    return spread(firsts, lasts if limit is None else np.minimum(lasts, firsts + limit))[:limit].tolist()


def of_deal(view: LedgerView, ident: str) -> list[int]:
    """The numbers of every event that has this id, of any annex and side that the viewer may see."""
    if not (ident := ident.strip()):
        return []
    events = Index(view.tx).of_idents(None, Column.of([ident]))
    tables = fetch(view.tx, [*seen_lots(view, events["id"].tolist())], ["ident"])
    return [row["id"] for stored in tables for row in stored.table.to_pylist() if row["ident"] == ident]


def page_of(view: LedgerView, selection: Selection, after: int, limit: int, deal: str | None = None) -> Page[Record]:
    """A selection's records, oldest first."""
    if deal:
        events = seen_lots(view, of_deal(view, deal))
        among = lots.c.first_id.in_({lot["first_id"] for lot in events.values()})
        kept = set(view.tx.sql.scalars(select(lots.c.first_id).where(among, *selection.where(view))))
        ids = [record for record, lot in events.items() if record > after and lot["first_id"] in kept]
    else:
        ids = selected(view, selection, after, limit + 1)
    return keyed_page(list(load(view, ids[:limit])), ids, limit)


def rejected_rows(view: LedgerView, ids: Sequence[int]) -> Iterator[RejectedRow]:
    """These records in the form in which they can be mended and handed in again."""
    return (RejectedRow(record.annex, record.stated, record.findings) for record in load(view, ids))


class Note(NamedTuple):
    """An entry of the audit trail."""

    at: datetime
    actor: str | None
    action: str
    subject: str
    detail: dict[str, Any]


class History(NamedTuple):
    """What people did to a record, and the records before and after it."""

    notes: list[Note]
    replaces: int | None
    replaced_by: int | None


def history(view: LedgerView, record: int) -> History:
    """A record's history. A client learns what staff did and when, but not their words, which may be about others."""
    linked = select(rejections.c.record_id, rejections.c.successor_id)
    links = view.tx.sql.execute(
        linked.where((rejections.c.record_id == record) | (rejections.c.successor_id == record))
    )
    successors = {old: new for old, new in links if new}
    seen = seen_lots(view, [record, *successors, *successors.values()])
    if record not in seen:
        raise NotFound
    before = next((old for old in successors if old != record and old in seen), None)
    subjects = [f"record {each}" for each in (before, record) if each]
    notes = []
    for row in view.tx.sql.execute(select(audit).where(audit.c.subject.in_(subjects)).order_by(audit.c.id)):
        told = view.viewer.staff or row.actor == view.viewer.actor
        notes.append(
            Note(row.at, row.actor if told else None, row.action, row.subject, json.loads(row.detail) if told else {})
        )
    return History(notes, before, successors[record] if successors.get(record) in seen else None)


def trail(view: LedgerView, subject: str | None, after: int, limit: int) -> Page[Note]:
    """The audit trail, newest first."""
    view.viewer.require("officer")
    query = select(audit).where(
        *([audit.c.id < after] if after else []), *([audit.c.subject == subject] if subject else [])
    )
    rows = view.tx.sql.execute(query.order_by(audit.c.id.desc()).limit(limit + 1)).all()
    notes = [Note(row.at, row.actor, row.action, row.subject, json.loads(row.detail)) for row in rows]
    return keyed_page(notes, [row.id for row in rows], limit)
