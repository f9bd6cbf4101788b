from datetime import date

import openpyxl
import pytest

from remit_ua.mappers.profiles.book.draft import draft_book
from tests.support.books import EAST, OWN, PLANT, REGISTER, ROW, WEST, Drafted, table, without, workbook
from tests.support.rules import covers
from tests.support.tables import refusal, remarked, saved

NO_PRICE, NO_VOLUME = without(ROW, "Ціна"), without(ROW, "Обсяг")
GAS = without(ROW, "Ціна", "Обсяг", "Графік") | {"Обсяг, тис. м³": 300, "Ціна без ПДВ, грн/тис. м³": 21000}


@pytest.fixture
def book(tmp_path):
    def drafted(*rows, answers=None, title=(), **sheets):
        lines = [[line] for line in title]
        rows = table(*rows) if rows and isinstance(rows[0], dict) else rows
        return Drafted(workbook(tmp_path / "book.xlsx", [*lines, *rows], **sheets), answers)

    return drafted


@pytest.mark.parametrize(
    "row",
    [
        ROW,
        NO_VOLUME | {"Обсяг, кВт·год": 1_440_000},
        NO_VOLUME | {"Обсяг, тис. МВт·год": 1.44},
        NO_VOLUME | {"Кількість, тис. кВт*год": "1 440,000"},
        NO_VOLUME | {"Обсяг": "1 440 МВт·год"},
        NO_VOLUME | {"Кількість": 1_440_000, "Од. вим.": "кВт·год"},
        NO_VOLUME | {"Потужність, кВт": 2000},
        NO_VOLUME | {"Добовий обсяг, МВт·год": 48},
        NO_VOLUME | {"Обсяг (план), МВт·год": 1440, "Обсяг (факт), МВт·год": 1390},
        NO_PRICE | {"Ціна, коп/кВт·год без ПДВ": 500},
        NO_PRICE | {"Тариф, грн/кВт·год (без ПДВ)": "5,00"},
        NO_PRICE | {"Ціна": "5 000,00 грн/МВт·год без ПДВ"},
        NO_PRICE | {"Ціна з ПДВ": 6000, "Ціна": 5000},
        NO_PRICE | {"Ціна, грн": 5000, "ПДВ, грн": 1_440_000, "Сума з ПДВ, тис. грн": 8640},
        NO_PRICE | {"Вартість без ПДВ, грн": 7_200_000},
        without(ROW, "Графік") | {"Потужність, МВт": 2},
        NO_VOLUME | {"MW": 2, "Total MWh": 1440},
        ROW | {"Контрагент": "Livyi Bereg LLC", "Реєстраційний №": 770, "Підписано": "так", "Скасовано": "ні"},
        without(ROW, "Період") | {"Початок постачання": date(2026, 4, 1), "Кінець": "30.04.2026 23:59:59"},
        without(ROW, "Період") | {"Місяць": "квітень", "Рік": 2026},
        without(ROW, "Період", "Графік") | {"Продукт": "Base Apr-26"},
        without(ROW, "Напрям", "Контрагент") | {"Покупець": "Левый Берег ООО".replace("Левый", "Ливый")},
        without(ROW, "Напрям", "Контрагент") | {"Продавець": "Вітер степу", "Покупець": "Х", "ЄДРПОУ": 99000028},
        without(ROW, "Напрям") | {"Вид договору": "З покупцем"},
        without(ROW, "№", "Дата") | {"№": 1, "Договір": "№ 7/Е від 10.02.2026 р."},
        ROW | {"Дата оплати": "20.03.2026", "Термін дії": "31.12.2026", "Статус": "діє", "Примітка": "передоплата"},
        {
            "Номер договора": "7/Е",
            "Дата заключения": "10 февраля 2026 г.",
            "Код ЕГРПОУ": "99000028",
            "Операция": "Продажа",
            "Срок поставки": "апрель 2026",
            "График": "базовый",
            "Объём, МВт·ч": 1440,
            "Цена без НДС, грн/МВт·ч": 5000,
        },
        {
            "Deal ID": "7/Е",
            "Trade date": "Feb 10, 2026",
            "Counterparty": "Лівий берег LLC",
            "B/S": "Sell",
            "From": "2026-04-01",
            "To": "2026-04-30",
            "Profile": "Baseload",
            "Volume (MW)": 2,
            "Price excl. VAT (UAH/MWh)": "5,000.00",
        },
    ],
)
def test_one_deal_in_many_hands(book, row):
    keys = ("f31", "f30", "f4", "f11", "f49", "f50", "f52", "f40", "f41", "f35", "f37", "f38")
    deal = ("7/Е", "2026-02-10T00:01:00Z", EAST, "S", "2026-04-01", "2026-04-30", "BL", "2", "1440", "5000", "UAH")
    assert book(row).deals(*keys) == [(*deal, "7200000")]


