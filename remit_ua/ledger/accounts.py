"""The desk's users and API tokens. Only hashes of their passwords, links and tokens come here."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, insert, select, update

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.desk_tables import tokens, users


class User(NamedTuple):
    """A user, without their secrets."""

    name: str
    role: str
    participants: str
    """A client's codes, with spaces between them."""
    disabled: bool
    email: str | None
    totp_required: bool
    has_totp: bool
    invited: bool
    """They have yet to choose a password."""


class Login(NamedTuple):
    """A user, and what their password and one-time codes are checked against."""

    user: User
    password_hash: str
    totp_secret: str | None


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
    made_by: str | None
    """Who answers for it, as the audit trail names them."""
    expires_at: datetime | None


_USERS = select(
    *(users.c[name] for name in User._fields if name in users.c),
    users.c.totp_secret.is_not(None),
    users.c.password == "",
)
_TOKENS = select(*(tokens.c[name] for name in Token._fields))


def _logins(tx: Transaction, which: ColumnElement[bool]) -> list[Login]:
    rows = tx.sql.execute(_USERS.add_columns(users.c.password, users.c.totp_secret).where(which))
    return [Login(User._make(row[:-2]), *row[-2:]) for row in rows]


def find_login(tx: Transaction, name: str) -> Login | None:
    """The user of exactly this name."""
    return next(iter(_logins(tx, users.c.name == name)), None)


def users_called(tx: Transaction, name_or_address: str) -> list[User]:
    """The users who have this name or this address, given in lower case."""
    either = (users.c.name == name_or_address) | (func.lower(users.c.email) == name_or_address)
    return [login.user for login in _logins(tx, either)]


def user_of_link(tx: Transaction, digest: str) -> User | None:
    """The user whose password a link may still set."""
    live = (users.c.link_digest == digest) & (users.c.link_expires_at > datetime.now(UTC)) & ~users.c.disabled
    return next((login.user for login in _logins(tx, live)), None)


def all_users(tx: Transaction) -> list[User]:
    """Every user, by name."""
    return [User._make(row) for row in tx.sql.execute(_USERS.order_by(users.c.name))]


def has_users(tx: Transaction) -> bool:
    """Whether there is any user."""
    return tx.sql.scalar(select(users.c.name).limit(1)) is not None


def add_user(tx: Transaction, name: str, password_hash: str, columns: Mapping[str, object]) -> None:
    """Record a new user, with a `role`, `participants` and whatever else is known."""
    tx.sql.execute(insert(users).values(name=name, password=password_hash, disabled=False, **columns))


def change_user(tx: Transaction, name: str, columns: Mapping[str, object]) -> None:
    """Record what is new of a user."""
    # The name is set too, so that the statement is whole when nothing changes.
    tx.sql.execute(update(users).where(users.c.name == name).values(name=name, **columns))


def live_token(tx: Transaction, digest: str) -> Token | None:
    """The token that has this hash, unless it was revoked or has expired."""
    unexpired = tokens.c.expires_at.is_(None) | (tokens.c.expires_at > datetime.now(UTC))
    row = tx.sql.execute(_TOKENS.where(tokens.c.digest == digest, tokens.c.revoked_at.is_(None), unexpired)).first()
    return None if row is None else Token._make(row)


def all_tokens(tx: Transaction) -> list[Token]:
    """Every token, oldest first."""
    return [Token._make(row) for row in tx.sql.execute(_TOKENS.order_by(tokens.c.id))]


def token_of_request(tx: Transaction, request: str) -> int | None:
    """The number of the token that a form has made already."""
    return tx.sql.scalar(select(tokens.c.id).where(tokens.c.request == request))


def add_token(tx: Transaction, digest: str, columns: Mapping[str, object]) -> int:
    """Record a new token, and return its number."""
    added = insert(tokens).values(digest=digest, created_at=datetime.now(UTC), **columns)
    return tx.sql.execute(added.returning(tokens.c.id)).scalar_one()


def revoke_token(tx: Transaction, number: int) -> bool:
    """End a token, and say whether there was a live one of that number."""
    live = update(tokens).where(tokens.c.id == number, tokens.c.revoked_at.is_(None))
    return bool(tx.sql.execute(live.values(revoked_at=datetime.now(UTC))).rowcount)
