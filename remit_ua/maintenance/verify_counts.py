"""Rows in against rows accounted for: files, batches, lots, the key index, packages and receipts must all agree."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from remit_ua.ledger import integrity
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import File
from remit_ua.ledger.integrity import BATCH_CAPACITY, BatchEntry
from remit_ua.ledger.lots import Lot
from remit_ua.ledger.reports import Report
from remit_ua.maintenance.verify_audit import recorded
from remit_ua.maintenance.verify_result import Proof
from remit_ua.outbox.receipts import Receipt
from remit_ua.pipeline.follow_contracts import EXECUTIONS
from remit_ua.schemas.states import STANDING, STATES

_PACKED = ("packed", "delivered", "accepted")
_NEVER_PACKED = ("duplicate", "held", "ready")
_REJECTED = ("rejected", "resolved", "dismissed")


def check_file(tx: Transaction, proof: Proof, file: File, own: Sequence[BatchEntry]) -> None:
    """Every row of a file is in one lot, and in the key index unless it is a duplicate."""
    now: Counter[str] = Counter()
    for batch in own:
        now += _check_batch(tx, proof, batch)
    came = file.valid + file.rejected + file.held + file.duplicate + file.carried
    newly_held = now["held"] - file.held - file.carried
    proof.counts["rows_in"] += came
    proof.counts["rows_accounted_for"] += now.total()
    if came != now.total():
        proof.fault(
            "count",
            f"file {file.id}",
            f"File {file.id} ({file.name}) has rows: {came}; accounted for: {now.total()}.",
            f"Файл {file.id} ({file.name}) приніс рядків: {came}, а обліковано: {now.total()}.",
        )
    # A duplicate stays one, and nothing stops having been rejected. Carried rows may be any of them.
    elif not (
        file.duplicate <= now["duplicate"] <= file.duplicate + file.carried
        and (newly_held <= 0 or newly_held <= _held_with_contracts(tx, own))
        and now["resolved"] + now["dismissed"] + now["rejected"] >= file.rejected
    ):
        proof.fault(
            "state",
            f"file {file.id}",
            f"The states of the records of file {file.id} ({file.name}) do not follow from their verdicts.",
            f"Стани записів файлу {file.id} ({file.name}) не випливають із результатів їх перевірки.",
        )


def _held_with_contracts(tx: Transaction, own: Sequence[BatchEntry]) -> int:
    """How many of these batches' records the audit trail shows to have been held when their contract came."""
    held = {record for entry in recorded(tx, EXECUTIONS) if entry["after"] == "held" for record in entry["records"]}
    return sum(batch.first_id <= record < batch.first_id + batch.size for batch in own for record in held)


def _check_batch(tx: Transaction, proof: Proof, batch: BatchEntry) -> Counter[str]:
    start, subject = batch.first_id, f"batch {batch.id}"
    size = min(max(batch.size, 0), BATCH_CAPACITY)
    indexed = np.isin(np.arange(size), integrity.indexed_positions(tx, batch))
    ever_rejected = np.isin(np.arange(size), integrity.rejected_positions(tx, batch))
    covered, duplicate = np.zeros(size, np.int32), np.zeros(size, np.bool_)
    now: Counter[str] = Counter()
    for lot in integrity.each_lot_of_batch(tx, batch):
        own = slice(lot.first_id - start, lot.last_id - start + 1)
        covered[own] += 1
        duplicate[own] = lot.state == "duplicate"
        now[lot.state] += max(lot.size, 0)
        if (lot.file_id, lot.annex) != (batch.file_id, batch.annex) or not _possible(lot, ever_rejected[own]):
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


def _possible(lot: Lot, ever_rejected: Any) -> bool:
    if lot.state not in STATES or lot.state in (_PACKED if lot.package_id is None else _NEVER_PACKED):
        return False
    if lot.state in (*STANDING, "duplicate"):
        return not ever_rejected.any()
    # A held record that a reportable one replaces is resolved without ever having been rejected.
    return ever_rejected.all() or (lot.state == "resolved" and lot.package_id is None)


def _wrong_state(proof: Proof, lot: Lot) -> None:
    proof.fault(
        "state",
        f"record {lot.first_id}",
        f'Records {lot.first_id} to {lot.last_id} are "{lot.state}", which nothing in the ledger bears out.',
        f"Записи від {lot.first_id} до {lot.last_id} мають стан «{lot.state}», який журнал нічим не підтверджує.",
    )


def check_strays(tx: Transaction, proof: Proof) -> None:
    """No lot and no key is of a record that no batch has."""
    stray_keys = integrity.count_indexed(tx) - proof.counts.pop("indexed", 0)
    strays = integrity.count_stray_lots(tx) + stray_keys
    if strays:
        proof.fault(
            "count",
            "records",
            f"States and keys of records that are in no batch: {strays}.",
            f"Станів і ключів записів, яких немає в жодному пакеті: {strays}.",
        )


def check_package(
    tx: Transaction, proof: Proof, package: Report, answers: Iterable[Receipt] | None, adopted: bool
) -> None:
    """A package's lots number its records once each, and are in the states that it and its receipts give them.

    `answers` is none where a receipt cannot be read. An `adopted` report may have records that the ledger lacks.
    """
    size = min(max(package.records, 0), 2**27)
    covered = np.zeros(size + 1, np.int32)
    accepted, rejected = np.zeros(size + 1, np.bool_), np.zeros(size + 1, np.bool_)
    for receipt in answers or ():
        said = np.full(size + 1, receipt.accepted, object)
        for number, verdict in receipt.records.items():
            said[number : number + 1] = verdict.accepted
        accepted |= np.equal(said, True)
        rejected |= np.equal(said, False)
    sent, total = package.state in ("delivered", "answered"), 0
    deadlines = set()
    for lot in integrity.each_lot_of_report(tx, package.id):
        own = slice(lot.number or 0, (lot.number or 0) + lot.size)
        covered[own] += 1
        total += lot.size
        deadlines.add(lot.due)
        borne_out = {
            "packed": not sent,
            "delivered": package.state == "delivered" and not (accepted[own] | rejected[own]).any(),
            "accepted": sent and (answers is None or (accepted[own] & ~rejected[own]).all()),
        } | dict.fromkeys(_REJECTED, sent and (answers is None or rejected.any()))
        if lot.annex != package.annex or not borne_out.get(lot.state, True):
            _wrong_state(proof, lot)
    if deadlines and min(deadlines) != package.due and not adopted:
        proof.fault(
            "state",
            f"package {package.id}",
            f"The deadline of the report {package.name} is not the earliest of its records'.",
            f"Строк звіту {package.name} не збігається з найранішим строком його записів.",
        )
    once = int(np.count_nonzero(covered[1:] == 1))
    if total != once or (once != (0 if package.state == "dismissed" else package.records) and not adopted):
        proof.fault(
            "count",
            f"package {package.id}",
            f"The report {package.name} has records: {package.records}; accounted for: {once}.",
            f"Звіт {package.name} містить записів: {package.records}, а обліковано: {once}.",
        )
    elif adopted:
        proof.counts["sent_but_not_in_ledger"] += package.records - once
