"""An officer's work: mending, four eyes, following up, forms and signatures."""

import json
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from sqlalchemy import select

from remit_ua.desk.pages import hand_in
from remit_ua.ledger.tables import audit
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.review import files, tokens, uploads
from remit_ua.schemas.annexes import deal_examples, layout, operator_examples
from tests.support.desk import BUYER, OPERATOR, Desk, deal, hidden, other_side
from tests.support.needs import SAMPLES


def officers(office, **settings):
    office.set(**settings)
    desk = Desk(office.workspace)
    return desk.person("olena"), desk.person("taras")


def changes(office):
    with office.workspace.ledger.reading() as tx:
        return [
            (row.actor, json.loads(row.detail))
            for row in tx.sql.execute(select(audit).where(audit.c.action == "change"))
        ]


def test_a_mend_is_saved_only_as_it_was_checked_and_frees_what_waited(office):
    olena, _ = officers(office)
    olena.hand_in(deal("D-1", f52="BLL"), deal("D-1", f58="M", f35="5300", f30="2026-02-18T11:00:00Z"))
    first = min(olena.records(state="rejected"), key=lambda record: record["row"])["id"]
    address = f"/records/{first}/mend"
    checked = olena.form(address, do="check", **{"cell.f52": "BL", "cell.f35": "5200.5"})
    assert "passes every rule" in checked.text
    save = {"do": "save", "seal": hidden(checked, "seal"), "reason": "asked the trader"}
    assert "would still be rejected" in olena.form(address, **save, **{"cell.f52": "B"}).text
    assert office.states() == {"rejected": 2}
    assert "ready to send: 1" in olena.form(address, **save, **{"cell.f52": "BL"}).text
    assert office.states() == {"ready": 2, "resolved": 2}
    assert changes(office) == [
        ("user:olena", {"before": {"f52": "BLL"}, "after": {"f52": "BL"}, "reason": "asked the trader"})
    ]
    assert olena.get(f"/api/v1/records/{first}").json()["fields"]["f52"] == "BLL", "the original is kept"


@pytest.mark.parametrize("four_eyes", [False, True])
def test_of_two_officers_at_one_record_one_is_told(any_office, four_eyes):
    both = officers(any_office, desk__four_eyes=four_eyes)
    both[0].hand_in(deal("D-1", f52="BLL"))
    record = both[0].only()["id"]
    with ThreadPoolExecutor() as pool:
        answers = pool.map(lambda person, price: person.mend([record], f52="BL", f35=price), both, ("1", "2"))
    assert sorted(answer.status_code for answer in answers) == [200, 409]
    assert any_office.states() == ({"rejected": 1} if four_eyes else {"ready": 1, "resolved": 1})


def test_one_value_is_mended_in_many_records_as_previewed(any_office):
    olena, _ = officers(any_office)
    olena.hand_in(
        deal("D-1", f52="BLL"),
        other_side("D-1", f52="BLL"),
        deal("D-2", f52="PLL"),
        deal("D-3", f52="BLL", f37="UHA"),
    )
    assert "key=f52&amp;value=BLL" in olena.get("/rejected?rule=value.code").text
    address = "/rejected/mend?rule=value.code&annex=1&key=f52&value=BLL&new=BL"
    seen = olena.get(address)
    assert "2 / 3" in seen.text and any_office.states() == {"rejected": 4}
    olena.hand_in(deal("D-4", f52="BLL"))
    assert olena.form(address, seal=hidden(seen, "seal"), reason="mapping").status_code == 409
    saved = olena.form(address, seal=hidden(olena.get(address), "seal"), reason="mapping")
    assert "ready to send: 3; rejected by the rules: 1" in saved.text
    assert {r["record"]: r["fields"]["f52"] for r in olena.records(state="rejected")} == {"D-2": "PLL", "D-3": "BL"}
    address = "/rejected/dismiss?rule=value.code"
    olena.form(address, seal=hidden(olena.get(address), "seal"), reason="test deals")
    assert any_office.states() == {"ready": 3, "resolved": 4, "dismissed": 2}


