"""Method "pkcs12": an RSA or ECDSA key in a password-protected file."""

from datetime import datetime
from functools import cached_property
from pathlib import Path

from asn1crypto import keys, x509
from asn1crypto import pkcs12 as container
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, pkcs12
from pyhanko.sign.signers.pdf_cms import SimpleSigner
from pyhanko_certvalidator.registry import SimpleCertificateStore

from remit_ua.outbox.signing.cades import sign_with
from remit_ua.outbox.signing.files import NATIONAL, read
from remit_ua.outbox.signing.method import Method, dstu_key, no_certificate, wrong_password
from remit_ua.outbox.signing.timestamp import service_while_signing
from remit_ua.schemas.errors import SigningError

# The encoded identifier 1.3.6.1.4.1.19398.1.1.1.2, which marks the national key store Key-6.dat.
_KEY_6 = bytes.fromhex("2b0601040181974601010102")
_JKS = bytes.fromhex("feedfeed")


class KeyFile(Method):
    """Signs with the key in `key`."""

    def sign(self, name: str, data: bytes) -> bytes:
        return sign_with(self._key, data, service_while_signing(self.settings))

    def expires(self) -> datetime:
        assert self._key.signing_cert is not None
        return self._key.signing_cert.not_valid_after

    @cached_property
    def _key(self) -> SimpleSigner:
        # pyHanko's own loader gives None for every fault, so the file is opened here.
        path = self.root / self.settings.key
        content, password = read(path), self.password()
        if password is None and (beside := path.with_suffix(".password")).exists():
            password = self.settings.model_copy(update={"password_file": beside}).secret(self.root, SigningError)
        try:
            key, own, others = pkcs12.load_key_and_certificates(content, password.encode() if password else None)
        except (ValueError, UnsupportedAlgorithm) as error:
            raise _why_not(path, content, error) from None
        if key is None:
            raise SigningError(f"The file {path} holds no private key.", f"Файл {path} не містить особистого ключа.")
        certificate = x509.Certificate.load(own.public_bytes(Encoding.DER)) if own else self.certificate()
        if certificate is None:
            raise no_certificate(path)
        chain = [x509.Certificate.load(other.public_bytes(Encoding.DER)) for other in others] + self.chain()
        private = keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
        return SimpleSigner(certificate, private, SimpleCertificateStore.from_certs(chain))


def _why_not(path: Path, content: bytes, error: Exception) -> SigningError:
    # National algorithms are named in the clear, or else in the error once the password has opened the file.
    if NATIONAL in content or _KEY_6 in content or "1.2.804." in str(error):
        return dstu_key(path)
    if content.startswith(_JKS):
        return SigningError(
            f'The key {path} is a JKS store, not PKCS#12: if it is a DSTU 4145 key, set [signing] method to "uapki".',
            f'Ключ {path} є сховищем JKS, а не PKCS#12: якщо це ключ ДСТУ 4145, задайте в [signing] method "uapki".',
        )
    try:
        _ = container.Pfx.load(content)["auth_safe"]["content_type"].native
    except (ValueError, TypeError):
        return SigningError(
            f"The key {path} is damaged, or is not a PKCS#12 (.p12, .pfx) file.",
            f"Ключ {path} пошкоджено, або це не файл PKCS#12 (.p12, .pfx).",
        )
    if "password" in str(error):
        return wrong_password(path)
    return SigningError(
        f'The key {path} is neither RSA nor ECDSA: if it is a DSTU 4145 key, set [signing] method to "uapki".',
        f'Ключ {path} не є ні RSA, ні ECDSA: якщо це ключ ДСТУ 4145, задайте в [signing] method "uapki".',
    )
