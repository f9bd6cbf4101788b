"""Each rule of Annexes 3, 4 and 6 to 9 that one record can break, broken alone."""

import csv

import pytest

from remit_ua.schemas.annexes import layout
from remit_ua.validators.engine import runner
from tests.support.needs import SAMPLES
from tests.support.operators import KINDS, checked, example, findings
from tests.support.rules import Known, covers, fired, values

UKRAINE, TSO = "10Y1001C--000182", "21X000000001397P"
BACKWARD = "2025-10-15T04:00:00Z/2025-10-14T04:00:00Z"
NEXT_DAY = "2025-10-15T04:00:00Z/2025-10-16T04:00:00Z"
SIX_UTC = "2025-10-14T06:00:00Z/2025-10-15T06:00:00Z"
CALL = {"f35": "A01", "f36": "0.02", "f37": "0.01", "f38": "90000", "f39": "1000"}
NO_BID = {"f44": None, "f45": None, "f46": None, "f47": None}
AT_TARIFF = NO_BID | {"f15": "ZSY", "f13": None, "f14": None, "f27": None, "f24": "0.32"}
INLAND = dict.fromkeys(("f14", "f15", "f16", "f17", "f18")) | {"f10": "56Z-VYDOBUTOK-1W"}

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
    ("a6.document-period", "nomination", "f11", {"f12": "2025-10-13T21:00:00Z"}),
    ("a6.interval", "nomination", "f25", {"f26": "2025-10-14T05:00:00Z"}),
    ("a6.outside-document", "nomination", "f25", {"f12": "2025-10-14T07:00:00Z"}),
    ("a6.whole-steps", "nomination", "f27", {"f26": "2025-10-14T08:30:00Z"}),
    ("a6.resolution", "nomination", "f27", {"f27": "PT2H", "f26": "2025-10-14T11:00:00Z"}),
    ("a6.same-zone", "nomination", "f17", {"f18": UKRAINE}),
    ("a6.negative-quantity", "nomination", "f29", {"f29": "-0.1"}),
    ("a6.eic-object", "nomination", "f17", {"f17": "10X1001C--00001X"}),
    ("a6.eic-object", "nomination", "f20", {"f20": UKRAINE}),
    ("a8.eic-object", "allocation", "f10", {"f10": "21X0000000013279"}),
    ("a6.unit", "nomination", "f24", {"f24": "MTQ"}),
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
    ("a9.interval", "facility", "f3", {"f4": "2025-10-14T03:59:59Z"}),
    ("a9.unavailability-period", "unavailability", "f15", {"f16": "2025-10-19T04:00:00Z"}),
    ("a9.gas-day-hours", "participant", "f3", {"f3": "2025-10-14T07:00:00Z", "f4": "2025-10-15T06:59:59Z"}),
    ("a9.one-gas-day", "participant", "f3", {"f4": "2025-10-16T04:00:00Z"}),
    ("a9.negative-quantity", "facility", "f9", {"f9": "-10"}),
    ("a9.stock-above-capacity", "facility", "f7", {"f7": "30950000.1"}),
    ("a9.capacity-sum", "facility", "f11", {"f12": "18550000.00001"}),
]

VALID = [
    (3, "allocation", {"f48": "0", "f22": None, "f15": None, "f26": None, "f27": None, "f49": "-2"}),
    (3, "rights", dict.fromkeys(("f11", "f41", "f42", "f43", "f44", "f49"))),
    (4, "primary", AT_TARIFF | {"f29": None, "f18": None}),
    (4, "primary", {"f21": "0"}),
    (4, "primary", {"f29": "ZEO", "f32": "21X-HU-A-A0A0A-8"}),
    (4, "primary", {"f26": "0.1", "f27": "0.2", "f24": "0.3"}),
    (4, "secondary", CALL | {"f29": "ZEO", "f33": "62X-KARPATY-EN-A"}),
    (4, "secondary", {"f16": "2025-11-01T12:00:00Z", "f17": "2025-11-02T05:00:00Z"}),
    (6, "nomination", {"f22": None, "f23": None, "f26": "2025-10-14T07:59:00Z", "f12": "2025-10-14T07:59:59Z"}),
    (7, "flow", {"f14": "05G", "f5": "2025-10-14T04:00:00Z/2025-10-15T03:59:00Z"}),
    (7, "capacity", {"f5": None, "f11": "2025-10-01T04:00:00Z/2025-11-01T05:00:00Z"}),
    (7, "unavailability", {"f11": "2025-10-14T09:13:00Z/2025-10-20T11:00:00Z"}),
    (8, "nomination", INLAND),
    (8, "allocation", {"f5": None, "f9": "2025-10-25T04:00:00Z/2025-10-26T05:00:00Z"}),
    (9, "facility", {"f3": "2025-03-29 07:00:00", "f4": "2025-03-30 06:59:59"}),
    (9, "unavailability", {"f19": None, "f20": None}),
]


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_an_example_is_valid_and_in_its_written_form(annex, kind):
    rows = example(annex, kind)
    records = checked(annex, rows)
    assert fired(records) == []
    assert values(records).items() >= rows[0].items()


@pytest.mark.parametrize(
    ("rule", "kind", "field", "changes"), [pytest.param(*case, marks=covers(case[0])) for case in BROKEN]
)
def test_a_rule_fires_alone(rule, kind, field, changes):
    annex = int(rule[1])
    rows = example(annex, kind, **changes)
    assert findings(checked(annex, rows)) == [(index, rule, field) for index in range(len(rows))]


@pytest.mark.parametrize(("annex", "kind", "changes"), VALID)
def test_what_the_procedure_allows_gets_no_finding(annex, kind, changes):
    assert fired(checked(annex, example(annex, kind, **changes))) == []


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_an_unreadable_cell_gets_one_finding(annex, kind):
    for key in example(annex, kind)[0]:
        rows = example(annex, kind, **{key: "?" * 2001})
        assert [(i, field) for i, _, field in findings(checked(annex, rows))] == [(i, key) for i in range(len(rows))]


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_a_missing_cell_gets_one_finding_at_most(annex, kind):
    for key in example(annex, kind)[0]:
        rows = example(annex, kind, **{key: None})
        found = [(i, field) for i, _, field in findings(checked(annex, rows))]
        assert found in ([], [(i, key) for i in range(len(rows))])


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


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_a_sample_is_valid(annex, kind):
    keys = {field.name: field.key for field in layout(annex).columns} | {"kind": "kind"}
    with (SAMPLES / f"annex{annex}-{kind}.csv").open(encoding="utf-8") as file:
        rows = [{keys[name]: cell for name, cell in row.items() if name != "annex"} for row in csv.DictReader(file)]
    records = checked(annex, rows)
    runner.compare(records, Known({}))
    assert fired(records) == []
    assert records.kind(kind).all()
