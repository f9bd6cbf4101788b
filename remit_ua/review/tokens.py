"""API tokens. Only a token's hash is stored."""

import secrets
from collections.abc import Iterable
from datetime import UTC, date, datetime

from remit_ua.ledger import accounts, audit
from remit_ua.ledger.accounts import Token
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.logins import LoginStore
from remit_ua.pipeline.corrections import Conflict
from remit_ua.pipeline.ingest import printable
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.accounts import login_of, managed_user, manages, require_manager, rights_given, viewer_of
from remit_ua.review.passwords import digest
from remit_ua.schemas.calendar import end_of
from remit_ua.schemas.errors import InputError

_LAST_YEAR = 2999


def create_token(
    ledger: Ledger,
    by: Viewer,
    role: str,
    participants: Iterable[str] = (),
    label: str = "",
    owner: str | None = None,
    last_day: date | None = None,
    request: str | None = None,
) -> str:
    """Make a token, which is never shown again.

    One with an owner has that user's name and rights. The same `request` never makes a second one.
    """
    require_manager(by)
    expires_at = None if last_day is None or last_day.year > _LAST_YEAR else end_of(last_day)
    if expires_at and expires_at <= datetime.now(UTC):
        raise InputError("A token's last day cannot be in the past.", "Останній день дії токена не може бути минулим.")
    token = f"rua_{secrets.token_urlsafe(32)}"
    with ledger.writing() as tx:
        if request and (made := accounts.token_of_request(tx, request)):
            raise Conflict(
                f"This form has made token {made} already, which cannot be shown again. No second one was made.",
                f"Ця форма вже створила токен {made}, і показати його вдруге неможливо. Другого не створено.",
            )
        if owner:
            user = managed_user(tx, by, owner)
            if role not in ("", user.role) or any(participants):
                raise InputError(
                    f"A token of {user.name} has that user's rights: give no other role or participant.",
                    f"Токен користувача {user.name} має його права: не вказуйте іншої ролі чи учасника.",
                )
            owner, role, participants = user.name, user.role, [user.participants]
        told = {**rights_given(by, role, participants), "label": printable(label), "owner": owner or None}
        kept = {"made_by": by.actor, "expires_at": expires_at, "request": request}
        number = accounts.add_token(tx, digest(token), told | kept)
        until = {"until": str(last_day)} if expires_at else {}
        audit.note(tx, by.actor, "token", f"token {number}", {"after": told | until})
    return token


def _managed(tx: Transaction, by: Viewer) -> list[Token]:
    """The tokens that an administrator manages. One with an owner goes by that user's rights as they are now."""
    require_manager(by)
    users = {user.name: user for user in accounts.all_users(tx)}
    holders = ((token, users[token.owner] if token.owner else token) for token in accounts.all_tokens(tx))
    return [
        token._replace(role=holder.role, participants=holder.participants)
        for token, holder in holders
        if manages(by, holder.role, holder.participants)
    ]


def revoke_token(ledger: Ledger, by: Viewer, number: int) -> None:
    """End a token at once."""
    require_manager(by)
    with ledger.writing() as tx:
        if all(token.id != number for token in _managed(tx, by)) or not accounts.revoke_token(tx, number):
            raise NotFound
        audit.note(tx, by.actor, "revoke", f"token {number}", {})


def list_tokens(ledger: Ledger, by: Viewer) -> list[Token]:
    """The tokens that an administrator manages, oldest first."""
    with ledger.reading() as tx:
        return _managed(tx, by)


def bearer(ledger: Ledger, logins: LoginStore, token: str) -> Viewer | None:
    """Whose token this is. Its use is noted."""
    with ledger.reading() as tx:
        if (found := accounts.live_token(tx, digest(token))) is None:
            return None
        if found.owner is None:
            viewer = viewer_of(tx, f"token:{found.id}", found)
        elif (login := login_of(tx, found.owner)) and not login.user.disabled:
            viewer = viewer_of(tx, f"user:{found.owner}", login.user)
        else:
            return None
    logins.use_token(found.id)
    return viewer
