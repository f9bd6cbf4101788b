"""Each rule of Annex 8 that one record can break, broken alone."""

import pytest

from tests.support.operators import checked, example, findings
from tests.support.rules import covers, fired

BACKWARD = "2025-10-15T04:00:00Z/2025-10-14T04:00:00Z"
NEXT_DAY = "2025-10-15T04:00:00Z/2025-10-16T04:00:00Z"
SIX_UTC = "2025-10-14T06:00:00Z/2025-10-15T06:00:00Z"
INLAND = dict.fromkeys(("f14", "f15", "f16", "f17", "f18")) | {"f10": "56Z-VYDOBUTOK-1W"}

BROKEN = [
    ("a8.eic-object", "allocation", "f10", {"f10": "21X0000000013279"}),
    ("a8.document-period", "allocation", "f5", {"f5": BACKWARD}),
    ("a8.interval", "allocation", "f9", {"f9": BACKWARD}),
    ("a8.outside-document", "allocation", "f9", {"f9": NEXT_DAY}),
    ("a8.gas-day-hours", "allocation", "f9", {"f9": SIX_UTC, "f5": None}),
    ("a8.one-gas-day", "allocation", "f9", {"f9": "2025-10-14T04:00:00Z/2025-10-14T05:00:00Z"}),
    ("a8.information-type", "allocation", "f12", {"f12": "ZFC"}),
    ("a8.status", "allocation", "f21", {"f21": "05G"}),
    ("a8.status", "renomination", "f21", {"f21": "04G"}),
    ("a8.negative-quantity", "allocation", "f19", {"f19": "-1"}),
    ("a8.interconnection", "allocation", "f16", {"f16": None}),
    ("a8.interconnection", "allocation", "f18", {"f18": None, "f10": "56Z-VYDOBUTOK-1W"}),
    ("a8.nomination-time", "nomination", "f22", {"f22": None}),
    ("a8.nomination-after-day", "nomination", "f22", {"f22": "2025-10-15T04:00:01Z"}),
]

VALID = [
    ("nomination", INLAND),
    ("allocation", {"f5": None, "f9": "2025-10-25T04:00:00Z/2025-10-26T05:00:00Z"}),
]


@pytest.mark.parametrize(
    ("rule", "kind", "field", "changes"), [pytest.param(*case, marks=covers(case[0])) for case in BROKEN]
)
def test_a_rule_fires_alone(rule, kind, field, changes):
    rows = example(8, kind, **changes)
    assert findings(checked(8, rows)) == [(index, rule, field) for index in range(len(rows))]


@pytest.mark.parametrize(("kind", "changes"), VALID)
def test_what_the_procedure_allows_gets_no_finding(kind, changes):
    assert fired(checked(8, example(8, kind, **changes))) == []


@covers("a8.border-point")
def test_a_known_border_point_with_none_of_its_five_fields_gets_a_warning():
    found = findings(checked(8, example(8, "allocation", **INLAND | {"f10": "21Z000000000508J"})))
    assert found == [(0, "a8.border-point", "f14")]


@pytest.mark.parametrize(("day", "period"), [("25.10.2025", "2025-10-25T04:00:00Z/2025-10-26T05:00:00Z")])
def test_a_gas_day_may_be_given_by_its_date(day, period):
    records = checked(8, example(8, "allocation", f9=day, f5=None))
    assert (findings(records), records["f9"].text[0].as_py()) == ([], period)


def test_a_nomination_response_is_told_all_that_it_lacks():
    rows = example(8, "nomination", **dict.fromkeys(("kind", "f3", "f7", "f12", "f16", "f18", "f21", "f22")))
    assert sorted(field for _, _, field in findings(checked(8, rows))) == ["f12", "f16", "f18", "f22"]
