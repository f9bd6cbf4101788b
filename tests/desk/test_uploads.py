"""A file that the page has answered for is taken, whatever becomes of the desk."""

import shutil
from threading import Event

import pytest

from remit_ua.desk.pages import hand_in
from remit_ua.review import uploads
from tests.support.desk import BUYER, Desk, deal, other_side


@pytest.mark.parametrize("entered", [False, True], ids=["before the ledger", "after the ledger"])
def test_a_file_that_a_crash_cut_off_is_taken_once_with_its_senders_rights(office, monkeypatch, entered):
    folder, desk, go, take = office.root / "uploads", Desk(office.workspace), Event(), uploads.hand_in
    content = office.file(1, deal("D-1"), other_side("D-2")).read_bytes()

    def cut_off(*given):
        go.wait(60)
        if entered:
            take(*given)
        raise SystemExit

    with monkeypatch.context() as patch:
        patch.setattr(uploads, "hand_in", cut_off)
        patch.setattr(hand_in, "_WAIT_SECONDS", 0)
        buyer = desk.person("buyer", "client", BUYER)
        assert "The file is stored" in buyer.form("/hand-in", {"file": ("день.csv", content)}, do="submit").text
        go.set()
        desk.app.state.desk.jobs.finish()
    shutil.copy(office.file(1, deal("D-3")), folder / "never-answered")
    with Desk(office.workspace).stranger:
        pass
    (file,) = buyer.get("/api/v1/files").json()["items"]
    assert (file["file"], file["valid"], file["rejected"]) == ("день.csv", 1, 1)
    assert list(folder.iterdir()) == []


def test_an_unknown_profile_is_told_before_the_file_is_answered_for(office):
    olena = Desk(office.workspace).person("olena")
    answer = olena.form("/hand-in", {"file": ("day.csv", b"f1\n")}, do="submit", profile="none")
    assert (answer.status_code, answer.url.path) == (422, "/hand-in")
