"""Acknowledgements, evidence, whose lateness it was, what stays uncorrected, and NEURC's requests."""

import hashlib
import io
import subprocess
import zipfile
from base64 import b64decode
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from lxml import html

from remit_ua.flows import jobs
from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.pipeline.delivery import deliver
from remit_ua.pipeline.looks import Work
from remit_ua.pipeline.packing import pack
from remit_ua.pipeline.scheduled_pass import work_for_pass
from remit_ua.pipeline.signing import sign
from remit_ua.review import clients
from remit_ua.schemas.errors import SigningError
from tests.support.desk import BUYER, OPERATOR, SELLER, Desk, deal, made_just_now, other_side, text_of
from tests.support.needs import program
from tests.support.office import remit_ua

ACKNOWLEDGEMENT = "/api/v1/files/1/acknowledgement"


def words_of(page):
    return " ".join(html.fromstring(page.text).text_content().split())


def hand_in_in_time(office, monkeypatch, sender, *rows):
    in_time, context = datetime(2026, 2, 17, 12, tzinfo=UTC), office.workspace.context
    with monkeypatch.context() as then:
        then.setattr(office.workspace, "context", lambda *given: replace(context(*given), now=in_time))
        sender.hand_in(*rows)


def test_an_acknowledgement_is_signed_kept_and_no_report(any_office, tmp_path):
    buyer = Desk(any_office.workspace).person("buyer", "client", BUYER)
    content = any_office.file(1, deal("D-1"), deal("D-2", f52="BLL")).read_bytes()
    taken = buyer.post("/api/v1/files", files={"file": ("<Report>{x}.csv", content)}).json()
    given = buyer.get(ACKNOWLEDGEMENT).json()

    facts = ("user:buyer", BUYER, taken["received_at"], hashlib.sha256(content).hexdigest(), "Valid: 1", "Rejected: 1")
    assert all(fact in given["document"] for fact in facts) and given["signed"]
    assert "This is not a report" in given["document"][:250] and not given["document"].startswith("<")
    (tmp_path / "text").write_bytes(given["document"].encode())
    command = [program("openssl"), "cms", "-verify", "-binary", "-inform", "DER", "-noverify", "-content", "text"]
    subprocess.run(command, input=b64decode(given["signature"]), cwd=tmp_path, check=True, capture_output=True)

    any_office.run()
    assert buyer.get(ACKNOWLEDGEMENT).json() == given and len(any_office.reports()) == 1
    with zipfile.ZipFile(io.BytesIO(buyer.get("/files/1/acknowledgement").content)) as archive:
        assert archive.read("acknowledgement-1.txt.p7s") == b64decode(given["signature"])


def test_the_next_pass_acknowledges_with_nobody_asking(any_office):
    def signed():
        return sorted(any_office.root.glob("ledger/signatures/*/*.txt"))

    any_office.hand_in(1, deal("D-1"))
    assert signed() == [], "with no client and no user, there is nobody to acknowledge to"
    buyer = Desk(any_office.workspace).person("buyer", "client", BUYER)
    buyer.post("/api/v1/files", files={"file": ("junk.csv", b"\0\1")})
    assert work_for_pass(any_office.workspace) is Work.WAITING
    assert jobs.do_job(any_office.root, "pass") == [] and len(signed()) == 2
    assert work_for_pass(any_office.workspace) is Work.NONE
    buyer.hand_in(deal("D-2"))
    any_office.run()

    (any_office.root / "keys/signer.p12").unlink()
    given = buyer.get("/api/v1/files/3/acknowledgement").json()
    assert given["signed"] and given["document"].encode() in [path.read_bytes() for path in signed()]


def test_passes_leave_a_key_alone_that_failed_to_acknowledge(office):
    Desk(office.workspace).person("buyer", "client", BUYER).hand_in(deal("D-1", f52="BLL"))
    (office.root / "keys/signer.p12").unlink()
    assert [type(problem) for problem in jobs.do_job(office.root, "pass")] == [SigningError]
    assert work_for_pass(office.workspace) is Work.NONE and jobs.do_job(office.root, "pass") == []


def test_a_failing_key_blocks_no_hand_in_and_the_acknowledgement_comes_later(office):
    buyer, key = Desk(office.workspace).person("buyer", "client", BUYER), office.root / "keys/signer.p12"
    away = key.rename(key.with_suffix(".away"))
    taken = buyer.hand_in(deal("D-1"))
    assert (taken["valid"], buyer.get(ACKNOWLEDGEMENT).status_code) == (1, 503)
    assert "acknowledgement" not in text_of(buyer.get(f"/evidence?participant={BUYER}&file=1")).partition("README")[0]
    away.rename(key)
    given = buyer.get(ACKNOWLEDGEMENT).json()
    assert given["signed"] and given["received_at"] == taken["received_at"]


