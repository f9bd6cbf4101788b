"""The feed of changes misses no state."""

import re
import shutil
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

from remit_ua.ledger import audit, restore_hold
from remit_ua.maintenance.backup import back_up
from remit_ua.maintenance.restore import restore
from tests.support.desk import BUYER, Desk, deal, other_side
from tests.support.needs import ROOT


def read(person, cursor=0, limit=100):
    """Every change after a cursor, and the cursor to keep."""
    items, page = [], {"next": cursor}
    while page["next"] is not None:
        page = person.get("/api/v1/changes", params={"after": page["next"], "limit": limit}).json()
        items += page["items"]
    return items, page["cursor"]


def histories(items):
    states = defaultdict(list)
    for item in items:
        states[item["record_id"]].append(item["state"])
    return states


def test_it_has_every_state_in_order_however_it_is_paged(any_office):
    desk = Desk(any_office.workspace)
    officer, buyer = desk.person("olena"), desk.person("buyer", "client", BUYER)
    rows = [deal("D-1"), deal("D-2"), deal("D-3", f52="BLL"), deal("D-4", f52="BLL"), other_side("D-1")]
    sound, _, mended, dismissed, theirs = officer.hand_in(*rows)["record_ids"]
    early, cursor = read(buyer)
    (successor,) = officer.mend([mended], f52="BL").json()["records"]
    officer.post("/api/v1/dismissals", json={"records": [dismissed], "reason": "a test deal"})
    officer.send_now()
    (repeated,) = officer.hand_in(deal("D-1"))["record_ids"]
    later, cursor = read(buyer, cursor, limit=1)

    told = histories(early + later)
    assert told[sound] == told[successor] == ["ready", "packed", "delivered", "accepted"]
    assert (told[mended], told[dismissed]) == (["rejected", "resolved"], ["rejected", "dismissed"])
    assert told[repeated] == ["duplicate"] and theirs not in told
    assert {item["record"] for item in later if item["record_id"] == successor} == {"D-3"}
    assert read(buyer, limit=3)[0] == early + later and read(buyer, cursor) == ([], cursor)
    last = {record: states[-1] for record, states in histories(read(officer)[0]).items()}
    assert last == {record["id"]: record["state"] for record in officer.records()}
    assert buyer.get("/api/v1/changes", params={"after": f"{2**50}-0"}).json()["code"] == "conflict"


def test_whatever_writes_lots_knows_of_the_feed():
    sources = {path: path.read_text("utf-8") for path in (ROOT / "remit_ua/ledger").glob("*.py")}
    writers = [path for path, text in sources.items() if re.search(r"update\(lots\)|insert_many\(tx, lots\b", text)]
    assert writers and [path.name for path in writers if not re.search(r"note_(where|lots)\(", sources[path])] == []


def test_a_cursor_from_before_a_restore_is_refused_when_the_ledger_has_caught_up(office, tmp_path):
    back_up(office.workspace, tmp_path / "backup.zip")
    officer = Desk(office.workspace).person("olena")
    officer.hand_in(deal("D-1"))
    _, stale = read(officer)
    shutil.rmtree(office.root / "ledger")
    assert restore(tmp_path / "backup.zip", office.root, "olena").kept
    office.set()

    officer = Desk(office.workspace).person("olena")
    officer.hand_in(deal("D-2"))
    officer.hand_in(deal("D-3"))
    assert officer.get("/api/v1/changes", params={"after": stale}).status_code == 409
    items, cursor = read(officer, limit=1)
    assert [item["record"] for item in items] == ["D-2", "D-3"] and read(officer, cursor) == ([], cursor)


def test_no_two_restores_share_their_cursors(office, monkeypatch):
    officer, start = Desk(office.workspace).person("olena"), datetime.now(UTC)
    officer.hand_in(deal("D-1"))
    stale = []
    for seconds in (0, 127, 128, 254):
        monkeypatch.setattr(audit, "datetime", SimpleNamespace(now=lambda _, s=seconds: start + timedelta(seconds=s)))
        with office.workspace.ledger.writing() as tx:
            restore_hold.begin(tx, "olena", 0)
        assert all(officer.get("/api/v1/changes", params={"after": old}).status_code == 409 for old in stale)
        stale.append(read(officer)[1])


def test_every_list_names_what_it_ignored(office):
    office.set(desk__four_eyes=True)
    officer = Desk(office.workspace).person("olena")
    for record in officer.hand_in(deal("D-1", f52="BLL"), deal("D-2", f52="BLL"))["record_ids"]:
        officer.mend([record], f52="BL")
    paths = officer.get("/openapi.json").json()["paths"]
    lists = [path for path in paths if "get" in paths[path] and re.fullmatch(r"/api/v1/\w+s", path)]
    assert len(lists) == 8
    for path in lists:
        assert officer.get(path, params={"stat": "x", "limit": 1, "lang": "en"}).json()["ignored"] == ["stat"], path

    first, second = officer.get("/api/v1/proposals?lang=en").json()
    assert officer.get("/api/v1/proposals?limit=1").json() == {"items": [first], "next": 1, "ignored": []}
    assert officer.get("/api/v1/proposals?after=1").json() == {"items": [second], "next": None, "ignored": []}
