"""Users and API tokens. Neither a password nor a token is stored, only its hash."""

import hashlib
import re
import secrets
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from typing import Any

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from sqlalchemy import Row, insert, select, update

from remit_ua.ledger import audit
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.desk_tables import tokens, users
from remit_ua.pipeline.ingest import printable
from remit_ua.review.access import ROLES, NotFound, Viewer
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.validators.engine.cells.parties import scheme_of

SHORTEST_PASSWORD = 12
_NAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")
_HASHER = PasswordHasher()


def _rights(role: str, participants: Iterable[str]) -> dict[str, str]:
    codes = sorted({latin(code) for given in participants for code in given.replace(",", " ").split()})
    if role not in ROLES:
        raise InputError("The role must be admin, officer or client.", "Роль має бути admin, officer або client.")
    if role == "client" and not codes:
        raise InputError(
            "A client needs at least one participant code.", "Клієнтові потрібен хоча б один код учасника."
        )
    if role != "client" and codes:
        raise InputError(
            "Only a client is tied to participants: staff see them all.",
            "До учасників прив'язують лише клієнта: працівники бачать усіх.",
        )
    for code in codes:
        if scheme_of(code) is None and not re.fullmatch(r"[0-9]{8}", code):
            raise InputError(
                f"{printable(code)} is no participant's code: give an ECRB code, LEI, BIC, EIC, GLN or EDRPOU.",
                f"{printable(code)} не є кодом учасника: вкажіть код ECRB, LEI, BIC, EIC, GLN або ЄДРПОУ.",
            )
    return {"role": role, "participants": " ".join(codes)}


def _viewer(actor: str, row: Row[Any]) -> Viewer:
    return Viewer(actor, row.role, frozenset(row.participants.split()) if row.role == "client" else None)


