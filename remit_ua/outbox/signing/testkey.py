"""The key that a rehearsal workspace signs with."""

import os
import secrets
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

# The certificate carries this name, so that a copy of the key is known wherever it signs.
TEST_KEY_NAME = "remit-ua rehearsal test key"


def make_test_key(folder: Path) -> None:
    """Write signer.p12, signer.crt and signer.password. An existing key is never replaced."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, TEST_KEY_NAME)])
    now = datetime.now(UTC)
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=3650))
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    password = secrets.token_urlsafe(24).encode()
    locked = serialization.BestAvailableEncryption(password)
    folder.mkdir(parents=True, exist_ok=True)
    for file, content, mode in (
        ("signer.p12", pkcs12.serialize_key_and_certificates(b"signer", key, certificate, None, locked), 0o600),
        ("signer.password", password + b"\n", 0o600),
        ("signer.crt", certificate.public_bytes(serialization.Encoding.PEM), 0o644),
    ):
        with os.fdopen(os.open(folder / file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as out:
            out.write(content)
