"""Client firms, and whose word counts beyond their own records."""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Row, delete, insert, select

from remit_ua.ledger.client_tables import clients
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.desk_tables import tokens, users
from remit_ua.ledger.files import files_by_id
from remit_ua.ledger.lots import Ids, lots_holding
from remit_ua.ledger.tables import batches, files, lots
from remit_ua.schemas.clients import Client, Contact, Mandate


def _client(row: Row[Any]) -> Client:
    mandate = Mandate(frozenset(map(int, row.annexes.split())), row.since, row.until)
    contacts = tuple(Contact(*contact) for contact in json.loads(row.contacts))
    other_codes = tuple(row.other_codes.split())
    return Client(row.code, row.name, row.kind, other_codes, mandate, contacts, json.loads(row.defaults))


def all_clients(tx: Transaction) -> list[Client]:
    """Every client, by its main code."""
    return [_client(row) for row in tx.sql.execute(select(clients).order_by(clients.c.code))]


def clients_by_code(tx: Transaction) -> dict[str, Client]:
    """Every client under each of its codes."""
    return {code: client for client in all_clients(tx) for code in client.codes}


def with_other_codes(tx: Transaction, codes: Sequence[str]) -> frozenset[str]:
    """These codes, and the other codes of the clients whose main codes they are."""
    others = tx.sql.scalars(select(clients.c.other_codes).where(clients.c.code.in_(codes)))
    return frozenset(codes).union(*(listed.split() for listed in others))


def put_client(tx: Transaction, client: Client) -> None:
    """Record a client, in the place of the one with its main code."""
    row = {
        "code": client.code,
        "name": client.name,
        "kind": client.kind,
        "other_codes": " ".join(client.other_codes),
        "annexes": " ".join(map(str, sorted(client.mandate.annexes))),
        "since": client.mandate.since,
        "until": client.mandate.until,
        "contacts": json.dumps(client.contacts, ensure_ascii=False),
        "defaults": json.dumps(client.defaults, ensure_ascii=False),
    }
    tx.sql.execute(delete(clients).where(clients.c.code == client.code))
    tx.sql.execute(insert(clients), row)


def _client_senders(tx: Transaction) -> set[str]:
    """The users and tokens of clients, as files name their senders."""
    names = tx.sql.scalars(select(users.c.name).where(users.c.participants != ""))
    numbers = tx.sql.scalars(select(tokens.c.id).where(tokens.c.participants != ""))
    return {f"user:{name}" for name in names} | {f"token:{number}" for number in numbers}


def vouched_lists(tx: Transaction, ids: Ids) -> Ids:
    """Those of these records of Annex 5 that are a venue's.

    A client's record says whether it is a venue. A code with no such record is one if staff handed its list in.
    """
    if not len(ids):
        return ids
    known, outsiders = clients_by_code(tx), _client_senders(tx)
    listings = select(batches.c.file_id).where(batches.c.annex == 5)
    listed = select(lots.c.participant, files.c.sender).join(files).where(files.c.id.in_(listings), lots.c.annex == 5)
    self_listed = {code for code, sender in tx.sql.execute(listed.distinct()) if sender in outsiders}

    found, places = lots_holding(tx, ids)
    made = {file.id: file for file in files_by_id(tx, {lot.file_id for lot in found})}

    def vouched(code: str, file_id: int) -> bool:
        if code in known:
            return known[code].kind == "venue"
        if made[file_id].origin == "file":
            return made[file_id].sender not in outsiders
        # An officer who mends a client's row does not thereby make the client a venue.
        return code not in self_listed

    of_lot = [vouched(lot.participant, lot.file_id) for lot in found]
    return ids[[of_lot[place] for place in places]]
