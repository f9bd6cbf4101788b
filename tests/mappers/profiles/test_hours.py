import csv
import json
from decimal import Decimal

import pytest

from remit_ua.mappers.profiles.load import load_profile
from remit_ua.schemas.annexes.operator_examples import EXAMPLES
from tests.support.needs import SAMPLES, shared
from tests.support.rules import covers, validate, values
from tests.support.tables import cells, csv_text, findings, numbers, profile_of, read, saved

MARKET = (SAMPLES / "profiles/market-operator.toml").read_text(encoding="utf-8")
HEADER = ["Date", "Година", "Обсяг купівлі, МВт.год", "Ціна, грн/МВт.год"]
WIDE = MARKET.replace('hour = "Година"', "").replace(HEADER[2], "H{hour}").replace(f'price = "{HEADER[3]}"', "")
WIDE += '[columns]\nprice = "Price"'
SPRING, PLAIN, AUTUMN = "2025-03-30", "2025-06-01", "2025-10-26"


def hourly(tmp_path, toml, rows):
    return read(saved(tmp_path, csv_text(rows)), profile=profile_of(tmp_path, toml))


def wide(day, quantities, columns=25):
    return [
        ["Date", "Price", *(f"H{n:02}" for n in range(1, columns + 1))],
        [day, 900, *quantities, *[""] * 25][: columns + 2],
    ]


@covers("profile.hour-astray")
def test_a_day_does_not_go_without_an_hour_whose_date_is_unreadable(tmp_path):
    rows = [[day, hour, 1, 1] for day, hours in ((SPRING, 23), (PLAIN, 24)) for hour in range(1, hours + 1)]
    rows[30][0] = "2025-06-O1"
    batches = hourly(tmp_path, MARKET, [HEADER, *rows])
    assert [rule for rule in findings(batches) if rule.startswith("profile")] == ["profile.date", "profile.hour-astray"]
    assert validate(batches[0]).rejected().tolist() == [False, True, True]


def test_the_market_operator_s_days_have_23_and_25_hours_and_the_file_s_totals():
    path = shared("outside/oree/dam_2025_dst_days.csv")
    (batch,) = read(path, profile=load_profile(SAMPLES / "profiles/market-operator.toml"))
    assert (findings([batch]), numbers([batch])) == ([], [2, 25])
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for index, (day, hours) in enumerate([(SPRING, 23), (AUTUMN, 25)]):
        trade = values(validate(batch), index)
        amounts = [
            [Decimal("".join(r[h].split()).replace(",", ".")) for h in HEADER[2:]] for r in rows if r["Date"] == day
        ]
        assert (trade["f49"], len(trade["f54"].split("|"))) == (day, hours)
        assert Decimal(trade["f41"]) == sum(quantity for quantity, _ in amounts)
        assert Decimal(trade["f38"]) == sum(quantity * price for quantity, price in amounts)


@pytest.mark.parametrize(("day", "starts"), [(SPRING, [2, 4, 5]), (PLAIN, [2, 3, 4]), (AUTUMN, [2, 3, 3])])
def test_an_hour_s_number_is_no_clock_time(tmp_path, day, starts):
    toml = (
        MARKET.replace('per = "day"', 'per = "hour"')
        .replace("}-B", "}-{#hour}-B")
        .replace("delivery_capacity_", "quantity_")
    )
    batches = hourly(tmp_path, toml, [HEADER, *([day, hour, 2, 100] for hour in (3, 4, 5))])
    trades = [values(validate(batches[0]), index) for index in range(3)]
    assert [trade["f54"] for trade in trades] == [f"{start:02}:00:00/{start + 1:02}:00:00" for start in starts]
    assert (findings(batches), {(trade["f41"], trade["f38"]) for trade in trades}) == ([], {("2", "200")})
    assert trades[0]["f31"] == f"DAM-{day}-03-B"


