"""Finding, among ready records, those that went in a report which the ledger learnt of only after a restore."""

from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np

from remit_ua.ledger import audit
from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import file_by_id
from remit_ua.ledger.lots import (
    Ids,
    annexes_to_pack,
    lots_holding,
    lots_of_report,
    place_in_report,
)
from remit_ua.ledger.portions import ready_portions
from remit_ua.ledger.reports import mark_unanswered, unmatched_reports
from remit_ua.ledger.restore_hold import last_restore
from remit_ua.ledger.store import sha256_of
from remit_ua.mappers.batch import BATCH_ROWS
from remit_ua.outbox.dialects.dialect import Dialect, InvalidReport, open_dialect
from remit_ua.outbox.dialects.recognition import Unit, units_of
from remit_ua.outbox.receipts import as_corrected
from remit_ua.pipeline.receipts import applied_receipts, apply_receipt
from remit_ua.schemas import annexes
from remit_ua.schemas.layout import Layout
from remit_ua.workspace.workspace import Workspace

_WATCH = timedelta(days=62)
"""For so long after a restore, which is two monthly terms, each ready record is compared before it is packed."""


def recognise(workspace: Workspace) -> None:
    """Pack nothing, but find the ready records that went before a restore."""
    with workspace.ledger.reading() as tx:
        ready = annexes_to_pack(tx)
    for annex in ready:
        with workspace.ledger.lock(f"pack {annex}"):
            dialect = open_dialect(workspace.settings.format, workspace.root)
            for _ in Recogniser(workspace, annexes.layout(annex), dialect).unsent_portions():
                pass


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
            for package, _ in unmatched_reports(tx):
                if package.annex != self.layout.annex or not package.delivered_at:
                    continue
                taken = np.zeros(package.records + 1, np.bool_)
                for lot in lots_of_report(tx, package.id):
                    taken[lot.numbers] = True
                for unit in units_of(self.layout, self.ledger.store.read(package.blob)):
                    if not taken[unit.numbers[0]]:
                        sought[unit.digest].append((package.id, unit.numbers))
        return dict(sought)

    def unsent_portions(self) -> Iterator[Ids]:
        """The ready records in the order of sending, but for those that turn out to have gone before a restore."""
        settings = self.workspace.settings
        # Whoever signs or hands over each report by hand wants as few as there can be.
        per_client = settings.delivery.per_client and "manual" not in (
            settings.signing.method,
            settings.delivery.method,
        )
        with self.ledger.reading() as tx:
            portions = ready_portions(tx, self.layout.annex, BATCH_ROWS // 2, per_client)
        return filter(len, map(self._unsent, portions))

    def _unsent(self, ids: Ids) -> Ids:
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
            if self.layout.annex == annexes.FUNDAMENTALS:
                found, places = lots_holding(tx, ids)
                for record, place in zip(ids.reshape(-1, 1), places, strict=True):
                    source = file_by_id(tx, found[place].file_id).source
                    units.append((record, Unit(bytes.fromhex(sha256_of(source)), [1])))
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
            place_in_report(tx, own, package_id, first_number=int(run[0]))
        audit.note(tx, "remit-ua", "recognise", f"package {package_id}", {"records": len(ids)})
        package = mark_unanswered(tx, package_id)
        for receipt in as_corrected([*applied_receipts(tx, self.dialect, package_id).values()]):
            apply_receipt(tx, package, receipt)
