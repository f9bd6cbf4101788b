import hashlib
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from remit_ua.outbox.standin import answer
from remit_ua.schemas.errors import DeliveryError, SigningError
from tests.support.keys import make_key, openssl_signs
from tests.support.official import official
from tests.support.wire import APD, dialect, example, written


class Regulator:
    def __init__(self, root, through):
        self.root, self.dialect, self.count = root, through, 0
        self.incoming, self.receipts = root / "incoming", root / "receipts"
        self.incoming.mkdir()
        make_key(root)

    def deliver(self, annex=1, data=None, signer="officer", **changes):
        data = data or written(annex, [example(annex, **changes)], self.dialect)[0].data
        self.count += 1
        path = self.incoming / f"{self.dialect.file_name(annex, date(2026, 3, 1), APD, self.count)}.xml"
        path.write_bytes(data)
        if signer:
            path.with_suffix(".xml.p7s").write_bytes(openssl_signs(self.root, data, stem=signer))
        return path

    def answer(self):
        return answer(self.incoming, self.receipts, self.dialect, self.root / "officer.crt")

    def receipt(self, report):
        return self.dialect.read_receipt((self.receipts / f"{report.stem}.receipt.xml").read_bytes())


@pytest.fixture
def regulator(tmp_path):
    return Regulator(tmp_path, dialect())


def test_a_good_report_is_accepted_once_and_stays(regulator):
    reports = [regulator.deliver(1), regulator.deliver(6), regulator.deliver(0, b"<GL_MarketDocument/>")]
    assert (regulator.answer(), regulator.answer()) == (3, 0)
    for report in reports:
        receipt = regulator.receipt(report)
        assert (receipt.file, receipt.accepted, receipt.reason, receipt.records) == (report.name, True, "", {})
        assert receipt.sha256 == hashlib.sha256(report.read_bytes()).hexdigest()


def test_each_fault_is_rejected_with_its_cause(regulator):
    make_key(regulator.root, "stranger", name="Stranger")
    changed = regulator.deliver()
    changed.write_bytes(changed.read_bytes().replace(b"5200.5", b"5200.6"))
    causes = {
        changed: "changed after signing",
        regulator.deliver(signer="stranger"): "Stranger",
        regulator.deliver(f52="BLL"): "loadType",
        regulator.deliver(0, b"<GL_MarketDocument>"): "GL_MarketDocument",
    }
    assert regulator.answer() == 4
    for report, cause in causes.items():
        assert regulator.receipt(report).accepted is False
        assert cause in regulator.receipt(report).reason


def test_a_report_waits_for_its_signature(regulator):
    regulator.deliver(signer=None)
    assert regulator.answer() == 0


def test_two_at_once_answer_each_report_once(regulator):
    reports = [regulator.deliver() for _ in range(6)]
    with ThreadPoolExecutor(2) as pool:
        assert sum(pool.map(lambda _: regulator.answer(), range(2))) == 6
    assert {path.name for path in regulator.receipts.iterdir()} == {f"{r.stem}.receipt.xml" for r in reports}


def test_its_own_trouble_rejects_nothing(regulator):
    regulator.deliver()
    (regulator.root / "officer.crt").unlink()
    with pytest.raises(SigningError):
        regulator.answer()
    regulator.receipts.rmdir()
    regulator.receipts.touch()
    with pytest.raises(DeliveryError):
        regulator.answer()


def test_an_official_format_is_rehearsed_under_names_that_tell_no_annex(tmp_path):
    regulator = Regulator(tmp_path, official(tmp_path, file_name="ZVIT_{sequence}"))
    fundamentals = b'<GL_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:generationloaddocument:3:0"/>'
    good = [regulator.deliver(1), regulator.deliver(6), regulator.deliver(0, fundamentals)]
    bad = {regulator.deliver(1, f35="-1"): "tsina", regulator.deliver(6, f28="0"): "position"}
    assert regulator.answer() == 5
    assert [regulator.receipt(report).accepted for report in (*good, *bad)] == [True, True, True, False, False]
    assert all(cause in regulator.receipt(report).reason for report, cause in bad.items())