def asks(row, key, answer, field, value, rule=None):
    return pytest.param(
        row, key, answer, field, value, marks=covers(rule or f"book.{key.split(':')[0].replace('_', '-')}")
    )


@pytest.mark.parametrize(
    ("row", "key", "answer", "field", "value"),
    [
        asks(without(ROW, "Напрям"), "side", "B", "f11", "B"),
        asks(ROW | {"Напрям": "П"}, "side:П", "S", "f11", "S"),
        asks(ROW | {"Напрям": "покупець"}, "side:покупець", "S", "f11", "S"),
        asks(without(ROW, "Напрям") | {"Обсяг, МВт·год": -1440}, "minus", "S", "f11", "S"),
        asks(ROW | {"Контрагент": "ТОВ Ливарня"}, "counterparty:ТОВ Ливарня", PLANT, "f4", PLANT),
        asks(ROW | {"ЄДРПОУ": 9900034}, "counterparty:ТОВ «Лівий берег» 9900034", "09900034", "f4", WEST),
        asks(ROW | {"Організація": "Філія"}, "participant:Філія", OWN, "f1", OWN),
        asks(without(ROW, "№"), "number", "№ 9", "f31", "9"),
        asks(ROW | {"№ договору": date(2026, 12, 1)}, "number:2026-12-01", "12/26", "f31", "12/26"),
        asks(
            without(ROW, "Дата") | {"Дата реєстрації": "11.02.2026"},
            "date",
            "Дата реєстрації",
            "f30",
            "2026-02-11T00:01:00Z",
        ),
        asks(ROW | {"Дата підписання": "11.02.2026"}, "column:date", "Дата підписання", "f30", "2026-02-11T00:01:00Z"),
        asks(ROW | {"Дата": "02/03/2026"}, "date_order", "month", "f30", "2026-02-03T00:01:00Z"),
        asks(
            without(ROW, "Дата") | {"Дата договору": "05.01.2026", "ДУ": "№ 2"},
            "agreement_date:7/Е № 2",
            "1.3.2026",
            "f30",
            "2026-03-01T00:01:00Z",
        ),
        asks(ROW | {"Дата розірвання": "згодом"}, "terminated:згодом", "01.05.2026", "f58", "N"),
        asks(ROW | {"Товар": "енергія"}, "commodity:енергія", "EL", "f24", "EL"),
        asks(ROW | {"Зона": "Бурштин"}, "zone:Бурштин", "UA", "f48", "10Y1001C--000182"),
        asks(without(ROW, "Період") | {"Термін дії": "до 31.12.2026"}, "period", "травень 2026", "f50", "2026-05-31"),
        asks(ROW | {"Період": "квітень"}, "year", "2026", "f49", "2026-04-01"),
        asks(ROW | {"Період": date(2026, 4, 1)}, "first_day", "month", "f50", "2026-04-30"),
        asks(GAS | {"Період": "01.04.2026-01.05.2026"}, "end_day", "excluded", "f40", "10"),
        asks(without(ROW, "Графік"), "load", "PL", "f40", "4"),
        asks(ROW | {"Графік": "за графіком"}, "hours:за графіком", "07:00-23:00", "f40", "3"),
        asks(ROW | {"Дні": "через день"}, "days:через день", "all", "f40", "2"),
        asks(NO_VOLUME | {"Обсяг, МВт": 1440}, "unit:Обсяг, МВт", "MWh", "f40", "2"),
        asks(NO_VOLUME | {"Обсяг": 1440}, "unit", "MWh", "f40", "2"),
        asks(ROW | {"Обсяг, МВт·год": "до 1440"}, "volume:до 1440", "1440", "f40", "2"),
        asks(NO_VOLUME | {"Потужність, МВт": "1-2"}, "rate:1-2", "2", "f41", "1440"),
        asks(ROW | {"Обсяг, МВт·год": "1,440"}, "decimal", ".", "f40", "2"),
        asks(ROW | {"Потужність, МВт": 3}, "capacity", None, None, None),
        asks(ROW | {"Сума без ПДВ": 720_000}, "amount", "ignore", "f38", "7200000"),
        asks(NO_PRICE | {"Ціна без ПДВ": "договірна"}, "price:договірна", "5100", "f35", "5100"),
        asks(NO_PRICE | {"Ціна без ПДВ, грн": 5.1}, "price_unit", "KWh", "f35", "5100"),
        asks(NO_PRICE | {"Ціна за МВт·год": 95}, "currency", "EUR", "f37", "EUR"),
        asks(NO_PRICE | {"Ціна з ПДВ, грн/МВт·год": 6000}, "vat_rate", "20", "f35", "5000"),
        asks(NO_PRICE | {"Ціна, грн/МВт·год": 6000, "Сума з ПДВ": 8_640_000}, "vat_rate", "20", "f35", "5000"),
        asks(NO_PRICE | {"Ціна, грн/МВт·год": 6000, "Примітка": "ціна з ПДВ"}, "vat_rate", "20", "f35", "5000"),
        asks(NO_PRICE | {"Ціна, грн/МВт·год": 6000, "Ставка ПДВ": "20%"}, "vat:20%", "0", "f35", "6000"),
        asks(ROW | {"Стан": "призупинено"}, "status:призупинено", "deal", "f58", "N"),
        asks(ROW | {"Скасовано": "+"}, "status:Скасовано: +", "deal", "f58", "N"),
        asks(ROW | {"Підписано": "ні"}, "status:Підписано: ні", "deal", "f58", "N"),
        asks(without(ROW, "Напрям") | {"Дія контрагента": "купівля"}, "side:купівля", "S", "f11", "S"),
        asks(
            NO_PRICE | {"Ціна без ПДВ, грн/МВт·год": 5.1}, "price_unit:Ціна без ПДВ, грн/МВт·год", "KWh", "f35", "5100"
        ),
        asks(NO_PRICE | {"Price": 6000, "VAT included": "Yes"}, "vat_rate", "20", "f35", "5000"),
        asks(NO_VOLUME | {"Усе": 1440, "Одиниця": "МВт·год"}, "volume", "Усе", "f40", "2"),
        asks(ROW | {"Сегмент": "РДН"}, "status:РДН", "deal", "f58", "N"),
    ],
)
def test_what_the_book_does_not_tell_is_asked_and_rejects_the_row_until_then(book, row, key, answer, field, value):
    open_ = book(row)
    assert (open_.asked, open_.errors()) == ([key], [f"book.{key.split(':')[0].replace('_', '-')}"])
    if answer:
        assert book(row, answers={key: answer}).deals(field) == [value]


