"""Each rule of Annex 3 that one record can break, broken alone."""

import pytest

from tests.support.operators import checked, example, findings
from tests.support.rules import covers, fired

UKRAINE = "10Y1001C--000182"
BACKWARD = "2025-10-15T04:00:00Z/2025-10-14T04:00:00Z"
NEXT_DAY = "2025-10-15T04:00:00Z/2025-10-16T04:00:00Z"

BROKEN = [
    ("a3.document-period", "no_bid", "f9", {"f9": BACKWARD}),
    ("a3.interval", "bid", "f45", {"f45": BACKWARD}),
    ("a3.interval", "bid", "f45", {"f45": BACKWARD, "f9": None}),
    ("a3.outside-document", "allocation", "f45", {"f9": NEXT_DAY}),
    ("a3.whole-steps", "allocation", "f46", {"f46": "PT2H"}),
    ("a3.whole-steps", "allocation", "f46", {"f46": "P1D"}),
    ("a3.whole-steps", "allocation", "f46", {"f46": "P9999Y"}),
    ("a3.same-zone", "allocation", "f19", {"f20": UKRAINE}),
    ("a3.rights-same-zone", "rights", "f33", {"f34": UKRAINE}),
    ("a3.transfer-to-self", "rights", "f35", {"f36": "62X-DNIPRO-TRD-F"}),
    ("a3.previous-contract", "rights", "f39", {"f39": "CAI-2510-0003"}),
    ("a3.negative-quantity", "bid", "f48", {"f48": "-1"}),
    ("a3.above-bid", "allocation", "f48", {"f50": "39.9"}),
    ("a3.rights-price-terms", "rights", "f42", {"f42": None}),
    ("a3.contract-id", "allocation", "f22", {"f22": None}),
    ("a3.status-code", "rights", "f52", {"f53": "Права обмежено"}),
    ("a3.unit", "rights", "f40", {"f40": "KEL"}),
]

VALID = [
    ("allocation", {"f48": "0", "f22": None, "f15": None, "f26": None, "f27": None, "f49": "-2"}),
    ("rights", dict.fromkeys(("f11", "f41", "f42", "f43", "f44", "f49"))),
]


@pytest.mark.parametrize(
    ("rule", "kind", "field", "changes"), [pytest.param(*case, marks=covers(case[0])) for case in BROKEN]
)
def test_a_rule_fires_alone(rule, kind, field, changes):
    rows = example(3, kind, **changes)
    assert findings(checked(3, rows)) == [(index, rule, field) for index in range(len(rows))]


@pytest.mark.parametrize(("kind", "changes"), VALID)
def test_what_the_procedure_allows_gets_no_finding(kind, changes):
    assert fired(checked(3, example(3, kind, **changes))) == []
