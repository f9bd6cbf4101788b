"""Signing by an outside program."""

import sys
import time

import pytest

from remit_ua.outbox.signing.testkey import make_test_key
from remit_ua.schemas.errors import SigningError
from tests.support.keys import PASSWORD, REPORT, make_key, openssl, openssl_accepts, sign
from tests.support.needs import program

SIGN = "cms -sign -cades -binary -signer officer.crt -inkey officer.key -in {input}"


@pytest.fixture
def root(tmp_path):
    make_key(tmp_path)
    return tmp_path


def by_openssl(root, options="-outform DER -out {output}", **settings):
    return sign(root, method="command", command=[program("openssl"), *f"{SIGN} {options}".split()], **settings)


def by_python(root, code, *more, **settings):
    command = [sys.executable, "-c", f"import sys; {code}", "{input}", "{output}", *more]
    return sign(root, method="command", command=command, **settings)


@pytest.mark.parametrize("options", ["-outform DER -out {output}", "-outform PEM -out {input}.p7s", "-outform DER"])
def test_a_program_signs(root, options):
    assert openssl_accepts(root, REPORT, by_openssl(root, options, production=True).der)


def test_a_program_in_the_workspace_gets_the_password_on_its_input(root):
    (root / "sign it").write_text(f'#!/bin/sh\ncat > heard\nopenssl {SIGN.format(input="$1")} -outform DER -out "$2"\n')
    (root / "sign it").chmod(0o700)
    assert sign(
        root, method="command", command='["sign it", "{input}", "{output}"]', password=PASSWORD
    ).verification.checked
    assert (root / "heard").read_text() == PASSWORD + "\n"


def test_arguments_are_not_read_by_a_shell(root):
    with pytest.raises(SigningError, match="without writing a signature"):
        by_python(root, "open('heard', 'w').write(sys.argv[3])", "$HOME; * {other}")
    assert (root / "heard").read_text() == "$HOME; * {other}"


def test_a_failure_is_quoted_without_the_password(root):
    with pytest.raises(SigningError, match=r"failed with status 1: bad PIN \*\*\*\.$"):
        by_python(root, "sys.exit('bad PIN ' + input())", password="246810")


def test_a_missing_program_is_named(root):
    with pytest.raises(SigningError, match="no-such-signer is missing"):
        sign(root, method="command", command=["no-such-signer", "{input}"])


def test_a_program_that_hangs_is_stopped_with_its_children(root):
    (root / "hang").write_text("(while :; do echo >> beats; sleep 0.02; done) & wait\n")
    with pytest.raises(SigningError, match=r"did not finish in 0\.5 seconds"):
        sign(root, method="command", command=["sh", "hang", "{input}"], timeout=0.5)
    time.sleep(0.1)
    beats = (root / "beats").read_text()
    time.sleep(0.2)
    assert (root / "beats").read_text() == beats


def test_what_a_program_returns_is_checked(root):
    with pytest.raises(SigningError, match="not a CMS"):
        by_python(root, "open(sys.argv[2], 'w').write('signed!')")
    with pytest.raises(SigningError, match="made for another file"):
        by_openssl(root, "-outform DER -out {output} -in officer.crt")
    make_key(root, "other", name="Хтось Інший")
    with pytest.raises(SigningError, match="not with the expected certificate"):
        by_openssl(root, certificate="other.crt")


def test_production_refuses_the_test_key_from_a_program_too(root):
    make_test_key(root)
    openssl(root, "pkcs12 -in signer.p12 -passin file:signer.password -nodes -out both.pem")
    for name in ("officer.crt", "officer.key"):
        (root / name).write_bytes((root / "both.pem").read_bytes())
    assert by_openssl(root).verification.checked
    with pytest.raises(SigningError, match="rehearsal test key"):
        by_openssl(root, production=True)
