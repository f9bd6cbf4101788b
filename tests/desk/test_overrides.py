"""A mend does not pass over an error that it cannot meet again, unless an officer says so."""

import json
import subprocess
import sys

import pytest
from sqlalchemy import select

from remit_ua.ledger.tables import audit
from remit_ua.pipeline import check
from remit_ua.review.overrides import is_unrepeatable
from remit_ua.schemas.annexes import operator_examples
from tests.support.desk import BUYER, Desk, deal, hidden, other_side
from tests.support.needs import SAMPLES
from tests.support.office import remit_ua

RULE = "row.too-many-cells"


def overlong(office, *rows, annex=1):
    """An officer who has handed in these rows, the last with a cell too many."""
    olena = Desk(office.workspace).person("olena")
    content = office.file(annex, *rows).read_bytes().rstrip() + b",stray\n"
    answer = olena.post("/api/v1/files", files={"file": ("day.csv", content)}, data={"annex": annex})
    assert RULE in {finding["rule"] for finding in answer.json()["findings"]}
    return olena


def overrides(office):
    with office.workspace.ledger.reading() as tx:
        rows = tx.sql.execute(select(audit).where(audit.c.action == "override"))
        return [(row.actor, row.subject, json.loads(row.detail)) for row in rows]


def test_every_rule_of_a_reader_is_known_as_one():
    code = (
        "from remit_ua.validators.catalogue import DECLARED, _import_all;"
        "_import_all('remit_ua.mappers'); print(*DECLARED)"
    )
    declared = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert all(map(is_unrepeatable, [*declared, "record.other-participant", "receipt.rejected", "of.a.profile"]))
    assert not is_unrepeatable("value.code")


def test_the_api_asks_for_an_override_and_the_trail_has_it(any_office):
    olena = overlong(any_office, deal("D-1"))
    record = olena.only()["id"]
    body = {"records": [record], "fields": {"f35": "5300"}, "reason": "a stray cell"}
    (found,) = olena.post("/api/v1/mends/check", json=body).json()[str(record)]
    assert (found["rule"], found["needs_override"]) == (RULE, True)
    refused = olena.post("/api/v1/mends", json=body)
    assert refused.status_code == 422 and RULE in refused.json()["error"]
    assert any_office.states() == {"rejected": 1} and overrides(any_office) == []
    assert olena.post("/api/v1/mends", json=body | {"override": True}).json()["valid"] == 1
    assert overrides(any_office) == [("user:olena", f"record {record}", {"rules": [RULE], "reason": "a stray cell"})]


def test_the_command_line_asks_for_it(office):
    mend = ("mend", overlong(office, deal("D-1")).only()["id"], "--reason", "stray", "-w", office.root)
    assert RULE in remit_ua(*mend, "--preview", "--json").stdout
    assert remit_ua(*mend).returncode == 2 and office.states() == {"rejected": 1}
    assert remit_ua(*mend, "--override").returncode == 0 and len(overrides(office)) == 1


def test_the_page_asks_for_it(office):
    olena = overlong(office, deal("D-1"))
    address = f"/records/{olena.only()['id']}/mend"
    checked = olena.form(address, do="check")
    assert 'name="override"' in checked.text and "passes every rule" not in checked.text
    save = {"do": "save", "seal": hidden(checked, "seal"), "reason": "stray"}
    assert "takes an override" in olena.form(address, **save).text and office.states() == {"rejected": 1}
    assert "Error overridden" in olena.form(address, **save, override="on").text


def test_a_bulk_mend_does_not_report_a_clients_row_for_another(office):
    desk = Desk(office.workspace)
    olena, buyer = desk.person("olena"), desk.person("buyer", "client", BUYER)
    buyer.hand_in(*(deal(f"D-{n}", f52="BLL") for n in range(101)), other_side("X-1", f52="BLL"))
    address = "/rejected/mend?annex=1&key=f52&value=BLL&new=BL"
    seen = olena.get(address)
    assert 'name="override"' in seen.text, "also for a record beyond those that the preview validates"
    assert "takes an override: 1" in olena.form(f"{address}&lang=en", seal=hidden(seen, "seal"), reason="mapping").text
    assert office.states() == {"ready": 101, "resolved": 101, "rejected": 1}
    olena.form(address, seal=hidden(olena.get(address), "seal"), reason="mapping", override="on")
    assert [detail["rules"] for *_, detail in overrides(office)] == [["record.other-participant"]]


def test_only_a_real_change_touches_an_error(office):
    desk = Desk(office.workspace)
    olena, buyer, row = desk.person("olena"), desk.person("buyer", "client", BUYER), other_side("X-1")
    buyer.hand_in(row)
    record = olena.only()["id"]
    assert olena.mend([record], f1=row["f1"]).status_code == 422
    assert olena.mend([record], f1=BUYER, f4=row["f1"]).json()["valid"] == 1 and overrides(office) == []


def test_another_points_error_does_not_slip_out_with_its_series(office):
    olena = overlong(office, *operator_examples.EXAMPLES[6]["nomination"], annex=6)
    first = min(olena.records(), key=lambda record: record["row"])["id"]
    assert RULE in olena.mend([first]).json()["error"]


def test_the_second_officer_sees_the_override(office):
    office.set(desk__four_eyes=True)
    olena, taras = overlong(office, deal("D-1")), Desk(office.workspace).person("taras")
    body = {"records": [olena.only()["id"]], "fields": {}, "reason": "stray"}
    assert olena.post("/api/v1/mends", json=body).status_code == 422
    olena.post("/api/v1/mends", json=body | {"override": True})
    assert taras.get("/api/v1/proposals").json()[0]["overrides"] == [RULE] and RULE in taras.get("/proposals/1").text
    assert taras.post("/api/v1/proposals/1/approve").json()["valid"] == 1
    assert [(actor, detail["approved_by"]) for actor, _, detail in overrides(office)] == [("user:olena", "user:taras")]


@pytest.mark.parametrize("address", ["/api/v1/mends/check", "/records/{}/mend"])
def test_a_fault_of_ours_in_a_preview_is_not_shown_as_valid(office, monkeypatch, address):
    olena = Desk(office.workspace).person("olena")
    olena.hand_in(deal("D-1", f52="BLL"))
    record = olena.only()["id"]
    monkeypatch.setattr(check, "judge", lambda *_: 1 / 0)
    if address.startswith("/api"):
        answer = olena.post(address, json={"records": [record], "fields": {}})
    else:
        answer = olena.form(address.format(record), do="check")
    assert answer.status_code == 503 and "fault in remit-ua itself" in answer.text


def test_a_document_that_is_sent_as_it_is_cannot_be_mended(office):
    olena = Desk(office.workspace).person("olena")
    content = (SAMPLES / "transparency-outage.xml").read_text().replace("10X1001C--00001X", "10X1001C--00001Y")
    olena.post("/api/v1/files", files={"file": ("outage.xml", content)})
    record = olena.only(state="rejected")
    answer = olena.mend([record["id"]], sender="10X1001C--00001X")
    assert office.states() == {"rejected": 1} and "sent as it is" in answer.json()["error"]
    assert "sent as it is" in olena.get(f"/records/{record['id']}").text
    assert "/rejected/mend" not in olena.get("/rejected", params={"rule": record["findings"][0]["rule"]}).text
