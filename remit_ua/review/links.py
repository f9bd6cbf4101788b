"""One-time links that set a password: an invitation, or a reset."""

import secrets
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from remit_ua.ledger import accounts, audit
from remit_ua.ledger.accounts import User
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.outbox import mail
from remit_ua.review.access import Viewer
from remit_ua.review.accounts import NO_LINK, hashed, managed_user
from remit_ua.review.passwords import digest
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

_INVITATION_LASTS, _RESET_LASTS = timedelta(days=7), timedelta(hours=2)


class Link(NamedTuple):
    """A link that was made for a user."""

    user: User
    address: str
    expires_at: datetime


class Issued(NamedTuple):
    """What became of a link. The administrator is given it only where mail could not take it."""

    notice: Text
    address: str | None


class SpentLink(InputError):
    """The link was used, replaced or never made, or has expired."""

    def __init__(self) -> None:
        super().__init__(
            "This link has been used or has expired. Ask your administrator for a new one.",
            "Це посилання вже використано або його строк минув. Попросіть в адміністратора нове.",
        )


def _make(tx: Transaction, actor: str, user: User, site: str) -> Link:
    secret = secrets.token_urlsafe(32)
    expires_at = datetime.now(UTC) + (_INVITATION_LASTS if user.invited else _RESET_LASTS)
    accounts.change_user(tx, user.name, {"link_digest": digest(secret), "link_expires_at": expires_at})
    audit.note(tx, actor, "link", f"user {user.name}", {})
    return Link(user, f"{site.rstrip('/')}/password/{secret}", expires_at)


def _mail(workspace: Workspace, link: Link) -> None:
    name, until = link.user.name, f"{link.expires_at.astimezone(KYIV):%d.%m.%Y %H:%M}"
    subject = "Запрошення / Invitation" if link.user.invited else "Новий пароль / New password"
    body = (
        f"Задайте пароль користувача {name} за цим посиланням. Воно діє один раз, до {until} за київським часом. "
        "Якщо ви не чекали цього листа, нічого не робіть.\n\n"
        f"{link.address}\n\n"
        f"Set the password of the user {name} by the link above. It works once, until {until} Kyiv time. "
        "If you did not expect this message, do nothing.\n"
    )
    mail.send(workspace.settings.mail, workspace.root, link.user.email or "", f"remit-ua: {subject}", body)


def issue(workspace: Workspace, by: Viewer, name: str, site: str) -> Issued:
    """Make a user's link in the place of any earlier one, and mail it if that can be done.

    `site` is where the administrator reaches the desk. It serves where the settings give no address.
    """
    with workspace.ledger.writing() as tx:
        if (user := managed_user(tx, by, name)).disabled:
            raise InputError("Enable the user first.", "Спершу увімкніть користувача.")
        link = _make(tx, by.actor, user, workspace.settings.desk.url or site)
    until = f"{link.expires_at.astimezone(KYIV):%d.%m.%Y %H:%M}"
    by_hand = Text(
        f"Pass this link to {user.name} yourself. It works once, until {until}, and is not shown again.",
        f"Передайте це посилання користувачеві {user.name} самі. Воно діє один раз, до {until}, і більше не з'явиться.",
    )
    if not (workspace.settings.mail.host and user.email):
        return Issued(by_hand, link.address)
    try:
        _mail(workspace, link)
    except mail.MailError as error:
        cause = error.text if by.staff else Text("The mail could not be sent.", "Лист не вдалося надіслати.")
        return Issued(Text(f"{cause.en} {by_hand.en}", f"{cause.uk} {by_hand.uk}"), link.address)
    return Issued(Text(f"The link was sent to {user.email}.", f"Посилання надіслано на {user.email}."), None)


def can_be_asked_for(workspace: Workspace) -> bool:
    """Whether people can reset their own passwords. A stranger's request must never say where a link leads."""
    return bool(workspace.settings.mail.host and workspace.settings.desk.url)


def mail_reset(workspace: Workspace, name_or_address: str) -> None:
    """Mail a link to each user who has this name or address."""
    site = workspace.settings.desk.url
    with workspace.ledger.reading() as tx:
        found = [user for user in accounts.users_called(tx, name_or_address) if user.email and not user.disabled]
    if not (found and site):
        return
    with workspace.ledger.writing() as tx:
        links = [_make(tx, "remit-ua", user, site) for user in found]
    for link in links:
        _mail(workspace, link)


def holder_of(ledger: Ledger, secret: str) -> User:
    """Whose password a link sets. Looking does not spend it, since mail scanners open links."""
    with ledger.reading() as tx:
        if (user := accounts.user_of_link(tx, digest(secret))) is None:
            raise SpentLink
    return user


def set_password(ledger: Ledger, secret: str, password: str) -> User:
    """Spend a link. The user's logins end, and their second factor stays."""
    password_hash = hashed(password, holder_of(ledger, secret).name)
    with ledger.writing() as tx:
        if (user := accounts.user_of_link(tx, digest(secret))) is None:
            raise SpentLink
        accounts.change_user(tx, user.name, {"password": password_hash, **NO_LINK})
        audit.note(tx, f"user:{user.name}", "user", f"user {user.name}", {"after": {"password": "set by link"}})
    return user
