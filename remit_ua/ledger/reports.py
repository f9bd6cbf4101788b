"""Report files, from packing to the answer. Their table, and the audit trail, call them packages."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import ColumnElement, Text, cast, func, insert, literal, select, text, update

from remit_ua.ledger import audit
from remit_ua.ledger.changes import note_where
from remit_ua.ledger.database import Transaction, listed
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import audit as audit_entries
from remit_ua.ledger.tables import head, lots, packages
from remit_ua.schemas.errors import OutboxError

ReportState = Literal["packed", "signed", "delivered", "answered", "dismissed"]
"""A `dismissed` one never left, and has no records any more."""

UNSIGN = "unsign"
ADOPT = "adopt"
_UNSENT = packages.c.state.in_(("packed", "signed"))
_NO_FAILURE = {"failures": 0, "failure_en": None, "failure_uk": None}


@dataclass(frozen=True)
class Report:
    """One report file: a row of `packages`."""

    id: int
    annex: int
    name: str
    blob: str
    records: int
    due: datetime
    state: ReportState
    signature: str | None
    signature_checked: bool | None
    packed_at: datetime
    delivered_at: datetime | None
    answered_at: datetime | None
    failures: int
    failure_en: str | None
    failure_uk: str | None


def reports_where(tx: Transaction, *conditions: ColumnElement[bool], most: int | None = None) -> list[Report]:
    """For the ledger's own modules: the reports that meet these conditions, oldest first."""
    query = select(packages).where(*conditions).order_by(packages.c.id).limit(most)
    return [Report(*row) for row in tx.sql.execute(query)]


def all_reports(tx: Transaction) -> list[Report]:
    """Every report, oldest first."""
    return reports_where(tx)


def any_report(tx: Transaction) -> bool:
    """Whether anything has ever been packed."""
    return bool(reports_where(tx, most=1))


def report_by_id(tx: Transaction, report_id: int) -> Report | None:
    """The report of this number."""
    return next(iter(reports_where(tx, packages.c.id == report_id)), None)


def report_by_name(tx: Transaction, name: str) -> Report | None:
    """The report with this file name."""
    return next(iter(reports_where(tx, packages.c.name == name)), None)


def report_names(tx: Transaction, report_ids: list[int]) -> list[str]:
    """The file names of these reports, oldest first."""
    query = select(packages.c.name).where(text(f"id IN {listed(report_ids)}"))
    return list(tx.sql.scalars(query.order_by(packages.c.id)))


def signed_report_ids(tx: Transaction) -> set[int]:
    """The reports that are signed and have yet to be delivered."""
    return set(tx.sql.scalars(select(packages.c.id).where(packages.c.state == "signed")))


def unsent_reports(tx: Transaction, annex: int, most: int | None = None) -> list[Report]:
    """An annex's reports that have not been delivered, in the order in which they were packed."""
    return reports_where(tx, _UNSENT, packages.c.annex == annex, most=most)


def all_unsent_reports(tx: Transaction) -> list[Report]:
    """The reports of every annex that wait to be signed or delivered, oldest first."""
    return reports_where(tx, _UNSENT)


def unanswered_reports(tx: Transaction) -> list[Report]:
    """The delivered reports that have no final receipt yet, oldest first."""
    return reports_where(tx, packages.c.state == "delivered")


def last_signed_report(tx: Transaction) -> Report | None:
    """The newest report that has a signature."""
    query = select(packages).where(packages.c.signature.is_not(None)).order_by(packages.c.id.desc()).limit(1)
    row = tx.sql.execute(query).first()
    return None if row is None else Report(*row)


def annexes_with_unsent_reports(tx: Transaction) -> list[int]:
    """The annexes that have reports to sign or deliver, the most urgent first."""
    waiting = select(packages.c.annex).where(_UNSENT).group_by(packages.c.annex)
    return list(tx.sql.scalars(waiting.order_by(func.min(packages.c.due), packages.c.annex)))


def unmatched_reports(tx: Transaction) -> list[tuple[Report, int]]:
    """The reports adopted after a restore that hold records which the ledger lacks, each with how many it lacks."""
    subject = literal("package ") + cast(packages.c.id, Text)
    adoption = select(audit_entries.c.id).where(audit_entries.c.subject == subject, audit_entries.c.action == ADOPT)
    matched = select(COUNT).where(lots.c.package_id == packages.c.id).scalar_subquery()
    query = select(packages, matched.label("matched")).where(adoption.exists(), matched < packages.c.records)
    rows = tx.sql.execute(query.order_by(packages.c.id))
    return [(Report(*row[:-1]), row.records - row.matched) for row in rows]


