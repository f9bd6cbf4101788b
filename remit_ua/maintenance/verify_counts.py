"""Rows in against rows accounted for: files, batches, lots, the key index, packages and receipts must all agree."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Column, Row, func, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.tables import OFFSET_BITS, batches, lots, records, rejections
from remit_ua.maintenance.verify_audit import streamed
from remit_ua.maintenance.verify_result import Proof
from remit_ua.outbox.receipts import Receipt
from remit_ua.schemas.states import STANDING, STATES

_PACKED = ("packed", "delivered", "accepted")
_NEVER_PACKED = ("duplicate", "held", "ready")
_REJECTED = ("rejected", "resolved", "dismissed")


def check_file(tx: Transaction, proof: Proof, file: Row[Any], own: Sequence[Row[Any]]) -> None:
    """Every row of a file is in one lot, and in the key index unless it is a duplicate."""
    now: Counter[str] = Counter()
    for batch in own:
        now += _check_batch(tx, proof, batch)
    came = file.valid + file.rejected + file.held + file.duplicate + file.carried
    proof.counts["rows_in"] += came
    proof.counts["rows_accounted_for"] += now.total()
    if came != now.total():
        proof.fault(
            "count",
            f"file {file.id}",
            f"File {file.id} ({file.name}) brought {came} rows, and {now.total()} are accounted for.",
            f"Файл {file.id} ({file.name}) приніс рядків: {came}, а обліковано: {now.total()}.",
        )
    # A duplicate stays one, and nothing becomes held or stops having been rejected. Carried rows may be any of them.
    elif not (
        file.duplicate <= now["duplicate"] <= file.duplicate + file.carried
        and now["held"] <= file.held + file.carried
        and now["resolved"] + now["dismissed"] + now["rejected"] >= file.rejected
    ):
        proof.fault(
            "state",
            f"file {file.id}",
            f"The states of the records of file {file.id} ({file.name}) do not follow from their verdicts.",
            f"Стани записів файлу {file.id} ({file.name}) не випливають із результатів їх перевірки.",
        )


def _check_batch(tx: Transaction, proof: Proof, batch: Row[Any]) -> Counter[str]:
    start, subject = batch.id << OFFSET_BITS, f"batch {batch.id}"
    size = min(max(batch.size, 0), 2**OFFSET_BITS)

    def listed_in(column: Column[int]) -> Any:
        inside = select(column - start).where(column.between(start, start + 2**OFFSET_BITS - 1))
        return np.isin(np.arange(size), tx.sql.scalars(inside).all())

    indexed, traced = listed_in(records.c.id), listed_in(rejections.c.record_id)
    covered, duplicate = np.zeros(size, np.int32), np.zeros(size, np.bool_)
    now: Counter[str] = Counter()
    for lot in streamed(tx, select(lots).where(lots.c.first_id.between(start, start + 2**OFFSET_BITS - 1))):
        own = slice(lot.first_id - start, lot.last_id - start + 1)
        covered[own] += 1
        duplicate[own] = lot.state == "duplicate"
        now[lot.state] += max(lot.last_id - lot.first_id + 1, 0)
        if (lot.file_id, lot.annex) != (batch.file_id, batch.annex) or not _possible(lot, traced[own]):
            _wrong_state(proof, lot)
    if (covered != 1).any():
        proof.fault(
            "count",
            subject,
            f"Records of batch {batch.id} that have no state, or two: {np.count_nonzero(covered != 1)}.",
            f"Записів пакета {batch.id} без стану або з двома станами: {np.count_nonzero(covered != 1)}.",
        )
    elif wrong := np.count_nonzero(indexed == duplicate):
        proof.fault(
            "count",
            subject,
            f"Records of batch {batch.id} for which the key index is wrong: {wrong}.",
            f"Записів пакета {batch.id}, для яких індекс ключів хибний: {wrong}.",
        )
    proof.counts["indexed"] += int(indexed.sum())
    return now


def _possible(lot: Row[Any], traced: Any) -> bool:
    if lot.state not in STATES or lot.state in (_PACKED if lot.package_id is None else _NEVER_PACKED):
        return False
    if lot.state in (*STANDING, "duplicate"):
        return not traced.any()
    # A held record that a reportable one replaces is resolved without ever having been rejected.
    return traced.all() or (lot.state == "resolved" and lot.package_id is None)


def _wrong_state(proof: Proof, lot: Row[Any]) -> None:
    proof.fault(
        "state",
        f"record {lot.first_id}",
        f'Records {lot.first_id} to {lot.last_id} are "{lot.state}", which nothing in the ledger bears out.',
        f"Записи від {lot.first_id} до {lot.last_id} мають стан «{lot.state}», який журнал нічим не підтверджує.",
    )


def check_strays(tx: Transaction, proof: Proof) -> None:
    """No lot and no key is of a record that no batch has."""
    known = select(batches.c.id).where(batches.c.id == lots.c.first_id // 2**OFFSET_BITS).exists()
    strays = tx.sql.execute(select(func.count()).select_from(lots).where(~known)).scalar_one()
    strays += tx.sql.execute(select(func.count()).select_from(records)).scalar_one() - proof.counts.pop("indexed", 0)
    if strays:
        proof.fault(
            "count",
            "records",
            f"States and keys of records that are in no batch: {strays}.",
            f"Станів і ключів записів, яких немає в жодному пакеті: {strays}.",
        )


def check_package(
    tx: Transaction, proof: Proof, package: Row[Any], answers: Iterable[Receipt] | None, adopted: bool
) -> None:
    """A package's lots number its records once each, and are in the states that it and its receipts give them.

    `answers` is none where a receipt cannot be read. An `adopted` report may have records that the ledger lacks.
    """
    size = min(max(package.records, 0), 2**27)
    covered, accepted, rejected = (np.zeros(size + 1, kind) for kind in (np.int32, np.bool_, np.bool_))
    for receipt in answers or ():
        said = np.full(size + 1, receipt.accepted, object)
        for number, verdict in receipt.records.items():
            said[number : number + 1] = verdict.accepted
        accepted |= np.equal(said, True)
        rejected |= np.equal(said, False)
    sent, total = package.state in ("delivered", "answered"), 0
    for lot in streamed(tx, select(lots).where(lots.c.package_id == package.id)):
        own = slice(lot.number or 0, (lot.number or 0) + lot.last_id - lot.first_id + 1)
        covered[own] += 1
        total += lot.last_id - lot.first_id + 1
        borne_out = {
            "packed": not sent,
            "delivered": package.state == "delivered" and not (accepted[own] | rejected[own]).any(),
            "accepted": sent and (answers is None or (accepted[own] & ~rejected[own]).all()),
        } | dict.fromkeys(_REJECTED, sent and (answers is None or rejected.any()))
        if lot.annex != package.annex or not borne_out.get(lot.state, True):
            _wrong_state(proof, lot)
    once = int(np.count_nonzero(covered[1:] == 1))
    if total != once or (once != package.records and not adopted):
        proof.fault(
            "count",
            f"package {package.id}",
            f"The report {package.name} holds {package.records} records, and {once} are accounted for.",
            f"Звіт {package.name} містить записів: {package.records}, а обліковано: {once}.",
        )
    elif adopted:
        proof.counts["sent_but_not_in_ledger"] += package.records - once
