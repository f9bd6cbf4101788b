from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.schemas.calendar import BACKLOADING_DUE, Calendar, end_of

PEACE = Calendar(martial_law_until=date(2025, 12, 31))
day = date.fromisoformat


@pytest.mark.parametrize(
    ("event", "at_war", "at_peace"),
    [
        pytest.param("2026-02-20", "2026-02-23", "2026-02-23", id="Friday"),
        pytest.param("2026-08-21", "2026-08-24", "2026-08-25", id="Independence Day"),
        pytest.param("2026-06-26", "2026-06-29", "2026-06-30", id="Constitution Day on a Sunday"),
        pytest.param("2026-12-31", "2027-01-01", "2027-01-04", id="New Year"),
        pytest.param("2021-08-23", "2021-08-25", "2021-08-25", id="before martial law"),
    ],
)
def test_next_working_day(event, at_war, at_peace):
    assert Calendar().next_working_day(day(event)) == day(at_war)
    assert PEACE.next_working_day(day(event)) == day(at_peace)


def test_an_operator_can_move_working_days():
    amended = Calendar(days_off=frozenset({day("2026-02-20")}), days_on=frozenset({day("2026-02-22")}))
    assert amended.next_working_day(day("2026-02-19")) == day("2026-02-22")
    assert amended.previous_working_day(day("2026-02-22")) == day("2026-02-19")


@pytest.mark.parametrize(
    ("event", "plain", "moved"),
    [
        ("2026-01-31", "2026-02-28", "2026-03-02"),
        ("2028-01-31", "2028-02-29", "2028-02-29"),
        ("2026-12-15", "2027-01-15", "2027-01-15"),
    ],
)
def test_a_month(event, plain, moved):
    assert Calendar().month_after(day(event)) == day(plain)
    assert Calendar(move_month_term=True).month_after(day(event)) == day(moved)


def test_a_term_ends_in_the_offset_of_its_own_day():
    assert end_of(day("2026-03-29")).isoformat() == "2026-03-29T23:59:59+03:00"
    assert end_of(day("2025-10-26")).isoformat() == "2025-10-26T23:59:59+02:00"


def test_backloading_has_180_days():
    assert day("2024-12-29") == BACKLOADING_DUE


@given(st.dates(date(2024, 1, 1), date(2030, 12, 31)))
def test_no_working_day_is_skipped(event):
    due = PEACE.next_working_day(event)
    assert due.weekday() < 5
    assert PEACE.previous_working_day(due) <= event < due <= event + timedelta(5)