def test_a_price_that_is_known_to_include_vat_is_never_sent_as_it_is(book):
    row = NO_PRICE | {"Ціна з ПДВ": 6000}
    for answers in ({"vat": "0"}, {"vat_rate": "0"}, {"price": "Ціна з ПДВ"}):
        assert book(row, answers=answers).errors() == ["book.vat-rate"]
    row = NO_PRICE | {"Ціна, грн/МВт·год": 6000}
    assert book(row, title=["Реєстр (ціни з урахуванням ПДВ)"]).asked == ["vat_rate"]
    assert book(*table(row), ["* з урахуванням ПДВ 20%"]).asked == ["vat_rate"]


def test_an_answer_for_an_empty_cell_does_not_fill_tomorrow_s(book):
    unpriced = ROW | {"№ договору": "8/Е", "Ціна без ПДВ, грн/МВт·год": None}
    assert book(ROW, unpriced).asked == ["price:8/Е, квітень 2026"]
    today = book(ROW, unpriced, answers={"price": "5100"})
    assert today.deals("f35") == ["5000", "5100"]
    workbook(today.path, table(ROW, unpriced | {"№ договору": "9/Е"}))
    assert today.errors() == ["book.price"]


def test_the_only_question_of_its_kind_takes_a_bare_answer(book):
    assert book(ROW | {"Контрагент": "Ливарня"}, answers={"counterparty": "99000040"}).deals("f4") == [PLANT]


