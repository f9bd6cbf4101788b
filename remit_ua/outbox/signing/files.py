"""Reading keys, certificates and signatures as providers' tools write them."""

import base64
import binascii
import re
from pathlib import Path

from asn1crypto import pem, x509

from remit_ua.schemas.errors import SigningError

# The encoded start of every object identifier under 1.2.804.2.1.1.1, Ukraine's national algorithms.
NATIONAL = bytes.fromhex("2a862402010101")


def read(path: Path) -> bytes:
    """A key's or certificate's file."""
    try:
        return path.read_bytes()
    except OSError:
        raise SigningError(
            f"The file {path}, which signing needs, is missing or cannot be read.",
            f"Файл {path}, потрібний для підписання, відсутній або недоступний для читання.",
        ) from None


def as_der(content: bytes) -> bytes:
    """The binary form of something given as DER, PEM or bare base64. Anything else is returned as it is."""
    if content.startswith(b"\x30"):
        return content
    text = content.removeprefix(b"\xef\xbb\xbf")
    try:
        if pem.detect(text):
            return pem.unarmor(text)[2]
        return base64.b64decode(re.sub(rb"\s", b"", text), validate=True)
    except (binascii.Error, ValueError):
        return content


def read_certificate(path: Path) -> x509.Certificate:
    """The first certificate in a file."""
    try:
        certificate = x509.Certificate.load(as_der(read(path)))
        _ = certificate.not_valid_after  # Parsing is lazy.
    except (ValueError, TypeError):
        raise SigningError(
            f"The file {path} is not an X.509 certificate.", f"Файл {path} не є сертифікатом X.509."
        ) from None
    return certificate


def is_dstu(certificate: x509.Certificate) -> bool:
    """Whether the certificate is for a DSTU 4145 key, whose fields asn1crypto cannot parse."""
    return NATIONAL in certificate["tbs_certificate"]["subject_public_key_info"].contents[:16]


def name_of(certificate: x509.Certificate) -> str:
    """Whose certificate it is, as a message names them."""
    return str(certificate.subject.native.get("common_name") or certificate.subject.human_friendly)


def may_sign(certificate: x509.Certificate) -> bool:
    """Whether the certificate's key usage allows signing documents. One that states none allows everything."""
    usage = certificate.key_usage_value
    return usage is None or bool(usage.native & {"digital_signature", "non_repudiation"})
