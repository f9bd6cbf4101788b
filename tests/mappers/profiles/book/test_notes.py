"""Words and marks beside a deal that may contradict its columns."""

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from tests.support.books import ROW, Drafted, table, without, workbook
from tests.support.rules import covers

PRICE = "Ціна без ПДВ, грн/МВт·год"
CHEAP = ROW | {PRICE: 120}
"""A price that could be in either currency."""
OTHER = ROW | {"№ договору": "8/Е"}
FIGURES = ("f11", "f35", "f37", "f41")


@pytest.fixture
def book(tmp_path):
    def drafted(rows, answers=None, change=lambda sheet: None):
        path = workbook(tmp_path / "book.xlsx", rows)
        opened = openpyxl.load_workbook(path)
        change(opened.active)
        opened.save(path)
        return Drafted(path, answers)

    return drafted


def commented(place, words):
    return lambda sheet: setattr(sheet[place], "comment", Comment(words, "Olena"))


PLACES = {
    "its column": lambda row, words: (table(row | {"Примітка": words}), lambda sheet: None),
    "the margin": lambda row, words: ([list(row), [*row.values(), words]], lambda sheet: None),
    "the title": lambda row, words: ([[words], *table(row)], lambda sheet: None),
    "a heading": lambda row, words: ([list(row), [words], list(row.values())], lambda sheet: None),
    "a footnote": lambda row, words: ([*table(row), [], [words]], lambda sheet: None),
    "a comment": lambda row, words: (table(row), commented("H2", words)),
    "the header's comment": lambda row, words: (table(row), commented("H1", words)),
}


@covers("book.note")
@pytest.mark.parametrize("place", PLACES)
def test_a_note_on_the_currency_is_asked_about_wherever_it_stands(book, place):
    rows, change = PLACES[place](CHEAP, "ціна в євро")
    assert book(rows, None, change).asked == ["note:ціна в євро"]
    assert book(rows, None, change).errors() == ["book.note"]
    assert book(rows, {"note:ціна в євро": "follow"}, change).deals("f35", "f37") == [("120", "EUR")]


@pytest.mark.parametrize("place", PLACES)
def test_a_note_that_says_cancelled_is_asked_about_wherever_it_stands(book, place):
    rows, change = PLACES[place](ROW, "скасовано")
    assert book(rows, None, change).asked == ["status:скасовано"]


@pytest.mark.parametrize(
    ("words", "further", "figures"),
    [
        ("ціна з ПДВ", {"vat_rate": "20"}, ("S", "4166.66667", "UAH", "1440")),
        ("обсяг у кВт·год", {}, ("S", "5000", "UAH", "1.44")),
        ("обсяг на добу", {}, ("S", "5000", "UAH", "43200")),
        ("це купівля", {}, ("B", "5000", "UAH", "1440")),
        ("ТОВ Лівий Берег, ми покупець", {}, ("B", "5000", "UAH", "1440")),
        ("Оплата до 25 числа; volume in kWh", {}, ("S", "5000", "UAH", "1.44")),
    ],
)
def test_a_person_says_whether_the_note_or_the_columns_are_right(book, words, further, figures):
    rows, key = table(ROW | {"Примітка": words}), f"note:{words}"
    assert book(rows).asked == [key]
    assert book(rows, {key: "follow"} | further).deals(*FIGURES) == [figures]
    assert book(rows, {key: "ignore"}).deals(*FIGURES) == [("S", "5000", "UAH", "1440")]


def test_a_note_may_give_another_load_other_days_or_another_figure(book):
    def followed(words):
        return book(table(ROW | {"Примітка": words}), {f"note:{words}": "follow"})

    assert followed("піковий").deals("f52", "f40") == [("PL", "4")]
    assert followed("лише в робочі дні").deals("f53") == ["WD"]
    assert followed("ціну змінено на 5 300").asked == ["note:ціну змінено на 5 300"]
    assert book(table(ROW | {"Примітка": "З ТОВ Лівий Берег скасовано"})).asked == [
        "status:З ТОВ Лівий Берег скасовано"
    ]


def test_a_note_that_cannot_be_followed_stays_a_question(book):
    rows = table(ROW | {"Обсяг, МВт·год": "1440 МВт·год", "Примітка": "обсяг у кВт·год"})
    assert book(rows, {"note:обсяг у кВт·год": "follow"}).asked == ["note:обсяг у кВт·год"]


@pytest.mark.parametrize(
    "words",
    [
        "ціна в грн без ПДВ",
        "оплата в євро",
        "сума з ПДВ 8 640 000 грн",
        "станція 900 кВт",
        "договір купівлі-продажу",
        "лист № 978",
        "ціна 5 000,00 діє до 30.04.2026",
        "обсяг ±10%",
        'поручитель ТОВ "Євро Проект"',
    ],
)
def test_a_note_that_contradicts_nothing_is_not_asked_about(book, words):
    assert book([*table(ROW | {"Примітка": words}), ["Керівник проєкту"]]).asked == []


def test_a_note_in_the_margin_of_a_later_file_is_seen_under_the_first_profile(book, tmp_path):
    first = book(table(CHEAP))
    workbook(first.path, [list(CHEAP), [*CHEAP.values(), None, "EUR"]])
    assert first.errors() == ["book.note"]


def test_a_line_is_about_the_contract_that_it_names_or_the_row_above_it(book):
    def rows_asked(*lines):
        return {question.key: question.rows for question in book(lines).draft.questions}

    header, first, second = table(CHEAP, OTHER)
    assert rows_asked(header, first, second, ["Договір 7/Е скасовано"]) == {"status:Договір 7/Е скасовано": [2]}
    assert rows_asked(header, first, ["ціна в євро"], second)["note:ціна в євро (7/Е, квітень 2026)"] == [2]
    assert rows_asked(header, first, ["Скасовані"], second) == {"status:Скасовані": [4]}
    assert rows_asked(*table(ROW | {"№ договору": "7/Е (анульовано)"})) == {"status:анульовано": [2]}


def test_a_row_s_own_currency_outweighs_a_footnote(book):
    row = without(ROW, "Ціна") | {"Ціна без ПДВ": 5000, "Валюта": "грн"}
    assert book([*table(row), ["Для нерезидентів ціни в євро"]]).deals("f37") == ["UAH"]


def hide(sheet):
    sheet.row_dimensions[3].hidden = True


def strike(sheet):
    sheet["A3"].font = Font(strike=True)


@covers("book.hidden", "book.struck")
@pytest.mark.parametrize(("topic", "change"), [("hidden", hide), ("struck", strike)])
def test_a_row_that_is_hidden_or_struck_through_is_asked_about(book, topic, change):
    rows, key = table(ROW, OTHER), f"{topic}:8/Е, квітень 2026"
    assert (book(rows, None, change).asked, book(rows, None, change).errors()) == ([key], [f"book.{topic}"])
    assert book(rows, {key: "deal"}, change).deals("f31") == ["7/Е", "8/Е"]
    skipping = book(rows, {topic: "skip"}, change)
    assert skipping.deals("f31") == ["7/Е"]
    # The answer was for that row, and leaves out no later one.
    book(table(ROW, ROW | {"№ договору": "9/Е"}), None, change)
    assert skipping.errors() == [f"book.{topic}"]


def test_a_book_with_a_filter_left_on_needs_one_answer(book):
    def hide_all(sheet):
        sheet.row_dimensions[2].hidden = sheet.row_dimensions[3].hidden = True

    assert book(table(ROW, OTHER), {"hidden:7/Е, квітень 2026": "all"}, hide_all).deals("f31") == ["7/Е", "8/Е"]
