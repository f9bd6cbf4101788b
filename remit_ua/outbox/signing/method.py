"""What the five ways of signing have in common."""

from abc import ABC, abstractmethod
from datetime import datetime
from pathlib import Path

from asn1crypto import x509

from remit_ua.outbox.signing.files import read_certificate
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.schemas.errors import SigningError


class Method(ABC):
    """One way to get a signature. What it returns is checked by the caller."""

    def __init__(self, settings: SigningSettings, root: Path) -> None:
        self.settings = settings
        self.root = root.absolute()

    @abstractmethod
    def sign(self, name: str, data: bytes) -> bytes | None:
        """A detached signature, or None while it waits for a person."""

    def expires(self) -> datetime | None:
        """The end of the signer's certificate, where that is known before signing."""
        certificate = self.certificate()
        return None if certificate is None else certificate.not_valid_after

    def certificate(self) -> x509.Certificate | None:
        """The certificate that the settings name."""
        return read_certificate(self.root / self.settings.certificate) if self.settings.certificate else None

    def chain(self) -> list[x509.Certificate]:
        """The issuers' certificates that the settings name."""
        return [read_certificate(self.root / path) for path in self.settings.chain]

    def password(self) -> str | None:
        """The key's password or the token's PIN."""
        return self.settings.secret(self.root, SigningError)


def wrong_password(key: Path) -> SigningError:
    """The fault of a key file that the password does not open."""
    return SigningError(
        f"The password of the key {key} is wrong: set REMIT_UA_SIGNING__PASSWORD or [signing] password_file.",
        f"Неправильний пароль ключа {key}: задайте REMIT_UA_SIGNING__PASSWORD або [signing] password_file.",
    )


def no_certificate(key: object) -> SigningError:
    """The fault of a key that comes without its certificate."""
    return SigningError(
        f"No certificate was found for the key {key}: name its file in [signing] certificate.",
        f"Для ключа {key} не знайдено сертифіката: вкажіть його файл у [signing] certificate.",
    )


def dstu_key(key: object) -> SigningError:
    """The fault of a national key given to a method that knows only RSA and ECDSA."""
    return SigningError(
        f'The key {key} is a DSTU 4145 key, which this signing method cannot use: set [signing] method to "uapki", '
        'or to "command" or "manual" to sign with your provider\'s own program.',
        f'Ключ {key} є ключем ДСТУ 4145, з яким цей спосіб підписання не працює: задайте в [signing] method "uapki" '
        'або ж "command" чи "manual", щоб підписувати програмою вашого надавача.',
    )
