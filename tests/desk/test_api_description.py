"""What a program can rely on: typed records, record ids, error codes and `ignored`."""

import re

import jsonschema
import pytest

from remit_ua.schemas.annexes import ANNEXES, deal_examples, operator_examples
from tests.support.desk import Desk, deal

EXAMPLES = deal_examples.EXAMPLES | operator_examples.EXAMPLES


def test_each_kind_of_record_has_a_schema_that_tells_right_from_wrong(office):
    described = Desk(office.workspace).stranger.get("/openapi.json").json()
    body = described["paths"]["/api/v1/records"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    validator = jsonschema.Draft202012Validator(body | {"components": described["components"]})
    for annex in ANNEXES:
        for kind, rows in EXAMPLES[annex].items():
            validator.validate([row | {"annex": annex, "kind": kind} for row in rows])
    with pytest.raises(jsonschema.ValidationError):
        validator.validate([deal("D-1", annex=1, kind="bilateral", f52="BLL")])


def test_the_page_that_browses_it_loads_nothing_from_outside(office):
    stranger = Desk(office.workspace).stranger
    page = stranger.get("/api/docs")
    assert "script-src 'self'; connect-src 'self'" in page.headers["content-security-policy"]
    for address in re.findall(r'(?:src|<link[^>]*href)="([^"]+)"', page.text):
        assert re.match("/[a-z]", address) and stranger.get(address).status_code == 200


def test_a_hand_in_gives_its_records_ids_row_by_row(office):
    officer = Desk(office.workspace).person("olena")
    ids = officer.hand_in(deal("D-1", f52="BLL"), deal("D-2"), deal("D-3", f52="BLL"), deal("D-4"))["record_ids"]
    assert [officer.get(f"/api/v1/records/{each}").json()["record"] for each in ids] == ["D-1", "D-2", "D-3", "D-4"]


def test_errors_have_codes_and_lists_name_what_they_ignored(office):
    desk = Desk(office.workspace)
    auditor = desk.person("iryna", "auditor")
    faults = [desk.stranger.get("/api/v1/files"), auditor.post("/api/v1/send"), auditor.get("/api/v1/files/9")]
    assert [fault.json()["code"] for fault in faults] == ["unauthorized", "forbidden", "not_found"]
    for name in ("files", "records", "findings", "deadlines", "receipts"):
        assert auditor.get(f"/api/v1/{name}?lang=uk&limit=5&status=x&status=y").json()["ignored"] == ["status"]
    assert auditor.get("/api/v1/files?state=ready").json()["ignored"] == ["state"]