def test_a_day_s_hours_are_gathered_wherever_they_stand(tmp_path):
    rows = [HEADER, [PLAIN, 2, 20, 2], [AUTUMN, 25, 5, 3], [PLAIN, 1, 10, 1]]
    (batch,) = hourly(tmp_path, MARKET, rows)
    assert [(trade["f54"], trade["f55"], trade["f57"]) for trade in cells([batch])] == [
        ("00:00:00/01:00:00|01:00:00/02:00:00", "10|20", "1|2"),
        ("23:00:00/24:00:00", "5", "3"),
    ]
    assert (numbers([batch]), batch.source["Година"].to_pylist()) == ([2, 3], ["1|2", "25"])


@pytest.mark.parametrize(
    ("day", "quantities", "total"), [(SPRING, [2] * 22 + [3, 0], 47), (AUTUMN, ["", 0, 3, *[2] * 22], 47)]
)
def test_a_column_for_each_hour_gives_one_trade_a_row(tmp_path, day, quantities, total):
    batches = hourly(tmp_path, WIDE, wide(day, quantities))
    trade = values(validate(batches[0]))
    assert (findings(batches), trade["f41"], trade["f38"]) == ([], str(total), str(total * 900))


@pytest.mark.parametrize(
    ("toml", "rows", "rule"),
    [
        pytest.param(
            MARKET, [HEADER, [SPRING, 1, 1, 1], [SPRING, 24, 1, 1]], "profile.hour", marks=covers("profile.hour")
        ),
        (MARKET, [HEADER, [PLAIN, "0", 1, 1]], "profile.hour"),
        (WIDE, wide(SPRING, [1] * 24), "profile.hour"),
        (MARKET, [HEADER, ["вчора", 1, 1, 1]], "profile.date"),
        (WIDE, wide("", [1] * 24), "profile.date"),
        (MARKET, [HEADER, [PLAIN, 1, 1, 1], [PLAIN, 2, 1, 1, 5]], "row.too-many-cells"),
        pytest.param(
            MARKET, [HEADER, *[[AUTUMN, 4, 1, 1]] * 2], "profile.hour-twice", marks=covers("profile.hour-twice")
        ),
        pytest.param(WIDE, wide(AUTUMN, [1] * 24, 24), "profile.hour-column", marks=covers("profile.hour-column")),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_day_with_a_wrong_hour_is_rejected_whole(tmp_path, toml, rows, rule):
    batches = hourly(tmp_path, toml, rows)
    errors = [found for found in findings(batches) if not found.endswith((".uniform", ".implausible"))]
    assert (numbers(batches), errors) == ([2 if rule == "profile.hour-twice" else len(rows)], [rule])


@pytest.mark.parametrize(
    ("annex", "kind", "position", "period"),
    [
        (6, "nomination", "f28", {"f25": "2025-10-25T21:00:00Z", "f26": "2025-10-26T22:00:00Z", "f27": "PT60M"}),
        (3, "rights", "f47", {"f45": "2025-10-25T21:00:00Z/2025-10-26T22:00:00Z", "f46": "PT60M"}),
    ],
)
def test_hours_become_the_positions_of_a_time_series(tmp_path, annex, kind, position, period):
    quantity = f"f{int(position[1:]) + 1}"
    own = (*period, position, quantity, *(("f11", "f12") if annex == 6 else ("f9",)))
    constants = [f"{key} = {json.dumps(cell)}" for key, cell in EXAMPLES[annex][kind][0].items() if key not in own]
    toml = f'annex = {annex}\nignore = "Price"\nhours = {{ date = "Date", quantity = "H{{hour}}" }}\n[constants]\n'
    batches = hourly(tmp_path, toml + "\n".join(constants), wide(AUTUMN, range(25)))
    assert [(row[position], row[quantity]) for row in cells(batches)] == [(str(n + 1), str(n)) for n in range(25)]
    assert cells(batches)[0].items() >= period.items()
    assert (numbers(batches), validate(batches[0]).rejected().any()) == ([2] * 25, False)


@covers("profile.last-hour-empty")
@pytest.mark.parametrize(("day", "last", "warned"), [(AUTUMN, "", True), (AUTUMN, 0, False), (PLAIN, "", False)])
def test_the_long_day_filled_in_like_any_other_is_named(tmp_path, day, last, warned):
    batches = hourly(tmp_path, WIDE, wide(day, [*range(1, 25), last]))
    assert findings(batches) == ["profile.last-hour-empty"] * warned
    assert not validate(batches[0]).rejected().any()
