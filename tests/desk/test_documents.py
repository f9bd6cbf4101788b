"""Whole files, rows that leave a document, and rows in doubt, at the desk and through its API."""

import pytest

from tests.pipeline.test_histories import EXIT, holds
from tests.support.deals import flow
from tests.support.desk import Desk

ENTRY_ROW, EXIT_ROW = flow(1, "f2", "f4"), flow(2, "f2", "f4", **EXIT)


@pytest.fixture
def olena(office):
    office.hand_in(7, ENTRY_ROW, EXIT_ROW)
    return Desk(office.workspace).person("olena")


@pytest.mark.parametrize("way", ["page", "file", "records"])
def test_an_upload_may_be_whole(office, olena, way):
    upload = {"file": ("day.csv", office.file(7, ENTRY_ROW).read_bytes())}
    if way == "page":
        answer = olena.form("/hand-in", upload, do="submit", whole="on")
        while "/jobs/" in str(answer.url):
            answer = olena.get(answer.url)
    elif way == "file":
        assert olena.post("/api/v1/files/check", files=upload, data={"whole": "true"}).json()["valid"] == 1
        olena.post("/api/v1/files", files=upload, data={"whole": "true"})
    else:
        olena.post("/api/v1/records", params={"annex": 7, "whole": "true"}, json=[ENTRY_ROW])
    olena.send_now()
    assert holds(office) == [["1"]]


def test_a_row_is_withdrawn_on_its_page(office, olena):
    path = f"/records/{office.ids('accepted')[1]}"
    assert f"{path}/withdraw" in olena.get(path).text
    assert olena.form(f"{path}/withdraw", reason="another operator's point").status_code == 200
    olena.send_now()
    assert holds(office) == [["1"]]


def test_only_a_row_in_doubt_is_offered_to_be_sent_anew(office, olena):
    for row in (ENTRY_ROW | {"f12": "5"}, ENTRY_ROW, EXIT_ROW | {"f12": "many"}):
        office.hand_in(7, row)
    in_doubt, faulty = (f"/records/{record}" for record in office.ids("rejected"))
    assert f"{in_doubt}/anew" in olena.get(in_doubt).text
    assert f"{faulty}/anew" not in olena.get(faulty).text
    assert olena.post(f"/api/v1{faulty}/anew", json={"reason": "as it is"}).status_code == 422
    assert olena.post(f"/api/v1{in_doubt}/anew", json={"reason": "changed back"}).json()["valid"] == 1
    olena.send_now()
    assert holds(office) == [["1", "2"]]
