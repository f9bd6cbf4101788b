"""A certification authority of our own on loopback, with a CRL, an OCSP responder and timestamps of any digest."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

from asn1crypto import keys, ocsp, tsp
from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, pkcs12
from pyhanko.sign.timestamps import DummyTimeStamper

from tests.support.keys import OFFICER
from tests.support.sshd import LOOPBACK, serving

DAY = timedelta(days=1)
_USAGES = (
    "digital_signature",
    "content_commitment",
    "key_encipherment",
    "data_encipherment",
    "key_agreement",
    "key_cert_sign",
    "crl_sign",
    "encipher_only",
    "decipher_only",
)


def _name(text):
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])


def _parsed(certificate):
    return asn1.Certificate.load(certificate.public_bytes(Encoding.DER))


class Authority:
    """Its certificate is ca.crt. `revoked` holds serial numbers, and `asked` the paths of the requests so far."""

    def __init__(self, folder, url):
        self.folder, self.url, self.revoked, self.asked = folder, url, {1}, []  # UAPKI cannot read an empty CRL.
        self.key, self.name = rsa.generate_private_key(65537, 2048), _name("Trial CA")
        usages = ("digital_signature", "key_cert_sign", "crl_sign")
        self.certificate = self._certify(self.key, self.name, usages, x509.BasicConstraints(True, None))
        (folder / "ca.crt").write_bytes(self.certificate.public_bytes(Encoding.PEM))
        answering = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.OCSP_SIGNING])
        self._status_key = rsa.generate_private_key(65537, 2048)
        self._responder = self._certify(
            self._status_key, _name("Trial OCSP"), usages[:1], answering, x509.OCSPNoCheck()
        )
        key = rsa.generate_private_key(65537, 2048)
        stamping = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
        own = self._certify(key, _name("Trial timestamps"), usages[:1], stamping, *self._addresses())
        private = keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
        self._stamper = DummyTimeStamper(_parsed(own), private, override_md="sha256")

    def issue(self, usage="digital_signature"):
        """Write officer.p12, with no password, and return its certificate."""
        key = ec.generate_private_key(ec.SECP256R1())
        certificate = self._certify(key, _name(OFFICER), [usage], *self._addresses())
        packed = pkcs12.serialize_key_and_certificates(b"k", key, certificate, None, NoEncryption())
        (self.folder / "officer.p12").write_bytes(packed)
        return certificate

    def sign(self, data, key=None):
        return (key or self.key).sign(data, padding.PKCS1v15(), hashes.SHA256())

    def crl(self, age=timedelta(hours=1)):
        made = datetime.now(UTC) - age
        draft = x509.CertificateRevocationListBuilder(self.name, made, made + DAY)
        draft = draft.add_extension(x509.CRLNumber(1), False)
        draft = draft.add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key()), False)
        for serial in self.revoked:
            draft = draft.add_revoked_certificate(x509.RevokedCertificateBuilder(serial, made).build())
        return draft.sign(self.key, hashes.SHA256()).public_bytes(Encoding.DER)

    def answer(self, path, body):
        """The content type and the bytes for a request."""
        self.asked.append(path)
        if path == "crl":
            return "application/pkix-crl", self.crl()
        if path == "ocsp":
            return "application/ocsp-response", self._status(ocsp.OCSPRequest.load(body)["tbs_request"])
        reply = self._stamper.request_tsa_response(tsp.TimeStampReq.load(body))
        # UAPKI wants the algorithm to name its digest.
        reply["time_stamp_token"]["content"]["signer_infos"][0]["signature_algorithm"] = {"algorithm": "sha256_rsa"}
        return "application/timestamp-reply", reply.dump()

    def _status(self, request):
        now, asked = datetime.now(UTC).replace(microsecond=0), request["request_list"][0]["req_cert"]
        revoked = asked["serial_number"].native in self.revoked
        status = {"revoked": {"revocation_time": now - DAY}} if revoked else {"good": None}
        single = {"cert_id": asked, "cert_status": status, "this_update": now, "next_update": now + DAY}
        own = _parsed(self._responder)
        data = ocsp.ResponseData({"responder_id": {"by_name": own.subject}, "produced_at": now, "responses": [single]})
        if request["request_extensions"]:  # The nonce goes back as it came.
            data["response_extensions"] = ocsp.ResponseDataExtensions.load(request["request_extensions"].untag().dump())
        signed = {
            "signature_algorithm": {"algorithm": "sha256_rsa"},
            "signature": self.sign(data.dump(), self._status_key),
        }
        basic = ocsp.BasicOCSPResponse({"tbs_response_data": data, "certs": [own], **signed})
        inner = {"response_type": "basic_ocsp_response", "response": basic}
        return ocsp.OCSPResponse({"response_status": "successful", "response_bytes": inner}).dump()

    def _addresses(self):
        status, listed = (x509.UniformResourceIdentifier(f"{self.url}/{path}") for path in ("ocsp", "crl"))
        return (
            x509.AuthorityInformationAccess([x509.AccessDescription(x509.OID_OCSP, status)]),
            x509.CRLDistributionPoints([x509.DistributionPoint([listed], None, None, None)]),
        )

    def _certify(self, key, subject, usages, *more):
        now, public = datetime.now(UTC), key.public_key()
        serial = x509.random_serial_number()
        draft = x509.CertificateBuilder(self.name, subject, public, serial, now - 9 * DAY, now + 30 * DAY)
        for extension in (
            x509.KeyUsage(**{usage: usage in usages for usage in _USAGES}),
            x509.SubjectKeyIdentifier.from_public_key(public),
            x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key()),
            *more,
        ):
            critical = isinstance(extension, x509.KeyUsage | x509.BasicConstraints | x509.ExtendedKeyUsage)
            draft = draft.add_extension(extension, critical)
        return draft.sign(self.key, hashes.SHA256())


@contextmanager
def authority(folder):
    """An `Authority` that is being served. It answers as a proxy too, whatever address it is asked for."""

    class Service(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            kind, reply = own.answer(self.path.rpartition("/")[2], body)
            self.send_response(200)
            self.send_header("Content-Type", kind)
            self.end_headers()
            self.wfile.write(reply)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with serving(HTTPServer((LOOPBACK, 0), Service)) as server:
        own = Authority(folder, f"http://{LOOPBACK}:{server.server_port}")
        yield own
