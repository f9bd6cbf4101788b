from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.schemas.calendar import KYIV, Calendar
from tests.support.deal_cases import GAS, OPEN, POLAND, checked, hours
from tests.support.rules import fired, values

LONG_DAY, SHORT_DAY = "2025-10-26", "2026-03-29"
PEACE = Calendar(martial_law_until=date(2025, 12, 31))


def deal(start, end=None, record=OPEN, **changes):
    terms = {"f30": "2025-01-02T10:00:00Z", "f40": "1", "f35": "2000", "f49": start, "f50": end or start}
    return record | terms | ({"f52": "SH"} if "f54" in changes else {}) | changes


@pytest.mark.parametrize(
    ("record", "total"),
    [
        (deal(LONG_DAY), "25"),
        (deal(SHORT_DAY), "23"),
        (deal("2025-10-01", "2025-10-31"), "745"),
        (deal("2028-01-01", "2028-12-31"), "8784"),
        (deal(LONG_DAY, f54=hours(0, 1, 2, 3, *range(3, 24))), "25"),
        (deal(LONG_DAY, f54=hours(3)), "1"),
        (deal(LONG_DAY, f54=hours(3, 3)), "2"),
        (deal(LONG_DAY, f54="03:15/03:30|03:15/03:30"), "0.5"),
        (deal(LONG_DAY, f54="02:00/05:00"), "4"),
        (deal(LONG_DAY, f54="00:00/04:00|03:00/24:00"), "25"),
        (deal(LONG_DAY, f54="00:00/03:30|03:30/24:00"), "25"),
        (deal(LONG_DAY, f54=hours(2, 2), f48=POLAND), "2"),
        (deal("2026-03-01", "2026-03-31", f54="08:00/20:00", f53="WD"), "264"),
        (deal("2026-03-01", "2026-03-31", f53="WN"), "215"),
        (deal("2026-03-01", "2026-03-31", f53="SAtoMO"), "335"),
        (deal("2026-03-01", "2026-03-31", f53="TU|TH"), "216"),
        (deal("2026-03-01", "2026-03-31", f54="00:00/08:00|20:00/23:59:59"), "371"),
        (deal("2026-03-01", "2026-03-31", f54="20:00/08:00"), "371"),
        (deal("2026-03-02", f54="10:00/10:10"), "0.16667"),
        (deal("2026-03-01", "2026-03-31", f42="MWh/d"), "31"),
        (deal("2025-10-25", record=GAS, f42="MW"), "25"),
        (deal(LONG_DAY, record=GAS, f42="MW"), "24"),
        (deal("2025-10-25", record=GAS), "1"),
        (deal("2025-10-25", record=GAS, f42="MW", f54=hours(*range(7, 24), 0, 1, 2, 3, 3, 4, 5, 6)), "25"),
    ],
)
def test_totals_follow_the_real_hours(record, total):
    records = checked(1, record)
    assert fired(records) == []
    assert values(records)["f41"] == total
    assert Decimal(values(records)["f38"]) == 2000 * Decimal(total)


@pytest.mark.parametrize(
    "record",
    [
        deal(LONG_DAY, f54=hours(3, 3, 3)),
        deal(LONG_DAY, f54=hours(2, 2)),
        deal("2025-10-25", f54=hours(3, 3)),
        deal("2025-10-25", LONG_DAY, f54=hours(3, 3)),
        deal(LONG_DAY, f54="02:00/04:00|02:30/05:00"),
    ],
)
def test_only_the_repeated_hour_may_be_listed_twice(record):
    assert fired(checked(1, record)) == ["a1.interval.overlap"]


@pytest.mark.parametrize(("days", "at_war", "at_peace"), [("WD XB", 21, 20), ("WD IB", 21, 21), ("WN IB", 10, 11)])
def test_holidays_count_only_where_they_are_kept(days, at_war, at_peace):
    # August 2026 has 21 weekdays, and Independence Day is on a Monday.
    record = deal("2026-08-01", "2026-08-31", f53=days, f54=hours(9))
    assert values(checked(1, record))["f41"] == str(at_war)
    assert values(checked(1, record, calendar=PEACE))["f41"] == str(at_peace)


def test_intervals_with_their_own_dates_days_quantities_and_prices():
    # ACER's example 03.13, for which the calendar gives 360 MWh: 21 weekdays at 10 MW and 10 other days at 15.
    record = deal("2014-08-01", "2014-08-31", f30="2014-07-31T10:15:00Z", f35=None, f40=None, f56="MW") | {
        "f49b": "2014-08-01|2014-08-01|2014-08-16|2014-08-16",
        "f50b": "2014-08-15|2014-08-15|2014-08-31|2014-08-31",
        "f53": "WD|WN|WD|WN",
        "f54": hours(10, 11, 10, 11),
        "f55": "10|15|10|15",
        "f57": "41|41.5|41|41.5",
    }
    found = values(checked(1, record))
    assert (found["f41"], found["f42b"], found["f38"], found["f39"]) == ("360", "MWh", "14835", "UAH")


