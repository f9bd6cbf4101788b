"""Stored findings, and what is kept of a rejection to know its mend by."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby, repeat
from typing import Any

import numpy as np
from sqlalchemy import Row, Select, TextClause, func, literal, select, text

from remit_ua.ledger.database import Transaction, insert_many, listed
from remit_ua.ledger.lots import Ids, batch_of, holding
from remit_ua.ledger.tables import files, findings, lots, records, rejections
from remit_ua.schemas.rule import Severity
from remit_ua.schemas.states import State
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


def findings_of_records(tx: Transaction, ids: Iterable[int], only: Severity | None = None) -> dict[int, list[Finding]]:
    """Each of these records that has findings, with them in the order in which they were made."""
    query = FINDINGS.where(text(f"record_id IN {listed(ids)}")).order_by(findings.c.id)
    if only:
        query = query.where(findings.c.severity == only)
    found: defaultdict[int, list[Finding]] = defaultdict(list)
    for row in tx.sql.execute(query):
        found[row.record_id].append(finding_of(row))
    return dict(found)


def _in_files(file_ids: Sequence[int]) -> TextClause:
    return text(f"findings.file_id IN {listed(file_ids)}")


def findings_of_files(tx: Transaction, file_ids: Sequence[int]) -> Iterator[Finding]:
    """Every finding of these files, row by row. They are read as they are asked for, since there may be millions."""
    order = (findings.c.file_id, findings.c.part, func.coalesce(findings.c.row, 0), findings.c.id)
    query = FINDINGS.where(_in_files(file_ids)).order_by(*order).execution_options(yield_per=10_000)
    return map(finding_of, tx.sql.execute(query))


def count_by_rule(tx: Transaction, file_ids: Sequence[int]) -> list[tuple[str, Severity, int]]:
    """How many findings these files have of each rule and severity."""
    counted = select(findings.c.rule, findings.c.severity, func.count()).where(_in_files(file_ids))
    rows = tx.sql.execute(counted.group_by(findings.c.rule, findings.c.severity))
    return [(rule, severity, total) for rule, severity, total in rows]


def first_findings(tx: Transaction, file_ids: Sequence[int], rule: str, most: int) -> list[Finding]:
    """The first few findings of one rule in these files."""
    query = FINDINGS.where(_in_files(file_ids), findings.c.rule == rule).order_by(findings.c.id).limit(most)
    return [finding_of(row) for row in tx.sql.execute(query)]


def records_with_errors(tx: Transaction, file_ids: Sequence[int]) -> list[int]:
    """The records of these files in which an error was found."""
    query = select(findings.c.record_id).where(_in_files(file_ids), findings.c.severity == "error")
    return list(tx.sql.scalars(query.distinct()))


def records_with_finding(tx: Transaction, rule: str, states: Collection[State], participants: Collection[str]) -> Ids:
    """These participants' records that have a finding of this rule and are in one of these states, oldest first."""
    # The rule is written into the statement, so that the database sees where its partial index serves.
    query = select(findings.c.record_id).where(findings.c.rule == literal(rule, literal_execute=True))
    ids = np.unique(np.array(tx.sql.scalars(query).all(), np.int64))
    found, places = holding(tx, ids)
    wanted = np.array([lot["state"] in states and lot["participant"] in participants for lot in found], np.bool_)
    return ids[wanted[places]]


def _plain(ident: str | None) -> str | None:
    # PostgreSQL refuses NUL in text, and a rejected id may hold anything.
    return ident and ident.replace("\0", "\ufffd")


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


def mendable(
    tx: Transaction, annex: int, sender: str, participants: frozenset[str] | None
) -> Iterator[tuple[int, Trace]]:
    """The open rejections that a sender's file may mend. They are read as they are asked for."""
    query = open_rejections(annex).order_by(rejections.c.record_id)
    if participants is not None:
        own_files = select(files.c.id).where(files.c.sender == sender)
        query = query.where(
            lots.c.participant.in_(participants) | (lots.c.file_id.in_(own_files) & (lots.c.participant == ""))
        )
    columns = (rejections.c[name] for name in ("record_id", *Trace._fields))
    rows = tx.sql.execute(query.with_only_columns(*columns).execution_options(yield_per=10_000))
    return ((record, Trace(*trace)) for record, *trace in rows)


def rejections_to_retry(tx: Transaction, annex: int) -> Iterator[int]:
    """The next waiting events to try, of the keys that have had a valid record since those were rejected."""
    later = records.alias()
    came = select(later.c.id).where(
        later.c.locator == records.c.locator,
        later.c.key == records.c.key,
        later.c.id > records.c.id,
        ~select(rejections.c.record_id).where(rejections.c.record_id == later.c.id).correlate(later).exists(),
    )
    query = open_rejections(annex).join(records, records.c.id == rejections.c.record_id)
    query = query.add_columns(records.c.key).where(rejections.c.waits, came.exists())
    found = tx.sql.execute(query.order_by(records.c.key, records.c.at, records.c.id)).all()
    # A key's events may wait in several files. Those that happened first go now, and the rest in later rounds.
    for _, events in groupby(found, lambda row: row.key):
        _, first = next(groupby((row.record_id for row in events), batch_of))
        yield from first
