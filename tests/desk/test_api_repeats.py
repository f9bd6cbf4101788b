"""`Idempotency-Key` on a hand-in."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from remit_ua.review import repeats
from remit_ua.schemas.errors import StorageError
from tests.support.desk import BUYER, Desk, deal

ROWS = [deal("D-1"), deal("D-2", f52="BLL")]


def post(person, rows=ROWS, key="k-1", annex=1):
    return person.post("/api/v1/records", params={"annex": annex}, json=rows, headers={"Idempotency-Key": key})


def files(person):
    return len(person.get("/api/v1/files").json()["items"])


def test_repeats_at_once_and_later_get_the_first_answer(any_office):
    buyer = Desk(any_office.workspace).person("buyer", "client", BUYER)
    with ThreadPoolExecutor(4) as pool:
        answers = {answer.text for answer in pool.map(post, [buyer] * 4)}
    any_office.run()
    assert answers == {post(buyer).text} and files(buyer) == 1
    assert post(buyer).json()["states"] == {"ready": 1, "rejected": 1}


def test_a_key_is_for_one_request_of_one_sender(office):
    desk = Desk(office.workspace)
    buyer, officer = desk.person("buyer", "client", BUYER), desk.person("olena")
    first = post(buyer).json()
    for other in (post(buyer, ROWS[:1]), post(buyer, annex=2)):
        assert (other.status_code, other.json()["code"]) == (422, "key_reused")
    assert files(officer) == 1 and post(buyer).json() == first
    assert post(officer, [deal("D-3")]).json()["valid"] == 1


def test_a_refused_file_is_refused_alike_and_a_request_that_took_nothing_spends_no_key(office):
    officer = Desk(office.workspace).person("olena")
    given = {"files": {"file": ("a.json", b"[{")}, "headers": {"Idempotency-Key": "k-2"}}
    assert officer.post("/api/v1/files", data={"profile": "none"}, **given).json()["code"] == "invalid"
    first, again = (officer.post("/api/v1/files", **given) for _ in range(2))
    assert (again.status_code, again.text, again.json()["code"], files(officer)) == (422, first.text, "file_refused", 1)


@pytest.mark.parametrize("taken", [False, True])
def test_a_repeat_goes_on_where_a_crash_stopped(office, monkeypatch, taken):
    buyer, hand_in = Desk(office.workspace).person("buyer", "client", BUYER), repeats.hand_in

    def crash(*arguments, **options):
        if taken:
            hand_in(*arguments, **options)
        raise StorageError("Cut off.", "Обірвано.")

    with monkeypatch.context() as patch:
        patch.setattr(repeats, "hand_in", crash)
        assert post(buyer).status_code == 503
    if taken:
        assert post(buyer, ROWS[:1]).json()["code"] == "key_reused"
    answer = post(buyer).json()
    assert (answer["valid"], answer["rejected"], answer["duplicate"], files(buyer)) == (1, 1, 0, 1)