def next_sequence(tx: Transaction) -> int:
    """Take the number for the next report's file name."""
    taken = update(head).values(sequence=head.c.sequence + 1).returning(head.c.sequence)
    return int(tx.sql.execute(taken).scalar_one())


def advance_sequence(tx: Transaction, used: int) -> bool:
    """Let the next report's number come after one that has been used. Returns whether that changed it."""
    return bool(tx.sql.execute(update(head).where(head.c.sequence < used).values(sequence=used)).rowcount)


def add_report(
    tx: Transaction, annex: int, name: str, blob: str, records: int, due: datetime, at: datetime, adopted: bool = False
) -> int:
    """Enter a report as packed, and return its number. An `adopted` one was found at the receiver after a restore."""
    report = {"annex": annex, "name": name, "blob": blob, "records": records}
    added = insert(packages).values(report | {"due": due, "state": "packed", "packed_at": at})
    report_id: int = tx.sql.execute(added.returning(packages.c.id)).scalar_one()
    audit.note(tx, "remit-ua", ADOPT if adopted else "pack", f"package {report_id}", report)
    return report_id


def note_failure(tx: Transaction, report_id: int, fault: OutboxError) -> None:
    """Count a failed try at signing or delivering a report, and keep its cause."""
    failure = {"failures": packages.c.failures + 1, "failure_en": fault.text.en, "failure_uk": fault.text.uk}
    tx.sql.execute(update(packages).where(packages.c.id == report_id).values(failure))


def clear_failure(tx: Transaction, report_id: int) -> None:
    """Forget a report's failed tries."""
    tx.sql.execute(update(packages).where(packages.c.id == report_id).values(_NO_FAILURE))


def retire_signature(tx: Transaction, report: Report) -> None:
    """Let an undelivered report wait for another signature. The old one stays in the store and in the audit trail."""
    signed = update(packages).where(packages.c.id == report.id, packages.c.state == "signed")
    if tx.sql.execute(signed.values(state="packed", signature=None, signature_checked=None)).rowcount:
        audit.note(tx, "remit-ua", UNSIGN, f"package {report.id}", {"signature": report.signature})


def mark_signed(tx: Transaction, report_id: int, signature_blob: str, checked: bool, signer: str | None) -> None:
    """Record a report's signature, unless it has one already."""
    signed = {"signature": signature_blob, "signature_checked": checked}
    unsigned = update(packages).where(packages.c.id == report_id, packages.c.state == "packed")
    if tx.sql.execute(unsigned.values(signed | _NO_FAILURE | {"state": "signed"})).rowcount:
        audit.note(tx, "remit-ua", "sign", f"package {report_id}", signed | {"signer": signer})


def mark_delivered(tx: Transaction, report_id: int, at: datetime) -> None:
    """Record that a report has arrived with its records, unless that is known already."""
    arrived = update(packages).where(packages.c.id == report_id, _UNSENT)
    if tx.sql.execute(arrived.values(_NO_FAILURE | {"state": "delivered", "delivered_at": at})).rowcount:
        own = (lots.c.package_id == report_id) & (lots.c.state == "packed")
        note_where(tx, own, "delivered")
        tx.sql.execute(update(lots).where(own).values(state="delivered"))
        audit.note(tx, "remit-ua", "deliver", f"package {report_id}", {"at": at.isoformat(timespec="seconds")})


def mark_dismissed(tx: Transaction, report_id: int) -> None:
    """Record that an undelivered report is not to go. Its number is not used again."""
    tx.sql.execute(update(packages).where(packages.c.id == report_id).values(_NO_FAILURE | {"state": "dismissed"}))
    audit.note(tx, "remit-ua", "stop", f"package {report_id}", {})


def dismissed_reports(tx: Transaction) -> list[Report]:
    """The reports that were stopped, oldest first."""
    return reports_where(tx, packages.c.state == "dismissed")


def redate_delivery(tx: Transaction, report_id: int, at: datetime) -> None:
    """Record that a report arrived only at a later time than was thought."""
    tx.sql.execute(update(packages).where(packages.c.id == report_id).values(delivered_at=at))
    audit.note(tx, "remit-ua", "deliver", f"package {report_id}", {"at": at.isoformat(timespec="seconds")})


def mark_answered(tx: Transaction, report_id: int, at: datetime) -> None:
    """Record that every record of a delivered report has its verdict."""
    delivered = update(packages).where(packages.c.id == report_id, packages.c.state == "delivered")
    tx.sql.execute(delivered.values(state="answered", answered_at=at))


def mark_unanswered(tx: Transaction, report_id: int) -> Report:
    """Let a report wait for its answer again, since it has gained records that have no verdict yet."""
    reopened = update(packages).where(packages.c.id == report_id).values(state="delivered", answered_at=None)
    return Report(**tx.sql.execute(reopened.returning(packages)).one()._asdict())
