"""The desk's users and API tokens. Only hashes of their secrets come here."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import insert, select, update

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.desk_tables import tokens, users


class User(NamedTuple):
    """A user, without the hash of the password."""

    name: str
    role: str
    participants: str
    """A client's codes, with spaces between them."""
    disabled: bool


class Login(NamedTuple):
    """A user, and what their password is checked against."""

    user: User
    password_hash: str


class Token(NamedTuple):
    """An API token, without its hash."""

    id: int
    label: str
    role: str
    participants: str
    owner: str | None
    """The user whose name and rights it has."""
    created_at: datetime
    revoked_at: datetime | None


_USERS = select(*(users.c[name] for name in User._fields))
_TOKENS = select(*(tokens.c[name] for name in Token._fields))


def find_login(tx: Transaction, name: str) -> Login | None:
    """The user of exactly this name."""
    row = tx.sql.execute(_USERS.add_columns(users.c.password).where(users.c.name == name)).first()
    return None if row is None else Login(User._make(row[:-1]), row.password)


def all_users(tx: Transaction) -> list[User]:
    """Every user, by name."""
    return [User._make(row) for row in tx.sql.execute(_USERS.order_by(users.c.name))]


def has_users(tx: Transaction) -> bool:
    """Whether there is any user."""
    return tx.sql.scalar(select(users.c.name).limit(1)) is not None


def add_user(tx: Transaction, name: str, password_hash: str, role: str, participants: str) -> None:
    """Record a new user."""
    rights = {"role": role, "participants": participants}
    tx.sql.execute(insert(users).values(name=name, password=password_hash, disabled=False, **rights))


def change_user(tx: Transaction, name: str, changes: Mapping[str, object]) -> None:
    """Record a user's new `role`, `participants`, `disabled` or `password` (its hash)."""
    # The name is set too, so that the statement is whole when nothing changes.
    tx.sql.execute(update(users).where(users.c.name == name).values(name=name, **changes))


def live_token(tx: Transaction, digest: str) -> Token | None:
    """The token that has this hash, unless it was revoked."""
    row = tx.sql.execute(_TOKENS.where(tokens.c.digest == digest, tokens.c.revoked_at.is_(None))).first()
    return None if row is None else Token._make(row)


def all_tokens(tx: Transaction) -> list[Token]:
    """Every token, oldest first."""
    return [Token._make(row) for row in tx.sql.execute(_TOKENS.order_by(tokens.c.id))]


def add_token(tx: Transaction, digest: str, label: str, owner: str | None, role: str, participants: str) -> int:
    """Record a new token, and return its number."""
    added = insert(tokens).values(
        digest=digest, label=label, owner=owner, role=role, participants=participants, created_at=datetime.now(UTC)
    )
    return tx.sql.execute(added.returning(tokens.c.id)).scalar_one()


def revoke_token(tx: Transaction, number: int) -> bool:
    """End a token, and say whether there was a live one of that number."""
    live = update(tokens).where(tokens.c.id == number, tokens.c.revoked_at.is_(None))
    return bool(tx.sql.execute(live.values(revoked_at=datetime.now(UTC))).rowcount)
