"""Keys of invented people, OpenSSL as the second opinion on signatures, and a timestamp service on loopback."""

import subprocess
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import (
    BestAvailableEncryption,
    Encoding,
    NoEncryption,
    PrivateFormat,
    pkcs12,
)

from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.outbox.signing.signer import open_signer
from tests.support.needs import program
from tests.support.sshd import LOOPBACK, serving

NAME = "20260105_Annex1_V1_ECRB-UA-20230601-999_1.xml"
REPORT = "<Report>\n<Price>4200.50</Price>\r\n<Place>Київ</Place>\n</Report>\n".encode()
CHANGED = REPORT.replace(b"4200", b"4300")
OFFICER = "Олена Вигадана"
PASSWORD = "таємне слово 7"


def make_key(folder, stem="officer", kind="ec", days=(-1, 30), name=OFFICER, purpose=None):
    """Write stem.key, stem.crt and stem.p12, valid between these days from now. Returns the certificate."""
    key = rsa.generate_private_key(65537, 2048) if kind == "rsa" else ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    start, end = (datetime.now(UTC) + timedelta(days=day) for day in days)
    draft = x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number(), start, end)
    draft = draft.add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    if purpose:
        draft = draft.add_extension(x509.ExtendedKeyUsage([purpose]), critical=True)
    certificate = draft.sign(key, hashes.SHA256())
    (folder / f"{stem}.key").write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    (folder / f"{stem}.crt").write_bytes(certificate.public_bytes(Encoding.PEM))
    locked = BestAvailableEncryption(PASSWORD.encode())
    (folder / f"{stem}.p12").write_bytes(pkcs12.serialize_key_and_certificates(b"k", key, certificate, None, locked))
    return certificate


def sign(root, production=False, **settings):
    """The signature of REPORT under these settings."""
    with open_signer(SigningSettings(**settings), root, production) as signer:
        return signer.sign(NAME, REPORT)


def openssl(folder, words, given=b"", check=True):
    return subprocess.run(
        [program("openssl"), *words.split()], cwd=folder, input=given, capture_output=True, check=check
    )


def openssl_signs(folder, data=REPORT, options="", stem="officer", form="DER"):
    words = f"cms -sign -cades -binary -signer {stem}.crt -inkey {stem}.key -outform {form} {options}"
    return openssl(folder, words, data).stdout


def openssl_accepts(folder, data, signature, certificate="officer.crt"):
    (folder / "content").write_bytes(data)
    words = f"cms -verify -cades -binary -inform DER -CAfile {certificate} -content content"
    return openssl(folder, words, signature, check=False).returncode == 0


@contextmanager
def timestamp_service(folder, edit=lambda query: query):
    """`openssl ts` behind HTTP, with `.url` and `.queries`. Its certificate is tsa.crt."""
    make_key(folder, "tsa", name="Trial timestamps", purpose=x509.ExtendedKeyUsageOID.TIME_STAMPING)
    (folder / "tsa.cnf").write_text(
        "[tsa]\ndefault_tsa = own\n[own]\nserial = serial\nsigner_cert = tsa.crt\nsigner_key = tsa.key\n"
        "signer_digest = sha256\ndefault_policy = 2.999.1\ndigests = sha256\ness_cert_id_alg = sha256\n"
    )

    class Service(BaseHTTPRequestHandler):
        def do_POST(self):
            server.queries.append(self.rfile.read(int(self.headers["Content-Length"])))
            (folder / "query").write_bytes(edit(server.queries[-1]))
            reply = openssl(folder, "ts -reply -config tsa.cnf -queryfile query").stdout
            self.send_response(200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(reply)

        def log_message(self, *_):
            pass

    with serving(HTTPServer((LOOPBACK, 0), Service)) as server:
        server.url, server.queries = f"http://{LOOPBACK}:{server.server_port}/", []
        yield server
