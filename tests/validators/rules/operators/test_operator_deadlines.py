"""When the operators' reports are due."""

from datetime import UTC, date, datetime

import pytest

from remit_ua.schemas.calendar import Calendar
from remit_ua.validators.engine.context import Context
from tests.support.operators import due, example

HANDED_IN = Context(now=datetime(2025, 11, 5, 10, tzinfo=UTC))
EVENT = [(3, "allocation", "event_time"), (4, "secondary", "f12"), (6, "nomination", "event_time")]


@pytest.mark.parametrize(("annex", "kind", "key"), EVENT)
@pytest.mark.parametrize(
    ("time", "day"),
    [
        ("2025-10-17T10:00:00Z", "2025-10-20"),  # A Friday.
        ("2025-10-14T22:30:00Z", "2025-10-16"),  # Already the 15th in Kyiv.
        ("2025-10-26T21:30:00Z", "2025-10-27"),  # Still Sunday, since the clocks have gone back.
        ("2025-03-30T21:30:00Z", "2025-04-01"),  # Already Monday, since they have gone forward.
        ("2028-02-28T10:00:00Z", "2028-02-29"),
        ("2025-12-24T10:00:00Z", "2025-12-25"),  # Christmas is worked under martial law.
    ],
)
def test_an_event_is_due_on_the_next_working_day(annex, kind, key, time, day):
    assert due(annex, example(annex, kind, **{key: time})) == f"{day} 23:59:59"


def test_a_holiday_is_kept_once_martial_law_ends():
    peace = Context(calendar=Calendar(martial_law_until=date(2025, 11, 30)))
    assert due(4, example(4, "primary", f12="2025-12-24T10:00:00Z"), peace) == "2025-12-26 23:59:59"


@pytest.mark.parametrize(("annex", "kind", "created"), [(3, "no_bid", "f8"), (6, "nomination", "f10")])
def test_with_no_event_time_the_document_tells_and_then_the_handing_in(annex, kind, created):
    rows = example(annex, kind, event_time=None, **{created: "2025-10-15T10:00:00Z"})
    assert due(annex, rows, HANDED_IN) == "2025-10-16 23:59:59"
    in_advance = Context(now=datetime(2025, 10, 9, 10, tzinfo=UTC))
    assert due(annex, [rows[0] | {created: None}], in_advance) == "2025-10-10 23:59:59"


@pytest.mark.parametrize(
    ("annex", "kind", "created"), [(3, "no_bid", "f8"), (3, "rights", "f8"), (6, "nomination", "f10")]
)
def test_with_no_time_of_its_own_a_past_delivery_is_counted_from_its_start(annex, kind, created):
    rows = example(annex, kind, event_time=None, **{created: None})  # Delivered on Tuesday 14 October.
    assert due(annex, rows, HANDED_IN) == "2025-10-15 23:59:59"


@pytest.mark.parametrize(("annex", "kind", "key"), EVENT)
def test_annexes_3_and_4_are_backloaded_but_not_6(annex, kind, key):
    before, after = (example(annex, kind, **{key: f"2024-07-01T{time}Z"}) for time in ("20:59:59", "21:00:00"))
    assert due(annex, before) == ("2024-07-02 23:59:59" if annex == 6 else "2024-12-29 23:59:59")
    assert due(annex, after) == "2024-07-03 23:59:59"


@pytest.mark.parametrize(
    ("start", "end", "day"),
    [
        ("2025-10-15T04:00:00Z", "2025-10-16T03:59:59Z", "2025-10-17"),
        ("2025-10-16T04:00:00Z", "2025-10-17T04:00:00Z", "2025-10-20"),  # It ends on a Friday.
        ("2025-10-25T04:00:00Z", "2025-10-26T05:00:00Z", "2025-10-27"),  # Of 25 hours.
        ("2025-10-14T06:00:00Z", "2025-10-15T06:00:00Z", "2025-10-16"),
    ],
)
def test_daily_figures_are_due_on_the_working_day_after_the_gas_day_ends(start, end, day):
    period = f"{start}/{end}"
    assert due(7, example(7, "flow", f11=period)) == f"{day} 23:59:59"
    assert due(8, example(8, "allocation", f9=period)) == f"{day} 23:59:59"
    assert due(9, example(9, "participant", f3=start, f4=end)) == f"{day} 23:59:59"


def test_a_longer_period_is_due_with_its_first_gas_day_and_a_night_hour_with_its_own():
    assert due(7, example(7, "capacity", f11="2025-10-01T04:00:00Z/2025-11-01T05:00:00Z")) == "2025-10-03 23:59:59"
    assert due(7, example(7, "flow", f11="2025-10-15T01:00:00Z/2025-10-15T02:00:00Z")) == "2025-10-16 23:59:59"


@pytest.mark.parametrize(
    ("status", "occurred", "changed", "time"),
    [
        ("62G", "09:00", "09:20", "13:00"),
        ("58G", "18:00", "09:20", "13:20"),
        ("05G", "09:00", "09:20", "13:00"),
        ("66G", "09:00", "15:00", "19:00"),
        ("63G", "09:00", "15:00", "19:00"),
    ],
)
def test_a_pipelines_outage_is_due_in_an_hour_on_a_saturday_too(status, occurred, changed, time):
    rows = example(7, "unavailability", f19=f"2025-10-18T{occurred}:00Z", f20=f"2025-10-18T{changed}:00Z", f21=status)
    assert due(7, rows) == f"2025-10-18 {time}:00"


def test_a_storage_outage_is_due_an_hour_after_the_earlier_of_its_notice_and_its_start():
    assert due(9, example(9, "unavailability")) == "2025-10-14 13:00:00"
    assert due(9, example(9, "unavailability", f15="2025-10-14T08:15:00Z")) == "2025-10-14 12:15:00"


def test_an_outage_whose_times_are_unreadable_still_has_only_an_hour():
    assert due(7, example(7, "unavailability", f19="?", f20=None), HANDED_IN) == "2025-11-05 13:00:00"
    assert due(9, example(9, "unavailability", f14="?", f15="?"), HANDED_IN) == "2025-11-05 13:00:00"
