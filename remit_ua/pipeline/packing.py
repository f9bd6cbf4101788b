"""Ready records become report files, the most urgent first. Each is checked against its XSD before it is kept."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from remit_ua.ledger import audit, restore_hold
from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import file_by_id
from remit_ua.ledger.lots import Ids, annexes_to_pack, lots_holding, move
from remit_ua.ledger.rejections import reject_stored
from remit_ua.ledger.reports import add_report, next_sequence
from remit_ua.outbox.dialects.dialect import InvalidReport, ending_of, open_dialect
from remit_ua.pipeline.recovery.already_sent import Recogniser
from remit_ua.pipeline.recovery.resume import require_reconciled
from remit_ua.pipeline.threads import mapped
from remit_ua.schemas.annexes import FUNDAMENTALS, layout
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import OutboxError
from remit_ua.validators.lifecycle.delivery_rejections import UNWRITABLE
from remit_ua.workspace.workspace import Workspace

_MOST_MISFITS = 20
"""More records than this in one file that do not fit the format point to the format's settings, not to the records."""


class _Report(NamedTuple):
    ids: Ids
    data: bytes


class _Overtaken(Exception):
    """Records that were being packed are ready no longer."""


class _Misfit(Exception):
    def __init__(self, ids: Ids, fault: InvalidReport) -> None:
        self.ids, self.fault = ids, fault


def pack(workspace: Workspace, only: int | None = None) -> list[int]:
    """Pack what is ready, or only one annex, and return the reports' numbers. One annex's fault stops no other."""
    if restore_hold.is_on(workspace.ledger):
        require_reconciled(workspace)
    made: list[int] = []
    faults = []
    with workspace.ledger.reading() as tx:
        annexes = [annex for annex in annexes_to_pack(tx) if only in (None, annex)]
    for annex in annexes:
        try:
            with workspace.ledger.lock(f"pack {annex}"):
                _Packer(workspace, annex, made).run()
        except OutboxError as fault:
            faults.append(fault)
    if faults:
        raise faults[0]
    return made


class _Packer:
    def __init__(self, workspace: Workspace, annex: int, made: list[int]) -> None:
        self.workspace, self.ledger, self.layout, self.made = workspace, workspace.ledger, layout(annex), made
        self.dialect = open_dialect(workspace.settings.format, workspace.root)

    def run(self) -> None:
        while True:
            try:
                reports = self._documents() if self.layout.annex == FUNDAMENTALS else self._reports()
                for ids, blob in mapped(self._checked, reports):
                    with self.ledger.writing() as tx:
                        self._enter(tx, ids, blob)
                return
            except _Overtaken:
                continue
            except _Misfit as misfit:
                self._reject_culprits(misfit)

    def _unsent(self) -> Iterator[Ids]:
        return Recogniser(self.workspace, self.layout, self.dialect).unsent_portions()

    def _table(self, ids: Ids, *more: str) -> pa.Table:
        with self.ledger.reading() as tx:
            return fetch_table(tx, ids, ["kind", *self.layout.by_key, *more])

    def _reports(self) -> Iterator[_Report]:
        for ids in self._unsent():
            try:
                for report in self.dialect.write(self.layout, self._table(ids), self.workspace.code):
                    yield _Report(ids[report.start : report.stop], report.data)
            except InvalidReport as fault:
                raise _Misfit(ids, fault) from None

    def _documents(self) -> Iterator[_Report]:
        """Chapter 3's documents go as they came."""
        for record in (record for ids in self._unsent() for record in ids.reshape(-1, 1)):
            with self.ledger.reading() as tx:
                (lot,), _ = lots_holding(tx, record)
                source = file_by_id(tx, lot.file_id).source
            yield _Report(record, self.ledger.store.read(source))

    def _checked(self, report: _Report) -> tuple[Ids, str]:
        try:
            self.dialect.check(self.layout, report.data)
        except InvalidReport as fault:
            raise _Misfit(report.ids, fault) from None
        return report.ids, self.ledger.store.put("packages", [report.data], ending_of(report.data))

    def _enter(self, tx: Transaction, ids: Ids, blob: str) -> None:
        now, annex = datetime.now(UTC), self.layout.annex
        lots, _ = lots_holding(tx, ids)
        # PostgreSQL lets go of a lock whose connection is cut, and another worker may have packed these since.
        if any(lot.state != "ready" for lot in lots):
            raise _Overtaken
        name = self.dialect.file_name(annex, now.astimezone(KYIV).date(), self.workspace.code, next_sequence(tx))
        report_id = add_report(
            tx, annex, name + PurePath(blob).suffix, blob, len(ids), due=min(lot.due for lot in lots), at=now
        )
        move(tx, ids, numbered=True, state="packed", package_id=report_id)
        self.made.append(report_id)

    def _reject_culprits(self, misfit: _Misfit) -> None:
        """Find the few records that keep a file from fitting its format, so that the rest can go."""
        culprits = {int(misfit.ids[0]): misfit.fault}
        if self.layout.annex != FUNDAMENTALS:
            table = self._table(misfit.ids, "series")
            changes = np.diff(table["series" if "series" in table.column_names else "id"].to_numpy())
            culprits = {}
            self._search(table, [0, *(np.flatnonzero(changes) + 1).tolist(), table.num_rows], culprits, misfit.fault)
            if len(culprits) in (0, table.num_rows):
                raise misfit.fault
        with self.ledger.writing() as tx:
            causes = {record: {"cause": fault.text.en} for record, fault in culprits.items()}
            reject_stored(tx, UNWRITABLE, causes)
            audit.note(tx, "remit-ua", "unwritable", f"annex {self.layout.annex}", {"records": sorted(causes)})

    def _search(self, table: pa.Table, cuts: list[int], found: dict[int, InvalidReport], first: InvalidReport) -> None:
        part = table.slice(cuts[0], cuts[-1] - cuts[0])
        try:
            for report in self.dialect.write(self.layout, part, self.workspace.code):
                self.dialect.check(self.layout, report.data)
        except InvalidReport as fault:
            if len(cuts) > 2:
                self._search(table, cuts[: len(cuts) // 2 + 1], found, first)
                self._search(table, cuts[len(cuts) // 2 :], found, first)
                return
            found.update(dict.fromkeys(part["id"].to_pylist(), fault))
            if len(set(found.values())) > _MOST_MISFITS:
                raise first from None