def test_where_only_a_person_signs_it_is_unsigned_and_says_so(office):
    office.set(signing__method="manual")
    buyer = Desk(office.workspace).person("buyer", "client", BUYER)
    buyer.post("/api/v1/files", files={"file": ("junk.csv", b"\0\1")})
    given = buyer.get(ACKNOWLEDGEMENT).json()
    assert (given["signed"], given["signature"], given["refused"]) == (False, None, True)
    assert "unsigned" in given["document"] and "nothing was taken" in given["document"]
    assert f"For: {BUYER}" in given["document"]
    assert not list(office.root.glob("signing/to-sign/*"))


def test_an_acknowledgement_outlives_a_restore_and_verify_watches_it(office, tmp_path):
    buyer = Desk(office.workspace).person("buyer", "client", BUYER)
    buyer.hand_in(deal("D-1"))
    given = buyer.get(ACKNOWLEDGEMENT).json()
    assert remit_ua("backup", tmp_path / "copy.tar", "-w", office.root).returncode == 0
    assert remit_ua("restore", tmp_path / "copy.tar", tmp_path / "restored").returncode == 0
    (restored,) = tmp_path.glob("restored/ledger/signatures/*/*.txt")
    assert restored.read_bytes().decode() == given["document"] and not verify(office.workspace).faults
    next(office.root.glob("ledger/signatures/*/*.txt")).write_text("forged")
    assert verify(office.workspace).faults and buyer.get(ACKNOWLEDGEMENT).status_code == 503


def test_a_clients_evidence_has_the_very_report_receipt_and_acknowledgement(office):
    desk, other_code = Desk(office.workspace), "21560766"
    clients.add_client(office.workspace, OPERATOR, BUYER, {"name": "Buyer", "codes": other_code})
    buyer = desk.person("buyer", "client", BUYER, other_code)
    buyer.hand_in(deal("D-1"), deal("D-2", f1=other_code, f2=""))
    desk.person("seller", "client", SELLER).hand_in(other_side("D-1"))
    office.run()

    with zipfile.ZipFile(io.BytesIO(buyer.get(f"/evidence?participant={BUYER}&deal=D-1").content)) as pack:
        held = {name: pack.read(name) for name in pack.namelist()}
    (name,) = (name.removeprefix("reports/") for name in held if name.startswith("reports/"))
    assert held[f"reports/{name}"] == (office.incoming / name).read_bytes()
    assert held[f"signatures/{name}.p7s"] == (office.incoming / f"{name}.p7s").read_bytes()
    assert sum(name.startswith("receipts/") for name in held) == 1
    assert held["acknowledgements/acknowledgement-1.txt"].decode() == buyer.get(ACKNOWLEDGEMENT).json()["document"]

    record = buyer.only(deal="D-1")
    printed = words_of(buyer.get(f"/deals/{record['id']}/proof?lang=en"))
    assert all(words in printed for words in ("Due", "Handed in", "after the deadline", "Accepted", name))
    assert hashlib.sha256(held[f"reports/{name}"]).hexdigest() in printed


def test_statements_tell_whose_lateness_and_every_count_opens_its_records(any_office, monkeypatch):
    officer = Desk(any_office.workspace).person("officer")
    hand_in_in_time(any_office, monkeypatch, officer, deal("OURS-1"), deal("OURS-2"), deal("MENDED", f52="BLL"))
    officer.hand_in(deal("THEIRS"), deal("MENDED"), deal("MENDED-TOO"), deal("OPEN", f52="BLL"))
    officer.hand_in(deal("IN-TIME", **made_just_now()))
    officer.send_now()
    officer.hand_in(deal("WAITS"))
    month = officer.only(deal="THEIRS")["due"][:7]

    header, line = officer.get(f"/statements/csv?month={month}").content.decode("utf-8-sig").split()
    figures = dict(zip(header.split(","), line.split(","), strict=True))
    assert [figures[name] for name in ("late", "late_by_client", "late_by_us")] == ["5", "3", "2"]
    assert "OURS-1" in officer.get("/records?figure=late_by_us").text

    for address in (f"/statements?month={month}", "/", "/deadlines", "/reports", "/uncorrected", "/files/2"):
        page = html.fromstring(officer.get(address).text)
        links = page.xpath("//a[starts-with(@href, '/records?') and not(ancestor::svg)]")
        assert links and not page.xpath(
            "//td[contains(@class, 'num') and not(a) and . > 0 and not(contains(@class, 'soft'))]"
        )
        for link in links:
            count = int((link.findtext("b") or link.text_content()).split()[-1])
            rows = html.fromstring(officer.get(link.get("href")).text).xpath("//tbody/tr")
            assert len(rows) == count, (address, link.get("href"))


