"""Packing, signing, delivery and receipts."""

import subprocess
import time
from datetime import UTC, datetime

import pytest
import xmlschema

from remit_ua.monitoring.status import status_of
from remit_ua.outbox.dialects.xsd import schema_text
from remit_ua.outbox.receipts import Receipt, Verdict, write_receipt
from remit_ua.pipeline import packing
from remit_ua.pipeline.stored_results import result_of
from remit_ua.schemas.annexes import layout
from tests.support.deals import SELLER, example, trade
from tests.support.needs import SAMPLES, program
from tests.support.office import remit_ua
from tests.support.rules import covers

UTI = "uniqueTransactionIdentifier"
REDUCED_XSD = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="deals"><xs:complexType>
<xs:sequence><xs:element name="price" type="xs:integer" maxOccurs="unbounded"/></xs:sequence></xs:complexType>
</xs:element></xs:schema>"""
REDUCING_XSLT = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template match="/"><deals><xsl:for-each select="//*[local-name()='price']">
<price><xsl:value-of select="."/></price></xsl:for-each></deals></xsl:template></xsl:stylesheet>"""


def answer(office, accepted=True, records=None, name="a.xml", file=None, sha256=None):
    receipt = Receipt(file or office.reports()[-1].name, sha256, datetime.now(UTC), accepted, "", records or {})
    (office.receipts / name).write_bytes(write_receipt(receipt))
    office.run()


def test_a_delivered_report_is_valid_and_signed_as_others_see_it(office):
    office.run(SAMPLES / "annex1-day-ahead.csv")
    (report,) = office.reports()
    xmlschema.XMLSchema(schema_text(layout(1)).decode()).validate(str(report))
    verify = [program("openssl"), "cms", "-verify", "-cades", "-binary", "-inform", "DER", "-in", f"{report}.p7s"]
    verify += ["-content", report, "-CAfile", office.root / "keys/signer.crt"]
    assert subprocess.run(verify, capture_output=True).returncode == 0
    report.write_bytes(report.read_bytes().replace(b"<price>", b"<price>1", 1))
    assert subprocess.run(verify, capture_output=True).returncode != 0


def test_reports_are_split_by_size_with_the_most_urgent_first_and_each_key_in_order(any_office):
    any_office.set(format__max_bytes=5000)
    monthly = example(1, "bilateral", f31="MONTHLY")
    later = [trade("A", "M", f30="2026-02-19T09:00:00Z"), trade("B", f30="2026-02-18T09:00:00Z")]
    # The withdrawal repeats an early time, and so is due before the change that it must follow.
    any_office.hand_in(1, monthly, trade("A"), *later, trade("A", "E"), trade("C", f30="2026-02-16T09:00:00Z"))
    assert 1 < len(any_office.reports()) < 7
    assert all(report.stat().st_size <= 5000 for report in any_office.reports())
    sent = [deal + action for deal, action in zip(any_office.sent(UTI), any_office.sent("actionType"), strict=True)]
    assert sent == ["CN", "AN", "BN", "AM", "AE", "MONTHLYN"]


def test_the_first_reports_of_a_backlog_leave_while_the_rest_is_packed(any_office, monkeypatch):
    any_office.set(format__max_bytes=1)
    enter, arrived_before = packing._Packer._checked, []

    def slowly(packer, report):
        if report.ids[0] % 8 == 7:
            deadline = time.monotonic() + 60
            while len(any_office.reports()) < 2 and time.monotonic() < deadline:
                time.sleep(0.05)
            arrived_before.append(len(any_office.reports()))
        return enter(packer, report)

    monkeypatch.setattr(packing._Packer, "_checked", slowly)
    any_office.hand_in(1, trade(), *(trade(action="M", hour=hour) for hour in range(10, 17)))
    assert arrived_before[0] >= 2
    assert any_office.sent("transactionTime") == [f"2026-02-17T{hour:02}:00:00Z" for hour in range(9, 17)]
    assert (any_office.states(), any_office.done.delivered) == ({"accepted": 8}, list(range(1, 9)))


def test_reports_wait_while_the_destination_is_away(any_office):
    any_office.incoming.rmdir()
    any_office.run(any_office.file(1, trade()))
    assert [problem.exit_status for problem in any_office.done.problems] == [3]
    assert any_office.states() == {"packed": 1}
    assert status_of(any_office.workspace).unsent[0].failures == 1
    any_office.incoming.mkdir()
    any_office.run()
    assert (any_office.states(), any_office.sent(UTI)) == ({"accepted": 1}, ["T1"])


