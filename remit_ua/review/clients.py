"""Adding, changing, importing and finding client firms."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from remit_ua.ledger import audit
from remit_ua.ledger.clients import all_clients, clients_by_code, put_client
from remit_ua.ledger.database import Transaction
from remit_ua.mappers.tables.reference import entries
from remit_ua.pipeline.read_and_validate import unreadable
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.client_details import DETAILS, new_client, with_details
from remit_ua.review.names import matches
from remit_ua.schemas.clients import Client
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.workspace.reference_data import firms_of
from remit_ua.workspace.workspace import Workspace

_HEADERS = {
    "code": ("code", "код", "ECRB", "код ECRB", "ECRB code", "participant"),
    "name": ("name", "назва", "найменування"),
    "kind": ("kind", "вид"),
    "codes": ("codes", "інші коди"),
    "annexes": ("annexes", "додатки"),
    "from": ("from", "діє з"),
    "until": ("until", "to", "діє до"),
    "contacts": ("contacts", "email", "e-mail", "контакти"),
    "language": ("language", "мова"),
    "trader": ("trader", "трейдер"),
    "capacity": ("capacity", "торгова роль"),
}
"""The headers that an imported table may have for each detail."""


class Imported(NamedTuple):
    """How many clients a table added, changed and left as they were."""

    added: int
    changed: int
    same: int

    @property
    def text(self) -> Text:
        """The same in words."""
        return Text(
            f"Clients added: {self.added}; changed: {self.changed}; left as they were: {self.same}.",
            f"Клієнтів додано: {self.added}; змінено: {self.changed}; без змін: {self.same}.",
        )


class _Book:
    """The clients, inside a transaction that changes them."""

    def __init__(self, workspace: Workspace, by: Viewer, tx: Transaction) -> None:
        self._tx, self._by, self._language = tx, by, workspace.settings.workspace.language
        self._register, self._known = firms_of(workspace.root), clients_by_code(tx)

    def find(self, code: str) -> Client | None:
        return self._known.get(latin(code.strip()))

    def save(self, code: str, typed: Mapping[str, str]) -> Client:
        old = self.find(code)
        start = old or new_client(code, self._register)
        if old is None and "codes" in typed:
            typed = {**typed, "codes": " ".join([*start.other_codes, typed["codes"]])}
        language = typed.get("language", self._language).lower()
        if language not in ("uk", "en"):
            raise InputError("The language is uk or en.", "Мова — uk або en.")
        client = with_details(start, typed, "uk" if language == "uk" else "en")
        for own in client.codes:
            if (holder := self._known.get(own)) and holder.code != client.code:
                raise _taken(own, holder)
        if client != old:
            put_client(self._tx, client)
            before, after = old.as_json() if old else {}, client.as_json()
            changed = [key for key, value in after.items() if value != before.get(key)]
            detail = {"after": {key: after[key] for key in changed}}
            detail |= {"before": {key: before[key] for key in changed}} if old else {}
            audit.note(self._tx, self._by.actor, "client-set", f"client {client.code}", detail)
            others = {code: other for code, other in self._known.items() if other.code != client.code}
            self._known = others | dict.fromkeys(client.codes, client)
        return client


def _taken(code: str, holder: Client) -> InputError:
    return InputError(
        f"{code} is a code of the client {holder.name} already.", f"Код {code} уже має клієнт {holder.name}."
    )


def add_client(workspace: Workspace, by: Viewer, code: str, typed: Mapping[str, str]) -> Client:
    """Make a client. The register gives its other codes, and its name unless one is typed."""
    by.require("admin")
    with workspace.ledger.writing() as tx:
        book = _Book(workspace, by, tx)
        if holder := book.find(code):
            raise _taken(latin(code.strip()), holder)
        return book.save(code, typed)


def change_client(workspace: Workspace, by: Viewer, code: str, typed: Mapping[str, str]) -> Client:
    """Change the details that are given. A firm's own administrator may change its contacts and defaults."""
    its_own = by.role == "client-admin" and typed.keys() <= {"contacts", "trader", "capacity"}
    if not its_own:
        by.require("admin")
    with workspace.ledger.writing() as tx:
        book = _Book(workspace, by, tx)
        if (client := book.find(code)) is None or not _sees(by, client):
            raise NotFound
        return book.save(code, typed)


def _sees(viewer: Viewer, client: Client) -> bool:
    return viewer.participants is None or client.code in viewer.participants


def list_clients(workspace: Workspace, viewer: Viewer, search: str = "") -> list[Client]:
    """The clients that a viewer sees, by name, searched by name, code or a contact's address."""
    with workspace.ledger.reading() as tx:
        seen = [client for client in all_clients(tx) if _sees(viewer, client)]
    found = (each for each in seen if matches(search, each.name, *each.codes, *(c.email for c in each.contacts)))
    return sorted(found, key=lambda client: client.name.casefold())


def one_client(workspace: Workspace, viewer: Viewer, code: str) -> Client:
    """The client that has a code."""
    for client in list_clients(workspace, viewer):
        if latin(code) in client.codes:
            return client
    raise NotFound


def _rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Each row's filled cells, by detail."""
    spellings = [(detail, header) for detail, headers in _HEADERS.items() for header in headers]
    headers = [header for _, header in spellings]
    try:
        found = list(entries(path, (), headers))
    except OSError as error:
        raise unreadable(error) from None
    rows = []
    for entry in found:
        if not entry.sound:
            raise InputError(
                f"Row {entry.row} has too few or too many cells, or an error in one. Nothing was imported.",
                f"У рядку {entry.row} замало чи забагато клітинок або є помилка. Нічого не імпортовано.",
            )
        if cells := {detail: cell for (detail, _), cell in zip(spellings, entry.cells, strict=True) if cell}:
            rows.append((entry.row, cells))
    if not any("code" in cells for _, cells in rows):
        raise InputError(
            f'The table needs a column "code" with a row for each client. It may also have: {", ".join(DETAILS)}.',
            f'Потрібен стовпець "code" з рядком для кожного клієнта. Можна також додати: {", ".join(DETAILS)}.',
        )
    return rows


def import_clients(workspace: Workspace, by: Viewer, path: Path) -> Imported:
    """Add or change a client for each row of a table: all of them, or none. A blank cell changes nothing."""
    by.require("admin")
    rows = _rows(path)
    outcomes: dict[str, str] = {}
    with workspace.ledger.writing() as tx:
        book = _Book(workspace, by, tx)
        for row, cells in rows:
            old = book.find(cells.get("code", ""))
            try:
                client = book.save(cells.get("code", ""), cells)
                if client.code in outcomes and client != old:
                    raise InputError(
                        f"An earlier row says otherwise of {client.code}.",
                        f"В одному з попередніх рядків про {client.code} сказано інше.",
                    )
            except InputError as error:
                en, uk = error.text
                raise InputError(
                    f"Row {row}: {en} Nothing was imported.", f"Рядок {row}: {uk} Нічого не імпортовано."
                ) from None
            outcomes.setdefault(client.code, "added" if old is None else "same" if client == old else "changed")
    return Imported(*(list(outcomes.values()).count(outcome) for outcome in Imported._fields))
