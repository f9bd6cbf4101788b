"""Checking signatures that OpenSSL made."""

import base64

import pytest
from asn1crypto import cms
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.outbox.signing.verify import verify
from remit_ua.schemas.errors import SigningError
from tests.support.keys import CHANGED, OFFICER, REPORT, make_key, openssl, openssl_signs

SEAL = "-signer seal.crt -inkey seal.key"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    make_key(folder, kind="rsa")
    make_key(folder, "seal", name="Печатка", days=(-30, -1))
    return folder


@pytest.fixture(scope="module")
def der(keys):
    return openssl_signs(keys)


@pytest.mark.parametrize("options", ["", "-keyid", "-md sha512", "-keyopt rsa_padding_mode:pss", SEAL])
def test_a_signature_holds_for_its_file_alone(keys, options):
    signature = openssl_signs(keys, options=options)
    assert verify(REPORT, signature, keys / "officer.crt").checked
    with pytest.raises(SigningError, match="made for another file"):
        verify(CHANGED, signature)


def test_text_forms_are_read(keys, der):
    for text in (
        openssl_signs(keys, form="PEM"),
        base64.b64encode(der),
        base64.encodebytes(der).replace(b"\n", b"\r\n"),
    ):
        assert verify(REPORT, text).subject == OFFICER


def test_an_old_signature_outlives_its_certificate(keys):
    assert verify(REPORT, openssl_signs(keys, stem="seal")).checked


def test_another_signer_than_the_expected_is_refused(keys, der):
    with pytest.raises(SigningError, match=f'is by "{OFFICER}"'):
        verify(REPORT, der, keys / "seal.crt")


@pytest.mark.parametrize(
    ("options", "cause"),
    [("-nodetach", "file inside it"), ("-stream", "file inside it"), ("-nocerts", "does not carry")],
)
def test_the_wrong_kind_of_signature_is_named(keys, options, cause):
    with pytest.raises(SigningError, match=cause):
        verify(REPORT, openssl_signs(keys, options=options))


def test_a_bundle_of_certificates_is_no_signature(keys):
    with pytest.raises(SigningError, match="not a CMS"):
        verify(REPORT, openssl(keys, "crl2pkcs7 -nocrl -certfile officer.crt -outform DER").stdout)


@pytest.mark.parametrize("signer", [0, 1])
def test_every_signers_signature_must_hold(keys, signer):
    both = openssl_signs(keys, options=SEAL)
    value = cms.ContentInfo.load(both)["content"]["signer_infos"][signer]["signature"].native
    with pytest.raises(SigningError, match="does not match its certificate"):
        verify(REPORT, both.replace(value, value[:-1] + bytes([value[-1] ^ 1])))


@given(st.data())
def test_no_damage_makes_a_signature_fit_another_file_or_crash(der, data):
    at = data.draw(st.integers(0, len(der) - 1))
    damaged = der[:at] + data.draw(st.binary(max_size=3)) + data.draw(st.sampled_from([b"", der[at + 1 :]]))
    with pytest.raises(SigningError):
        verify(CHANGED, damaged)
