"""Each rule of Annex 7 that one record can break, broken alone."""

import pytest

from tests.support.operators import checked, example, findings
from tests.support.rules import covers, fired

BACKWARD = "2025-10-15T04:00:00Z/2025-10-14T04:00:00Z"
NEXT_DAY = "2025-10-15T04:00:00Z/2025-10-16T04:00:00Z"
SIX_UTC = "2025-10-14T06:00:00Z/2025-10-15T06:00:00Z"

BROKEN = [
    ("a7.document-period", "flow", "f5", {"f5": BACKWARD}),
    ("a7.interval", "flow", "f11", {"f11": BACKWARD}),
    ("a7.outside-document", "capacity", "f11", {"f11": NEXT_DAY}),
    ("a7.gas-day-hours", "flow", "f11", {"f11": SIX_UTC, "f5": None}),
    ("a7.gas-day-hours", "flow", "f11", {"f11": "2025-10-14T04:00:00Z/2025-10-15T03:00:00Z"}),
    ("a7.document-type", "flow", "f3", {"f3": "ANG"}),
    ("a7.data-type", "nomination", "f13", {"f13": "ZFA"}),
    ("a7.status", "nomination", "f14", {"f14": "04G"}),
    ("a7.capacity-type", "unavailability", "f16", {"f16": "ZSE"}),
    ("a7.capacity-category", "capacity", "f17", {"f17": "Z06"}),
    ("a7.negative-quantity", "flow", "f12", {"f12": "-1"}),
]

VALID = [
    ("flow", {"f14": "05G", "f5": "2025-10-14T04:00:00Z/2025-10-15T03:59:00Z"}),
    ("capacity", {"f5": None, "f11": "2025-10-01T04:00:00Z/2025-11-01T05:00:00Z"}),
    ("unavailability", {"f11": "2025-10-14T09:13:00Z/2025-10-20T11:00:00Z"}),
]


@pytest.mark.parametrize(
    ("rule", "kind", "field", "changes"), [pytest.param(*case, marks=covers(case[0])) for case in BROKEN]
)
def test_a_rule_fires_alone(rule, kind, field, changes):
    rows = example(7, kind, **changes)
    assert findings(checked(7, rows)) == [(index, rule, field) for index in range(len(rows))]


@pytest.mark.parametrize(("kind", "changes"), VALID)
def test_what_the_procedure_allows_gets_no_finding(kind, changes):
    assert fired(checked(7, example(7, kind, **changes))) == []