@covers("book.no-deal", "book.left-out")
def test_titles_groups_totals_and_signatures_are_no_deals(book):
    header, row = table(without(ROW, "Напрям", "Контрагент") | {"Стан": "підписано"})
    drafted = book(
        header,
        list(range(1, 8)),
        ["Купівля"],
        ["ТОВ «Газ Карпат»", None, None, None, 1440],
        row,
        ["Всього по купівлі", None, None, None, 1440, 5000],
        ["Продаж"],
        ["ТОВ Лівий Берег"],
        row,
        ["8/Е", *row[1:-1], "проєкт"],
        ["Головний бухгалтер", "01.03.2026", "І. Коваль"],
        title=["Реєстр договорів"],
    )
    assert drafted.deals("f11", "f4", "f24") == [("B", WEST, "EL"), ("S", EAST, "EL")]
    assert ("book.left-out", 11) in remarked(drafted.batches())


def test_a_deal_that_lacks_most_of_its_cells_is_rejected_and_not_passed_over(book):
    assert "book.period" in book(ROW, {"№ договору": "8/Е", "Контрагент": "Лівий берег"}).errors()


def test_sheets_may_differ_and_their_names_tell_the_side(book):
    sheets = {
        "Продаж е-е": table(without(ROW, "Напрям")),
        "Купівля газу": table(without(GAS, "Напрям")),
        "Довідник": [["Контрагент", "ЄДРПОУ"], ["Лівий берег", 99000028]],
    }
    assert book(**sheets).deals("f11", "f24", "f40", "f42") == [("S", "EL", "2", "MW"), ("B", "NG", "10", "tcm/d")]


@covers("book.sheet")
def test_a_sheet_that_may_be_only_a_summary_is_asked_about(book):
    sheets = {"Договори": table(ROW), "Зведення": table(without(ROW, "№", "Дата"))}
    assert book(**sheets).asked == ["sheet:Зведення"]
    assert book(**sheets, answers={"sheet:Зведення": "skip"}).deals("f31") == ["7/Е"]


def test_a_second_table_on_a_sheet_is_read_under_its_own_header(book):
    row = without(ROW, "Напрям")
    second = without(row, "Обсяг") | {"№ договору": "8/Е", "Обсяг, кВт·год": 720_000}
    assert book(["Купівля"], *table(row), ["Продаж"], *table(second)).deals("f11", "f40") == [("B", "2"), ("S", "1")]


def test_a_sheet_s_name_alone_settles_neither_load_nor_period(book):
    assert book(База=table(without(ROW, "Графік"))).asked == ["load:База"]
    assert book(**{"Лютий 2026": table(without(ROW, "Період"))}).asked == ["period:Лютий 2026"]


