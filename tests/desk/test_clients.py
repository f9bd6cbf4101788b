"""What a client may hand in, and what it learns."""

import hashlib
import io
import json
import zipfile
from datetime import UTC, datetime

import pytest
from lxml import etree, html

from remit_ua.outbox.receipts import Receipt, Verdict, write_receipt
from remit_ua.review import clients
from tests.support.desk import BUYER, OPERATOR, OUTSIDER, SELLER, Desk, deal, hidden, other_side, text_of
from tests.support.needs import SAMPLES


@pytest.fixture
def people(any_office):
    any_office.set(delivery__per_client=False)
    desk = Desk(any_office.workspace)
    return desk.person("officer"), desk.person("buyer", "client", BUYER), desk.person("seller", "client", SELLER)


def pack(person, **query):
    answer = person.get("/api/v1/evidence", params=query)
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_row_for_another_participant_is_rejected_and_seen_by_its_sender_alone(people):
    officer, buyer, seller = people
    seller.hand_in(other_side("TAKEN"))
    answers = [buyer.hand_in(row) for row in (other_side("TAKEN"), other_side("TAKEN", f35="100"), other_side("FREE"))]
    for answer in answers:
        assert (answer["rejected"], [f["rule"] for f in answer["findings"]]) == (1, ["record.other-participant"])
    assert {record["participant"] for record in buyer.records(state="rejected")} == {""}
    assert [record["state"] for record in seller.records()] == ["ready"]
    assert officer.send_now()["accepted"] == 1
    assert buyer.mend([buyer.only(deal="FREE")["id"]]).status_code == 403


def test_a_client_cannot_tell_whether_the_other_side_has_reported(people):
    officer, buyer, seller = people
    rows = [deal("D-1")]
    alone = buyer.post("/api/v1/records/check?annex=1", json=rows).json()
    seller.hand_in(other_side("D-1", f35="7777.77"))
    assert buyer.post("/api/v1/records/check?annex=1", json=rows).json() == alone
    assert buyer.hand_in(*rows)["findings"] == alone["findings"] == buyer.only(deal="D-1")["findings"] == []
    assert "7777.77" in officer.only(participant=BUYER)["findings"][0]["message"]


def test_a_shared_file_counts_a_clients_own_rows(people):
    officer, buyer, _ = people
    officer.hand_in(deal("D-1"), deal("D-2", f52="BLL"), *(other_side(f"S-{n}") for n in range(3)))
    officer.send_now()
    (file,) = buyer.get("/api/v1/files").json()["items"]
    assert (file["file"], file["sha256"], file["records"], file["states"]) == (
        "#1",
        None,
        2,
        {"rejected": 1, "accepted": 1},
    )
    (receipt,) = buyer.get("/api/v1/receipts").json()["items"]
    assert (receipt["records"], receipt["accepted"]) == (1, 1)
    assert [(d["participant"], d["records"]) for d in buyer.get("/api/v1/deadlines").json()["items"]] == [(BUYER, 1)]
    assert [f["record"] for f in buyer.get("/api/v1/findings").json()["items"]] == ["D-2"]
    for page in ("/", "/statements", "/reports", "/hand-in", "/files/1", "/rejected"):
        answer = buyer.get(page)
        assert answer.status_code == 200 and SELLER not in answer.text


def test_an_evidence_pack_holds_one_participants_records(people, any_office):
    officer, buyer, _ = people
    officer.hand_in(deal("D-1"), other_side("D-1", f3="their-trader"))
    officer.send_now()
    buyer.hand_in(deal("D-1", f58="M", f35="5300", f30="2026-02-18T11:00:00Z"))
    officer.send_now()
    shared, own = any_office.reports()
    for asker in (buyer, officer):
        found = pack(asker, participant=BUYER, deal="D-1")
        assert not any(b"their-trader" in content for content in found.values())
        assert [json.loads(line)["fields"]["f58"] for line in found["records.jsonl"].splitlines()] == ["N", "M"]
        listed = {report["name"]: report["sha256"] for report in json.loads(found["manifest.json"])["reports"]}
        assert listed == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in (shared, own)}
        assert found[f"signatures/{shared.name}.p7s"] == shared.with_suffix(".xml.p7s").read_bytes()
        assert found[f"reports/{own.name}"] == own.read_bytes()
        assert [name for name in found if name.startswith(("reports/", "receipts/")) and shared.stem in name] == []
        assert len([name for name in found if name.startswith(f"receipts/{own.stem}")]) == 1
        assert "trader-01" in etree.fromstring(found[f"extracts/{shared.stem}.extract-1.xml"]).itertext()


