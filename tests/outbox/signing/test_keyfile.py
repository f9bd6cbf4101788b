"""Signing with a PKCS#12 file, judged by OpenSSL."""

import asyncio
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from asn1crypto import pkcs12
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.outbox.signing.testkey import make_test_key
from remit_ua.schemas.errors import SigningError
from tests.support.keys import CHANGED, NAME, OFFICER, PASSWORD, REPORT, make_key, openssl, openssl_accepts, sign

OWN = {"key": "officer.p12", "password": PASSWORD}


@pytest.fixture(scope="module")
def rehearsal(tmp_path_factory):
    root = tmp_path_factory.mktemp("rehearsal")
    make_test_key(root / "keys")
    return root


@settings(max_examples=8)
@given(st.binary(min_size=1, max_size=300))
def test_openssl_accepts_the_test_keys_signature_and_refuses_a_changed_file(rehearsal, data):
    with open_signer(SigningSettings(), rehearsal, production=False) as signer:
        der = signer.sign(NAME, data).der
    assert openssl_accepts(rehearsal, data, der, "keys/signer.crt")
    assert not openssl_accepts(rehearsal, data + b"\n", der, "keys/signer.crt")


def test_the_test_key_is_private_and_never_replaced(rehearsal):
    assert [(rehearsal / "keys" / name).stat().st_mode & 0o777 for name in ("signer.p12", "signer.password")] == [
        0o600
    ] * 2
    with pytest.raises(FileExistsError):
        make_test_key(rehearsal / "keys")


def test_production_refuses_the_test_key(rehearsal):
    with pytest.raises(SigningError, match="does not sign with the rehearsal test key"):
        sign(rehearsal, production=True)


@pytest.mark.parametrize(("kind", "algorithm"), [("rsa", "RSA PKCS1V15 with SHA256"), ("ec", "ECDSA with SHA256")])
def test_an_own_key_signs_in_production(tmp_path, kind, algorithm):
    certificate = make_key(tmp_path, kind=kind)
    (tmp_path / "secret").write_bytes(b"\xef\xbb\xbf" + PASSWORD.encode() + b"\r\n")
    with open_signer(SigningSettings(key="officer.p12", password_file="secret"), tmp_path, production=True) as signer:
        der, found = signer.sign(NAME, REPORT)
        assert signer.expires() == found.not_after == certificate.not_valid_after_utc
        assert signer.probe().checked
    assert (found.checked, found.subject, found.algorithm, found.timestamp) == (True, OFFICER, algorithm, None)
    assert openssl_accepts(tmp_path, REPORT, der)
    assert not openssl_accepts(tmp_path, CHANGED, der)


def test_a_key_without_its_certificate_takes_it_from_the_settings(tmp_path):
    make_key(tmp_path)
    openssl(tmp_path, "pkcs12 -export -nocerts -inkey officer.key -passout pass:123456 -out bare.p12")
    with pytest.raises(SigningError, match="No certificate was found"):
        sign(tmp_path, key="bare.p12", password=123456)
    assert openssl_accepts(
        tmp_path, REPORT, sign(tmp_path, key="bare.p12", password=123456, certificate="officer.crt").der
    )
    make_key(tmp_path, "other")
    with pytest.raises(SigningError, match="made with another key"):
        sign(tmp_path, key="bare.p12", password=123456, certificate="other.crt")


@pytest.mark.parametrize(("days", "cause"), [((-30, -1), "expired on"), ((1, 30), "is not valid until")])
def test_a_certificate_outside_its_dates_is_refused(tmp_path, days, cause):
    make_key(tmp_path, days=days)
    with pytest.raises(SigningError, match=cause):
        sign(tmp_path, **OWN)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"password": "not-this-one"}, "password of the key .* is wrong"),
        ({"password_file": "nowhere"}, "password file .* is missing"),
        ({"key": "nowhere.p12"}, "is missing or cannot be read"),
        ({"key": "keys/signer.crt"}, "is not a PKCS#12"),
    ],
)
def test_an_unusable_key_is_one_sentence(rehearsal, given, cause):
    with pytest.raises(SigningError, match=cause) as fault:
        sign(rehearsal, **given)
    assert fault.value.exit_status == 3
    assert "not-this-one" not in "".join(fault.value.text)


def test_a_dstu_key_is_not_taken_for_a_wrong_password(tmp_path):
    make_key(tmp_path)
    store = pkcs12.Pfx.load((tmp_path / "officer.p12").read_bytes())
    store["mac_data"]["mac"]["digest_algorithm"] = {"algorithm": "1.2.804.2.1.1.1.1.2.1"}
    (tmp_path / "officer.p12").write_bytes(store.dump(force=True))
    with pytest.raises(SigningError, match=r'is a DSTU 4145 key.*"uapki"') as fault:
        sign(tmp_path, **OWN)
    assert "ДСТУ 4145" in fault.value.text.uk


def test_signing_works_in_threads_and_inside_an_event_loop(rehearsal):
    async def inside():
        return sign(rehearsal).verification.checked

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: asyncio.run(inside()), range(4))) == [True] * 4


@pytest.mark.parametrize(
    "given",
    [{"method": "command"}, {"method": "pkcs11"}, {"method": "uapki"}, {"pasword": PASSWORD}, {"timestamp_url": "tsa"}],
)
def test_unusable_settings_are_refused_without_showing_the_password(given):
    with pytest.raises(ValidationError) as fault:
        SigningSettings(password=PASSWORD, **given)
    assert PASSWORD not in str(fault.value) + repr(SigningSettings(password=PASSWORD))


def test_libraries_load_only_when_used_and_print_nothing(rehearsal):
    code = """if True:
        import pathlib, sys
        from remit_ua.outbox.signing.signer import SigningSettings, open_signer
        from remit_ua.outbox.transports.transport import DeliverySettings, open_transport
        root = pathlib.Path()
        with open_signer(SigningSettings(), root, False) as signer, open_transport(DeliverySettings(), root):
            assert not {"pyhanko", "paramiko", "cryptography"} & set(sys.modules)
            signer.sign("a.xml", b"<a/>")
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=rehearsal, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
