import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.needs import shared
from tests.support.rules import covers, validate, values
from tests.support.tables import TRADE, cells, csv_text, findings, numbers, profile_of, read, refusal, rows_of, saved

OWN = {"Угода": "2001", "Бік": "Купівля ", "Продавець": "ТОВ Схід", "кВт": "10.000", "Час": "02.17.2026 09:20"}
OWN |= {"Стан": "ok", "price": "5 200,5"}
MAPPED = ("f31", "f11", "f4", "f40", "f30", "f35")
PROFILE = """
annex = 1
zone = "UTC"
decimal = ","
date_formats = "%m.%d.%Y %H:%M"
columns = { buy_sell = "бік", f4 = "Продавець", "Кількість/обсяг" = "кВт", transaction_time = "Час" }
templates.uti = "TRD-{Угода}"
values.buy_sell = { "купівля" = "B", "продаж" = "S" }
lookups.f4 = { file = "parties.csv", key = "Назва", value = "Код" }
scale.quantity = 0.001
filters = [{ column = "Стан", drop = ["чернетка"] }]
[constants]
""" + "\n".join(f"{key} = {json.dumps(cell)}" for key, cell in TRADE.items() if key not in MAPPED)


@pytest.fixture
def profile(tmp_path):
    (tmp_path / "parties.csv").write_text(f"Назва;Код\nТОВ СХІД;{TRADE['f4']}\nДвічі;a\nДвічі;b\n", encoding="cp1251")
    return profile_of(tmp_path, PROFILE)


def mapped(tmp_path, profile, *rows):
    return read(saved(tmp_path, csv_text([["Вивантаження"], *rows_of(rows)], ";")), profile=profile)


def test_an_export_becomes_a_valid_trade(tmp_path, profile):
    (batch,) = mapped(tmp_path, profile, OWN)
    assert values(validate(batch)).items() >= TRADE.items()
    assert (findings([batch]), numbers([batch]), batch.source.to_pylist()) == ([], [3], [OWN])


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        pytest.param({"Продавець": "ТОВ Захід"}, "profile.lookup", marks=covers("profile.lookup")),
        ({"Продавець": "Двічі"}, "profile.lookup"),
        pytest.param({"кВт": "багато"}, "profile.number", marks=covers("profile.number")),
        pytest.param({"Час": "17.02.2026 09:20"}, "profile.date", marks=covers("profile.date")),
        pytest.param({"Примітка": "x"}, "profile.unused-column", marks=covers("profile.unused-column")),
        ({"Угода": ""}, "field.missing"),
        ({"Угода": "#N/A"}, "cell.spreadsheet-error"),
        ({"Продавець": "#N/A"}, "cell.spreadsheet-error"),
        ({"Стан": "#REF!"}, "cell.spreadsheet-error"),
    ],
)
def test_one_wrong_cell_gives_one_finding(tmp_path, profile, change, rule):
    assert findings(mapped(tmp_path, profile, OWN | change)) == [rule]


def test_a_rounded_id_cannot_hide_in_a_template(tmp_path, profile):
    assert validate(mapped(tmp_path, profile, OWN | {"Угода": "1.23E+17"})[0]).rejected().all()


@covers("profile.filtered")
@pytest.mark.parametrize("kept", [0, 1])
def test_filtered_rows_are_counted(tmp_path, profile, kept):
    batches = mapped(tmp_path, profile, *[OWN | {"Стан": "Чернетка"}] * 2, *[OWN] * kept)
    assert (numbers(batches), findings(batches)) == ([5] * kept, ["profile.filtered"])
    assert batches[0].remarks[0].values["count"] == "2"


@given(number=st.decimals(-(10**12), 10**12, places=3))
def test_scaling_is_exact_and_a_number_cell_keeps_its_point(tmp_path_factory, number):
    profile = profile_of(folder := tmp_path_factory.mktemp("scale"), 'annex = 1\ndecimal = ","\nscale.price = 0.01')
    rows = saved(folder, f'[{{"f35": {number:f}}}, {{"f35": "{f"{number:f}".replace(".", ",")}"}}]')
    assert [Decimal(row["f35"]) * 100 for row in cells(read(rows, profile=profile))] == [number] * 2


def test_a_missing_column_is_named_with_its_key(tmp_path, profile):
    path = saved(tmp_path, csv_text(rows_of([{key: cell for key, cell in OWN.items() if key != "Час"}])))
    assert 'no column "Час", which the profile "own" names at columns.f30' in refusal(path, profile=profile)
    assert "is for Annex 1" in refusal(path, profile=profile, annex=2)


def test_our_own_rejected_rows_are_not_mapped_again(tmp_path, profile):
    assert cells(mapped(tmp_path, profile, TRADE | {"#причини": "…"})) == [TRADE]


def test_constants_fill_only_blank_cells_of_kinds_that_have_the_field(tmp_path):
    profile = profile_of(tmp_path, 'ignore = "note"\n[constants]\ntrader_id = "desk"\nf13 = "order"')
    batches = mapped(tmp_path, profile, TRADE | {"note": "x"}, TRADE | {"f3": " "})
    assert (cells(batches), findings(batches)) == ([TRADE, TRADE | {"f3": "desk"}], [])


def test_constants_and_value_tables_apply_to_xml(tmp_path):
    path = shared("outside/acer/EXAMPLE.0102.xml")
    profile = profile_of(tmp_path, 'constants.intragroup = "Y"\nvalues.price_currency.EUR = "UAH"')
    assert {(row["intragroup"], row["f37"]) for row in cells(read(path, profile=profile))} == {("Y", "UAH")}
    assert "only to a table" in refusal(path, profile=profile_of(tmp_path, "scale.price = 10"))


def test_a_venue_s_export_becomes_its_trading_log(tmp_path):
    log = shared("venues/closed-auction.csv")
    own = log.read_text(encoding="utf-8").replace("participant", "Учасник", 1).replace(",order,", ",заявка,")
    profile = profile_of(
        tmp_path, 'target = "trading-log"\ncolumns.participant = "Учасник"\nvalues.event."заявка" = "order"'
    )
    assert cells(read(saved(tmp_path, own), profile=profile)) == cells(read(log)) != []
