"""CAdES-T, with `openssl ts` as the service and as the judge."""

import hashlib
from datetime import UTC, datetime

import pytest
from asn1crypto import cms, tsp

from remit_ua.outbox.signing.manual import hand_back
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.schemas.errors import SigningError
from tests.support import keys
from tests.support.keys import NAME, PASSWORD, REPORT, make_key, openssl, openssl_accepts, sign, timestamp_service

OWN = {"key": "officer.p12", "password": PASSWORD}


@pytest.fixture
def root(tmp_path):
    make_key(tmp_path)
    return tmp_path


def stamps_that_openssl_accepts(root, der):
    count = 0
    for info in cms.ContentInfo.load(der)["content"]["signer_infos"]:
        for attribute in info["unsigned_attrs"]:
            (root / "token").write_bytes(attribute["values"][0].dump())
            digest = hashlib.sha256(info["signature"].native).hexdigest()
            openssl(root, f"ts -verify -token_in -in token -digest {digest} -CAfile tsa.crt")
            count += 1
    return count


def test_our_signature_gets_a_timestamp(root):
    before = datetime.now(UTC).replace(microsecond=0)
    with timestamp_service(root) as service:
        der, found = sign(root, timestamp_url=service.url, **OWN)
    assert before <= found.timestamp <= datetime.now(UTC)
    assert found.timestamp_checked
    assert stamps_that_openssl_accepts(root, der) == 1
    assert openssl_accepts(root, REPORT, der)


def test_others_signatures_get_one_timestamp_for_each_signer(root):
    make_key(root, "seal", kind="rsa", name="Печатка")
    (root / "both.crt").write_text((root / "officer.crt").read_text() + (root / "seal.crt").read_text())
    der = keys.openssl_signs(root, options="-signer seal.crt -inkey seal.key")
    with timestamp_service(root) as service:
        for _ in range(2):
            hand_back(SigningSettings(method="manual"), root, NAME, REPORT, der, False)
            der = sign(root, method="manual", timestamp_url=service.url).der
    assert stamps_that_openssl_accepts(root, der) == len(service.queries) == 2
    assert openssl_accepts(root, REPORT, der, "both.crt")


@pytest.mark.parametrize(
    ("imprint", "cause"),
    [
        ({"hash_algorithm": {"algorithm": "sha256"}, "hashed_message": bytes(32)}, "belongs to another signature"),
        ({"hash_algorithm": {"algorithm": "sha1"}, "hashed_message": bytes(20)}, "did not answer with a timestamp"),
    ],
)
def test_a_timestamp_of_something_else_or_a_refusal_stops_signing(root, imprint, cause):
    def edit(query):
        request = tsp.TimeStampReq.load(query)
        request["message_imprint"] = imprint
        return request.dump(force=True)

    with timestamp_service(root, edit) as service, pytest.raises(SigningError, match=cause):
        sign(root, timestamp_url=service.url, **OWN)


def test_a_service_that_is_down_stops_signing_and_its_password_is_not_shown(root):
    with timestamp_service(root) as service:
        url = service.url.replace("//", "//user:hush@")
    with pytest.raises(SigningError, match=r"service at 127\.0\.0\.1:\d+ did not answer"):
        sign(root, timestamp_url=url, **OWN)
