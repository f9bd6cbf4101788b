"""What is filled in for the operators' reports, and what their keys tell apart."""

import pytest

from remit_ua.schemas.annexes import layout
from remit_ua.validators.engine.context import Context
from tests.support.operators import KINDS, cells, checked, example, findings
from tests.support.rules import fired, values

WORKSPACE = Context(reporter="ECRB-UA-20230601-999", reporter_eic="62X-APD-SAMPLE-A", receiver_eic="62X-REGULATOR-0Q")
FIRST, SECOND = "2025-10-14T04:00:00Z/2025-10-15T04:00:00Z", "2025-10-15T04:00:00Z/2025-10-16T04:00:00Z"


def keys(annex, rows):
    records = checked(annex, rows)
    columns = records.by_kind(layout(annex).key).values()
    return list(zip(*(column.text.to_pylist() for column in columns), strict=True))


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_the_kind_follows_from_the_rest(annex, kind):
    records = checked(annex, example(annex, kind, kind=None, **({} if annex == 9 else {"f3": None})))
    assert (fired(records), values(records)["kind"]) == ([], kind)


@pytest.mark.parametrize(
    ("annex", "kind", "changes"),
    [
        (3, "allocation", {"f35": "62X-DNIPRO-TRD-F"}),
        (7, "flow", {"f3": None, "f16": "ZSE"}),
        (9, "facility", {"f22": "?"}),
    ],
)
def test_fields_of_two_kinds_settle_nothing(annex, kind, changes):
    assert set(fired(checked(annex, example(annex, kind, kind=None, **changes)))) == {"record.kind"}


@pytest.mark.parametrize(("annex", "kind", "key"), [(7, "flow", "f13"), (8, "nomination", "f12")])
def test_a_wrong_code_is_named_in_place_of_the_kind(annex, kind, key):
    records = checked(annex, example(annex, kind, kind=None, f3=None, **{key: "ZZZ"}))
    assert [field for _, _, field in findings(records)] == [key]
    assert records.rejected().all()


@pytest.mark.parametrize(
    ("annex", "kind", "expected"),
    [
        (3, "allocation", {"f3": "A25", "f4": "62X-APD-SAMPLE-A", "f5": "A07", "f6": "62X-REGULATOR-0Q", "f7": "A32"}),
        (3, "bid", {"f3": "A24", "f9": "2025-10-14T05:00:00Z/2025-10-14T08:00:00Z"}),
        (4, "primary", {"f3": "ANI", "f5": "2025-11-01T05:00:00Z/2025-12-01T05:00:00Z", "f24": "0.345"}),
        (4, "secondary", {"f7": "ECRB-UA-20230601-999", "f15": "ZSZ"}),
        (6, "nomination", {"f6": "62X-APD-SAMPLE-A", "f11": "2025-10-14T05:00:00Z", "f12": "2025-10-14T08:00:00Z"}),
        (7, "flow", {"f3": "ANK", "f5": FIRST, "f6": "62X-APD-SAMPLE-A", "f13": "ZFA"}),
        (7, "nomination", {"f3": "ANM", "f14": "05G"}),
        (8, "renomination", {"f3": "ANJ", "f12": "ZFC", "f21": "05G"}),
        (8, "allocation", {"f5": FIRST, "f12": "ZEZ", "f21": "04G"}),
        (9, "facility", {"f1": "ECRB-UA-20230601-999"}),
        (3, "rights", {"f4": "62X-APD-SAMPLE-A", "f5": "A39"}),
        (4, "primary", {"f6": "ZUA", "f7": "ECRB-UA-20230601-999"}),
        (6, "nomination", {"f6": "62X-APD-SAMPLE-A", "f7": "A39", "f8": "62X-REGULATOR-0Q", "f9": "A32"}),
        (7, "flow", {"f6": "62X-APD-SAMPLE-A", "f7": "ZUA"}),
        (7, "flow", {"f7": "ZSO"}),
        (8, "allocation", {"f6": "62X-APD-SAMPLE-A", "f7": "ZUA"}),
        (8, "allocation", {"f7": "ZSO"}),
    ],
)
def test_what_is_certain_is_filled_in(annex, kind, expected):
    records = checked(annex, example(annex, kind, **dict.fromkeys(expected)), WORKSPACE)
    assert fired(records) == []
    assert values(records).items() >= expected.items()


@pytest.mark.parametrize(
    ("annex", "kind", "key"),
    [
        (3, "rights", "f5"),
        (3, "no_bid", "f9"),
        (4, "primary", "f6"),
        (6, "nomination", "f7"),
        (7, "flow", "f14"),
        (7, "nomination", "f13"),
    ],
)
def test_what_has_several_choices_is_asked_for(annex, kind, key):
    found = findings(checked(annex, example(annex, kind, **{key: None}), WORKSPACE))
    assert {(rule, field) for _, rule, field in found} == {("field.missing", key)}


