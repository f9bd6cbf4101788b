"""Each rule of Annex 4 that one record can break, broken alone."""

import pytest

from tests.support.operators import checked, example, findings
from tests.support.rules import covers, fired

TSO = "21X000000001397P"
BACKWARD = "2025-10-15T04:00:00Z/2025-10-14T04:00:00Z"
CALL = {"f35": "A01", "f36": "0.02", "f37": "0.01", "f38": "90000", "f39": "1000"}
NO_BID = {"f44": None, "f45": None, "f46": None, "f47": None}
AT_TARIFF = NO_BID | {"f15": "ZSY", "f13": None, "f14": None, "f27": None, "f24": "0.32"}

BROKEN = [
    ("a4.document-period", "primary", "f5", {"f5": BACKWARD}),
    ("a4.runtime", "primary", "f16", {"f17": "2025-11-01T05:00:00Z"}),
    ("a4.auction-order", "primary", "f13", {"f13": "2025-10-20T09:31:00Z"}),
    ("a4.transaction-type", "secondary", "f15", {"f15": "ZSY"}),
    ("a4.transaction-type", "primary", "f15", {"f15": "IMS"}),
    ("a4.same-sides", "secondary", "f42", {"f42": "ECRB-UA-20230601-002"}),
    ("a4.same-operator", "primary", "f31", {"f32": TSO}),
    ("a4.negative-quantity", "secondary", "f21", {"f21": "-5"}),
    ("a4.above-offer", "primary", "f21", {"f18": "249999"}),
    ("a4.above-bid", "primary", "f21", {"f47": "249999"}),
    ("a4.bid-limits", "secondary", "f37", CALL | {"f37": "0.03"}),
    ("a4.quantity-limits", "secondary", "f39", CALL | {"f39": "90001"}),
    ("a4.auction-times", "primary", "f13", {"f13": None}),
    ("a4.auction-times", "secondary", "f14", {"f13": "2025-10-22T09:00:00Z"}),
    ("a4.auction-bundling", "primary", "f29", {"f29": None}),
    ("a4.auction-terms", "primary", "f18", {"f18": None}),
    ("a4.capacity-category", "primary", "f19", {"f19": None}),
    ("a4.reserve-price-type", "primary", "f25", {"f25": None}),
    ("a4.other-operator", "primary", "f32", {"f29": "ZEO"}),
    ("a4.call-for-orders", "secondary", "f38", CALL | {"f38": None}),
    ("a4.bid-id", "primary", "f44", {"f44": None}),
    ("a4.bid-id", "primary", "f44", NO_BID | {"f21": "0"}),
    ("a4.bid-terms", "primary", "f47", {"f47": None}),
    ("a4.total-price", "primary", "f24", {"f24": "0.34501"}),
    ("a4.tariff", "primary", "f26", AT_TARIFF | {"f24": "0.33"}),
    ("a4.tariff", "primary", "f26", AT_TARIFF | {"f26": None}),
    ("a4.bid-without-auction", "primary", "f45", AT_TARIFF | {"f45": "1"}),
    ("a4.result-before-close", "primary", "f12", {"f12": "2025-10-20T09:29:59Z"}),
    ("a4.cancelled-after-start", "secondary", "f20", {"f20": "63G", "f12": "2025-11-02T10:00:00Z"}),
    ("a4.secondary-price-unit", "secondary", "f22", {"f22": "KW2"}),
    ("a4.participant-not-a-side", "secondary", "f33", {"f33": "ECRB-UA-20230601-003"}),
    ("a4.gas-day-hours", "secondary", "f16", {"f16": "2025-11-01T06:00:00Z"}),
]

VALID = [
    ("primary", AT_TARIFF | {"f29": None, "f18": None}),
    ("primary", {"f21": "0"}),
    ("primary", {"f29": "ZEO", "f32": "21X-HU-A-A0A0A-8"}),
    ("primary", {"f26": "0.1", "f27": "0.2", "f24": "0.3"}),
    ("secondary", CALL | {"f29": "ZEO", "f33": "62X-KARPATY-EN-A"}),
    ("secondary", {"f16": "2025-11-01T12:00:00Z", "f17": "2025-11-02T05:00:00Z"}),
]


@pytest.mark.parametrize(
    ("rule", "kind", "field", "changes"), [pytest.param(*case, marks=covers(case[0])) for case in BROKEN]
)
def test_a_rule_fires_alone(rule, kind, field, changes):
    rows = example(4, kind, **changes)
    assert findings(checked(4, rows)) == [(index, rule, field) for index in range(len(rows))]


@pytest.mark.parametrize(("kind", "changes"), VALID)
def test_what_the_procedure_allows_gets_no_finding(kind, changes):
    assert fired(checked(4, example(4, kind, **changes))) == []
