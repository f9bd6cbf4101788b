"""DSTU 4145. Tests of the real library need its path in UAPKI_LIBRARY, and let it reach only loopback."""

import os
from base64 import b64decode, b64encode
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from asn1crypto import cms, core, csr, parser, x509
from cryptography.hazmat.primitives.serialization import Encoding

from remit_ua.outbox.signing.manual import hand_back
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.outbox.signing.uapki import Uapki
from remit_ua.outbox.signing.verify import verify
from remit_ua.schemas.errors import SigningError
from tests.support.authority import authority
from tests.support.keys import CHANGED, NAME, OFFICER, PASSWORD, REPORT, sign, timestamp_service

DSTU, GOST = "1.2.804.2.1.1.1.1.3.1.1", "1.2.804.2.1.1.1.1.2.1"
SUBJECT = x509.Name.build({"common_name": OFFICER}).dump()
START = datetime.now(UTC).replace(microsecond=0) - timedelta(days=10)


def sequence(*parts):
    return parser.emit(0, 1, 16, b"".join(parts))


def tagged(number, part):
    return parser.emit(2, 1, number, part)


def algorithm(oid):
    return sequence(core.ObjectIdentifier(oid).dump())


def certificate(public_key, key_id, days=40, usage="digital_signature"):
    """A DSTU certificate with no issuer's signature, which nothing here judges. asn1crypto cannot build one."""
    ends = (x509.Time(name="utc_time", value=START + timedelta(days=day)).dump() for day in (0, days))
    extensions = x509.Extensions(
        [
            {"extn_id": "key_identifier", "extn_value": key_id},
            {"extn_id": "authority_key_identifier", "extn_value": {"key_identifier": key_id}},
            {"extn_id": "key_usage", "critical": True, "extn_value": {usage}},
        ]
    )
    head = tagged(0, core.Integer(2).dump()), core.Integer(key_id[0] + 256 * days).dump(), algorithm(DSTU)
    body = sequence(*head, SUBJECT, sequence(*ends), SUBJECT, public_key, tagged(3, extensions.dump()))
    return sequence(body, algorithm(DSTU), core.OctetBitString(core.OctetString(bytes(64)).dump()).dump())


def test_without_the_library_a_dstu_signature_is_passed_on_and_not_called_verified(tmp_path):
    own = certificate(sequence(algorithm(DSTU), core.OctetBitString(bytes(35)).dump()), bytes(32))
    one, signer = core.Integer(1).dump(), parser.emit(2, 0, 0, bytes(32))
    info = sequence(one, signer, algorithm(GOST), algorithm(DSTU), core.OctetString(bytes(64)).dump())
    content = sequence(cms.ContentType("data").dump())
    body = sequence(one, parser.emit(0, 1, 17, algorithm(GOST)), content, tagged(0, own), parser.emit(0, 1, 17, info))
    der = sequence(cms.ContentType("signed_data").dump(), tagged(0, body))
    hand_back(SigningSettings(method="manual"), tmp_path, NAME, REPORT, der, True)
    with timestamp_service(tmp_path) as service:
        stamped, found = sign(tmp_path, method="manual", timestamp_url=service.url)
    assert (found.checked, found.subject, found.not_after) == (False, OFFICER, START + timedelta(days=40))
    assert found.verdict.en.startswith("not checked: DSTU 4145 with GOST 34.311")
    assert found.timestamp_checked
    assert own in stamped


def test_a_missing_library_is_named(tmp_path):
    (tmp_path / "key").write_bytes(b"key")
    with pytest.raises(SigningError, match=r"UAPKI failed .*libuapki\.so"):
        sign(tmp_path, method="uapki", library="libuapki.so", key="key")


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    """A file with an encryption key and a signing key, as providers issue them, and a certificate for each."""
    if not os.environ.get("UAPKI_LIBRARY"):
        pytest.skip("UAPKI_LIBRARY does not name a build of UAPKI")
    root = tmp_path_factory.mktemp("uapki")
    settings = {"method": "uapki", "library": Path(os.environ["UAPKI_LIBRARY"]).absolute(), "offline": True}
    settings |= {"key": "key.p12", "password": PASSWORD, "certificate": "sign.cer", "chain": ["encrypt.cer"]}
    storage = {"provider": "PKCS12", "storage": str(root / "key.p12"), "mode": "CREATE", "password": PASSWORD}
    storage["openParams"] = {
        "createPfx": {
            "bagCipher": "1.2.804.2.1.1.1.1.1.1.3",
            "bagKdf": "1.2.804.2.1.1.1.1.1.2",
            "macAlgo": GOST,
            "iterations": 10,
        }
    }
    new = [
        ("CREATE_KEY", {"mechanismId": DSTU, "parameterId": f"{DSTU}.2.6"}),
        ("GET_CSR", {"subject": b64encode(SUBJECT).decode()}),
    ]
    _, *made = Uapki(SigningSettings(**settings), root)._call(("OPEN", storage), *new, *new)
    for file, (key, request), days, usage in (
        ("encrypt.cer", made[:2], 50, "key_agreement"),
        ("sign.cer", made[2:], 40, "digital_signature"),
        ("expired.cer", made[2:], 5, "digital_signature"),
    ):
        public = csr.CertificationRequest.load(b64decode(request["bytes"]))["certification_request_info"][2]
        (root / file).write_bytes(certificate(sequence(public.contents), bytes.fromhex(key["id"]), days, usage))
    return root, settings


