import hashlib

import pytest

from remit_ua.mappers.profiles.model import Profile
from remit_ua.schemas.errors import InputError
from tests.support.needs import SAMPLES, shared
from tests.support.rules import fired, validate, values
from tests.support.xml import between, cells, read_one, sample, saved

OUTAGE = SAMPLES / "transparency-outage.xml"


def test_a_document_is_one_record():
    records = validate(read_one(OUTAGE))
    assert (records.layout.annex, len(records), fired(records)) == (0, 1, [])
    assert values(records) == {
        "kind": "document",
        "item": "1",
        "document_id": "OUTAGE-2025-0193",
        "revision": "1",
        "type": "A80",
        "process": "A26",
        "business": "A53",
        "sender": "10X1001C--00001X",
        "created": "2025-10-08T09:20:00Z",
        "period": "2025-10-18T21:00:00Z/2025-10-22T21:00:00Z",
        "resolution": "PT60M",
        "sha256": hashlib.sha256(OUTAGE.read_bytes()).hexdigest(),
    }


@pytest.mark.parametrize(("name", "item"), [("explicit_allocation_use", "20"), ("total_nominated", "21")])
def test_real_documents_are_recognised(name, item):
    records = validate(read_one(shared(f"outside/entsoe/{name}.xml")))
    assert (values(records)["item"], fired(records)) == (item, [])


def test_the_period_of_the_series_stands_in_for_the_headers(tmp_path):
    text = sample(OUTAGE.name)
    path = saved(tmp_path, text.replace(between(text, "unavailability_Time_Period.timeInterval"), ""))
    assert cells(read_one(path))[0]["period"] == "2025-10-18T21:00Z/2025-10-22T21:00Z"


def test_the_whole_file_must_be_well_formed(tmp_path):
    with pytest.raises(InputError, match="broken at line"):
        read_one(saved(tmp_path, sample(OUTAGE.name, ("</Reason>", "</Cause>"))))


def test_a_profile_names_the_item_of_any_entsoe_document():
    profile = Profile(constants={"item": "24", "event_time": "2025-10-07T13:30:00Z"})
    record = values(validate(read_one(SAMPLES / "entsoe-schedule.xml", profile=profile)))
    assert (record["kind"], record["item"], record["event_time"]) == ("document", "24", "2025-10-07T13:30:00Z")