def _hashed(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(
            f"A password needs at least {SHORTEST_PASSWORD} characters.",
            f"Пароль має містити щонайменше {SHORTEST_PASSWORD} символів.",
        )
    return _HASHER.hash(password)


def _user(tx: Transaction, name: str) -> Row[Any] | None:
    name = name.strip().lower()
    return tx.sql.execute(select(users).where(users.c.name == name)).first() if _NAME.fullmatch(name) else None


def add_user(ledger: Ledger, by: Viewer, name: str, role: str, participants: Iterable[str], password: str) -> None:
    """Make a user."""
    by.require("admin")
    name = name.strip().lower()
    if not _NAME.fullmatch(name):
        raise InputError(
            "A user's name is up to 64 Latin letters, digits and . _ @ -",
            "Ім'я користувача — до 64 латинських літер, цифр і знаків . _ @ -",
        )
    rights, hashed = _rights(role, participants), _hashed(password)
    with ledger.writing() as tx:
        if _user(tx, name):
            raise InputError(f"There is a user {name} already.", f"Користувач {name} уже існує.")
        tx.sql.execute(insert(users).values(name=name, password=hashed, disabled=False, **rights))
        audit.note(tx, by.actor, "user", f"user {name}", {"after": rights})


def change_user(
    ledger: Ledger,
    by: Viewer,
    name: str,
    role: str | None = None,
    participants: Iterable[str] = (),
    password: str | None = None,
    disabled: bool | None = None,
) -> None:
    """Change what is given of a user. Anyone may change their own password."""
    if by.user != name or role is not None or disabled is not None:
        by.require("admin")
    after: dict[str, object] = {} if role is None else {**_rights(role, participants)}
    after |= {} if disabled is None else {"disabled": disabled}
    if by.user == name and (disabled or role not in (None, by.role)):
        raise InputError("You cannot lock yourself out.", "Не можна позбавити доступу самого себе.")
    secret = {} if password is None else {"password": _hashed(password)}
    with ledger.writing() as tx:
        if (user := _user(tx, name)) is None:
            raise NotFound
        tx.sql.execute(update(users).where(users.c.name == user.name).values(name=user.name, **after, **secret))
        before = {key: getattr(user, key) for key in after}
        detail = {"before": before, "after": after | dict.fromkeys(secret, "changed")}
        audit.note(tx, by.actor, "user", f"user {user.name}", detail)


def list_users(ledger: Ledger, by: Viewer) -> list[Row[Any]]:
    """Every user, without the hash."""
    by.require("admin")
    with ledger.reading() as tx:
        shown = select(users.c.name, users.c.role, users.c.participants, users.c.disabled)
        return list(tx.sql.execute(shown.order_by(users.c.name)))


def has_users(ledger: Ledger) -> bool:
    """Whether anyone could log in."""
    with ledger.reading() as tx:
        return tx.sql.scalar(select(users.c.name).limit(1)) is not None


@cache
def _decoy() -> str:
    return _HASHER.hash(secrets.token_hex())


def log_in(ledger: Ledger, name: str, password: str) -> str | None:
    """For the right password, a stamp that holds until it changes. An unknown name takes as long to refuse."""
    with ledger.reading() as tx:
        user = _user(tx, name)
    try:
        _HASHER.verify(user.password if user else _decoy(), password)
    except (VerificationError, InvalidHashError):
        return None
    return user.password if user and not user.disabled else None


def still_in(ledger: Ledger, name: str, stamp: str) -> Viewer | None:
    """A user's rights as they are now, unless they were disabled or their password changed since they logged in."""
    with ledger.reading() as tx:
        user = _user(tx, name)
    return _viewer(f"user:{name}", user) if user and not user.disabled and user.password == stamp else None


def _digest(token: str) -> str:
    # A token is 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(token.encode()).hexdigest()


def create_token(
    ledger: Ledger, by: Viewer, role: str, participants: Iterable[str] = (), label: str = "", owner: str | None = None
) -> str:
    """Make a token, which is never shown again. One with an owner has that user's name and rights."""
    by.require("admin")
    token = f"rua_{secrets.token_urlsafe(32)}"
    with ledger.writing() as tx:
        if user := _user(tx, owner or ""):
            if role not in ("", user.role) or any(participants):
                raise InputError(
                    f"A token of {user.name} has that user's rights: give no other role or participant.",
                    f"Токен користувача {user.name} має його права: не вказуйте іншої ролі чи учасника.",
                )
            role, participants = user.role, [user.participants]
        elif owner:
            raise NotFound
        row = {**_rights(role, participants), "label": printable(label), "owner": user and user.name}
        added = insert(tokens).values(digest=_digest(token), created_at=datetime.now(UTC), **row)
        number = tx.sql.execute(added.returning(tokens.c.id)).scalar_one()
        audit.note(tx, by.actor, "token", f"token {number}", {"after": row})
    return token


def revoke_token(ledger: Ledger, by: Viewer, number: int) -> None:
    """End a token at once."""
    by.require("admin")
    with ledger.writing() as tx:
        live = update(tokens).where(tokens.c.id == number, tokens.c.revoked_at.is_(None))
        if not tx.sql.execute(live.values(revoked_at=datetime.now(UTC))).rowcount:
            raise NotFound
        audit.note(tx, by.actor, "revoke", f"token {number}", {})


def list_tokens(ledger: Ledger, by: Viewer) -> list[Row[Any]]:
    """Every token, without the hash."""
    by.require("admin")
    with ledger.reading() as tx:
        shown = select(*(column for column in tokens.columns if column.name != "digest"))
        return list(tx.sql.execute(shown.order_by(tokens.c.id)))


def bearer(ledger: Ledger, token: str) -> Viewer | None:
    """Whose token this is."""
    with ledger.reading() as tx:
        live = select(tokens).where(tokens.c.digest == _digest(token), tokens.c.revoked_at.is_(None))
        if (row := tx.sql.execute(live).first()) is None:
            return None
        if row.owner is None:
            return _viewer(f"token:{row.id}", row)
        user = _user(tx, row.owner)
    return _viewer(f"user:{user.name}", user) if user and not user.disabled else None
