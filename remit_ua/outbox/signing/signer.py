"""Signs reports by the method that the settings name. Nothing heavy is imported until there is work."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.schemas.errors import SigningError

if TYPE_CHECKING:
    from remit_ua.outbox.signing.method import Method
    from remit_ua.outbox.signing.verify import Verification

_METHODS = {
    "pkcs12": "keyfile:KeyFile",
    "pkcs11": "token:Token",
    "command": "command:Command",
    "manual": "manual:Manual",
    "uapki": "uapki:Uapki",
}


class Signature(NamedTuple):
    """The content of a .p7s file, and what checking it showed."""

    der: bytes
    verification: Verification


class Signer:
    """Hands out only signatures that passed every check. Any fault is a SigningError."""

    def __init__(self, settings: SigningSettings, root: Path, production: bool) -> None:
        self._settings = settings
        self._root = root
        self._production = production

    @cached_property
    def _method(self) -> Method:
        return resolve_name(f"{__package__}.{_METHODS[self._settings.method]}")(self._settings, self._root)

    def sign(self, name: str, data: bytes) -> Signature | None:
        """The signature of the report file `name`, or None while it waits for a person."""
        with _worded():
            made = self._method.sign(name, data)
            if made is None:
                return None
            try:
                return self._finish(data, made)
            except SigningError as error:
                if self._settings.method != "manual":
                    raise
                # Among many signatures handed back, the officer must know which one to replace.
                raise SigningError(f"{name}.p7s: {error.text.en}", f"{name}.p7s: {error.text.uk}") from error

    def _finish(self, data: bytes, made: bytes) -> Signature:
        from remit_ua.outbox.signing.acceptance import admit
        from remit_ua.outbox.signing.files import as_der
        from remit_ua.outbox.signing.timestamp import add_timestamp

        settings, der = self._settings, as_der(made)
        found = admit(settings, self._root, data, der, self._production)
        if settings.timestamp_url and found.timestamp is None:
            der = add_timestamp(der, settings.timestamp_url, settings.timeout)
            found = admit(settings, self._root, data, der, self._production)
        return Signature(der, found)

    def probe(self) -> Verification | None:
        """Sign a line that is no report, to show that signing works. None where a person signs."""
        if self._settings.method == "manual":
            return None
        signature = self.sign("probe.xml", b"<probe>A trial of the signing key. This is not a report.</probe>\n")
        return signature.verification if signature else None

    def expires(self) -> datetime | None:
        """When the certificate ends. None where only a signature would tell."""
        with _worded():
            return self._method.expires()

    def done(self, name: str) -> None:
        """Clear up after the signature of `name` has been stored."""
        if self._settings.method == "manual":
            from remit_ua.outbox.signing.manual import clear

            with suppress(OSError):  # The signature is safe, and a file left behind does no harm.
                clear(self._root, name)


@contextmanager
def open_signer(settings: SigningSettings, root: Path, production: bool) -> Iterator[Signer]:
    """The signer of a workspace, for one pass. The key is read when it is first needed."""
    yield Signer(settings, root, production)


@contextmanager
def _worded() -> Iterator[None]:
    try:
        yield
    except SigningError:
        raise
    except Exception as error:  # A full disk, or whatever a key's driver or pyHanko may raise.
        cause = str(error) or type(error).__name__
        raise SigningError(f"Signing failed: {cause}.", f"Не вдалося підписати: {cause}.") from error
