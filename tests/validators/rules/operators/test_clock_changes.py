"""Periods over a change of the clocks, and those written a second short. 26 October 2025 has 25 hours."""

import pytest

from tests.support.operators import checked, example
from tests.support.rules import covers, fired

SHORT_DAY = "2025-10-25T21:00:00Z", "2025-10-26T21:00:00Z"


def nomination(start, end, points):
    row = example(6, "nomination", f11=None, f12=None, f25=start, f26=end)[0]
    return [row | {"f28": str(position + 1)} for position in range(points)]


@covers("a6.clock-change")
def test_a_nomination_of_24_hours_on_a_day_of_25():
    assert set(fired(checked(6, nomination(*SHORT_DAY, 24)))) == {"a6.clock-change"}
    assert fired(checked(6, nomination(SHORT_DAY[0], "2025-10-26T22:00:00Z", 25))) == []


@covers("a3.clock-change")
def test_a_bid_of_24_hours_on_a_day_of_25():
    row = example(3, "bid", f9=None, f45="/".join(SHORT_DAY), f46="PT24H")[0]
    assert fired(checked(3, [row])) == ["a3.clock-change"]


@covers("a4.clock-change")
def test_gas_capacity_that_stops_at_six():
    rows = example(4, "secondary", f16="2026-10-01T04:00:00Z", f17="2026-11-01T04:00:00Z")
    assert fired(checked(4, rows)) == ["a4.clock-change"]


@pytest.mark.parametrize("end", ["2025-10-26T21:59:59Z", "2025-10-26T22:00:00Z"])
def test_a_series_may_start_a_second_short(end):
    assert fired(checked(6, nomination("2025-10-25T20:59:59Z", end, 25))) == []


@pytest.mark.parametrize(
    ("annex", "kind", "period"),
    [
        (4, "secondary", {"f16": "2026-11-01T04:59:59Z", "f17": "2026-12-01T04:59:59Z"}),
        (7, "flow", {"f5": None, "f11": "2025-10-25T03:59:59Z/2025-10-26T04:59:59Z"}),
        (8, "allocation", {"f5": None, "f9": "2025-10-25T03:59:59Z/2025-10-26T04:59:59Z"}),
        (9, "facility", {"f3": "2025-10-25T03:59:59Z", "f4": "2025-10-26T04:59:59Z"}),
    ],
)
def test_a_gas_day_may_start_a_second_short(annex, kind, period):
    assert fired(checked(annex, example(annex, kind, **period)[:1])) == []
