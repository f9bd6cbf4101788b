import csv
import json
import shutil

import pytest

from remit_ua.mappers import entsog
from remit_ua.mappers.profiles.load import load_profile
from remit_ua.mappers.profiles.model import Profile
from remit_ua.validators.engine.context import Context
from tests.support.needs import SAMPLES, shared
from tests.support.rules import covers, fired, validate, values
from tests.support.xml import read_one

ROW = {
    "indicator": "Physical Flow",
    "periodType": "day",
    "periodFrom": "2025-10-09T06:00:00+02:00",
    "periodTo": "2025-10-10T06:00:00+02:00",
    "tsoEicCode": "21X000000001397P",
    "pointKey": "ITP-10006",
    "tsoItemIdentifier": "21Z000000000507L",
    "directionKey": "exit",
    "unit": "kWh/d",
    "value": 123.456,
    "flowStatus": "Confirmed",
    "lastUpdateDateTime": "2025-10-09T06:20:00+02:00",
}


@pytest.fixture
def checked(tmp_path):
    def check(changes, context=None, **constants):
        path = tmp_path / "reply.json"
        path.write_text(json.dumps({"meta": {"count": 1}, "operationaldatas": [ROW | changes]}))
        return validate(read_one(path, profile=Profile(annex=7, constants=constants)), context)

    return check


@pytest.mark.parametrize("operator", ["UA-TSO-0001", None])
def test_real_flows_are_valid_but_for_the_point_with_no_eic(tmp_path, operator):
    shutil.copy(SAMPLES / "profiles" / "entsog.toml", tmp_path)
    directions = shared("outside/entsog/operator_point_directions_UA.csv")
    with directions.open(encoding="utf-8") as source, (tmp_path / directions.name).open("w", encoding="utf-8") as copy:
        header, *rows = csv.reader(source)
        csv.writer(copy).writerows([header, *(r for r in rows if operator in (None, r[header.index("operator_key")]))])
    profile = load_profile(tmp_path / "entsog.toml")
    batch = read_one(shared("outside/entsog/physical_flow_UA_2023_03.csv"), profile=profile)
    records = validate(batch)
    rejected = records.rejected()
    assert (len(records), int(rejected.sum())) == (220, 22)
    assert set(batch.source["point_key"].filter(rejected).to_pylist()) == {"ITP-00087"}
    assert {hits.fields for hits in records.hits if hits.severity == "error"} == {("f8",)}
    first = values(records)
    assert [first[key] for key in ("kind", "f8", "f9", "f10", "f11", "f12", "f14")] == [
        *("flow", "21Z000000000507L", "KW2", "Z02"),
        *("2023-03-01T06:00:00Z/2023-03-02T06:00:00Z", "75003727.07", "04G"),
    ]


def test_the_apis_reply_needs_no_profile(checked):
    records = checked({})
    assert fired(records) == []
    assert [values(records)[key] for key in ("f8", "f10", "f12", "f14")] == [
        "21Z000000000507L",
        "Z03",
        "123.456",
        "05G",
    ]


def test_the_workspaces_codes_translate_a_point_key(checked):
    records = checked({"tsoItemIdentifier": " "}, Context(codes={"ITP-10006": "21Z000000000507L"}))
    assert (fired(records), values(records)["f8"]) == ([], "21Z000000000507L")


@pytest.mark.parametrize(
    ("indicator", "expected"),
    [
        ("Nomination", "nomination ZEY"),
        ("Renomination", "nomination ZFC"),
        ("Firm Technical", "capacity ZSE ZEW"),
        ("Firm Available", "capacity ZSE ZFB"),
        ("Firm Booked", "capacity ZSF Z06"),
        ("Interruptible Total", "capacity ZSE ZFD"),
        ("Interruptible Available", "capacity ZSE ZFA"),
        ("Interruptible Booked", "capacity ZSF Z05"),
        ("Planned interruption of firm capacity", "unavailability ZST ZFB"),
        ("Interruptible Interruption Actual – Interrupted", "unavailability ZSU ZFA"),
    ],
)
def test_indicators(checked, indicator, expected):
    records = checked({"indicator": indicator, "flowStatus": "Provisional"}, f15="OUT-1", f18="ZEP", f21="62G")
    record = values(records)
    assert " ".join(record[key] for key in ("kind", "f13", "f16", "f17") if key in record) == expected
    assert fired(records) == []


@covers("entsog.indicator")
def test_what_annex_7_does_not_report_is_held(checked):
    records = checked({"indicator": "GCV", "unit": "kWh/Nm3"})
    assert fired(records) == ["entsog.indicator"] and records.hits[0].rule.holds


@pytest.mark.parametrize("changes", [{"indicator": "Something new"}, {"indicator": None}, {"value": None}])
def test_a_row_that_does_not_tell_enough_is_rejected(checked, changes):
    assert checked(changes).rejected().all()


def test_other_tables_are_not_taken_for_it():
    assert entsog.recognises(list(ROW))
    assert not entsog.recognises(["point_key", "direction_key", "tso_item_identifier", "valid_from"])


@pytest.mark.parametrize(
    ("kind", "capacity", "codes"),
    [
        ("Planned", "Firm", ("ZST", "ZFB")),
        ("Unplanned", "Firm", ("ZSU", "ZFB")),
        ("Planned", "Interruptible", ("ZST", "ZFA")),
        ("Actual", "Interruptible", ("ZSU", "ZFA")),
    ],
)
def test_an_interruption_is_an_unavailability_with_an_id_of_its_own(checked, kind, capacity, codes):
    def read(own_id, **constants):
        row = {"id": own_id, "indicator": None, "interruptionType": kind, "capacityType": capacity}
        records = checked(row, f18="ZEP", f21="62G", **constants)
        assert fired(records) == []
        return values(records)

    first = read("one")
    assert (first["kind"], first["f16"], first["f17"]) == ("unavailability", *codes)
    assert read("one")["f15"] == first["f15"] != read("two")["f15"]
    assert read("one", capacity_id="OWN")["f15"] == "OWN"


@covers("entsog.assumed")
def test_an_interruption_is_unbundled_and_active_unless_a_profile_says_otherwise(tmp_path, checked):
    row = {"id": "one", "indicator": None, "interruptionType": "Planned", "capacityType": "Firm"}
    records = checked(row)
    assert not records.rejected().any()
    assert (values(records)["f18"], values(records)["f21"]) == ("ZEP", "62G")
    assert [remark.rule.id for remark in read_one(tmp_path / "reply.json").remarks] == ["entsog.assumed"] * 2
    assert values(checked(row, bundling="ZEO"))["f18"] == "ZEO"
