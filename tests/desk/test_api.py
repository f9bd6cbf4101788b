"""Handing in and listing."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.desk import BUYER, SELLER, Desk, deal, other_side
from tests.support.needs import SAMPLES
from tests.support.office import remit_ua


def test_a_file_is_answered_as_check_answers_and_is_safe_to_repeat(any_office):
    officer, sample = Desk(any_office.workspace).person("officer"), SAMPLES / "annex1-bilateral.csv"
    expected = json.loads(remit_ua("check", sample, "--json", "-w", any_office.root).stdout)
    upload = {"file": (sample.name, sample.read_bytes())}
    for address in ("/api/v1/files/check", "/api/v1/files"):
        assert officer.records() == []
        answer = officer.post(address, files=upload).json()
        assert all(answer[name] == expected[name] for name in ("records", "valid", "rejected", "held", "duplicate"))
        assert sorted(map(str, answer["findings"])) == sorted(map(str, expected["findings"]))
    again = officer.post("/api/v1/files", files=upload).json()
    assert (again["valid"], again["duplicate"]) == (0, expected["valid"] + expected["held"])
    assert len(officer.records(state="rejected")) == expected["rejected"] > 0
    assert officer.send_now()["accepted"] == expected["valid"]


def test_a_json_price_keeps_every_digit(office):
    officer = Desk(office.workspace).person("officer")
    body = json.dumps([deal("D-1", annex=1, f35="PRICE", f40="0.001")]).replace('"PRICE"', "1234567890123.45678")
    assert officer.post("/api/v1/records", content=body).json()["valid"] == 1
    assert officer.only()["fields"]["f35"] == "1234567890123.45678"


def test_an_unusable_file_is_refused_with_its_cause(office):
    officer = Desk(office.workspace).person("officer")
    answer = officer.post("/api/v1/records?lang=uk", content=b'[{"f1": ')
    assert (answer.status_code, answer.json()["records"]) == (422, 0) and "JSON пошкоджено" in answer.json()["error"]
    assert "JSON is broken" in officer.get("/files/1").text


def test_pages_of_any_size_make_up_the_whole_list(any_office):
    desk = Desk(any_office.workspace)
    people = [desk.person("officer"), desk.person("buyer", "client", BUYER)]
    for file in range(3):
        rows = [
            side(f"D-{file}-{n}", f52=load) for n, load in enumerate(["BL", "BLL", "BL"]) for side in (deal, other_side)
        ]
        people[0].hand_in(*rows)
        people[0].send_now()
    assert [len(person.records()) for person in people] == [18, 9]
    assert {record["record"] for record in people[0].records(participant=SELLER, state="rejected", file=2)} == {"D-1-1"}

    @settings(max_examples=20)
    @given(
        st.sampled_from(["records", "findings", "files", "deadlines", "receipts"]),
        st.integers(1, 7),
        st.sampled_from(people),
    )
    def paged(name, limit, person):
        items, page = [], {"next": 0}
        while page["next"] is not None:
            page = person.get(f"/api/v1/{name}", params={"limit": limit, "after": page["next"]}).json()
            assert 0 < len(page["items"]) <= limit
            items += page["items"]
        assert items == person.get(f"/api/v1/{name}").json()["items"]

    paged()


def test_the_description_asks_for_a_token(office):
    stranger = Desk(office.workspace).stranger
    paths = stranger.get("/openapi.json").json()["paths"]
    assert all("security" in way for path, ways in paths.items() for way in ways.values() if path != "/healthz")
    assert {"state", "deal", "after", "limit"} <= {
        each["name"] for each in paths["/api/v1/records"]["get"]["parameters"]
    }
    assert stranger.get("/docs").status_code == stranger.get("/redoc").status_code == 404, "these load from outside"
