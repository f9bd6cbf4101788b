"""The desk's users: who may manage whom, and whose password is right."""

import re
import secrets
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, cast

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from remit_ua.ledger import accounts, audit
from remit_ua.ledger.accounts import Login, Token, User
from remit_ua.ledger.clients import with_other_codes
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.outbox.mail import checked_address
from remit_ua.review.access import CLIENT_ROLES, ROLES, Forbidden, NotFound, Role, Viewer
from remit_ua.review.client_details import codes_in
from remit_ua.review.passwords import digest, refuse_trivial
from remit_ua.schemas.errors import InputError

_NAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")
_HASHER = PasswordHasher()
NO_LINK = {"link_digest": None, "link_expires_at": None}


def require_manager(viewer: Viewer) -> None:
    """Refuse anyone but an administrator, ours or a firm's."""
    if viewer.role != "client-admin":
        viewer.require("admin")


def manages(viewer: Viewer, role: str, participants: str) -> bool:
    """Whether these rights are an administrator's to give and take. A firm's own has those within the firm."""
    if viewer.participants is None:
        return True
    return role in CLIENT_ROLES and viewer.participants.issuperset(participants.split())


def rights_given(by: Viewer, role: str, participants: Iterable[str]) -> dict[str, str]:
    """A role and codes as they are stored. A firm's administrator who names no code gives all of the firm's."""
    codes = sorted(codes_in(" ".join(participants)) or by.participants or ())
    if role not in ROLES:
        raise InputError(f"The role must be one of {', '.join(ROLES)}.", f"Дозволені ролі: {', '.join(ROLES)}.")
    if not manages(by, role, " ".join(codes)):
        raise Forbidden("You can give access to your own firm only.", "Ви можете надати доступ лише до своєї компанії.")
    if role in CLIENT_ROLES and not codes:
        raise InputError(
            "A client needs at least one participant code.", "Клієнтові потрібен хоча б один код учасника."
        )
    if role not in CLIENT_ROLES and codes:
        raise InputError(
            "Only a client is tied to participants: staff see them all.",
            "До учасників прив'язують лише клієнта: працівники бачать усіх.",
        )
    return {"role": role, "participants": " ".join(codes)}


def viewer_of(tx: Transaction, actor: str, holder: User | Token) -> Viewer:
    """The rights of a user or a token. A client's main code brings the firm's other codes with it."""
    codes = with_other_codes(tx, holder.participants.split()) if holder.role in CLIENT_ROLES else None
    return Viewer(actor, cast(Role, holder.role), codes)


def hashed(password: str, name: str) -> str:
    """A new password as it is stored."""
    refuse_trivial(password, name)
    return _HASHER.hash(password)


def login_of(tx: Transaction, name: str) -> Login | None:
    """The user whose name was typed."""
    name = name.strip().lower()
    return accounts.find_login(tx, name) if _NAME.fullmatch(name) else None


def managed_user(tx: Transaction, by: Viewer, name: str) -> User:
    """A user whom this administrator manages."""
    require_manager(by)
    login = login_of(tx, name)
    if login is None or not manages(by, login.user.role, login.user.participants):
        raise NotFound
    return login.user


def add_user(
    ledger: Ledger,
    by: Viewer,
    name: str,
    role: str,
    participants: Iterable[str],
    password: str | None,
    email: str | None = None,
    totp_required: bool = False,
) -> None:
    """Make a user. One with no password cannot log in until a link has set it."""
    require_manager(by)
    name = name.strip().lower()
    if not _NAME.fullmatch(name):
        raise InputError(
            "A user's name is up to 64 Latin letters, digits and . _ @ -",
            "Ім'я користувача — до 64 латинських літер, цифр і знаків . _ @ -",
        )
    columns: dict[str, object] = {**rights_given(by, role, participants)}
    columns |= {"email": checked_address(email)} if email else {}
    columns |= {"totp_required": True} if totp_required else {}
    password_hash = "" if password is None else hashed(password, name)
    with ledger.writing() as tx:
        if login_of(tx, name):
            raise InputError(f"There is a user {name} already.", f"Користувач {name} уже існує.")
        accounts.add_user(tx, name, password_hash, columns)
        audit.note(tx, by.actor, "user", f"user {name}", {"after": columns})


def change_user(
    ledger: Ledger,
    by: Viewer,
    name: str,
    role: str | None = None,
    participants: Iterable[str] = (),
    password: str | None = None,
    disabled: bool | None = None,
    email: str | None = None,
    totp_required: bool | None = None,
) -> None:
    """Change what is given of a user. Anyone may change their own password."""
    own_password = by.user == name and all(given is None for given in (role, disabled, email, totp_required))
    if not own_password:
        require_manager(by)
    wanted: dict[str, object] = {} if role is None else {**rights_given(by, role, participants)}
    wanted |= {} if disabled is None else {"disabled": disabled}
    wanted |= {} if email is None else {"email": checked_address(email) if email else None}
    wanted |= {} if totp_required is None else {"totp_required": totp_required}
    if by.user == name.strip().lower() and (disabled or role not in (None, by.role)):
        raise InputError("You cannot lock yourself out.", "Не можна позбавити доступу самого себе.")
    secret = {} if password is None else {"password": hashed(password, name)}

    with ledger.writing() as tx:
        login = login_of(tx, name)
        user = login.user if login and own_password else managed_user(tx, by, name)
        if user.totp_required and totp_required is False:
            by.require("admin")
        after = {key: value for key, value in wanted.items() if value != getattr(user, key)}
        # Whoever holds a link was given it for the account as it was.
        accounts.change_user(tx, user.name, after | secret | (NO_LINK if after or secret else {}))
        before = {key: getattr(user, key) for key in after}
        detail = {"before": before, "after": after | dict.fromkeys(secret, "changed")}
        audit.note(tx, by.actor, "user", f"user {user.name}", detail)


def list_users(ledger: Ledger, by: Viewer) -> list[User]:
    """The users whom an administrator manages."""
    require_manager(by)
    with ledger.reading() as tx:
        return [user for user in accounts.all_users(tx) if manages(by, user.role, user.participants)]


def has_users(ledger: Ledger) -> bool:
    """Whether anyone could log in."""
    with ledger.reading() as tx:
        return accounts.has_users(tx)


@cache
def _decoy() -> str:
    return _HASHER.hash(secrets.token_hex())


def stamp_of(login: Login) -> str:
    """What stays the same until the user's password or second factor changes."""
    return digest(f"{login.password_hash} {login.totp_secret}")


def log_in(ledger: Ledger, name: str, password: str) -> str | None:
    """For the right password, the user's stamp. An unknown name takes as long to refuse."""
    with ledger.reading() as tx:
        login = login_of(tx, name)
    try:
        _HASHER.verify((login and login.password_hash) or _decoy(), password)
    except (VerificationError, InvalidHashError):
        return None
    return stamp_of(login) if login and not login.user.disabled else None


class Present(NamedTuple):
    """A user who is logged in, and their rights as they are now."""

    login: Login
    viewer: Viewer


def present(ledger: Ledger, name: str, stamp: str) -> Present | None:
    """The user, unless they were disabled or their password or second factor changed since they logged in."""
    with ledger.reading() as tx:
        login = login_of(tx, name)
        if login is None or login.user.disabled or stamp_of(login) != stamp:
            return None
        return Present(login, viewer_of(tx, f"user:{name}", login.user))


def still_in(ledger: Ledger, name: str, stamp: str) -> Viewer | None:
    """The rights of that user."""
    found = present(ledger, name, stamp)
    return found.viewer if found else None
