"""Dismissals, withdrawals and verdicts by hand under four eyes, by every door."""

import pytest

from remit_ua.monitoring.attention.listing import open_items
from tests.pipeline.test_books import Trader, row
from tests.support.desk import BUYER, PASSWORD, Desk, deal
from tests.support.office import remit_ua


def people(office, **settings):
    office.set(desk__four_eyes=True, **settings)
    desk = Desk(office.workspace)
    return desk.person("olena"), desk.person("taras"), desk.person("buyer", "client", BUYER)


def waiting(office):
    return [item.key for item in open_items(office.workspace) if item.page == "/proposals"]


@pytest.mark.parametrize("door", ["page", "api", "command"])
def test_a_dismissal_waits_for_a_second_officer_and_can_be_reopened(office, door):
    olena, taras, _ = people(office)
    olena.hand_in(deal("D-1", f52="BLL"))
    record = olena.only()["id"]
    if door == "page":
        olena.form(f"/records/{record}/dismiss", reason="a test deal")
    elif door == "api":
        answer = olena.post("/api/v1/dismissals", json={"records": [record], "reason": "a test deal"})
        assert answer.json() == {"records": [], "proposal": 1}
    else:
        command = ("dismiss", record, "--reason", "a test deal", "-w", office.root)
        assert "--user" in remit_ua(*command).stderr
        assert "Proposal 1" in remit_ua(*command, "--user", "olena", input=PASSWORD).stdout
    assert office.states() == {"rejected": 1} and waiting(office) == ["proposal 1"]
    assert 'Approvals <span class="pill warning">1</span>' in taras.get("/?lang=en").text
    assert olena.post("/api/v1/proposals/1/approve").status_code == 403
    assert taras.post("/api/v1/proposals/1/approve").status_code == 200
    assert office.states() == {"dismissed": 1} and waiting(office) == []

    assert remit_ua("reopen", record, "--reason", "it was real", "-w", office.root).returncode == 0
    assert office.states() == {"rejected": 1}
    olena.hand_in(deal("D-1"))
    olena.send_now()
    assert office.states() == {"resolved": 1, "accepted": 1} and office.sent("loadType") == ["BL"]
    assert remit_ua("verify", "-w", office.root).returncode == 0


def test_without_the_setting_only_mends_wait(office):
    olena, *_ = people(office, approvals__decisions=False)
    olena.hand_in(deal("D-1", f52="BLL"))
    olena.form(f"/records/{olena.only()['id']}/dismiss", reason="a test deal")
    assert office.states() == {"dismissed": 1}


@pytest.mark.parametrize(
    ("path", "actions"),
    [("/records/{}/withdraw", "NE"), ("/api/v1/records/{}/withdraw-all", "NE"), ("/deals/{}/correct", "NEN")],
)
def test_nothing_is_withdrawn_before_approval(office, path, actions):
    olena, taras, buyer = people(office)
    buyer.hand_in(deal("D-1"))
    olena.send_now()
    address = path.format(buyer.only()["id"])
    if address.startswith("/api"):
        assert buyer.post(address, json={"reason": "a slip"}).json()["proposal"] == 1
    else:
        assert "Proposal 1 waits" in buyer.form(f"{address}?lang=en", reason="a slip", **{"cell.f35": "5300"}).text
    olena.send_now()
    assert office.sent("actionType") == ["N"]
    assert "D-1" in taras.get("/proposals/1").text
    taras.form("/proposals/1/approve")
    olena.send_now()
    assert office.sent("actionType") == list(actions)


def test_a_withdrawal_of_a_whole_deal_does_not_take_what_came_since(office):
    olena, taras, _ = people(office)
    olena.hand_in(deal("D-1"))
    record = olena.only()["id"]
    olena.post(f"/api/v1/records/{record}/withdraw-all", json={"reason": "a slip"})
    olena.form(f"/deals/{record}/amend", reason="agreed", **{"cell.f35": "5300"})
    assert taras.post("/api/v1/proposals/1/approve").status_code == 409
    assert office.states() == {"ready": 2}


def test_a_verdict_by_hand_waits_with_its_letter(any_office):
    office = any_office
    olena, taras, _ = people(office)
    olena.hand_in(deal("D-1"))
    olena.send_now()
    command = ("report", "rejected", office.reports()[0].name, "--reason", "by letter", "-w", office.root)
    assert "--user" in remit_ua(*command).stderr
    olena.form("/reports/1/verdict", {"letter": ("no.pdf", b"No.")}, verdict="rejected", reason="by letter")
    assert office.states() == {"accepted": 1} and taras.get("/proposals/1/letter").content == b"No."
    assert office.reports()[0].name in remit_ua("approve", "-w", office.root, "--json").stdout
    taras.form("/proposals/1/approve")
    assert office.states() == {"rejected": 1} and "no.pdf" in taras.get("/reports/1").text
    assert remit_ua("verify", "-w", office.root).returncode == 0


def test_a_refused_file_is_dismissed_by_two_and_reopened_by_one(office):
    olena, taras, _ = people(office)
    olena.post("/api/v1/files", files={"file": ("bad.xml", b"<")})

    def refused():
        return [item.id for item in open_items(office.workspace) if item.kind == "refused"]

    (item,) = refused()
    olena.form("/items/dismiss", item=item, reason="junk")
    assert refused() == [item] and "was refused whole" in taras.get("/proposals/1?lang=en").text
    taras.form("/proposals/1/approve")
    assert refused() == [] and "/items/reopen" in olena.get("/audit").text
    olena.form("/items/reopen", item=item, reason="not junk")
    assert refused() == [item]


def test_a_decline_shows_its_reason_to_whoever_proposed(office):
    olena, taras, buyer = people(office)
    buyer.hand_in(deal("D-1", f52="BLL"))
    record = buyer.only()["id"]
    olena.mend([record], f52="PL")
    taras.form("/proposals/1/decline", reason="Ask the trader")
    assert all(
        "Ask the trader" in olena.get(page).text for page in (f"/records/{record}", "/proposals", "/proposals/1")
    )
    assert "Ask the trader" not in buyer.get(f"/records/{record}").text


def test_a_books_wrong_report_is_withdrawn_only_after_approval(office):
    _, taras, _ = people(office)
    trader = Trader(office)
    trader.hand_in(row("1"))
    trader.hand_in(row("1", 5100))
    assert "Proposal 1" in remit_ua("answer", 1, "wrong", "--user", "olena", "-w", office.root, input=PASSWORD).stdout
    assert trader.hand_in() == [] and taras.get("/proposals/1").status_code == 200
    taras.form("/proposals/1/approve")
    assert trader.hand_in() == ["E 1 5000", "N 1 5100"]
