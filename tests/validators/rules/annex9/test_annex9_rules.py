"""Each rule of Annex 9 that one record can break, broken alone."""

import pytest

from tests.support.operators import checked, example, findings
from tests.support.rules import covers, fired

BROKEN = [
    ("a9.interval", "facility", "f3", {"f4": "2025-10-14T03:59:59Z"}),
    ("a9.unavailability-period", "unavailability", "f15", {"f16": "2025-10-19T04:00:00Z"}),
    ("a9.gas-day-hours", "participant", "f3", {"f3": "2025-10-14T07:00:00Z", "f4": "2025-10-15T06:59:59Z"}),
    ("a9.one-gas-day", "participant", "f3", {"f4": "2025-10-16T04:00:00Z"}),
    ("a9.negative-quantity", "facility", "f9", {"f9": "-10"}),
    ("a9.stock-above-capacity", "facility", "f7", {"f7": "30950000.1"}),
    ("a9.capacity-sum", "facility", "f11", {"f12": "18550000.00001"}),
]

VALID = [
    ("facility", {"f3": "2025-03-29 07:00:00", "f4": "2025-03-30 06:59:59"}),
    ("unavailability", {"f19": None, "f20": None}),
]


@pytest.mark.parametrize(
    ("rule", "kind", "field", "changes"), [pytest.param(*case, marks=covers(case[0])) for case in BROKEN]
)
def test_a_rule_fires_alone(rule, kind, field, changes):
    rows = example(9, kind, **changes)
    assert findings(checked(9, rows)) == [(index, rule, field) for index in range(len(rows))]


@pytest.mark.parametrize(("kind", "changes"), VALID)
def test_what_the_procedure_allows_gets_no_finding(kind, changes):
    assert fired(checked(9, example(9, kind, **changes))) == []
