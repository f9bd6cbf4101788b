"""One delivery in each of its spellings, against plain `zoneinfo` arithmetic."""

import random
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from remit_ua.validators.lifecycle.identity import Identity
from tests.support.deal_cases import BILATERAL, BLANK_TOTALS, GAS_ZONE, POLAND, ZONE, checked, hours
from tests.support.rules import covers, fired, values

DEAL = BILATERAL | BLANK_TOTALS | {"f30": "2025-01-10T11:00:00Z", "f35": "4000", "f40": "3", "f52": "SH"}
CLOCKS = {ZONE: ZoneInfo("Europe/Kyiv"), POLAND: ZoneInfo("Europe/Warsaw")}
CHANGES = [date(2025, 3, 30), date(2025, 10, 26), date(2026, 3, 29), date(2026, 10, 25)]
DAY = timedelta(1)


def real_hours(first, last, zone, day_starts=0):
    """The local start of every hour that passes in these days."""
    start, end = (int(datetime.combine(day, time(day_starts), zone).timestamp()) for day in (first, last + DAY))
    return [datetime.fromtimestamp(second, zone) for second in range(start, end, 3600)]


def short(hour):
    return f"{(hour - 1) % 24:02}:59:59"


def spellings(opens, closes):
    each = [hour % 24 for hour in range(opens, closes)]
    end = closes if closes <= 24 else closes - 24
    return [
        f"{opens:02}:00/{end:02}:00",
        f"{opens:02}:00:00/{end % 24:02}:00:00",
        f"{opens:02}:00:00/{short(end)}",
        f"{short(opens)}/{short(end)}",
        f"{short(opens)}/{end:02}:00",
        f"{short(opens)[:5]}/{short(end)[:5]}",
        hours(*each),
        "|".join(f"{short(hour)}/{short(hour + 1)}" for hour in each),
        "|".join(f"{hour:02}:00/{hour:02}:30|{hour:02}:30/{hour + 1:02}:00" for hour in each),
    ]


def period(seed):
    """Several days around a change of the clocks, or around two."""
    rng = random.Random(seed)
    first = CHANGES[seed % 4] - rng.randint(0, 20) * DAY
    return rng, first, CHANGES[min(seed % 4 + rng.randint(0, 1), 3)] + rng.randint(1, 20) * DAY


def totals(records):
    return [(Decimal(row["f41"]), Decimal(row["f38"])) for row in (values(records, i) for i in range(len(records)))]


@pytest.mark.parametrize("seed", range(24))
def test_every_spelling_of_electricity_has_the_real_total(seed):
    rng, first, last = period(seed)
    zone = rng.choice([ZONE, POLAND])
    opens, closes = rng.choice([(0, 24), (0, 24), (3, 4), (2, 3), (0, 8), (3, 24), sorted(rng.sample(range(25), 2))])
    delivered = [at for at in real_hours(first, last, CLOCKS[zone]) if opens <= at.hour < closes]
    dates = "|".join(str(at.date()) for at in delivered)
    hour_by_hour = {"f54": hours(*(at.hour for at in delivered)), "f49b": dates, "f50b": dates}
    deal = DEAL | {"f48": zone, "f49": str(first), "f50": str(last)}
    records = checked(1, deal | hour_by_hour, *(deal | {"f54": each} for each in spellings(opens, closes)))
    assert not records.rejected().any()
    assert set(totals(records)) == {(3 * len(delivered), 12000 * len(delivered))}


@pytest.mark.parametrize("seed", range(8))
def test_every_spelling_of_gas_days_bears_out_the_real_total(seed):
    _, first, last = period(seed)
    total = 3 * len(real_hours(first, last, CLOCKS[ZONE], 7))
    deal = DEAL | {"f24": "NG", "f48": GAS_ZONE, "f52": "GD", "f49": str(first), "f50": str(last + DAY)}
    rows = [deal | {"f54": each} for each in spellings(7, 31)]
    assert fired(checked(1, *(row | {"f41": str(total)} for row in rows))) == []
    assert fired(checked(1, *(row | {"f41": str(total + 3)} for row in rows))) == ["a1.total.mismatch"] * len(rows)


@pytest.mark.parametrize("day", CHANGES)
def test_the_day_of_a_change_is_listed_by_its_real_hours(day):
    delivered = real_hours(day, day, CLOCKS[ZONE])
    deal = DEAL | {"f49": str(day), "f50": str(day), "f52": "BL"}
    records = checked(1, deal, deal | {"f54": hours(*(at.hour for at in delivered))})
    assert (fired(records), set(totals(records))) == ([], {(3 * len(delivered), 12000 * len(delivered))})


@covers("a1.interval.hour-short")
def test_24_hours_on_a_day_of_25_are_queried_but_a_block_is_not():
    deal = DEAL | {"f49": "2026-10-25", "f50": "2026-10-25"}
    assert fired(checked(1, deal | {"f54": hours(*range(24))})) == ["a1.interval.hour-short"]
    assert fired(checked(1, deal | {"f54": hours(2, 3, 4)})) == []
    assert fired(checked(1, deal | {"f54": hours(0, 1, 2, 3, *range(3, 23))})) == []


@pytest.mark.parametrize("month", [3, 6, 10])
def test_off_peak_nights_beside_whole_weekends_keep_to_their_dates(month):
    first, last = date(2026, month, 1), date(2026, month + 1, 1) - DAY
    delivered = [at for at in real_hours(first, last, CLOCKS[ZONE]) if at.weekday() > 4 or not 8 <= at.hour < 20]
    profile = {"f49": str(first), "f50": str(last), "f52": "OP", "f53": "WD|WN", "f54": "20:00/08:00|00:00/00:00"}
    records = checked(1, DEAL | profile)
    assert (fired(records), values(records)["f41"]) == ([], str(3 * len(delivered)))


@pytest.mark.parametrize(
    ("intervals", "stored"), [(hours(*range(24)), 7979838946476151061), ("07:59:59/19:59:59", 6720544739057550859)]
)
def test_a_row_keeps_the_digest_that_a_workspace_of_format_3_holds(intervals, stored):
    records = checked(1, DEAL | {"f49": "2026-10-01", "f50": "2026-10-31", "f54": intervals})
    assert Identity.of(records).content.tolist() == [stored]
