"""Rows as time series, in Annexes 3 and 6."""

from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.operators import cells, checked, example, findings
from tests.support.rules import covers, fired

KIND = {3: "allocation", 6: "nomination"}
POSITION = {3: "f47", 6: "f28"}


def both(name):
    return pytest.mark.parametrize("annex", [pytest.param(a, marks=covers(f"a{a}.{name}")) for a in (3, 6)])


def series(annex, positions, start="2025-10-14T05:00:00Z", end="2025-10-14T08:00:00Z", step="PT60M", **changes):
    period = {"f9": None, "f45": f"{start}/{end}", "f46": step}
    if annex == 6:
        period = {"f11": None, "f12": None, "f25": start, "f26": end, "f27": step}
    row = example(annex, KIND[annex])[0] | period | changes
    return [row | {POSITION[annex]: str(position)} for position in positions]


@both("position-beyond")
def test_a_position_past_the_end_is_the_only_finding(annex):
    assert findings(checked(annex, series(annex, [1, 2, 4]))) == [(2, f"a{annex}.position-beyond", POSITION[annex])]


@both("position-repeated")
def test_a_repeated_position_is_the_only_finding(annex):
    assert findings(checked(annex, series(annex, [2, 1, 2]))) == [(2, f"a{annex}.position-repeated", POSITION[annex])]


@both("position-missing")
def test_a_hole_is_found_in_its_own_series(annex):
    records = checked(annex, series(annex, [3, 1]) + series(annex, [1, 2, 3], f1="ANOTHER"))
    assert findings(records) == [(i, f"a{annex}.position-missing", POSITION[annex]) for i in (0, 1)]
    told = {name: records.hits[0].values[name].text[0].as_py() for name in ("count", "steps", "missing")}
    assert told == {"count": "2", "steps": "3", "missing": "2"}


@both("intervals-overlap")
def test_periods_of_one_document_may_meet_but_not_overlap(annex):
    first = series(annex, [1, 2, 3])
    later = series(annex, [1], "2025-10-14T08:00:00Z", "2025-10-14T09:00:00Z")
    inside = series(annex, [1], "2025-10-14T06:00:00Z", "2025-10-14T07:00:00Z")
    assert fired(checked(annex, first + later)) == []
    assert fired(checked(annex, first + [row | {"f2": "2"} for row in inside])) == []
    found = findings(checked(annex, first + inside + later))
    assert [(i, rule) for i, rule, _ in found] == [(i, f"a{annex}.intervals-overlap") for i in range(4)]


@both("series-disagrees")
@pytest.mark.parametrize("odd", [0, 2])
def test_the_row_that_differs_from_the_rest_is_named(annex, odd):
    unit, step = {3: ("f23", "f46"), 6: ("f24", "f27")}[annex]
    for key, value in ((unit, "KWT"), (step, "PT30M")):
        rows = series(annex, [1, 2, 3])
        rows[odd][key] = value
        assert findings(checked(annex, rows)) == [(odd, f"a{annex}.series-disagrees", key)]


def test_two_senders_may_give_their_documents_one_id():
    assert fired(checked(6, series(6, [1, 2, 3]) + series(6, [1, 2, 3], f6="62X-APD-SAMPLE-A"))) == []


def test_a_blank_disagrees_with_a_value():
    rows = series(3, [1, 2, 3], f12=None)
    rows[0]["f27"] = None
    assert findings(checked(3, rows)) == [(0, "a3.series-disagrees", "f27")]


@pytest.mark.parametrize("key", ["f28", "f29", "f27", "f24"])
@pytest.mark.parametrize("index", [0, 1])
def test_an_unreadable_point_makes_no_hole(key, index):
    rows = series(6, [1, 2, 3])
    rows[index][key] = "?"
    assert [(i, field) for i, _, field in findings(checked(6, rows))] == [(index, key)]


@both("point-astray")
@pytest.mark.parametrize("index", [0, 1])
def test_a_series_waits_for_a_point_whose_zone_is_unreadable(annex, index):
    rows = series(annex, [1, 2, 3])
    rows[index][{3: "f19", 6: "f17"}[annex]] = "?"
    others = [(i, rule) for i, rule, _ in findings(checked(annex, rows)) if i != index]
    assert others == [(i, f"a{annex}.point-astray") for i in range(3) if i != index]


def test_a_curve_with_gaps_is_not_sent_without_a_stray_point():
    rows = series(3, [1, 3], f26="A03")
    rows[1]["f16"] = "?"
    assert findings(checked(3, rows))[0] == (0, "a3.point-astray", None)