def test_the_receivers_words_about_a_shared_report_are_withheld(office):
    office.set(delivery__per_client=False)
    office.set(workspace__stand_in=False)
    desk = Desk(office.workspace)
    officer, buyer = desk.person("officer"), desk.person("buyer", "client", BUYER)
    officer.hand_in(deal("D-1"), other_side("D-1"))
    (name,) = officer.send_now()["delivered"]
    assert name in officer.get("/").text, "a missing receipt is on the first page"
    verdicts = {1: Verdict(False, "R1", "the seller says 7777.77")}
    (office.receipts / f"{name}.receipt.xml").write_bytes(
        write_receipt(Receipt(name, None, datetime.now(UTC), True, "", verdicts))
    )
    assert officer.send_now()["rejected"] == 1
    assert "7777.77" in officer.get("/rejected").text
    record = buyer.only(state="rejected")
    assert [finding["rule"] for finding in record["findings"]] == ["receipt.rejected"]
    for address in ("/", "/rejected", f"/records/{record['id']}", "/rejected/workbook", "/api/v1/findings"):
        assert "7777.77" not in text_of(buyer.get(address))
    assert "takes an override" in officer.form(f"/records/{record['id']}/mend", do="check").text
    assert officer.mend([record["id"]], f35="5201").json()["valid"] == 1


def test_a_profile_is_a_name_and_its_source_columns_stay_with_the_sender(office):
    (office.root / "profiles/desk.toml").write_text('annex = 1\nignore = ["Note"]\n[columns]\nf31 = "Deal"\n')
    elsewhere = office.root / "other.toml"
    elsewhere.write_text("annex = 1\n")
    desk = Desk(office.workspace)
    officer, buyer = desk.person("officer"), desk.person("buyer", "client", BUYER)
    row = {key: value for key, value in deal("").items() if key != "f31"} | {"Deal": "D-1", "Note": "seller pays 7777"}
    for name in (str(elsewhere), "../other", "other"):
        answer = buyer.post("/api/v1/records", params={"profile": name}, json=[row])
        assert (answer.status_code, answer.json()["error"]) == (422, "The workspace has no profile of that name.")
    assert officer.post("/api/v1/records?profile=desk", json=[row]).json()["valid"] == 1
    address = f"/records/{buyer.only()['id']}"
    assert "seller pays" in officer.get(address).text and "seller pays" not in buyer.get(address).text


def test_a_venues_log_does_not_show_a_client_others_orders(office):
    desk = Desk(office.workspace)
    officer = desk.person("officer")
    header, first, better, _, buys, _, trade, *_ = (SAMPLES / "venue-continuous.csv").read_text().splitlines()
    log = "\n".join([header, first, better.replace("5230.00", "5111.11"), buys, trade])
    officer.post("/api/v1/files", files={"file": ("log.csv", log)})
    told = [
        record
        for record in officer.records()
        if "5111.11" in str(record["findings"]) and record["participant"] != SELLER
    ]
    client = desk.person("client", "client", told[0]["participant"])
    for address in (
        "/api/v1/records",
        "/api/v1/findings",
        "/files/1",
        "/files/1/findings",
        f"/records/{told[0]['id']}",
    ):
        answer = client.get(address)
        assert "stood ahead" in answer.text and "5111.11" not in answer.text


def test_a_record_mended_into_another_participants_leaves_no_trace_of_them(office):
    desk = Desk(office.workspace)
    officer, buyer = desk.person("officer"), desk.person("buyer", "client", BUYER)
    buyer.hand_in(deal("D-1", f52="BLL"))
    record = buyer.only()["id"]
    (successor,) = officer.mend([record], f1=OUTSIDER, f52="BL").json()["records"]
    page = buyer.get(f"/records/{record}").text
    assert "Mended" in page and OUTSIDER not in page and str(successor) not in page


def test_a_firms_name_finds_its_records_files_and_reports_under_every_code(office):
    other_code = "62X-DNIPRO-TRD-F"
    clients.add_client(office.workspace, OPERATOR, BUYER, {"name": "ТОВ «Світанок»", "codes": other_code})
    clients.add_client(office.workspace, OPERATOR, SELLER, {"name": "ТОВ «Захід»"})
    desk = Desk(office.workspace)
    officer, seller = desk.person("olena"), desk.person("seller", "client", SELLER)
    officer.hand_in(deal("MAIN", f52="BLL"))
    officer.hand_in(deal("OTHER", f1=other_code, f2="", f52="BLL"), deal("SENT", f1=other_code, f2=""))
    officer.hand_in(other_side("THEIRS", f52="BLL"), other_side("SOLD"))
    officer.send_now()

    def rows(person, page, participant):
        tree = html.fromstring(person.get(page, params={"participant": participant}).text)
        return [row.text_content() for row in tree.xpath("//tbody/tr[count(td) > 1]")]

    for page, count in [("/rejected", 2), ("/records", 3), ("/statements", 2), ("/hand-in", 2), ("/reports", 1)]:
        found = rows(officer, page, "світанок")
        assert len(found) == count and all("Світанок" in row for row in found), page
        assert rows(seller, page, BUYER) == rows(seller, page, other_code) == []
    assert len(rows(officer, "/rejected", BUYER)) == 1, "a count's link names one code, and opens just those"


def test_a_user_is_given_a_firm_by_its_name_unless_several_match(office):
    for code, name in ((BUYER, "ТОВ «Світанок»"), (SELLER, "ТОВ «Захід»")):
        clients.add_client(office.workspace, OPERATOR, code, {"name": name})
    admin = Desk(office.workspace).person("olena", "admin")
    answers = [
        admin.form("/access/users", name="iryna", role="client", participants=typed) for typed in ("ТОВ", "захід")
    ]
    assert [answer.status_code for answer in answers] == [422, 200]
    assert hidden(admin.get("/access/users/iryna"), "participants") == SELLER