def test_staff_list_what_was_never_corrected(office):
    desk = Desk(office.workspace)
    officer = desk.person("officer")
    officer.hand_in(*(deal(name, f52="BLL") for name in ("OPEN", "CLOSED", "MENDED")), other_side("OTHER", f52="BLL"))
    officer.hand_in(deal("MENDED"))
    officer.post("/api/v1/dismissals", json={"records": [officer.only(deal="CLOSED")["id"]], "reason": "no deal"})

    rows = html.fromstring(officer.get("/uncorrected").text).xpath("//tbody/tr")
    assert [row.text_content().split()[0] for row in rows] == [BUYER, SELLER]
    assert [cell.text_content() for cell in rows[0].xpath("td[contains(@class, 'num')]")] == ["1", "1"]
    exported = officer.get(f"/records.csv?figure=uncorrected&participant={BUYER}").text
    assert [line.split(",")[1] for line in exported.splitlines()[1:]] == ["OPEN", "CLOSED"]
    assert BUYER not in html.fromstring(officer.get("/uncorrected?to=2026-01-01").text).xpath("string(//section)")
    assert desk.person("buyer", "client", BUYER).get("/uncorrected").status_code == 403


@pytest.mark.parametrize(("days", "kind"), [(30, "waiting"), (-2, "missed")])
def test_a_request_of_neurcs_is_open_until_it_is_answered(office, days, kind):
    desk, today = Desk(office.workspace), datetime.now(UTC).date()
    officer, buyer = desk.person("officer"), desk.person("buyer", "client", BUYER)
    request = {"reference": "17/26", "clause": "5.7", "participant": BUYER, "asks": "Copies of D-1"}
    request |= {"received_on": today - timedelta(9), "due_on": today + timedelta(days)}
    assert [officer.form("/requests", **request).status_code for _ in range(2)] == [200, 422]

    (item,) = open_items(office.workspace)
    assert item.kind == kind and "D-1" not in item.text.en
    assert remit_ua("status", "--check", "-w", office.root).returncode == 1
    assert "Copies of D-1" in buyer.get("/").text
    assert "17/26" not in desk.person("seller", "client", SELLER).get("/requests").text

    officer.form("/requests/1/deadline", day=today + timedelta(60), reason="extended")
    assert [item.kind for item in open_items(office.workspace)] == ["waiting"]
    assert officer.form("/requests/1/answer", day=today + timedelta(5), reason="letter 9").status_code == 422
    assert "letter 9" in officer.form("/requests/1/answer", day=today, reason="letter 9").text
    assert open_items(office.workspace) == [] and "letter 9" not in buyer.get("/requests").text


def test_a_book_is_reconciled_on_a_page(office):
    desk = Desk(office.workspace)
    officer, buyer = desk.person("officer"), desk.person("buyer", "client", BUYER)
    officer.hand_in(deal("SAME"), deal("DIFFERS"), deal("EXTRA"), other_side("NOT-THEIRS"))
    officer.send_now()
    book = office.file(1, deal("SAME"), deal("DIFFERS", f35="5300"), deal("MISSING"))

    page = buyer.form("/reconcile", {"file": (book.name, book.read_bytes())})
    while "<progress" in page.text:
        page = buyer.get(page.url)
    tree = html.fromstring(page.text)
    lists = [set(tree.xpath(f"//section[@id='{name}']//td/a/text()")) for name in ("missing", "different", "extra")]
    assert lists == [{"MISSING"}, {"DIFFERS"}, {"EXTRA"}]
    assert "5300" in text_of(buyer.get(f"{page.url.path}/workbook")) and office.states() == {"accepted": 4}


def test_the_late_mend_of_what_the_receiver_refused_is_our_lateness(any_office, monkeypatch):
    officer = Desk(any_office.workspace).person("officer")
    hand_in_in_time(any_office, monkeypatch, officer, deal("D-1"))
    for step in (pack, sign, deliver):
        step(any_office.workspace)
    refusal = ("report", "rejected", any_office.reports()[0].name, "--reason", "by letter", "-w", any_office.root)
    assert remit_ua(*refusal).returncode == 0
    assert officer.mend([officer.only(deal="D-1")["id"]], f3="trader-02").json()["valid"] == 1
    officer.send_now()
    found = [officer.get(f"/records.csv?figure=late_by_{whom}").text.count("D-1") for whom in ("us", "client")]
    assert found == [1, 0]
