import re

import numpy as np
import pytest
from lxml import etree

from remit_ua.schemas.fundamentals import ITEMS
from remit_ua.validators.engine import runner
from tests.support.needs import shared
from tests.support.rules import Known, batch, covers, fired, validate, values

OUTAGE = {
    "document_id": "D-1",
    "revision": "1",
    "type": "A80",
    "business": "A53",
    "sender": "10X1001C--00001X",
    "created": "2025-10-08T09:20:00Z",
    "period": "2025-10-14T21:00:00Z/2025-10-15T21:00:00Z",  # Wednesday 15 October in Kyiv.
    "resolution": "PT15M",
    "sha256": "a" * 64,
}
WEEK = "2025-10-19T21:00:00Z/2025-10-26T22:00:00Z"
NOVEMBER = "2025-10-31T22:00:00Z/2025-11-30T22:00:00Z"
YEAR = "2025-12-31T22:00:00Z/2026-12-31T22:00:00Z"


def checked(**changes):
    return validate(batch(0, OUTAGE | changes))


@pytest.mark.parametrize(
    ("item", "changes", "due"),
    [
        (1, {}, "2025-10-08T10:20"),
        (1, {"event_time": "2025-10-08T08:00:00Z"}, "2025-10-08T09:00"),
        (2, {"created": "2025-10-14T21:40:00Z"}, "2025-10-14T22:00"),
        (2, {"created": "2025-10-15T10:00:00Z", "revision": "2"}, "2025-10-15T11:00"),
        (4, {}, "2025-10-17T20:59:59"),
        (7, {}, "2025-10-14T21:00"),
        (8, {}, "2025-10-14T07:00"),
        (9, {"period": WEEK}, "2025-10-17T07:00"),
        (10, {"period": NOVEMBER}, "2025-10-24T22:00"),
        (11, {"period": YEAR}, "2025-12-15T21:59:59"),
        (11, {"period": "2025-12-28T22:00:00Z/2027-01-03T22:00:00Z"}, "2025-12-15T21:59:59"),
        (12, {"period": YEAR, "event_time": "2025-12-05T08:00:00Z"}, "2025-11-28T08:00"),
        (12, {"period": YEAR, "event_time": "2025-12-29T08:00:00Z"}, "2025-12-15T21:59:59"),
        (12, {"period": YEAR}, "2025-10-08T10:20"),
        (13, {}, "2025-10-09T20:59:59"),
        (16, {"period": NOVEMBER, "contract": "A03", "event_time": "2025-10-20T08:00:00Z"}, "2025-10-16T20:59:59"),
        (16, {"period": WEEK, "contract": "A02"}, "2025-10-17T20:59:59"),
        (16, {"contract": "A01"}, "2025-10-14T21:00"),
        (16, {}, "2025-10-14T21:00"),
        (16, {"period": NOVEMBER}, "2025-10-08T10:20"),
        (18, {}, "2025-10-14T08:00"),
        (19, {"period": "2026-12-31T22:00:00Z/2027-12-31T22:00:00Z"}, "2028-02-29T21:59:59"),
        (25, {}, "2025-10-14T22:15"),
        (25, {"revision": "24", "created": "2025-10-15T21:30:00Z"}, "2025-10-15T22:00"),
        (25, {"period": None}, "2025-10-08T10:20"),
        (29, {"period": NOVEMBER}, "2025-12-31T21:59:59"),
        (30, {"period": YEAR}, "2025-12-24T22:00"),
        (33, {}, "2025-10-13T21:00"),
        (35, {"resolution": "PT60M"}, "2025-10-19T22:00"),
        (37, {"period": WEEK}, "2025-10-29T21:59:59"),
        (38, {"event_time": "2025-10-13T07:00:00Z"}, "2025-10-13T05:00"),
        (44, {}, "2025-10-14T21:45"),
        (45, {"period": NOVEMBER}, "2026-02-28T21:59:59"),
        (None, {"type": "A44"}, "2025-10-08T09:50"),
    ],
)
def test_deadlines(item, changes, due):
    assert runner.due_times(checked(item=item and str(item), **changes))[0] == np.datetime64(due)


@pytest.mark.parametrize("period", [None, YEAR, "9999-12-30T00:00:00Z/9999-12-31T00:00:00Z", "soon"])
def test_every_item_has_a_deadline_whatever_the_period(period):
    records = validate(batch(0, *(OUTAGE | {"item": str(item), "period": period} for item in range(1, 47))))
    assert not np.isnat(runner.due_times(records)).any()


def test_the_table_has_the_clauses_items():
    text = shared("procedure/procedure.md").read_text("utf-8")
    clause = text[text.index("\n3.2. ") : text.index("\n3.3. ")]
    assert [int(number) for number in re.findall(r"^(?:- )?(\d+)\) ", clause, re.MULTILINE)] == list(ITEMS)


@pytest.mark.parametrize(("field", "name"), [("types", "Message"), ("business", "Business"), ("process", "Process")])
def test_the_codes_are_entsoes(field, name):
    lists = etree.parse(shared("outside/entsoe/urn-entsoe-eu-wgedi-codelists.xsd"))
    known = lists.xpath(f"//*[@name='Standard{name}TypeList']//@value")
    assert {code for item in ITEMS.values() for code in getattr(item, field)} <= set(known)


@pytest.mark.parametrize(
    ("changes", "item", "rules"),
    [
        ({}, "1", []),
        ({"type": "A78", "business": "A54"}, "15", []),
        ({"type": "A65", "process": "A31"}, "9", []),
        pytest.param({"type": "A75"}, "36", ["a0.item-ambiguous"], marks=covers("a0.item-ambiguous")),
        ({"type": "A75", "item": "4"}, "4", []),
        pytest.param({"type": "A44"}, None, ["a0.item-unknown"], marks=covers("a0.item-unknown")),
        ({"type": "A44", "item": "19"}, "19", []),
        pytest.param({"item": "45"}, "45", ["a0.item-differs"], marks=covers("a0.item-differs")),
        ({"created": None}, None, ["field.missing"]),
    ],
)
def test_recognition(changes, item, rules):
    records = checked(**changes)
    assert (values(records).get("item"), fired(records)) == (item, rules)


@covers("a0.revision")
@pytest.mark.parametrize(
    ("changes", "rules"),
    [({"sha256": "b" * 64}, ["a0.revision"]), ({"sha256": "b" * 64, "revision": "2"}, []), ({}, [])],
)
def test_a_changed_document_should_have_a_higher_revision(changes, rules):
    records = checked(**changes)
    runner.compare(records, Known({0: [OUTAGE]}))
    assert fired(records) == rules
