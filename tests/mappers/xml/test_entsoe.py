import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.mappers.xml import entsoe
from remit_ua.schemas.errors import InputError
from tests.support.needs import SAMPLES
from tests.support.rules import covers, validate
from tests.support.xml import between, pick, read_one, rules_fired, sample, saved, unplaced

SCHEDULE = sample("entsoe-schedule.xml")
BLOCKS = SCHEDULE[SCHEDULE.rindex("<resolution>") : SCHEDULE.rindex("</Period>")]


def schedule(folder, points, step="PT60M", *changes):
    listed = "".join(f"<Point><position>{n}</position><quantity>{q}</quantity></Point>" for n, q in points)
    text = sample("entsoe-schedule.xml", (BLOCKS, f"<resolution>{step}</resolution>{listed}"), *changes)
    return read_one(saved(folder, text))


@pytest.mark.parametrize(
    ("name", "annex", "kinds"),
    [
        ("bids", 3, ["bid"] * 4),
        ("allocations", 3, ["allocation"] * 4 + ["no_bid"]),
        ("rights", 3, ["rights"] * 3),
        ("schedule", 6, ["nomination"] * 28),
    ],
)
def test_the_samples_are_clean(name, annex, kinds):
    batch = read_one(SAMPLES / f"entsoe-{name}.xml")
    assert (batch.annex, batch.cells["kind"].to_pylist(), rules_fired(batch)) == (annex, kinds, set())


def test_an_allocation_and_an_auction_with_no_bids():
    batch = read_one(SAMPLES / "entsoe-allocations.xml")
    assert pick(batch, "f47", "f48", "f49", "f50", "f51", "f52")[1] == ("2", "45", "7.25", "60", "7.25", "A73")
    assert pick(batch, "f19", "f20")[0] == ("10Y1001C--000182", "10YPL-AREA-----S")
    assert pick(batch, "f29", "f30", "f53")[4] == ("UA-PL-D-251008-01", "A04", "No bids were received")
    assert batch.remarks == []


def test_rights_keep_their_blocks_and_the_reason_that_follows_them():
    batch = read_one(SAMPLES / "entsoe-rights.xml")
    assert pick(batch, "f44", "f47", "f52") == [("A03", "1", "A75"), ("A03", "9", "A75"), ("A03", "21", "A75")]


def test_the_nearest_reason_is_taken_and_the_other_named(tmp_path):
    own = ("7.25</bidAmount_Price.amount>", "7.25</bidAmount_Price.amount><Reason><code>A72</code></Reason>")
    batch = read_one(saved(tmp_path, sample("entsoe-allocations.xml", own)))
    assert pick(batch, "f52")[:3] == [("A73",), ("A72",), ("A73",)] and unplaced(batch) == ["Reason (A73)"]


def test_version_5_0_reads_the_same(tmp_path):
    old = read_one(saved(tmp_path, SCHEDULE.replace(":5:2", ":5:0")))
    assert old.cells == read_one(SAMPLES / "entsoe-schedule.xml").cells


@given(st.lists(st.integers(0, 2), min_size=96, max_size=96))
def test_blocks_expand_to_the_curve_that_they_stand_for(tmp_path, curve):
    points = [(n, q) for n, q in enumerate(curve, 1) if n == 1 or q != curve[n - 2]]
    batch = schedule(tmp_path, points[::-1], "PT15M")
    assert pick(batch, "f28", "f29")[4:] == [(str(n), str(q)) for n, q in enumerate(curve, 1)]


@pytest.mark.parametrize(("step", "count"), [("PT1H", 19 * 24 + 1), ("P1D", 19)])
def test_blocks_over_a_clock_change(tmp_path, step, count):
    longer = [("2025-10-08T21:00Z", "2025-10-26T22:00Z")] * 2
    batch = schedule(tmp_path, [(1, 5)], step, *longer)
    assert len(batch.rows) == 4 + count and not validate(batch).rejected().any()


@covers("entsoe.blocks")
@pytest.mark.parametrize(
    ("positions", "step"), [([2], "PT60M"), ([1, 25], "PT60M"), ([1, 3, 3], "PT60M"), (["x"], "PT60M")]
)
def test_blocks_that_do_not_fit_are_rejected(tmp_path, positions, step):
    batch = schedule(tmp_path, [(n, 5) for n in positions], step)
    assert rules_fired(batch) == {"entsoe.blocks"}
    assert validate(batch).rejected().tolist() == [False] * 4 + [True] * len(positions)


@pytest.mark.parametrize("step", ["PT7H", "PT0M", "hourly"])
def test_blocks_need_a_whole_number_of_steps(tmp_path, step):
    assert "entsoe.blocks" in rules_fired(schedule(tmp_path, [(1, 5)], step))


@covers("entsoe.curve-type")
def test_other_curve_types_are_rejected(tmp_path):
    batch = read_one(saved(tmp_path, SCHEDULE.replace("<curveType>A03", "<curveType>A05")))
    assert rules_fired(batch) == {"entsoe.curve-type"}


def test_expansion_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(entsoe, "MAX_EXPANDED", 1000)
    with pytest.raises(InputError, match="A03"):
        schedule(tmp_path, [(1, 5)], "PT1M")


def test_a_series_with_no_period_is_rejected_and_not_lost(tmp_path):
    batch = read_one(saved(tmp_path, SCHEDULE.replace(between(SCHEDULE, "Period"), "")))
    assert validate(batch).rejected().tolist() == [True] + [False] * 24


@pytest.mark.parametrize("name", ["bids", "allocations", "rights"])
def test_version_7_1_gives_the_same_records_under_its_own_names(tmp_path, name):
    text = sample(f"entsoe-{name}.xml", (":7:0", ":7:1")).replace("_Measure_", "_Measurement_")
    batch = read_one(saved(tmp_path, text.replace(".bidTimeSeries.", ".bid_TimeSeries.")))
    assert (batch.cells, batch.remarks) == (read_one(SAMPLES / f"entsoe-{name}.xml").cells, [])


def test_a_version_that_was_not_checked_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"7\.0 and 7\.1"):
        read_one(saved(tmp_path, sample("entsoe-bids.xml", (":7:0", ":7:9"))))
