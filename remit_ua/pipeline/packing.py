"""Ready records become report files, the most urgent first. Each is checked against its XSD before it is kept."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from sqlalchemy import BigInteger, func, insert, select, type_coerce, update

from remit_ua.ledger import audit, restore_hold
from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import Ids, holding, move, spread
from remit_ua.ledger.rejections import reject_stored
from remit_ua.ledger.tables import OFFSET_BITS, files, head, lots, packages
from remit_ua.mappers.batch import BATCH_ROWS
from remit_ua.outbox.dialects.dialect import InvalidReport, open_dialect
from remit_ua.pipeline.recovery.already_sent import Recogniser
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


def _ready_annexes(workspace: Workspace) -> Sequence[int]:
    with workspace.ledger.reading() as tx:
        ready = select(lots.c.annex).where(lots.c.state == "ready").group_by(lots.c.annex)
        return tx.sql.scalars(ready.order_by(func.min(lots.c.send_by), lots.c.annex)).all()


def recognise(workspace: Workspace) -> None:
    """Pack nothing, but find the ready records that went before a restore."""
    for annex in _ready_annexes(workspace):
        with workspace.ledger.lock(f"pack {annex}"):
            for _ in _Packer(workspace, annex, []).unsent():
                pass


def pack(workspace: Workspace, only: int | None = None) -> list[int]:
    """Pack what is ready, or only one annex, and return the packages' numbers. One annex's fault stops no other."""
    if restore_hold.is_on(workspace.ledger):
        from remit_ua.pipeline.recovery.resume import require_reconciled  # It builds on this module.

        require_reconciled(workspace)
    made: list[int] = []
    faults = []
    for annex in (annex for annex in _ready_annexes(workspace) if only in (None, annex)):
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

    def unsent(self) -> Iterator[Ids]:
        """The ready records, but for those that turn out to have gone before a restore."""
        return filter(len, map(Recogniser(self.workspace, self.layout, self.dialect).unsent, self._ready()))

    def _ready(self) -> Iterator[Ids]:
        """The ready records in the order of sending, in portions that never part a document."""
        query = select(lots.c.first_id, lots.c.last_id, type_coerce(lots.c.send_by, BigInteger))
        query = query.where(lots.c.state == "ready", lots.c.annex == self.layout.annex)
        with self.ledger.reading() as tx:
            found = tx.sql.execute(query.order_by(lots.c.send_by, lots.c.first_id)).all()
        portion: list[Ids] = []
        for _, together in groupby(found, lambda lot: (lot[2], lot[0] >> OFFSET_BITS)):
            firsts, lasts, _ = zip(*together, strict=True)
            portion.append(spread(firsts, lasts))
            if sum(map(len, portion)) >= BATCH_ROWS // 2:
                yield np.concatenate(portion)
                portion = []
        if portion:
            yield np.concatenate(portion)

    def _table(self, ids: Ids, *more: str) -> pa.Table:
        with self.ledger.reading() as tx:
            return fetch_table(tx, ids, ["kind", *self.layout.by_key, *more])

    def _reports(self) -> Iterator[_Report]:
        for ids in self.unsent():
            try:
                for report in self.dialect.write(self.layout, self._table(ids), self.workspace.code):
                    yield _Report(ids[report.start : report.stop], report.data)
            except InvalidReport as fault:
                raise _Misfit(ids, fault) from None

    def _documents(self) -> Iterator[_Report]:
        """Chapter 3's documents go as they came."""
        for record in (record for ids in self.unsent() for record in ids.reshape(-1, 1)):
            with self.ledger.reading() as tx:
                own = files.c.id == holding(tx, record)[0][0]["file_id"]
                yield _Report(
                    record, self.ledger.store.read(tx.sql.execute(select(files.c.source).where(own)).scalar_one())
                )

    def _checked(self, report: _Report) -> tuple[Ids, str]:
        try:
            self.dialect.check(self.layout, report.data)
        except InvalidReport as fault:
            raise _Misfit(report.ids, fault) from None
        return report.ids, self.ledger.store.put("packages", [report.data], ".xml")

    def _enter(self, tx: Transaction, ids: Ids, blob: str) -> None:
        now, annex, own = datetime.now(UTC), self.layout.annex, holding(tx, ids)[0]
        # PostgreSQL lets go of a lock whose connection is cut, and another worker may have packed these since.
        if any(lot["state"] != "ready" for lot in own):
            raise _Overtaken
        sequence = tx.sql.execute(update(head).values(sequence=head.c.sequence + 1).returning(head.c.sequence))
        name = self.dialect.file_name(annex, now.astimezone(KYIV).date(), self.workspace.code, sequence.scalar_one())
        due = datetime.fromtimestamp(min(lot["due"] for lot in own), UTC)
        package = {"annex": annex, "name": f"{name}.xml", "blob": blob, "records": len(ids)}
        added = insert(packages).values(package | {"due": due, "state": "packed", "packed_at": now})
        package_id = tx.sql.execute(added.returning(packages.c.id)).scalar_one()
        move(tx, ids, numbered=True, state="packed", package_id=package_id)
        audit.note(tx, "remit-ua", "pack", f"package {package_id}", package)
        self.made.append(package_id)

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
