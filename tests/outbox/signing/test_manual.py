"""Signing by a person, through folders or the desk."""

import pytest

from remit_ua.outbox.signing.manual import hand_back
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.schemas.errors import SigningError
from tests.support.keys import CHANGED, NAME, OFFICER, REPORT, make_key, openssl_accepts, openssl_signs

MANUAL = SigningSettings(method="manual")


@pytest.fixture
def signer(tmp_path):
    make_key(tmp_path)
    with open_signer(MANUAL, tmp_path, production=True) as signer:
        assert signer.sign(NAME, REPORT) is None
        yield signer


def files(root):
    return [path.relative_to(root).as_posix() for path in (root / "signing").rglob("*") if path.is_file()]


@pytest.mark.parametrize(("returned", "form"), [(f"{NAME}.p7s", "DER"), (NAME.replace(".xml", ".p7s"), "PEM")])
def test_a_report_waits_until_its_signature_is_in_the_folder(tmp_path, signer, returned, form):
    offered = (tmp_path / "signing/to-sign" / NAME).read_bytes()
    assert signer.sign(NAME, REPORT) is signer.probe() is signer.expires() is None
    (tmp_path / "signing/signed" / returned).write_bytes(openssl_signs(tmp_path, offered, form=form))
    der = signer.sign(NAME, REPORT).der
    assert openssl_accepts(tmp_path, REPORT, der)
    assert signer.sign(NAME, REPORT).der == der, "a crash before it is stored must not lose the signature"
    signer.done(NAME)
    assert files(tmp_path) == []


def test_a_signature_of_an_edited_copy_is_refused_and_the_copy_put_right(tmp_path, signer):
    (tmp_path / "signing/to-sign" / NAME).write_bytes(CHANGED)
    (tmp_path / "signing/signed" / f"{NAME}.p7s").write_bytes(openssl_signs(tmp_path, CHANGED))
    with pytest.raises(SigningError, match=f"{NAME}.p7s: The signature was made for another file"):
        signer.sign(NAME, REPORT)
    assert (tmp_path / "signing/to-sign" / NAME).read_bytes() == REPORT


def test_an_upload_is_kept_only_if_it_is_good(tmp_path, signer):
    make_key(tmp_path, "old", days=(-30, -1))
    for upload, cause in [
        (b"", "damaged"),
        (REPORT, "damaged"),
        (openssl_signs(tmp_path, options="-nodetach"), "file inside it"),
        (openssl_signs(tmp_path, stem="old"), "expired"),
    ]:
        with pytest.raises(SigningError, match=cause):
            hand_back(MANUAL, tmp_path, NAME, REPORT, upload, True)
    good = openssl_signs(tmp_path)
    with pytest.raises(SigningError, match="not the name of a report"):
        hand_back(MANUAL, tmp_path, f"../{NAME}", REPORT, good, True)
    assert files(tmp_path) == [f"signing/to-sign/{NAME}"]
    assert hand_back(MANUAL, tmp_path, NAME, REPORT, good, True).subject == OFFICER
    assert signer.sign(NAME, REPORT).der == good