@pytest.mark.parametrize(
    ("end", "total", "duration"), [("03-31", "31", "M"), ("04-01", "31", "M"), ("03-02", "1", "D"), ("03-02", "2", "O")]
)
def test_a_gas_total_may_fit_either_end_date(end, total, duration):
    records = checked(1, deal("2026-03-01", f"2026-{end}", GAS, f41=total))
    assert fired(records) == []
    assert (values(records)["f51"], values(records)["f38"]) == (duration, str(2000 * int(total)))


def test_a_stated_total_tells_which_gas_days_are_priced():
    record = deal("2026-01-01", "2026-01-21", GAS, f35=None, f57="10|20", f54="07:00/07:00|07:00/07:00")
    record |= {"f49b": "2026-01-01|2026-01-11", "f50b": "2026-01-11|2026-01-21"}
    assert values(checked(1, record))["f38"] == "300"


@pytest.mark.parametrize(
    ("rate", "unit", "total"),
    [
        ("KW", "MWh", "0.024"),
        ("GW", "MWh", "24000"),
        ("MW", "GJ", "86.4"),
        ("mcm/d", "tcm", "1000"),
        ("KTherm/d", "MMBtu", "100"),
    ],
)
def test_totals_are_converted(rate, unit, total):
    assert values(checked(1, deal("2026-03-02", record=GAS, f42=rate, f42b=unit)))["f41"] == total


def test_cents_are_converted_and_cubic_metres_are_not():
    assert values(checked(1, deal("2026-03-02", f37="EUX", f39="EUR")))["f38"] == "480"
    assert fired(checked(1, deal("2026-03-02", record=GAS, f41="10.6", f42b="MWh", f38="21200"))) == []


@pytest.mark.parametrize(
    ("record", "duration"),
    [
        (deal("2026-03-02", f54="10:00/10:15"), "N"),
        (deal("2026-03-02", f54=hours(10)), "H"),
        (deal("2026-03-02", f54="10:00/13:00", f52="BH"), "H"),
        (deal("2026-03-02", f54="08:00/20:00", f52="PL"), "D"),
        (deal(SHORT_DAY, f54=hours(0, 1, 2, *range(4, 24)), f52="SH"), "D"),
        (deal("2026-03-02", "2026-03-08"), "W"),
        (deal("2028-02-01", "2028-02-29"), "M"),
        (deal("2028-02-01", "2028-02-28"), "O"),
        (deal("2026-04-01", "2026-06-30"), "Q"),
        (deal("2026-10-01", "2027-03-31"), "S"),
        (deal("2026-01-01", "2026-06-30"), "O"),
        (deal("2026-01-01", "2026-12-31"), "Y"),
    ],
)
def test_duration(record, duration):
    assert values(checked(1, record))["f51"] == duration


def test_a_total_too_large_to_write_is_asked_for():
    records = checked(1, deal("2026-03-01", "2026-03-31", f40="9" * 20, f35="9" * 20))
    assert fired(records) == ["a1.price.implausible", "a1.quantity.implausible", "field.missing"]
    assert not values(records).keys() & {"f38", "f41"}


amounts = st.decimals(0, 10**6, places=5)


@given(
    st.dates(date(2025, 1, 3), date(2028, 12, 31)) | st.sampled_from([date(2025, 10, 24), date(2026, 3, 27)]),
    st.integers(0, 9),
    st.lists(st.integers(0, 24), min_size=3, max_size=6, unique=True).map(sorted),
    st.data(),
)
def test_totals_equal_a_walk_through_the_hours_in_utc(start, days, edges, data):
    spans = [(a, b) for a, b in pairwise(edges) if days or (a, b) != (3, 4)]
    terms = [(data.draw(amounts), data.draw(amounts) - 1000) for _ in spans]
    end = start + timedelta(days)
    quantity = value = Decimal(0)
    for step in range(-24, 24 * (days + 2)):
        local = (datetime(start.year, start.month, start.day, tzinfo=UTC) + timedelta(hours=step)).astimezone(KYIV)
        for (a, b), (power, price) in zip(spans, terms, strict=True):
            if start <= local.date() <= end and a <= local.hour < b:
                quantity, value = quantity + power, value + power * price
    record = deal(str(start), str(end), f35=None, f40=None, f56="MW", f54="|".join(f"{a}:00/{b}:00" for a, b in spans))
    record |= {"f55": "|".join(f"{q:f}" for q, _ in terms), "f57": "|".join(f"{p:f}" for _, p in terms)}
    found = values(checked(1, OPEN, record), 1)
    assert Decimal(found["f41"]) == quantity
    assert Decimal(found["f38"]) == value.quantize(Decimal("0.00001"), ROUND_HALF_UP)
