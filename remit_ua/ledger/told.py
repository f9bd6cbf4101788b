"""What clients' contacts have been told by e-mail, and what a digest has to tell."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import delete, func, select

from remit_ua.ledger import audit
from remit_ua.ledger.client_tables import changes, told
from remit_ua.ledger.database import Transaction, insert_many
from remit_ua.ledger.lots import lot_of_each
from remit_ua.ledger.tables import audit as trail

Recipient = tuple[str, str]
"""A client's main code, and a contact's address."""

_REFUSALS = "mail"


class Accepted(NamedTuple):
    """A firm's records of one annex that the receiver has accepted."""

    annex: int
    records: int
    last_change: int


def all_told(tx: Transaction) -> dict[Recipient, dict[str, int]]:
    """For each contact, the things that they were told of, with their counts."""
    found: defaultdict[Recipient, dict[str, int]] = defaultdict(dict)
    for row in tx.sql.execute(select(told)):
        found[row.client, row.address][row.key] = row.size
    return dict(found)


def set_told(tx: Transaction, recipient: Recipient, things: Mapping[str, int]) -> None:
    """Replace what a contact is known to have been told."""
    client, address = recipient
    tx.sql.execute(delete(told).where(told.c.client == client, told.c.address == address))
    insert_many(tx, told, ("client", "address", "key", "size"), ((*recipient, *each) for each in things.items()))


def last_change_before(tx: Transaction, moment: datetime) -> int:
    """The number of the last change of a record's state before a moment; 0 if there was none."""
    earlier = select(changes.c.id).where(changes.c.at < moment)
    return tx.sql.scalar(earlier.order_by(changes.c.id.desc()).limit(1)) or 0


def accepted_since(tx: Transaction, participants: Collection[str], change: int, before: datetime) -> list[Accepted]:
    """What was accepted after a change and before a moment, by annex."""
    records = func.sum(changes.c.last_id - changes.c.first_id + 1)
    query = select(changes.c.annex, records, func.max(changes.c.id))
    query = query.where(changes.c.participant.in_(participants), changes.c.id > change)
    query = query.where(changes.c.state == "accepted", changes.c.at < before)
    rows = tx.sql.execute(query.group_by(changes.c.annex).order_by(changes.c.annex))
    return [Accepted(annex, int(count), last) for annex, count, last in rows]


def notes_since(tx: Transaction, moment: datetime) -> list[tuple[int, int, str]]:
    """The officers' notes since a moment: each one's entry in the audit trail, its record, and whose that is."""
    query = select(trail.c.id, trail.c.subject).where(trail.c.at >= moment, trail.c.action == "note")
    records = {entry: int(subject.removeprefix("record ")) for entry, subject in tx.sql.execute(query).all()}
    lots = lot_of_each(tx, sorted(set(records.values()))) if records else {}
    return [(entry, record, lots[record].participant) for entry, record in records.items()]


def note_refusal(tx: Transaction, recipient: Recipient) -> None:
    """Record that the mail server will not take a message for a contact."""
    client, address = recipient
    audit.note(tx, "remit-ua", "mail-refused", _REFUSALS, {"client": client, "address": address})


def refusals(tx: Transaction) -> list[audit.AuditEntry]:
    """Those records, oldest first."""
    return audit.entries_about(tx, [_REFUSALS])
