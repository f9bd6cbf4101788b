"""Finding, among ready records, those that went in a report which the ledger learnt of only after a restore."""

from collections import defaultdict, deque
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import Row, Text, cast, literal, select, update

from remit_ua.ledger import audit
from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import COUNT, Ids, holding, move
from remit_ua.ledger.restore_hold import last_restore
from remit_ua.ledger.store import sha256_of
from remit_ua.ledger.tables import audit as trail
from remit_ua.ledger.tables import files, lots, packages, receipts
from remit_ua.outbox.dialects.dialect import Dialect, InvalidReport
from remit_ua.outbox.dialects.recognition import Unit, units_of
from remit_ua.pipeline.receipts import apply_receipt
from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.layout import Layout
from remit_ua.workspace.workspace import Workspace

ADOPT = "adopt"
_WATCH = timedelta(days=62)
"""For so long after a restore, which is two monthly terms, each ready record is compared before it is packed."""


def unmatched(tx: Transaction) -> list[Row[Any]]:
    """The adopted packages that hold records which the ledger lacks, each with the number `matched` so far."""
    subject = literal("package ") + cast(packages.c.id, Text)
    adopted = select(trail.c.id).where(trail.c.subject == subject, trail.c.action == ADOPT).exists()
    matched = select(COUNT).where(lots.c.package_id == packages.c.id).scalar_subquery()
    query = select(packages, matched.label("matched")).where(adopted, matched < packages.c.records)
    return list(tx.sql.execute(query.order_by(packages.c.id)))


class Recogniser:
    """For one annex, and for the holder of its lock on packing."""

    def __init__(self, workspace: Workspace, layout: Layout, dialect: Dialect) -> None:
        self.workspace, self.ledger, self.layout, self.dialect = workspace, workspace.ledger, layout, dialect

    @cached_property
    def _sought(self) -> dict[bytes, deque[tuple[int, list[int]]]]:
        """For each unit that went and has no records here, its package and its numbers there, oldest first."""
        restore = last_restore(self.ledger)
        sought: defaultdict[bytes, deque[tuple[int, list[int]]]] = defaultdict(deque)
        if restore is None or not (restore.holds or datetime.now(UTC) < restore.at + _WATCH):
            return {}
        with self.ledger.reading() as tx:
            for package in (each for each in unmatched(tx) if each.annex == self.layout.annex and each.delivered_at):
                taken = np.zeros(package.records + 1, np.bool_)
                for lot in tx.sql.execute(select(lots).where(lots.c.package_id == package.id)):
                    taken[lot.number : lot.number + lot.last_id - lot.first_id + 1] = True
                for unit in units_of(self.layout, self.ledger.store.read(package.blob)):
                    if not taken[unit.numbers[0]]:
                        sought[unit.digest].append((package.id, unit.numbers))
        return dict(sought)

    def unsent(self, ids: Ids) -> Ids:
        """Enter those of these ready records that have gone already as delivered, and return the rest."""
        if not any(self._sought.values()):
            return ids
        found: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for own, unit in self._units(ids):
            if places := self._sought.get(unit.digest):
                package_id, numbers = places.popleft()
                found[package_id] |= zip(numbers, own[np.array(unit.numbers) - 1].tolist(), strict=True)
        for package_id, records in found.items():
            with self.ledger.writing() as tx:
                self._enter(tx, package_id, records)
        return ids[~np.isin(ids, [record for records in found.values() for record in records.values()])]

    def _units(self, ids: Ids) -> list[tuple[Ids, Unit]]:
        """The units that these records would go as, each with the records that its numbers count."""
        units = []
        with self.ledger.reading() as tx:
            if self.layout.annex == FUNDAMENTALS:
                found, places = holding(tx, ids)
                for record, place in zip(ids.reshape(-1, 1), places, strict=True):
                    source = tx.sql.scalar(select(files.c.source).where(files.c.id == found[place]["file_id"]))
                    units.append((record, Unit(bytes.fromhex(sha256_of(source or "")), [1])))
                return units
            table = fetch_table(tx, ids, ["kind", *self.layout.by_key])
        with suppress(InvalidReport):  # Packing meets the same fault, and deals with it.
            for report in self.dialect.write(self.layout, table, self.workspace.code):
                own, parts = ids[report.start : report.stop], units_of(self.layout, report.data)
                if sum(len(unit.numbers) for unit in parts) == len(own):
                    units += [(own, unit) for unit in parts if unit.digest in self._sought]
        return units

    def _enter(self, tx: Transaction, package_id: int, records: dict[int, int]) -> None:
        numbers, ids = np.array(sorted(records.items())).T
        cuts = np.flatnonzero(np.diff(numbers) != 1) + 1
        for run, own in zip(np.split(numbers, cuts), np.split(ids, cuts), strict=True):
            # `move` counts from 1, so the lots are entered with no package, and then shifted to their place in it.
            move(tx, own, numbered=True, state="packed")
            counted = update(lots).where(lots.c.state == "packed", lots.c.package_id.is_(None))
            place = {"number": lots.c.number + int(run[0]) - 1, "package_id": package_id, "state": "delivered"}
            tx.sql.execute(counted.values(place))
        audit.note(tx, "remit-ua", "recognise", f"package {package_id}", {"records": len(ids)})
        reopened = update(packages).where(packages.c.id == package_id).values(state="delivered", answered_at=None)
        package = tx.sql.execute(reopened.returning(packages)).one()
        heard = select(receipts.c.blob).where(receipts.c.package_id == package_id, receipts.c.outcome == "applied")
        for blob in tx.sql.scalars(heard.order_by(receipts.c.id)).all():
            apply_receipt(tx, package, self.dialect.read_receipt(self.ledger.store.read(blob)))
