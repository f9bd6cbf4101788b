"""E-mail by SMTP, and the section `[mail]` of the settings."""

import re
import smtplib
import ssl
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, SecretStr, model_validator

from remit_ua.schemas.errors import InputError, OutboxError

_ATOM = r"[A-Za-z0-9!#$%&'*+/=?^_`{|}~-]+"
_ADDRESS = re.compile(rf"(?!.*=\?){_ATOM}(\.{_ATOM})*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*")
_LONGEST_ADDRESS = 254
_FOR_GOOD = 500
"""SMTP's replies from this code on are permanent."""
_PORTS = {"starttls": 587, "tls": 465, "none": 25}


def _is_address(text: str) -> bool:
    return len(text) <= _LONGEST_ADDRESS and bool(_ADDRESS.fullmatch(text))


def checked_address(typed: str) -> str:
    """One plain address, which can bring no second recipient and no header with it."""
    if not _is_address(address := typed.strip()):
        shown = _one_line(address)[:80]
        raise InputError(f'"{shown}" is no e-mail address.', f"«{shown}» не є адресою електронної пошти.")
    return address


class MailSettings(BaseModel):
    """The server that takes our mail. With no host, none is sent."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True, coerce_numbers_to_str=True)

    host: str | None = None
    port: int | None = Field(None, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    ca_file: Path | None = None
    user: str | None = None
    password: SecretStr | None = None
    sender: str = ""
    timeout_seconds: float = Field(20, gt=0)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.host and not _is_address(self.sender):
            raise ValueError("sender must be the address that mail comes from")
        if self.user and self.security == "none":
            raise ValueError("a password is not sent in the clear: set security to starttls or tls")
        return self


class MailError(OutboxError):
    """The server is out of reach, or refused a message."""


class Refused(MailError):
    """The server works, but would not take this message or this recipient."""

    for_good = False
    """Whether it said that trying again is no use."""


def _one_line(text: str) -> str:
    """Text that stays text in a header: with no line break, and nothing that reads as an encoded word."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(plain.split()).replace("=?", "= ?")


def send(settings: MailSettings, root: Path, to: str, subject: str, body: str, name: str = "") -> None:
    """Send plain text to one address, or raise a `MailError`. `root` is the folder that `ca_file` is relative to."""
    if not settings.host:
        raise MailError("No mail is sent: [mail] host is not set.", "Пошта не надсилається: не задано [mail] host.")
    message = EmailMessage()
    message["From"] = Address("remit-ua", addr_spec=settings.sender)
    message["To"] = Address(_one_line(name), addr_spec=checked_address(to))
    message["Subject"] = _one_line(subject)
    message["Date"] = formatdate()
    message["Message-ID"] = make_msgid(domain=settings.sender.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(body, cte="quoted-printable")

    host, port, timeout = settings.host, settings.port or _PORTS[settings.security], settings.timeout_seconds
    try:
        trust = ssl.create_default_context(cafile=settings.ca_file and root / settings.ca_file)
        if settings.security == "tls":
            server: smtplib.SMTP = smtplib.SMTP_SSL(host, port, timeout=timeout, context=trust)
        else:
            server = smtplib.SMTP(host, port, timeout=timeout)
        with server:
            if settings.security == "starttls":
                server.starttls(context=trust)
            if settings.user:
                server.login(settings.user, settings.password.get_secret_value() if settings.password else "")
            server.send_message(message, settings.sender, [to.strip()])
    except (OSError, UnicodeError) as error:
        cause = type(error).__name__
        en = f"The mail server {host}:{port} is out of reach or refused the message ({cause})."
        uk = f"Поштовий сервер {host}:{port} недоступний або відхилив лист ({cause})."
        if (code := _refusal_code(error)) is None:
            raise MailError(en, uk) from None
        refusal = Refused(en, uk)
        refusal.for_good = code >= _FOR_GOOD
        raise refusal from None


def _refusal_code(error: Exception) -> int | None:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return min(code for code, _ in error.recipients.values())
    return error.smtp_code if isinstance(error, smtplib.SMTPDataError) else None
