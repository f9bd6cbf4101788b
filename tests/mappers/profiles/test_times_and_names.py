from decimal import Decimal

import pytest

from remit_ua.mappers.profiles.load import load_profile
from tests.support.needs import SAMPLES, shared
from tests.support.rules import covers, validate, values
from tests.support.tables import cells, csv_text, findings, profile_of, read, refusal, saved

MARKET = (SAMPLES / "profiles/market-operator.toml").read_text(encoding="utf-8")
HEADER = ["Date", "Година", "Обсяг купівлі, МВт.год", "Ціна, грн/МВт.год"]
WIDE = MARKET.replace('hour = "Година"', "").replace(HEADER[2], "{hour}").replace(f'price = "{HEADER[3]}"', "")
WIDE += "price = 9\n"
CLOCK = 'per = "day"\nclock = true'
SPRING, PLAIN, AUTUMN = "2025-03-30", "2025-06-01", "2025-10-26"
INSTANTS = 'annex = 1\n[columns]\ndelivery_start_date = "From"\ndelivery_end_date = "To"\n'


def mapped(tmp_path, toml, rows, **options):
    return read(saved(tmp_path, csv_text(rows)), profile=profile_of(tmp_path, toml), **options)


def of_profile(batches):
    return [rule for rule in findings(batches) if rule.startswith("profile.")]


def by_interval(batches):
    (trade,) = cells(batches)
    return list(zip((span[:2] for span in trade["f54"].split("|")), trade["f55"].split("|"), strict=True))


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("2025-11-04T10:00:00Z", "2025-11-04T11:00:00Z", ("2025-11-04", "2025-11-04", "12:00:00/13:00:00")),
        ("2025-06-04T20:00:00Z", "2025-06-04T21:00:00Z", ("2025-06-04", "2025-06-04", "23:00:00/24:00:00")),
        ("2025-06-04T21:00:00Z", "2025-06-04T21:14:59Z", ("2025-06-05", "2025-06-05", "00:00:00/00:15:00")),
        ("2025-09-30T21:00:00Z", "2025-10-31T22:00:00Z", ("2025-10-01", "2025-10-31", "00:00:00/24:00:00")),
        ("01.11.2025 07:00", "01.12.2025 07:00", ("2025-11-01", "2025-11-30", "07:00:00/07:00:00")),
        ("2025-10-26T00:00:00Z", "2025-10-26T01:00:00Z", ("2025-10-26", "2025-10-26", "03:00:00/04:00:00")),
        ("2025-03-30T00:00:00Z", "2025-03-30T01:00:00Z", ("2025-03-30", "2025-03-30", "02:00:00/03:00:00")),
    ],
)
@pytest.mark.parametrize("more", ["", '[templates]\ndelivery_intervals = "{From}/{To}"'])
def test_two_instants_give_the_dates_and_the_interval(tmp_path, start, end, expected, more):
    (record,) = cells(mapped(tmp_path, INSTANTS + more, [["From", "To"], [start, end]]))
    assert (record["f49"], record["f50"], record["f54"]) == expected


def test_the_interval_is_in_the_delivery_zone_s_own_time(tmp_path):
    toml = INSTANTS + '[constants]\ndelivery_zone = "10YPL-AREA-----S"'
    (record,) = cells(mapped(tmp_path, toml, [["From", "To"], ["2025-11-04T10:00Z", "2025-11-04T11:00Z"]]))
    assert record["f54"] == "11:00:00/12:00:00"


@covers("profile.interval")
@pytest.mark.parametrize("end", ["2025-10-28T13:00Z", "2025-10-25T22:00Z", "2025-10-26T01:00Z"])
def test_instants_that_no_clock_interval_states_are_rejected(tmp_path, end):
    assert of_profile(mapped(tmp_path, INSTANTS, [["From", "To"], ["2025-10-25T23:00Z", end]])) == ["profile.interval"]


@pytest.mark.parametrize("start", ["2025-10-25", "25.10.2025 07:00", "2025-10-25T04:00:00Z"])
def test_a_gas_day_s_end_follows_from_its_start(tmp_path, start):
    (day,) = cells(mapped(tmp_path, 'annex = 9\n[columns]\ngas_day_start = "Day"', [["Day", "f7"], [start, 1]]))
    assert (day["f3"], day["f4"]) == ("2025-10-25T04:00:00Z", "2025-10-26T05:00:00Z")


