"""The list of deals: what it finds, for whom, and in which state."""

import csv
import io
import random

import pytest

from remit_ua.review import clients
from remit_ua.schemas.annexes import operator_examples
from remit_ua.schemas.annexes.deal_examples import EXAMPLES
from tests.support.desk import BUYER, OPERATOR, OUTSIDER, SELLER, Desk, deal, made_just_now, other_side

LATER = "2026-02-18T11:00:00Z"


def listed(web, **query):
    answer = web.get("/api/v1/deals", params=query)
    assert answer.status_code == 200 and answer.json()["ignored"] == [], answer.text
    return answer.json()["items"]


def ids(web, **query):
    return [each["record"] for each in listed(web, **query)]


@pytest.fixture
def officer(office):
    return Desk(office.workspace).person("officer")


def test_each_deal_is_listed_once_with_its_state_and_last_terms(any_office):
    officer = Desk(any_office.workspace).person("officer")
    officer.hand_in(deal("LIVE"), deal("ENDED"), deal("WRONG"), deal("FAULTY", f52="BLL"))
    officer.send_now()
    officer.hand_in(
        deal("LIVE", f58="M", f30=LATER, f35="5300"), deal("ENDED", f58="C", f30=LATER), deal("WRONG", f58="E")
    )
    officer.hand_in(deal("LIVE"), deal("FRESH", **made_just_now()))

    found = {each["record"]: each for each in listed(officer)}
    assert [(name, each["state"]) for name, each in found.items()] == [
        ("FRESH", "live"),
        ("WRONG", "withdrawn"),
        ("ENDED", "cancelled"),
        ("LIVE", "live"),
    ]
    live = found["LIVE"]
    assert (live["terms"]["price"], live["date"], live["record_state"]) == ("5300", "2026-02-17", "ready")
    assert [ids(officer, state=state) for state in ("live", "cancelled", "withdrawn")] == [
        ["FRESH", "LIVE"],
        ["ENDED"],
        ["WRONG"],
    ]
    assert (ids(officer, late=True), ids(officer, late=False)) == (["WRONG", "ENDED", "LIVE"], ["FRESH"])
    assert ids(officer, **{"from": "2026-02-18", "to": "2026-02-18"}) == []
    assert ids(officer, to="2026-02-17", state="cancelled", counterparty=SELLER) == ["ENDED"]
    assert "FAULTY" in officer.get("/deals?q=ault").text and ids(officer, q="ault") == []


def test_any_part_of_an_id_is_found_in_any_case_or_alphabet(officer):
    officer.hand_in(deal("№12/ЕЕ-26"), deal("A.B*(1)"), deal("ДГ-7"))
    for typed in ("12/ee", "2/ее–2", "№12", " / E e "):
        assert ids(officer, q=typed) == ["№12/ЕЕ-26"], typed
    assert (ids(officer, q=".в*("), ids(officer, q="дг")) == (["A.B*(1)"], ["ДГ-7"])
    assert ids(officer, q=".*") == ids(officer, q="26A") == []
    assert "12/ЕЕ-26</a>" in officer.get("/deals?id=12/ee").text


def test_a_day_is_kyivs(officer):
    officer.hand_in(deal("NIGHT", f30="2026-02-17T22:30:00Z"), deal("EVENING", f30="2026-02-17T21:59:59Z"))
    assert (ids(officer, **{"from": "2026-02-18"}), ids(officer, to="2026-02-17")) == (["NIGHT"], ["EVENING"])


def test_firms_are_filtered_and_exported_by_name(office, officer):
    clients.add_client(office.workspace, OPERATOR, SELLER, {"name": "=Дніпро Енерго"})
    officer.hand_in(deal("D-1", f35="-5.5"), deal("D-2", f4=OUTSIDER), other_side("D-3"))
    officer.hand_in(EXAMPLES[2]["contract"][0], annex=2)
    officer.hand_in(operator_examples.EXAMPLES[4]["primary"][0], annex=4)

    assert (ids(officer, counterparty="дніпро", annex=1), ids(officer, participant="дніпро")) == (["D-1"], ["D-3"])
    assert [each["annex"] for each in listed(officer)] == [4, 2, 1, 1, 1]
    assert all(officer.get("/deals", params={"id": ident}).status_code == 200 for ident in ids(officer))
    exported = officer.get("/deals/csv", params={"q": "d-1"}).content.decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(exported))
    assert (row["counterparty_name"], row["price"], row["state"]) == ("'=Дніпро Енерго", "-5.5", "live")


def test_a_client_has_its_own_side_and_learns_nothing_of_the_other(office):
    desk = Desk(office.workspace)
    desk.person("officer").hand_in(deal("D-1"), other_side("D-1"), other_side("D-1", f58="C", f30=LATER))
    buyer = desk.person("buyer", "client", BUYER)
    assert [(each["participant"], each["state"]) for each in listed(buyer)] == [(BUYER, "live")]
    assert listed(buyer, state="cancelled") == listed(buyer, participant=SELLER) == []


def test_pages_and_filters_agree_with_a_plain_model(officer, monkeypatch):
    monkeypatch.setattr("remit_ua.ledger.catalogue._SECTION_RECORDS", 16)
    chance, model = random.Random(16), {}
    for file in range(5):
        rows = []
        for name in chance.sample([name for name, each in model.items() if each["state"] == "live"], file * 2):
            action, model[name]["state"] = chance.choice([("C", "cancelled"), ("E", "withdrawn")])
            rows.append(model[name]["row"] | {"f58": action} | ({"f30": LATER} if action == "C" else {}))
        for number in range(12):
            made = f"2026-02-{chance.randint(10, 13)}T11:00:00Z"
            rows.append(deal(f"K{file}-{number}", f30=made, f4=chance.choice([SELLER, OUTSIDER])))
            model[rows[-1]["f31"]] = {"row": rows[-1], "state": "live"}
        assert officer.hand_in(*rows)["valid"] == len(rows)

    for _ in range(12):
        part, state = chance.choice(["", "-1", "K2"]), chance.choice(["", "live", "cancelled", "withdrawn"])
        other, since = chance.choice(["", SELLER]), f"2026-02-{chance.randint(10, 12)}"
        query, found, after = {"q": part, "state": state, "counterparty": other, "from": since, "limit": 7}, [], 0
        while after is not None:
            page = officer.get("/api/v1/deals", params=query | {"after": after}).json()
            found, after = found + [each["record"] for each in page["items"]], page["next"]
        assert sorted(found) == sorted(
            name
            for name, each in model.items()
            if part in name and state in ("", each["state"])
            if other in ("", each["row"]["f4"]) and each["row"]["f30"] >= since
        )
