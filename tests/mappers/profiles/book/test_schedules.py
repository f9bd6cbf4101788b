from datetime import date

import pytest

from tests.support.books import EAST, Drafted, workbook
from tests.support.rules import covers

TITLE = [
    ["Графік до договору № 7/Е від 10.02.2025, кВт·год"],
    ["Покупець: ТОВ «Лівий берег»"],
    ["Ціна без ПДВ: 5 грн/кВт·год"],
]
LENGTHS = {date(2025, 3, 30): 23, date(2025, 10, 26): 25}


def month(number):
    """Each day's figures, by real hours: 1,000 kWh times the hour's number."""
    days = [date(2025, number, day) for day in range(1, 32)]
    return {day: [1000 * hour for hour in range(1, LENGTHS.get(day, 24) + 1)] for day in days}


def across(days):
    return [["Дата", *range(1, 26), "Разом"], *([day, *[*own, None, None][:25], sum(own)] for day, own in days.items())]


def down(days):
    return [["Година", *days], *([n + 1, *([*own, None, None][n] for own in days.values())] for n in range(25))]


def by_day_numbers(days):
    return [
        [f"за {'березень' if min(days).month == 3 else 'жовтень'} 2025 року"],
        ["Години", *range(1, 32)],
        *down(days)[1:],
    ]


def listed(days):
    return [
        ["Дата", "Година", "Обсяг"],
        *([day, n, figure] for day, own in days.items() for n, figure in enumerate(own, 1)),
    ]


@pytest.mark.parametrize("number", [3, 10])
@pytest.mark.parametrize("layout", [across, down, by_day_numbers, listed])
def test_a_month_s_schedule_is_one_deal_whose_total_is_the_sum_of_its_cells(tmp_path, layout, number):
    days = month(number)
    drafted = Drafted(workbook(tmp_path / "book.xlsx", [*TITLE, *layout(days)]))
    total = sum(map(sum, days.values())) // 1000
    assert drafted.deals("f31", "f4", "f11", "f41", "f38") == [
        (f"7/Е-2025-{number:02}", EAST, "S", str(total), str(total * 5000))
    ]


@covers("book.clock")
def test_on_the_short_day_it_is_asked_whether_hours_go_by_the_clock(tmp_path):
    rows = [*TITLE, ["Дата", *range(1, 25)], [date(2025, 3, 30), *[0] * 11, 1000, *[0] * 12]]
    path = workbook(tmp_path / "book.xlsx", rows)
    assert (Drafted(path).asked, Drafted(path).errors()) == (["clock"], ["book.clock"])
    assert Drafted(path, {"clock": "yes"}).deals("f54") == ["11:00:00/12:00:00"]
    assert Drafted(path, {"clock": "no"}).deals("f54") == ["12:00:00/13:00:00"]


@covers("book.schedule")
@pytest.mark.parametrize("day", LENGTHS)
def test_24_figures_on_a_day_of_another_length_are_rejected(tmp_path, day):
    rows = [*TITLE, ["Дата", *(f"{hour:02}:00-{hour + 1:02}:00" for hour in range(24))], [day, *range(1, 25)]]
    assert Drafted(workbook(tmp_path / "book.xlsx", rows)).errors() == ["book.schedule"]


@covers("book.old-answer")
@pytest.mark.parametrize(
    ("answers", "contract", "number", "errors"),
    [
        ({"price": "5000"}, "7", 3, []),
        ({"price": "5000"}, "7", 10, ["book.old-answer"]),
        ({"price": "5000"}, "8", 3, ["book.old-answer"]),
        ({}, "7", 10, []),
        ({}, "8", 3, ["book.old-answer"]),
    ],
)
def test_an_answer_holds_only_for_the_deals_that_it_was_given_for(tmp_path, answers, contract, number, errors):
    def schedule(contract, number):
        title = [[f"Графік до договору № {contract}, кВт·год"], TITLE[1], *([] if answers else TITLE[2:])]
        return workbook(tmp_path / "book.xlsx", [*title, *across(month(number))])

    drafted = Drafted(schedule("7", 3), {"date": "10.02.2025", "price_unit": "MWh"} | answers)
    schedule(contract, number)
    assert (drafted.asked, drafted.errors()) == ([], errors)
