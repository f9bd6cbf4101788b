from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.mappers.profiles.book.contract import reference_in
from remit_ua.mappers.profiles.book.periods import period_of

MONTHS = [
    "січня",
    "лютого",
    "березня",
    "квітня",
    "травня",
    "червня",
    "липня",
    "серпня",
    "вересня",
    "жовтня",
    "листопада",
    "грудня",
]
PERIODS = {
    ("2026-03-01", "2026-03-31"): [
        "01.03.2026-31.03.2026",
        "з 01.03.2026 по 31.03.2026 р.",
        "01.03–31.03.2026",
        "01-31.03.26",
        "01.03.26 — 31.03.26",
        "2026-03-01/2026-03-31",
        "2026-03-01 - 2026-03-31",
        "березень 2026",
        "Березень 2026 року",
        "март 2026 г.",
        "Mar-26",
        "бер.26",
        "03.2026",
        "03/2026",
        "2026-03",
        "M03-26",
        "1–31 березня 2026",
        "March 1 - March 31, 2026",
        "03.26",
        "с 1 по 31 марта 2026 года",
        "1 Mar 2026 to 31 Mar 2026",
        "March 1-31, 2026",
        "01-Mar-2026 - 31-Mar-2026",
        "01.03.2026 00:00 - 31.03.2026 24:00",
        "Mar'26",
        "01.03.2026р.-31.03.2026р.",
        "01.03.2026 по 31.03.2026 включно",
    ],
    ("2026-04-01", "2026-06-30"): [
        "II квартал 2026",
        "ІІ кв. 2026 р.",
        "2 кв 2026",
        "Q2 2026",
        "Q2-26",
        "2026 Q2",
        "2Q26",
        "другий квартал 2026 року",
        "квітень-червень 2026",
        "апрель 2026 - июнь 2026",
        "2-й квартал 2026 г.",
        "04.2026-06.2026",
        "Apr-Jun 2026",
        "Q2'26",
    ],
    ("2026-01-01", "2026-12-31"): ["2026", "2026 рік", "Cal-26", "CAL 2026", "I-IV кв. 2026"],
    ("2026-07-01", "2026-12-31"): ["ІІ півріччя 2026", "H2 2026"],
    ("2026-10-01", "2027-03-31"): ["жовтень 2026 - березень 2027", "жовтень-березень 2027", "01.10-31.03.2027"],
    ("2026-03-11", "2026-03-20"): ["ІІ декада березня 2026"],
    ("2026-03-20", "2026-03-25"): ["20-25.03.2026", "20.03-25.03.2026"],
}


@pytest.mark.parametrize(("text", "days"), [(text, days) for days, texts in PERIODS.items() for text in texts])
def test_a_period_is_read_however_it_is_written(text, days):
    assert period_of(text) == tuple(map(date.fromisoformat, days))


@pytest.mark.parametrize(
    "text", ["", "5", "31.03.2026-01.03.2026", "31.02.2026", "квітень, червень 2026", "Q5 2026", "1-5"]
)
def test_what_is_no_one_period_is_not_read(text):
    assert period_of(text, 2026) is None


@given(st.dates(date(2024, 1, 1), date(2040, 1, 1)), st.integers(0, 500))
def test_any_range_of_days_comes_back(first, length):
    last = first + timedelta(length)
    in_words = (f"{day.day} {MONTHS[day.month - 1]} {day.year} р." for day in (first, last))
    for text in (f"{first:%d.%m.%Y}-{last:%d.%m.%y}", f"{first} – {last}", "з {} по {}".format(*in_words)):
        assert period_of(text) == (first, last)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("№ 14 від 18.02.2026", ("14", "18.02.2026", "", "")),
        ("Договір купівлі-продажу №14/ЕЕ від 3 лютого 2026 р.", ("14/ЕЕ", "3 лютого 2026", "", "")),
        ("Contract No. A 7 dated 2026-02-03", ("A-7", "2026-02-03", "", "")),
        ("N-12/ДС-26", ("N-12/ДС-26", "", "", "")),
        ("ДС-26/4", ("ДС-26/4", "", "", "")),
        ("№ 12/ЕЕ-26", ("12/ЕЕ-26", "", "", "")),
        ("№ 01-02-26", ("01-02-26", "", "", "")),
        ("14, дод. угода № 2 від 20.03.2026", ("14", "", "2", "20.03.2026")),
        ("ДУ №1 від 20.03.2026 до договору № 14 від 18.02.2026", ("14", "18.02.2026", "1", "20.03.2026")),
    ],
)
def test_a_contract_s_number_is_taken_out_of_its_words(text, parts):
    assert reference_in(text) == parts
