"""Stored findings, and what is kept of a rejection to know its mend by."""

import json
from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np
from sqlalchemy import Row, Select, select

from remit_ua.ledger.database import Transaction, insert_many
from remit_ua.ledger.lots import Ids
from remit_ua.ledger.tables import files, findings, lots, rejections
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import each_distinct
from remit_ua.validators.engine.findings import Finding
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.validators.lifecycle.rejection_matching import Trace, traces

_NAMES = ("file_id", "record_id", "annex", "part", "row", "ident", "rule", "severity", "fields", "quoted")

IN_LOT = findings.c.record_id.between(lots.c.first_id, lots.c.last_id)
"""Joins a finding to the lot of its record."""

FINDINGS: Select[Any] = select(findings, files.c.name).join(files, files.c.id == findings.c.file_id)
"""The query whose rows `finding_of` takes."""


def finding_of(row: Row[Any]) -> Finding:
    """A stored finding."""
    fields = tuple(filter(None, row.fields.split(",")))
    values = json.loads(row.quoted)
    return Finding(row.rule, row.severity, row.annex, row.name, row.part, row.row or None, row.ident, fields, values)


def _plain(text: str | None) -> str | None:
    # PostgreSQL refuses NUL in text, and a rejected id may hold anything.
    return text and text.replace("\0", "\ufffd")


def add_findings(tx: Transaction, file_id: int, part: str, r: Records, identity: Identity, rows: Ids, ids: Ids) -> None:
    """Store a batch's findings."""
    for hits in r.hits:
        quoted: Iterator[str] = repeat("{}")
        if hits.values:
            names = tuple(hits.values)
            texts, numbers = each_distinct(
                lambda *v, n=names: json.dumps(dict(zip(n, v, strict=True))), *hits.values.values()
            )
            quoted = iter(np.array(texts, object)[numbers])
        idents = map(_plain, identity.ident.take(hits.index).text.to_pylist())
        place = (
            repeat(file_id),
            ids[hits.index].tolist(),
            repeat(r.layout.annex),
            repeat(part),
            rows[hits.index].tolist(),
        )
        rule = (repeat(hits.rule.id), repeat(hits.severity), repeat(",".join(hits.fields)))
        insert_many(tx, findings, _NAMES, zip(*place, idents, *rule, quoted, strict=False))


def add_file_finding(tx: Transaction, file_id: int, finding: Finding) -> None:
    """Store a finding that is about a file as a whole."""
    place = (file_id, None, finding.annex, finding.part, finding.row, None)
    rule = (finding.rule, finding.severity, ",".join(finding.fields), json.dumps(dict(finding.values)))
    insert_many(tx, findings, _NAMES, [place + rule])


def add_rejections(tx: Transaction, r: Records, identity: Identity, rejected: Mask, ids: Ids) -> None:
    """Keep the traces of these rejected records."""
    if not rejected.any():
        return
    waits = rejected.copy()
    for hits in r.hits:
        if hits.severity == "error" and not hits.rule.waits:
            waits[hits.index] = False
    record_ids, waiting = ids.tolist(), waits.tolist()
    rows = [(record_ids[row], *trace, waiting[row]) for row, trace in traces(r, identity, np.flatnonzero(rejected))]
    insert_many(tx, rejections, ("record_id", *Trace._fields, "waits"), sorted(rows))


def open_rejections(annex: int) -> Select[Any]:
    """The query for one annex's rejections that nobody has mended or dismissed."""
    in_lot = rejections.c.record_id.between(lots.c.first_id, lots.c.last_id)
    return (
        select(rejections)
        .select_from(lots.join(rejections, in_lot))
        .where(lots.c.state == "rejected", lots.c.annex == annex)
    )


def mendable(tx: Transaction, annex: int, sender: str, participants: frozenset[str] | None) -> list[tuple[int, Trace]]:
    """The open rejections that a sender's file may mend."""
    query = open_rejections(annex).order_by(rejections.c.record_id)
    if participants is not None:
        own_files = select(files.c.id).where(files.c.sender == sender)
        query = query.where(
            lots.c.participant.in_(participants) | (lots.c.file_id.in_(own_files) & (lots.c.participant == ""))
        )
    rows = tx.sql.execute(query)
    return [(row.record_id, Trace(row.faults, row.locator, row.strict, row.loose)) for row in rows]
