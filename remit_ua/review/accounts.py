"""Users and API tokens. Neither a password nor a token is stored, only its hash."""

import hashlib
import re
import secrets
from collections.abc import Iterable
from functools import cache
from typing import cast

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from remit_ua.ledger import accounts, audit
from remit_ua.ledger.accounts import Login, Token, User
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.pipeline.ingest import printable
from remit_ua.review.access import CLIENT_ROLES, ROLES, NotFound, Role, Viewer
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
    if role in CLIENT_ROLES and not codes:
        raise InputError(
            "A client needs at least one participant code.", "Клієнтові потрібен хоча б один код учасника."
        )
    if role not in CLIENT_ROLES and codes:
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


def _viewer(actor: str, holder: User | Token) -> Viewer:
    codes = frozenset(holder.participants.split()) if holder.role in CLIENT_ROLES else None
    return Viewer(actor, cast(Role, holder.role), codes)


def _hashed(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(
            f"A password needs at least {SHORTEST_PASSWORD} characters.",
            f"Пароль має містити щонайменше {SHORTEST_PASSWORD} символів.",
        )
    return _HASHER.hash(password)


def _login(tx: Transaction, name: str) -> Login | None:
    name = name.strip().lower()
    return accounts.find_login(tx, name) if _NAME.fullmatch(name) else None


def _user(tx: Transaction, name: str) -> User | None:
    login = _login(tx, name)
    return login.user if login else None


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
        accounts.add_user(tx, name, hashed, **rights)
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
        accounts.change_user(tx, user.name, after | secret)
        before = {key: getattr(user, key) for key in after}
        detail = {"before": before, "after": after | dict.fromkeys(secret, "changed")}
        audit.note(tx, by.actor, "user", f"user {user.name}", detail)


def list_users(ledger: Ledger, by: Viewer) -> list[User]:
    """Every user, without the hash."""
    by.require("admin")
    with ledger.reading() as tx:
        return accounts.all_users(tx)


def has_users(ledger: Ledger) -> bool:
    """Whether anyone could log in."""
    with ledger.reading() as tx:
        return accounts.has_users(tx)


@cache
def _decoy() -> str:
    return _HASHER.hash(secrets.token_hex())


def log_in(ledger: Ledger, name: str, password: str) -> str | None:
    """For the right password, a stamp that holds until it changes. An unknown name takes as long to refuse."""
    with ledger.reading() as tx:
        login = _login(tx, name)
    try:
        _HASHER.verify(login.password_hash if login else _decoy(), password)
    except (VerificationError, InvalidHashError):
        return None
    return login.password_hash if login and not login.user.disabled else None


def still_in(ledger: Ledger, name: str, stamp: str) -> Viewer | None:
    """A user's rights as they are now, unless they were disabled or their password changed since they logged in."""
    with ledger.reading() as tx:
        login = _login(tx, name)
    if login is None or login.user.disabled or login.password_hash != stamp:
        return None
    return _viewer(f"user:{name}", login.user)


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
        rights, label, owner = _rights(role, participants), printable(label), user.name if user else None
        number = accounts.add_token(tx, _digest(token), label, owner, **rights)
        audit.note(tx, by.actor, "token", f"token {number}", {"after": {**rights, "label": label, "owner": owner}})
    return token


def revoke_token(ledger: Ledger, by: Viewer, number: int) -> None:
    """End a token at once."""
    by.require("admin")
    with ledger.writing() as tx:
        if not accounts.revoke_token(tx, number):
            raise NotFound
        audit.note(tx, by.actor, "revoke", f"token {number}", {})


def list_tokens(ledger: Ledger, by: Viewer) -> list[Token]:
    """Every token, without the hash."""
    by.require("admin")
    with ledger.reading() as tx:
        return accounts.all_tokens(tx)


def bearer(ledger: Ledger, token: str) -> Viewer | None:
    """Whose token this is."""
    with ledger.reading() as tx:
        if (found := accounts.live_token(tx, _digest(token))) is None:
            return None
        if found.owner is None:
            return _viewer(f"token:{found.id}", found)
        user = _user(tx, found.owner)
    return _viewer(f"user:{user.name}", user) if user and not user.disabled else None
