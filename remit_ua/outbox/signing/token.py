"""Method "pkcs11": an RSA or ECDSA key on a token or in an HSM."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import pkcs11
from asn1crypto import x509
from pkcs11 import Attribute, ObjectClass, TokenFlag
from pyhanko.sign.pkcs11 import PKCS11Signer

from remit_ua.outbox.signing.cades import sign_with
from remit_ua.outbox.signing.files import is_dstu
from remit_ua.outbox.signing.method import Method, dstu_key, no_certificate
from remit_ua.outbox.signing.timestamp import service_while_signing
from remit_ua.schemas.errors import SigningError

# A login holds for the whole process, so two threads must not have sessions at once.
_ONE_SESSION = threading.Lock()


class Token(Method):
    """Signs with the key that `module`, `token` and `key_label` or `key_id` name."""

    _refusal: SigningError | None = None

    def sign(self, name: str, data: bytes) -> bytes:
        with self._session() as session:
            key = self._key(session)
            certificate = self._certificate(session, key)
            if is_dstu(certificate):
                raise dstu_key(key.label)
            signer = PKCS11Signer(
                session,
                signing_cert=certificate,
                ca_chain=self.chain(),
                key_label=key.label or None,
                key_id=key.id or None,
                # Many tokens have ECDSA only over a ready hash.
                use_raw_mechanism=certificate.public_key.algorithm == "ec",
            )
            return sign_with(signer, data, service_while_signing(self.settings))

    def expires(self) -> datetime | None:
        if self.settings.certificate:
            return super().expires()
        with self._session() as session:
            return self._certificate(session, self._key(session)).not_valid_after

    @contextmanager
    def _session(self) -> Iterator[Any]:
        if self._refusal:  # Each try with a wrong PIN brings the token nearer to locking itself.
            raise self._refusal
        with _ONE_SESSION:
            token, pin = self._token(), self.password()
            if token.flags & (TokenFlag.USER_PIN_FINAL_TRY | TokenFlag.USER_PIN_LOCKED):
                raise SigningError(
                    f'The token "{token.label}" is locked or has one PIN try left: log in to it with its own program.',
                    f"Токен «{token.label}» заблоковано, або лишилася одна спроба PIN: увійдіть через його програму.",
                )
            try:
                session = token.open(user_pin=pin)
            except (pkcs11.PinIncorrect, pkcs11.PinInvalid, pkcs11.PinLenRange):
                self._refusal = SigningError(
                    f'The PIN of the token "{token.label}" is wrong: correct the [signing] password before it locks.',
                    f"Неправильний PIN токена «{token.label}»: виправте [signing] password, доки його не заблоковано.",
                )
                raise self._refusal from None
            with session:
                yield session

    def _token(self) -> Any:
        assert self.settings.module is not None
        module, label = self.root / self.settings.module, self.settings.token
        try:
            tokens = list(pkcs11.lib(str(module)).get_tokens(token_label=label))
        except (pkcs11.PKCS11Error, RuntimeError, OSError):
            raise SigningError(
                f"The PKCS#11 library {module} cannot be loaded: check [signing] module.",
                f"Не вдалося завантажити бібліотеку PKCS#11 {module}: перевірте [signing] module.",
            ) from None
        ready = [token for token in tokens if token.flags & TokenFlag.TOKEN_INITIALIZED]
        if len(ready) != 1:
            raise SigningError(
                f"{len(ready)} tokens match, not one: plug the token in, and give its label in [signing] token.",
                f"Знайдено токенів: {len(ready)}, а потрібен один: під'єднайте його й укажіть мітку в [signing] token.",
            )
        return ready[0]

    def _key(self, session: Any) -> Any:
        wanted: dict[Attribute, object] = {Attribute.CLASS: ObjectClass.PRIVATE_KEY, Attribute.SIGN: True}
        if self.settings.key_label:
            wanted[Attribute.LABEL] = self.settings.key_label
        if self.settings.key_id:
            wanted[Attribute.ID] = bytes.fromhex(self.settings.key_id)
        keys = list(session.get_objects(wanted))
        if len(keys) != 1:
            raise SigningError(
                f"{len(keys)} keys on the token match, not one: check [signing] password, key_label and key_id.",
                f"Знайдено ключів: {len(keys)}, а потрібен один: перевірте [signing] password, key_label і key_id.",
            )
        return keys[0]

    def _certificate(self, session: Any, key: Any) -> x509.Certificate:
        if (named := self.certificate()) is not None:
            return named
        link = {Attribute.ID: key.id} if key.id else {Attribute.LABEL: key.label}
        stored = list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE, **link}))
        if not stored:
            raise no_certificate(key.label)
        # After a renewal, the old certificate often stays on the token.
        return max((x509.Certificate.load(one[Attribute.VALUE]) for one in stored), key=lambda one: one.not_valid_after)