@pytest.mark.parametrize("curve", ["A01", "A03"])
def test_another_series_with_a_wrong_party_stops_only_itself(curve):
    records = checked(3, series(3, [1, 2, 3], f26=curve) + series(3, [1, 2, 3], f26=curve, f16="?"))
    assert records.rejected().tolist() == [False] * 3 + [True] * 3


@covers("a3.first-position")
def test_a_curve_that_leaves_out_repeats_starts_at_one():
    assert fired(checked(3, series(3, [1, 3], f26="A03"))) == []
    assert fired(checked(3, series(3, [2, 3], f26="A03"))) == ["a3.first-position"] * 2


@pytest.mark.parametrize(
    ("curve", "positions", "rules"),
    [
        ("A02", [2], []),
        ("A05", [1, 4], []),
        ("A03", [1, 4], ["a3.position-beyond"]),
        (None, [1, 3], ["a3.position-missing"] * 2),
    ],
)
def test_positions_fit_by_curve_type(curve, positions, rules):
    assert fired(checked(3, series(3, positions, f26=curve))) == rules


@covers("a3.series-id-shared")
def test_two_bids_are_two_series_with_two_ids():
    first = series(3, [1, 2, 3])
    assert fired(checked(3, first + series(3, [1, 2, 3], f15="BID00002", f12="TS-2"))) == []
    assert fired(checked(3, first + series(3, [1, 2, 3], f15="BID00002"))) == ["a3.series-id-shared"] * 6


@pytest.mark.parametrize(
    ("start", "end", "step", "count", "last"),
    [
        ("2025-10-25T21:00:00Z", "2025-10-26T22:00:00Z", "PT1H", 25, "2025-10-26T21:00:00Z"),
        ("2025-03-29T22:00:00Z", "2025-03-30T21:00:00Z", "PT15M", 92, "2025-03-30T20:45:00Z"),
        ("2025-09-30T21:00:00Z", "2025-10-31T22:00:00Z", "P1D", 31, "2025-10-30T22:00:00Z"),
        ("2025-09-30T22:00:00Z", "2025-10-31T23:00:00Z", "P1D", 31, "2025-10-30T23:00:00Z"),
        ("2025-10-01T00:00:00Z", "2025-11-01T00:00:00Z", "P1D", 31, "2025-10-31T00:00:00Z"),
        ("2025-09-30T21:00:00Z", "2025-10-31T21:59:59Z", "P1M", 1, "2025-09-30T21:00:00Z"),
        ("2023-12-31T22:00:00Z", "2024-08-31T21:00:00Z", "P1M", 8, "2024-07-31T21:00:00Z"),
        ("2023-12-31T23:00:00Z", "2025-12-31T23:00:00Z", "P1Y", 2, "2024-12-31T23:00:00Z"),
        ("2025-10-19T21:00:00Z", "2025-11-02T22:00:00Z", "P7D", 2, "2025-10-26T22:00:00Z"),
        ("2025-10-14T05:00:00Z", "2025-10-14T05:59:00Z", "PT1M", 59, "2025-10-14T05:58:00Z"),
    ],
)
def test_steps_follow_the_calendar_and_the_clock_changes(start, end, step, count, last):
    records = checked(3, series(3, range(1, count + 1), start, end, step))
    assert fired(records) == []
    assert cells(records, "point_time")[-1] == last
    assert "a3.position-beyond" in fired(checked(3, series(3, range(1, count + 2), start, end, step)))


@pytest.mark.parametrize("step", ["P9999Y", "P9999D", "PT99999H"])
def test_the_farthest_position_overflows_nothing(step):
    assert fired(checked(3, series(3, [999_999], step=step))) == ["a3.whole-steps"]


@given(st.integers(0, 40_000), st.sampled_from([15, 30, 60]), st.integers(1, 40), st.data())
def test_a_series_is_valid_just_when_each_step_has_one_point(quarters, minutes, steps, data):
    whole = list(range(1, steps + 1))
    positions = data.draw(st.permutations(whole) | st.lists(st.integers(1, steps + 1), min_size=1, max_size=steps + 1))
    start = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(minutes=15 * quarters)

    def after(count):
        return f"{start + timedelta(minutes=minutes * count):%Y-%m-%dT%H:%M:%SZ}"

    records = checked(6, series(6, positions, after(0), after(steps), f"PT{minutes}M"))
    assert records.rejected().any() == (sorted(positions) != whole)
    assert cells(records, "point_time") == [after(position - 1) for position in positions]
