"""The audit trail: its chain of hashes, and whether the tables still say what it recorded."""

import json
import re
from collections.abc import Mapping
from typing import Any

from remit_ua.ledger.audit import all_entries, entries_about, entry_hash, find_head
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.integrity import subject_exists
from remit_ua.maintenance.verify_result import Proof

_UK = {"file": "файлу", "package": "звіту", "receipt": "квитанції"}
_SUBJECT = re.compile(r"(file|package|receipt) (\d{1,9})")


def check_chain(tx: Transaction, proof: Proof, noted: str | None) -> None:
    """Follow the chain to its head. `noted` is a head of an earlier day, which the chain must still pass through."""
    number, previous, met = 0, "", noted in (None, "0:")
    for entry in all_entries(tx):
        subject = f"audit {entry.id}"
        if entry.id != number + 1:
            _gone(proof, number + 1, entry.id - 1)
        elif entry.hash != entry_hash(
            previous, entry.id, entry.at, entry.actor, entry.action, entry.subject, entry.detail
        ):
            proof.fault(
                "audit", subject, f"Audit entry {entry.id} has been changed.", f"Запис аудиту {entry.id} змінено."
            )
        elif (named := _SUBJECT.fullmatch(entry.subject)) and not subject_exists(tx, named[1], int(named[2])):
            proof.fault(
                "audit",
                entry.subject,
                f"Audit entry {entry.id} is about {entry.subject}, which the ledger no longer has.",
                f"Запис аудиту {entry.id} стосується {_UK[named[1]]} {named[2]}, але в журналі цього вже немає.",
            )
        number, previous = entry.id, entry.hash
        met |= noted == f"{number}:{previous}"
        proof.counts["audit_entries"] += 1
    proof.audit_head = f"{number}:{previous}"
    end = find_head(tx)
    if end and end.audit_entries > number:
        _gone(proof, number + 1, end.audit_entries)
    elif end is None or (end.audit_entries, end.audit_hash) != (number, previous):
        proof.fault(
            "audit",
            "head",
            "The audit trail does not end where the ledger says that it does.",
            "Журнал аудиту закінчується не тим записом, який зафіксовано як останній.",
        )
    if not met:
        proof.fault(
            "audit",
            "head",
            f"The audit trail does not contain {noted}: it was rewritten or cut, or restored from before then.",
            f"Журнал аудиту не містить {noted}: його переписано, обрізано або відновлено з давнішої копії.",
        )


def _gone(proof: Proof, first: int, last: int) -> None:
    en, uk = f"Audit entries {first} to {last} are missing.", f"Бракує записів аудиту від {first} до {last}."
    if first == last:
        en, uk = f"Audit entry {first} is missing.", f"Бракує запису аудиту {first}."
    proof.fault("audit", f"audit {first}", en, uk)


def recorded(tx: Transaction, subject: str) -> list[dict[str, Any]]:
    """The details of the entries about a subject, each with its `action` and `actor`."""
    found = []
    for entry in entries_about(tx, [subject]):
        try:
            found.append(json.loads(entry.detail) | {"action": entry.action, "actor": entry.actor})
        except (ValueError, TypeError):
            continue  # The chain has told of it.
    return found


def compare(proof: Proof, subject: str, stands: Mapping[str, object], said: Mapping[str, object] | None) -> None:
    """Hold what a table says of a subject against what the trail recorded."""
    kind, number = subject.split()
    if said is None:
        en = f"The ledger has {subject}, but the audit trail has no entry for it."
        proof.fault("audit", subject, en, f"Для {_UK[kind]} {number} немає запису аудиту.")
    elif changed := ", ".join(name for name, value in stands.items() if said.get(name) != value):
        en = f"The ledger's row of {subject} no longer agrees with the audit trail in: {changed}."
        proof.fault("audit", subject, en, f"Рядок {_UK[kind]} {number} розходиться із записом аудиту в: {changed}.")