@covers("receipt.rejected")
def test_a_receipt_decides_record_by_record_and_a_correction_goes_again(any_office):
    any_office.set(workspace__stand_in=False)
    rows = [trade("A"), trade("B", f1=SELLER, f4="ECRB-UA-20230601-003"), trade("C"), example(1, "order")]
    any_office.hand_in(1, *rows)
    assert any_office.states() == {"delivered": 4}
    numbers = dict(zip(any_office.sent(UTI), any_office.sent("RecordSeqNumber")[1:], strict=True))
    answer(
        any_office, None, {int(numbers["C"]): Verdict(False, "R7", "unknown zone"), int(numbers["A"]): Verdict(True)}
    )
    assert any_office.states() == {"accepted": 1, "rejected": 1, "delivered": 2}
    answer(any_office, True, name="b.xml")
    assert any_office.states() == {"accepted": 3, "rejected": 1}
    (found,) = result_of(any_office.workspace.ledger, [1]).details.findings()
    assert (found.rule, found.record, found.row, found.values["cause"]) == (
        "receipt.rejected",
        "C",
        4,
        "R7 unknown zone",
    )

    assert any_office.hand_in(1, trade("A"), trade("C", f35="1"))[0] == {"valid": 1, "duplicate": 1}
    assert any_office.states() == {"accepted": 3, "resolved": 1, "delivered": 1, "duplicate": 1}


def test_a_first_report_that_was_refused_can_follow_its_accepted_change(office):
    office.set(workspace__stand_in=False)
    office.hand_in(1, trade(), trade(action="M", hour=10))
    answer(office, True, {1: Verdict(False)})
    assert office.hand_in(1, trade(f35="100")) == ({"valid": 1}, [])


@pytest.mark.parametrize(
    ("wrong", "outcome"),
    [
        ({"file": "other.xml"}, "unknown"),
        ({"sha256": "0" * 64}, "mismatch"),
        ({"records": {2: Verdict(False)}}, "mismatch"),
    ],
)
def test_a_receipt_for_something_else_decides_nothing(office, wrong, outcome):
    office.set(workspace__stand_in=False)
    office.hand_in(1, trade())
    answer(office, **wrong)
    assert office.states() == {"delivered": 1}
    assert [receipt.outcome for receipt in status_of(office.workspace).troubled_receipts] == [outcome]


@covers("report.format")
def test_a_record_that_the_official_format_cannot_hold_does_not_block_the_rest(office):
    (office.root / "a.xsd").write_text(REDUCED_XSD)
    (office.root / "a.xslt").write_text(REDUCING_XSLT)
    office.set(format__xsd__1="a.xsd", format__xslt__1="a.xslt")
    # Alone, it may as well be the format's settings that are wrong.
    office.run(office.file(1, trade("A", f35="100.5")))
    assert (office.states(), len(office.done.problems)) == ({"ready": 1}, 1)
    office.hand_in(1, trade("B", f35="200"), trade("C", f35="300"))
    assert (office.states(), office.sent("price")) == ({"accepted": 2, "rejected": 1}, ["200", "300"])
    assert [found.rule for found in result_of(office.workspace.ledger, [1]).details.findings()] == ["report.format"]
    assert remit_ua("run", office.file(1, trade("D", f35="1.5"), trade("E", f35="2")), cwd=office.root).returncode == 1


def test_a_pass_names_what_it_had_to_leave_in_the_inbox(office):
    (office.root / "inbox/deals.csv").symlink_to(office.file(1, trade()))
    assert "inbox/deals.csv" in remit_ua("run", cwd=office.root).stderr


def test_a_transparency_document_goes_byte_for_byte(office):
    source = SAMPLES / "transparency-outage.xml"
    office.run(source, source)
    assert [report.read_bytes() for report in office.reports()] == [source.read_bytes()]
    assert office.states() == {"accepted": 1, "duplicate": 1}


def test_a_stored_report_that_was_changed_is_not_sent(office):
    office.incoming.rmdir()
    office.run(office.file(1, trade()))
    (stored,) = (office.root / "ledger/packages").rglob("*.xml")
    stored.write_bytes(stored.read_bytes().replace(b"5200.5", b"1200.5"))
    office.incoming.mkdir()
    office.run()
    assert "has been changed" in str(office.done.problems[0])
    assert office.reports() == []
