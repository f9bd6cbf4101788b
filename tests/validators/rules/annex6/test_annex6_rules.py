"""Each rule of Annex 6 that one record can break, broken alone."""

import pytest

from tests.support.operators import checked, example, findings
from tests.support.rules import covers, fired

UKRAINE = "10Y1001C--000182"

BROKEN = [
    ("a6.document-period", "nomination", "f11", {"f12": "2025-10-13T21:00:00Z"}),
    ("a6.interval", "nomination", "f25", {"f26": "2025-10-14T05:00:00Z"}),
    ("a6.outside-document", "nomination", "f25", {"f12": "2025-10-14T07:00:00Z"}),
    ("a6.whole-steps", "nomination", "f27", {"f26": "2025-10-14T08:30:00Z"}),
    ("a6.resolution", "nomination", "f27", {"f27": "PT2H", "f26": "2025-10-14T11:00:00Z"}),
    ("a6.same-zone", "nomination", "f17", {"f18": UKRAINE}),
    ("a6.negative-quantity", "nomination", "f29", {"f29": "-0.1"}),
    ("a6.eic-object", "nomination", "f17", {"f17": "10X1001C--00001X"}),
    ("a6.eic-object", "nomination", "f20", {"f20": UKRAINE}),
    ("a6.unit", "nomination", "f24", {"f24": "MTQ"}),
]

VALID = [
    ("nomination", {"f22": None, "f23": None, "f26": "2025-10-14T07:59:00Z", "f12": "2025-10-14T07:59:59Z"}),
]


@pytest.mark.parametrize(
    ("rule", "kind", "field", "changes"), [pytest.param(*case, marks=covers(case[0])) for case in BROKEN]
)
def test_a_rule_fires_alone(rule, kind, field, changes):
    rows = example(6, kind, **changes)
    assert findings(checked(6, rows)) == [(index, rule, field) for index in range(len(rows))]


@pytest.mark.parametrize(("kind", "changes"), VALID)
def test_what_the_procedure_allows_gets_no_finding(kind, changes):
    assert fired(checked(6, example(6, kind, **changes))) == []
