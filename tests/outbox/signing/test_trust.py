"""A certificate's purpose, issuer and status, and the levels of a signature, against an authority of our own."""

import hashlib
from datetime import timedelta

import pytest
from asn1crypto import cms

from remit_ua.monitoring.attention.listing import open_items
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.schemas.errors import SigningError
from tests.support.authority import authority
from tests.support.deals import trade
from tests.support.keys import REPORT, make_key, openssl, openssl_accepts, sign, timestamp_service

OWN = {"key": "officer.p12", "trusted": ["ca.crt"]}


@pytest.fixture
def ca(tmp_path):
    with authority(tmp_path) as own:
        yield own


def test_a_certificate_for_encryption_may_not_sign(ca):
    ca.issue("key_agreement")
    with pytest.raises(SigningError, match="may not sign"):
        sign(ca.folder, key="officer.p12")


def test_only_a_trusted_issuers_certificate_signs_and_nobody_is_asked(ca):
    ca.issue("content_commitment")
    assert openssl_accepts(ca.folder, REPORT, sign(ca.folder, **OWN).der, "ca.crt")
    make_key(ca.folder, "other", name="Trial CA")
    with pytest.raises(SigningError, match="does not lead to an issuer"):
        sign(ca.folder, key="officer.p12", trusted=["other.crt"])
    assert ca.asked == []


def test_a_list_of_revoked_certificates_must_be_fresh_and_must_not_name_ours(ca):
    serial, listed = ca.issue().serial_number, ca.folder / "ca.crl"
    listed.write_bytes(ca.crl())
    assert sign(ca.folder, crls=[listed], **OWN) and ca.asked == []
    stale = ca.crl(age=timedelta(days=3))
    ca.revoked.add(serial)
    for content, cause in (
        (stale, "cannot be told"),
        (ca.crl(), "is revoked: get"),
        (b"junk", "not a certificate rev"),
    ):
        listed.write_bytes(content)
        with pytest.raises(SigningError, match=cause):
            sign(ca.folder, crls=[listed], **OWN)


def test_with_a_revoked_certificate_nothing_goes_and_somebody_is_told(office):
    with authority(office.root) as ca:
        serial = ca.issue().serial_number
        (office.root / "remit.toml").write_text(
            (office.root / "remit.toml").read_text().replace('password_file = "keys/signer.password"', "")
        )
        office.set(signing__key="officer.p12", signing__trusted='["ca.crt"]', signing__online_revocation=True)
        office.hand_in(1, trade("A"))
        assert "ocsp" in ca.asked
        ca.revoked.add(serial)
        office.run(office.file(1, trade("B")))
    (item,) = (item for item in open_items(office.workspace) if item.kind == "unsent")
    assert "is revoked: get" in item.detail.en
    office.run()
    assert "cannot be told" in str(office.done.problems[0])
    assert office.sent("uniqueTransactionIdentifier") == ["A"]


def test_level_t_stamps_the_content_as_well(tmp_path):
    with authority(tmp_path) as ca, timestamp_service(tmp_path) as service:
        ca.issue()
        der, found = sign(tmp_path, level="T", timestamp_url=service.url, **OWN)
    attributes = cms.ContentInfo.load(der)["content"]["signer_infos"][0]["signed_attrs"]
    (stamp,) = (each["values"][0] for each in attributes if each["type"].native == "content_time_stamp")
    (tmp_path / "token").write_bytes(stamp.dump())
    openssl(tmp_path, f"ts -verify -token_in -in token -digest {hashlib.sha256(REPORT).hexdigest()} -CAfile tsa.crt")
    assert found.timestamp_checked and openssl_accepts(tmp_path, REPORT, der, "ca.crt")


def test_a_timestamp_is_asked_through_the_proxy(ca, monkeypatch):
    ca.issue()
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", ca.url)
    with timestamp_service(ca.folder) as direct:
        assert sign(ca.folder, key="officer.p12", timestamp_url=f"{direct.url}time").verification.timestamp
    assert (ca.asked, direct.queries) == (["time"], [])


@pytest.mark.parametrize(
    "settings",
    [{"level": "T"}, {"level": "XL", "timestamp_url": "http://127.0.0.1"}, {"online_revocation": True}],
)
def test_a_check_or_a_level_that_cannot_be_had_is_refused(settings):
    with pytest.raises(ValueError, match="need"):
        SigningSettings(**settings)