def test_a_long_preview_says_how_much_it_checked(office):
    olena, _ = officers(office)
    olena.hand_in(*(deal(f"D-{n}", f52="BLL", f37="UAH" if n < 104 else "UHA") for n in range(105)))
    address = "/rejected/mend?annex=1&key=f52&value=BLL&new=BL"
    first = olena.get(address)
    assert "Check all: 105" in first.text and "104 / 105" in olena.get(f"{address}&all=1").text
    olena.form(address, seal=hidden(first, "seal"), reason="mapping")
    assert office.states() == {"ready": 104, "rejected": 1, "resolved": 105}


def test_four_eyes_take_two_people(any_office):
    olena, taras = officers(any_office, desk__four_eyes=True)
    olena.hand_in(deal("D-1", f52="BLL"))
    record = olena.only()["id"]
    nameless = {"Authorization": f"Bearer {tokens.create_token(any_office.workspace.ledger, OPERATOR, 'admin')}"}
    assert (
        olena.post(
            "/api/v1/mends", json={"records": [record], "fields": {}, "reason": "x"}, headers=nameless
        ).status_code
        == 403
    )
    assert olena.mend([record], f52="PL").json()["proposal"] == 1
    assert taras.post("/api/v1/proposals/1/decline", json={"reason": "it is base load"}).status_code == 204
    assert taras.post("/api/v1/proposals/1/approve").status_code == 409
    assert olena.mend([record], f52="BL").json()["proposal"] == 2
    for refused in (
        olena.form("/proposals/2/approve"),
        *(olena.post("/api/v1/proposals/2/approve", headers=h) for h in ({}, nameless)),
    ):
        assert refused.status_code == 403
    assert any_office.states() == {"rejected": 1}
    assert taras.post("/api/v1/proposals/2/approve").json()["valid"] == 1
    ((actor, detail),) = changes(any_office)
    assert (actor, detail["approved_by"], detail["after"]) == ("user:olena", "user:taras", {"f52": "BL"})


def test_a_proposal_that_a_new_file_overtook_is_not_applied(office):
    olena, taras = officers(office, desk__four_eyes=True)
    olena.hand_in(deal("D-1", f52="BLL"))
    olena.mend([olena.only()["id"]], f52="SH")
    olena.hand_in(deal("D-1"))
    assert "is resolved now" in taras.get("/proposals/1").text
    assert taras.form("/proposals/1/approve").status_code == 409
    assert olena.only(state="ready")["fields"]["f52"] == "BL"


def test_a_client_cancels_and_withdraws_its_own_deals(office):
    desk = Desk(office.workspace)
    olena, buyer = desk.person("olena"), desk.person("buyer", "client", BUYER)
    buyer.hand_in(deal("D-1"), deal("D-2"))
    olena.send_now()
    one, two = (buyer.only(deal=uti)["id"] for uti in ("D-1", "D-2"))
    early = buyer.form(f"/records/{one}/cancel", reason="ended", at="2026-02-01T10:00")
    assert "rejected by the rules: 1" in early.text and "earlier than the last event" in early.text
    buyer.form(f"/records/{one}/cancel", reason="ended", at="2026-02-20T10:00")
    buyer.form(f"/records/{two}/withdraw", reason="never made")
    assert buyer.form(f"/records/{two}/withdraw", reason="twice").status_code == 409
    olena.send_now()
    events = [(r["record"], r["fields"]["f58"], r["fields"]["f30"]) for r in buyer.records(state="accepted")][2:]
    assert events == [("D-1", "C", "2026-02-20T08:00:00Z"), ("D-2", "E", "2026-02-17T11:00:00Z")]
    buyer.hand_in(deal("D-2"))
    assert (
        "ready to send: 1"
        in buyer.form(f"/records/{buyer.only(state='duplicate')['id']}/anew", reason="made after all").text
    )