def test_a_price_by_formula_makes_a_contract_of_annex_2(book):
    drafted = book(ROW, ROW | {"№ договору": "8/Е", "Ціна без ПДВ, грн/МВт·год": "РДН - 3%"})
    assert [batch.annex for batch in drafted.batches()] == [1, 2]
    assert drafted.deals("kind", "f11", "f12", "f15", "f18")[1] == ("contract", "8/Е", "2026-02-10", "РДН - 3%", "1440")


def test_an_agreement_may_have_a_row_of_its_own_that_names_its_contract(book):
    agreement = {"Вид документа": "Дод. угода", "№ договору": "3", "Дата": "01.03.2026", "До договору": "7/Е"}
    rows = ROW | {"Вид документа": "Договір"}, ROW | agreement
    assert book(*rows).deals("f31", "f58") == [("7/Е", "N"), ("7/Е", "M")]


def test_gas_and_power_share_a_sheet(book):
    row = without(ROW, "Обсяг", "Ціна")
    power = row | {"Товар": "е/е", "Обсяг": 1440, "Од. виміру": "МВт·год", "Ціна без ПДВ, грн": 5000}
    gas = row | {
        "№ договору": "8/Г",
        "Графік": "-",
        "Товар": "газ",
        "Обсяг": 300_000,
        "Од. виміру": "м3",
        "Ціна без ПДВ, грн": 21,
    }
    assert book(power, gas).deals("f24", "f41", "f42b", "f35") == [
        ("EL", "1440", "MWh", "5000"),
        ("NG", "300", "tcm", "21000"),
    ]


def test_columns_for_each_side_or_month_are_deals_of_their_own(book):
    row = without(ROW, "Напрям", "Обсяг") | {"Купівля, МВт·год": 720, "Продаж, МВт·год": 0}
    assert book(row).deals("f11", "f40") == [("B", "1")]
    row = without(ROW, "Період", "Обсяг") | {"Обсяг, МВт·год": 2208, "Квітень": 720, "Травень": 1488, "Червень": None}
    assert book(row, title=["Договори на 2026 рік"]).deals("f31", "f40") == [("7/Е", "1"), ("7/Е-2026-05-01", "2")]


def test_an_agreement_is_a_deal_for_a_new_period_and_a_change_for_an_old_one(book):
    may = ROW | {"Період": "травень 2026", "Додаткова угода": "ДУ №1 від 20.03.2026"}
    dearer = ROW | {"Ціна без ПДВ, грн/МВт·год": 5100, "Додаткова угода": "№ 2 від 25.03.2026"}
    assert book(dearer, may, ROW).deals("f31", "f58", "f30") == [
        ("7/Е", "M", "2026-03-25T00:01:00Z"),
        ("7/Е-ДУ1", "N", "2026-03-20T00:01:00Z"),
        ("7/Е", "N", "2026-02-10T00:01:00Z"),
    ]


@covers("book.repeated", "book.part-changed")
def test_rows_that_claim_the_same_days_are_rejected(book):
    assert book(ROW, ROW | {"Обсяг, МВт·год": 720}).errors() == ["book.repeated"]
    part = ROW | {"Період": "16-30.04.2026", "Додаткова угода": "№ 1 від 10.04.2026"}
    assert book(ROW, part).errors() == ["book.part-changed"]


def test_a_contract_that_ended_early_is_a_deal_and_its_cancellation(book):
    row = ROW | {"Статус": "розірвано", "Дата розірвання": "16.04.2026"}
    assert book(row).deals("f58", "f43") == [("N", None), ("C", "2026-04-15T21:00:00Z")]


def test_the_owner_is_the_firm_in_the_title_or_in_every_deal(tmp_path):
    def owner(*rows):
        return draft_book(workbook(tmp_path / "book.xlsx", rows), {}, REGISTER).answers.given.get("participant")

    assert owner(['ТОВ "Вітер степу"'], ["Реєстр договорів"], *table(ROW)) == OWN
    assert owner(['Договори з ТОВ "Лівий берег"'], *table(ROW)) is None
    row = without(ROW, "Контрагент", "Напрям") | {"Продавець": "Вітер степу", "Покупець": "Лівий берег"}
    assert owner(*table(row)) is None
    assert owner(*table(row, row | {"Продавець": "Газ Карпат", "Покупець": "Вітер степу"})) == OWN


