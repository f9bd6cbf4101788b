"""Signing with a PKCS#11 token: SoftHSM."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from glob import glob

import pkcs11
import pytest
from cryptography.hazmat.primitives.serialization import Encoding
from pkcs11.util.x509 import decode_x509_certificate

from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.schemas.errors import SigningError
from tests.support.keys import CHANGED, NAME, REPORT, make_key, openssl_accepts, sign
from tests.support.needs import lacking, program


@pytest.fixture(scope="module")
def hsm(tmp_path_factory):
    """A token with an RSA key and its certificate, and an ECDSA key whose certificate is only a file."""
    root, tool = tmp_path_factory.mktemp("hsm"), program("softhsm2-util")
    places = ("/usr/lib*/softhsm", "/usr/lib*/pkcs11", "/usr/local/lib/softhsm", "/opt/homebrew/lib/softhsm")
    modules = [found for place in places for found in glob(f"{place}/libsofthsm2.so")]
    if not modules:
        lacking("SoftHSM's library is not installed")
    (root / "tokens").mkdir()
    (root / "softhsm.conf").write_text(f"directories.tokendir = {root}/tokens\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOFTHSM2_CONF", str(root / "softhsm.conf"))
        certificate = make_key(root, "rsa", kind="rsa")
        make_key(root, "ec")
        for words in (
            "--init-token --free --label apd --so-pin 87654321",
            "--import rsa.key --token apd --label rsa --id 01",
            "--import ec.key --token apd --label ec --id 02",
        ):
            subprocess.run([tool, *words.split(), "--pin", "012345"], cwd=root, check=True, capture_output=True)
        with pkcs11.lib(modules[0]).get_token(token_label="apd").open(rw=True, user_pin="012345") as session:
            stored = decode_x509_certificate(certificate.public_bytes(Encoding.DER))
            session.create_object(stored | {pkcs11.Attribute.TOKEN: True, pkcs11.Attribute.ID: b"\x01"})
        yield root, {"method": "pkcs11", "module": modules[0], "password": "012345", "key_label": "rsa"}, certificate


@pytest.mark.parametrize(
    ("kind", "choice"),
    [("rsa", {}), ("ec", {"token": "apd", "key_label": None, "key_id": "02", "certificate": "ec.crt"})],
)
def test_a_token_signs(hsm, kind, choice):
    root, settings, _ = hsm
    der = sign(root, production=True, **settings | choice).der
    assert openssl_accepts(root, REPORT, der, f"{kind}.crt")
    assert not openssl_accepts(root, CHANGED, der, f"{kind}.crt")


def test_threads_share_the_token(hsm):
    root, settings, certificate = hsm
    with ThreadPoolExecutor(3) as pool, open_signer(SigningSettings(**settings), root, True) as signer:
        ends = set(pool.map(lambda _: sign(root, **settings).verification.not_after, range(6)))
        assert ends == {signer.expires()} == {certificate.not_valid_after_utc}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"module": "nowhere.so"}, "cannot be loaded"),
        ({"token": "another"}, "0 tokens match"),
        ({"key_label": None}, "2 keys on the token match"),
        ({"password": None}, "0 keys on the token match.*password"),
        ({"key_label": "ec"}, "No certificate was found"),
    ],
)
def test_a_fault_is_named(hsm, change, cause):
    with pytest.raises(SigningError, match=cause):
        sign(hsm[0], **hsm[1] | change)


def test_a_wrong_pin_is_tried_once_in_a_pass(hsm):
    root, settings, _ = hsm
    from_file = SigningSettings(**settings | {"password": None, "password_file": "pin"})
    with open_signer(from_file, root, True) as signer:
        for pin in ("999999", "012345"):
            (root / "pin").write_text(pin)
            with pytest.raises(SigningError, match='PIN of the token "apd" is wrong'):
                signer.sign(NAME, REPORT)
    with open_signer(from_file, root, True) as signer:
        assert signer.sign(NAME, REPORT).verification.checked