def test_each_form_takes_a_record_and_keeps_a_wrong_one_on_the_page(office):
    olena, _ = officers(office)
    for annex, kind in hand_in.FORMS:
        address, example = (
            f"/enter/{annex}/{kind}",
            (deal_examples.EXAMPLES | operator_examples.EXAMPLES)[annex][kind][0],
        )
        page = olena.get(address).text
        cells = {f"cell.{key}": value for key, value in example.items() if f'name="cell.{key}"' in page}
        assert 'aria-invalid="true"' in olena.form(address, do="submit").text
        assert "not submitted yet" in olena.form(address, do="check", **cells).text
        assert olena.records(annex=annex) == []
        assert olena.form(address, do="submit", **cells).url.path.startswith("/files/")
        assert "handed in before" in olena.form(address, do="submit", **cells).text
        assert olena.only(annex=annex)["state"] == "ready"


def test_a_point_is_mended_with_its_series_and_every_layout_has_its_page(office):
    olena, _ = officers(office)
    points = operator_examples.EXAMPLES[6]["nomination"]
    quantity = next(field.key for field in layout(6).columns if field.name == "quantity")
    olena.hand_in(points[0] | {quantity: "many"}, *points[1:], annex=6)
    assert office.states() == {"rejected": len(points)}
    olena.mend([min(olena.records(), key=lambda record: record["row"])["id"]], **{quantity: "5"})
    assert office.states() == {"resolved": len(points), "ready": len(points)}
    olena.hand_in({"kind": "swap", "f1": "?"})
    for name in ("annex3-bid.csv", "annex4-primary.csv", "annex5-products.csv", "transparency-outage.xml"):
        olena.post("/api/v1/files", files={"file": (name, (SAMPLES / name).read_bytes())})
    olena.send_now()
    last_of_each = {record["annex"]: record for record in olena.records(limit=1000)}
    assert (
        sorted(last_of_each) == [0, 1, 3, 4, 5, 6]
        and 'name="cell.kind"' in olena.get(f"/records/{last_of_each[1]['id']}").text
    )
    for record in last_of_each.values():
        assert olena.get(f"/records/{record['id']}").status_code == 200
        if ident := record["record"]:
            assert f"/records/{record['id']}" in olena.get("/deals", params={"id": ident}).text
            assert (
                olena.get("/evidence", params={"deal": ident, "participant": record["participant"]}).status_code == 200
            )


def test_a_slow_file_shows_its_progress(office, monkeypatch):
    (olena, _), go, take = officers(office), Event(), files.hand_in

    def held_up(workspace, viewer, upload, progress, arrival):
        progress(0.4)
        go.wait(60)
        return take(workspace, viewer, upload, progress, arrival)

    monkeypatch.setattr(uploads, "hand_in", held_up)
    waiting = olena.form("/hand-in", {"file": ("day.csv", office.file(1, deal("D-1")).read_bytes())}, do="submit")
    go.set()
    assert "40%" in waiting.text and 'http-equiv="refresh"' in waiting.text
    while "refresh" in waiting.text:
        waiting = olena.get(waiting.url)
    assert waiting.url.path == "/files/1" and office.states() == {"ready": 1}


def test_a_failed_delivery_is_on_the_first_page(office):
    olena, _ = officers(office)
    olena.hand_in(deal("D-1"))
    office.incoming.rmdir()
    office.incoming.write_text("not a folder")
    (problem, *_) = olena.send_now()["problems"]
    assert "regulator/incoming" in problem and "regulator/incoming" in olena.get("/").text


def test_an_officer_signs_a_package_and_hands_the_signature_back(office):
    own_key = office.workspace.settings.signing
    olena, _ = officers(office, signing__method="manual")
    olena.hand_in(deal("D-1"))
    assert olena.send_now()["delivered"] == [] and "/reports/1/signature" in olena.get("/reports").text
    report = olena.get("/reports/1/report").content
    with open_signer(own_key, office.root, False) as tool:
        right, wrong = (tool.sign("report.xml", data).der for data in (report, report + b" "))
    for bad in (wrong, b"not a signature"):
        assert olena.form("/reports/1/signature", {"file": ("a.p7s", bad)}).status_code == 422
    assert "is kept, verified" in olena.form("/reports/1/signature", {"file": ("a.p7s", right)}).text
    assert olena.send_now()["accepted"] == 1
    assert office.reports()[0].with_suffix(".xml.p7s").read_bytes() == right