@pytest.mark.parametrize(("digest", "name"), [("gost34311", "GOST 34.311"), ("kupyna", "Kupyna")])
def test_the_library_signs_and_its_signature_fits_no_other_file(real, digest, name):
    root, settings = real
    with timestamp_service(root) as service:
        der, found = sign(root, production=True, digest=digest, timestamp_url=service.url, **settings)
    assert (found.checked, found.subject, found.algorithm) == (True, OFFICER, f"DSTU 4145 with {name}")
    assert found.timestamp_checked
    assert not verify(REPORT, der, root / "sign.cer").checked
    manual = SigningSettings(method="manual", library=settings["library"], offline=True)
    assert hand_back(manual, root, NAME, REPORT, der, True).checked
    with pytest.raises(SigningError, match="made for another file"):
        hand_back(manual, root, NAME, CHANGED, der, True)
    value = cms.ContentInfo.load(der)["content"]["signer_infos"][0]["signature"].native
    with pytest.raises(SigningError, match="does not hold"):
        Uapki(manual, root).verify(REPORT, der.replace(value, bytes([value[0] ^ 1]) + value[1:]))


def test_the_end_of_the_signing_certificate_is_known(real):
    settings = SigningSettings(**real[1] | {"certificate": None, "chain": ["encrypt.cer", "sign.cer"]})
    with open_signer(settings, real[0], True) as signer:
        assert signer.expires() == START + timedelta(days=40)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"password": "not-this-one"}, "password of the key .* is wrong"),
        ({"certificate": None}, "No certificate was found"),
        ({"certificate": "expired.cer"}, "expired"),
        ({"key": "sign.cer"}, "cannot open the key"),
        ({"method": "pkcs12"}, "is a DSTU 4145 key"),
        ({"timeout": 0.001}, "did not finish"),
    ],
)
def test_a_fault_is_named(real, change, cause):
    with pytest.raises(SigningError, match=cause):
        sign(real[0], **real[1] | change)


@pytest.mark.parametrize(
    ("level", "added"),
    [
        ("T", {"14"}),
        ("C", {"14", "21", "22"}),
        ("XL", {"14", "21", "22", "23", "24"}),
    ],
)
def test_the_library_makes_its_own_levels(real, level, added):
    """The numbers end the identifiers of CAdES's attributes: the timestamp, references, and values."""
    root, settings = real
    with authority(root) as ca:
        # The DSTU key gets a certificate like any other of this authority's.
        model = x509.Certificate.load(ca.issue().public_bytes(Encoding.DER))["tbs_certificate"]
        own = x509.Certificate.load((root / "sign.cer").read_bytes())
        for extension in model["extensions"]:
            if extension["extn_id"].native == "key_identifier":
                extension["extn_value"] = own.key_identifier
        head = (model[name].dump() for name in ("version", "serial_number", "signature", "issuer", "validity"))
        public = sequence(own["tbs_certificate"]["subject_public_key_info"].contents)
        body = sequence(*head, SUBJECT, public, model["extensions"].dump(force=True))
        issued = sequence(body, model["signature"].dump(), core.OctetBitString(ca.sign(body)).dump())
        (root / "issued.cer").write_bytes(issued)
        changes = {"certificate": "issued.cer", "chain": ["ca.crt"], "offline": level == "T", "level": level}
        der, found = sign(root, **settings | changes, timestamp_url=f"{ca.url}/time")
    info = cms.ContentInfo.load(der)["content"]["signer_infos"][0]
    assert "content_time_stamp" in {attribute["type"].native for attribute in info["signed_attrs"]}
    assert {attribute["type"].dotted.rpartition(".")[2] for attribute in info["unsigned_attrs"]} == added
    assert found.checked and found.timestamp