@covers("profile.decimals")
def test_a_number_is_rounded_only_on_request(tmp_path):
    toml, rows = "annex = 9\n[scale]\nstored = 1.0005\n", [["stored", "f4"], ["2.01", ""]]
    assert of_profile(mapped(tmp_path, toml, rows)) == ["profile.decimals"]
    assert cells(mapped(tmp_path, toml + "[round]\nstored = 5", rows)) == [{"f7": "2.01101"}]


@pytest.mark.parametrize("name", ["day_01.06.2025.csv", "DAY_01.06.2025 (2).csv", "day_2025-06-01_b.csv.gz"])
def test_a_column_comes_from_the_file_s_name(tmp_path, name):
    toml, rows = 'file_name = "day_{Date}*"\n' + MARKET, [HEADER[1:], [1, 2, 3], [2, 4, 3]]
    assert cells(mapped(tmp_path, toml, rows, name=name))[0]["f49"] == PLAIN
    assert "does not fit" in refusal(tmp_path / "file", profile=profile_of(tmp_path, toml))


@covers("profile.hour-short", "profile.hour-missing")
@pytest.mark.parametrize(("day", "given", "rule"), [(AUTUMN, 24, "hour-short"), (PLAIN, 23, "hour-missing")])
def test_a_day_with_an_hour_too_few_is_found(tmp_path, day, given, rule):
    rows = [[day, hour, hour, 9] for hour in range(1, given + 1)]
    assert of_profile(mapped(tmp_path, MARKET, [HEADER, *rows])) == [f"profile.{rule}"]


@covers("profile.hour-zero")
def test_hours_from_zero_need_the_profile_to_say_so(tmp_path):
    rows = [["Date", *range(24)], [PLAIN, *range(1, 25)]]
    assert of_profile(mapped(tmp_path, WIDE, rows)) == ["profile.hour-zero", "profile.unused-column"]
    assert by_interval(mapped(tmp_path, WIDE.replace('per = "day"', "first = 0"), rows))[0] == ("00", "1")


@covers("profile.clock-hours", "profile.hour-skipped")
def test_clock_hours_keep_their_time_on_the_short_day(tmp_path):
    rows = [["Date", *range(1, 25)], [SPRING, 0, 0, 0, "", *[0] * 7, 5, 6, *[0] * 11]]
    assert of_profile(mapped(tmp_path, WIDE, rows)) == ["profile.clock-hours"]
    assert by_interval(mapped(tmp_path, WIDE.replace('per = "day"', CLOCK), rows)) == [("11", "5"), ("12", "6")]
    rows[1][4] = 1
    assert of_profile(mapped(tmp_path, WIDE.replace('per = "day"', CLOCK), rows)) == ["profile.hour-skipped"]


def test_the_repeated_clock_hour_comes_twice_or_as_hour_25(tmp_path):
    expected = [("02", "1"), ("03", "2"), ("03", "3"), ("04", "4")]
    ranges = ["02:00-03:00", "03:00-04:00", "03:00-04:00", "04:00-05:00"]
    rows = [HEADER, *([AUTUMN, hour, quantity, 9] for quantity, hour in enumerate(ranges, 1))]
    assert by_interval(mapped(tmp_path, MARKET.replace('per = "day"', CLOCK), rows)) == expected
    rows = [["Date", *range(1, 26)], [AUTUMN, 0, 0, 1, 2, 4, *[0] * 19, 3]]
    toml = WIDE.replace('per = "day"', CLOCK)
    assert by_interval(mapped(tmp_path, toml, rows)) == expected
    assert of_profile(mapped(tmp_path, toml, [row[:-1] for row in rows])) == ["profile.hour-column"]


def test_the_market_operator_s_download_is_one_trade_dated_by_its_name():
    profile = load_profile(SAMPLES / "profiles/market-operator-download.toml")
    (batch,) = read(shared("outside/oree/DAM_15.01.2026_idx2.xls"), profile=profile)
    trade = values(validate(batch), 0)
    assert (findings([batch]), trade["f49"], len(trade["f54"].split("|"))) == ([], "2026-01-15", 24)
    assert Decimal(trade["f41"]) == sum(map(Decimal, trade["f55"].split("|")))
