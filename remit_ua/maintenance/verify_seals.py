"""Whether records still have the states and deadlines that remit-ua gave them."""

from remit_ua.ledger import integrity
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import File
from remit_ua.ledger.integrity import BatchEntry
from remit_ua.ledger.seals import check_seal
from remit_ua.maintenance.verify_audit import recorded
from remit_ua.maintenance.verify_result import Proof


def check_batch(tx: Transaction, proof: Proof, file: File, batch: BatchEntry) -> None:
    """A batch agrees with its seal. One that is older than its seal has a cause for each rejection that is closed."""
    seal = check_seal(tx, batch.id)
    if not seal.intact:
        proof.fault(
            "state",
            f"batch {batch.id}",
            f"The state, deadline or participant of a record of file {file.id} ({file.name}) has been edited.",
            f"Стан, строк або учасника одного із записів файлу {file.id} ({file.name}) змінено поза програмою.",
        )
    if not (seal.intact and seal.inherited):
        return
    for record, state in integrity.closed_without_successor(tx, batch):
        dismissed = any(entry["action"] == "dismiss" for entry in recorded(tx, f"record {record}"))
        if not (dismissed and state == "dismissed"):
            proof.fault(
                "state",
                f"record {record}",
                f'Record {record} is "{state}", but nothing took its place and nobody dismissed it.',
                f"Запис {record} має стан «{state}», але його нічим не замінено й ніхто його не закривав.",
            )