def test_the_signature_follows_the_columns_and_a_new_column_refuses_the_file(book, tmp_path):
    first = book(ROW)
    assert book(ROW, ROW | {"№ договору": "8"}, title=["Березень"]).draft.signature == first.draft.signature
    assert book(ROW | {"Стан": "скасовано"}).draft.signature != first.draft.signature
    assert '"Стан"' in refusal(first.path, profile=first.profile)


def test_a_csv_with_decimal_commas_is_a_book_too_and_an_annex_file_is_not(tmp_path):
    text = (
        "Договір;Дата;ЄДРПОУ;К/П;Період;Обсяг, тис.м3;Ціна без ПДВ\n1;10.02.26;99000028;куп.;04.2026;1,500;21 000,5\n"
    )
    assert Drafted(saved(tmp_path, text.encode("cp1251"))).deals("f41", "f35") == [("1.5", "21000.5")]
    annex = "uti,participant,counterparty,buy_sell,price,quantity,transaction_time,action_type\n1,2,3,B,5,6,7,N\n"
    assert draft_book(saved(tmp_path, annex), {}, REGISTER) is None


def test_commas_in_the_headers_do_not_make_the_comma_the_delimiter(tmp_path):
    row = ROW | {"Обсяг, МВт·год": "1 440,000", "Сума без ПДВ, грн": "7 200 000,00"}
    for delimiter in ";\t":
        (tmp_path / "book.csv").write_text("".join(delimiter.join(map(str, r)) + "\n" for r in table(row)), "cp1251")
        assert Drafted(tmp_path / "book.csv").deals("f35", "f41") == [("5000", "1440")]


def test_merged_labels_tell_the_purchases_from_the_sales(tmp_path):
    terms = without(ROW, "Напрям", "Обсяг", "Ціна")
    upper = [*[None] * len(terms), "Купівля", None, "Продаж", None]
    lower = [*terms, *["МВт·год", "ціна, грн без ПДВ"] * 2]
    second = [*(terms | {"№ договору": "8/Е"}).values(), None, None, 1440, 5300]
    path = workbook(tmp_path / "book.xlsx", [upper, lower, [*terms.values(), 720, 5000], second])
    opened = openpyxl.load_workbook(path)
    opened.active.merge_cells("F1:G1")
    opened.active.merge_cells("H1:I1")
    opened.save(path)
    assert Drafted(path).deals("f11", "f35", "f41") == [("B", "5000", "720"), ("S", "5300", "1440")]


def test_contracts_may_be_listed_under_their_firm_in_one_column(book):
    header, cells = table({"Контрагент / Договір": "Договір № 7/Е"} | without(ROW, "№", "Контрагент"))
    assert book(header, ["ТОВ «Лівий берег»"], cells).deals("f31", "f4") == [("7/Е", EAST)]


def test_a_column_of_products_is_no_second_number(book):
    assert book(without(ROW, "Графік") | {"Contract": "Peak"}).deals("f31", "f52") == [("7/Е", "PL")]


def test_signed_volumes_need_one_answer(book):
    row = without(ROW, "Напрям")
    assert book(row, row | {"№ договору": "8/Е", "Обсяг, МВт·год": -720}).asked == ["minus"]


def test_a_sum_in_hryvnias_beside_a_price_in_euros_must_be_at_a_likely_rate(book):
    row = NO_PRICE | {"Ціна без ПДВ, євро/МВт·год": 100}
    assert book(row | {"Сума, грн": 1440 * 100 * 49}).deals("f35", "f37") == [("100", "EUR")]
    assert book(row | {"Сума, грн": 1440 * 100}).asked == ["amount"]