def test_a_sum_too_long_for_the_total_price_is_not_filled_in():
    rows = example(4, "primary", f24=None, f26="99999999999.99999", f27="0.00002")
    assert findings(checked(4, rows)) == [(0, "field.missing", "f24")]


def test_a_sender_is_asked_for_only_in_a_workspace():
    rows = example(7, "flow", f6=None)
    assert fired(checked(7, rows)) == []
    assert fired(checked(7, rows, Context(reporter="ECRB-UA-20230601-999"))) == ["field.missing"]


def test_a_stated_document_covers_its_rows_and_any_other_series_itself():
    def days(**changes):
        return [example(7, "flow", f5=None, f11=day, **changes)[0] for day in (SECOND, FIRST)]

    records = checked(7, days() + days(f1=None) + days(f2="2")[:1])
    hull = "2025-10-14T04:00:00Z/2025-10-16T04:00:00Z"
    assert cells(records, "f5") == [hull, hull, SECOND, FIRST, SECOND]


def test_a_period_that_one_row_states_is_the_whole_documents():
    rows = example(3, "allocation", f9=None)
    rows[1]["f9"] = day = "2025-10-13T21:00:00Z/2025-10-14T21:00:00Z"
    assert cells(checked(3, rows), "f9") == [day] * 3


def test_a_series_id_is_the_same_in_any_file_and_differs_between_series():
    one, other = (example(3, "allocation", f12=None, f15=bid) for bid in ("B1", "B2"))
    alone, together = cells(checked(3, one), "f12"), cells(checked(3, other + one), "f12")
    assert together[3:] == alone == [alone[0]] * 3
    assert together[0] != alone[0]
    assert len(alone[0]) <= 35


def test_an_outage_with_no_id_keeps_its_key_when_its_end_moves():
    changes = ({}, {"f16": "2025-10-24T04:00:00Z"}, {"f15": "2025-10-21T04:00:00Z"})
    first, moved, other = keys(9, [example(9, "unavailability", f6=None, **change)[0] for change in changes])
    assert first == moved != other


@pytest.mark.parametrize(
    ("annex", "kind", "changes"),
    [
        (3, "allocation", {"f1": "OTHER", "f12": "TS-9", "f48": "1"}),
        (7, "flow", {"f11": "2025-10-14T04:00:00Z/2025-10-15T03:59:59Z", "f14": "05G", "f12": "1"}),
        (7, "unavailability", {"f12": "1", "f21": "66G"}),
        (8, "allocation", {"f9": "2025-10-14T04:00:00Z/2025-10-15T03:59:00Z", "f19": "1"}),
        (9, "facility", {"f3": "2025-10-14T07:00:00Z", "f4": "2025-10-15T06:59:59Z", "f6": "OTHER"}),
        (9, "participant", {"f3": "2025-10-14 00:00", "f4": "2025-10-15 00:00"}),
    ],
)
def test_a_correction_has_the_key_of_what_it_corrects(annex, kind, changes):
    assert keys(annex, example(annex, kind, **changes)) == keys(annex, example(annex, kind))


@pytest.mark.parametrize(
    ("annex", "kind", "changes"),
    [
        (3, "allocation", {"f15": "BID00002"}),
        (3, "allocation", {"f13": "BIDS-2"}),
        (3, "bid", {"f54": "62X-KARPATY-EN-A"}),
        (4, "primary", {"f44": "8552449"}),
        (4, "secondary", {"f7": "ECRB-UA-20230601-002"}),
        (6, "nomination", {"f4": "A18"}),
        (7, "flow", {"f10": "Z03"}),
        (7, "nomination", {"f13": "ZFC"}),
        (7, "capacity", {"f18": "ZEO"}),
        (8, "allocation", {"f17": "HUOTHER"}),
        (9, "participant", {"f13": "ECRB-UA-20230601-002"}),
    ],
)
def test_distinct_records_have_distinct_keys(annex, kind, changes):
    found = keys(annex, example(annex, kind) + example(annex, kind, **changes))
    assert len(set(found)) == len(found)


def test_the_role_of_an_unknown_sender_or_of_an_operators_own_workspace_is_asked_for():
    assert findings(checked(7, example(7, "flow", f6="21X0000000013279", f7=None))) == [(0, "field.missing", "f7")]
    own = Context(reporter="ECRB-UA-20230601-999", reporter_eic="21X000000001397P")
    assert findings(checked(4, example(4, "primary", f6=None, f7=None), own)) == [(0, "field.missing", "f6")]
