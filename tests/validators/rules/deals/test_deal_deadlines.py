from datetime import date

import pytest

from remit_ua.schemas.calendar import Calendar
from remit_ua.validators.engine.context import Product
from remit_ua.validators.rules.annex1.standard_contract import reason
from tests.support.deal_cases import BILATERAL, CONTRACT, EXECUTION, ORDER, POLAND, PRODUCT, TRADE, ZONE, checked, due
from tests.support.rules import covers, fired, values

LIST = {Product("EL", "BL", ZONE): "Base month"}
SOON, LATER = "2026-02-18", "2026-03-17"


@pytest.mark.parametrize(
    ("record", "time", "expected"),
    [
        pytest.param(TRADE, "2026-02-20T10:00:00Z", "2026-02-23", id="Friday"),
        pytest.param(ORDER, "2026-02-21T10:00:00Z", "2026-02-23", id="Saturday"),
        pytest.param(TRADE, "2026-02-17T21:59:59Z", "2026-02-18", id="the last second in Kyiv"),
        pytest.param(TRADE, "2026-02-17T22:30:00Z", "2026-02-19", id="the next day in Kyiv"),
        pytest.param(TRADE, "2026-03-27T10:00:00Z", "2026-03-30", id="over the spring change"),
        pytest.param(TRADE, "2026-03-29T21:30:00Z", "2026-03-31", id="after the spring change"),
        pytest.param(TRADE, "2025-10-24T10:00:00Z", "2025-10-27", id="over the autumn change"),
        pytest.param(TRADE, "2025-10-26T21:30:00Z", "2025-10-27", id="after the autumn change"),
        pytest.param(TRADE, "2026-02-17T10:00:00Z|2026-02-19T10:00:00Z", "2026-02-18", id="the first timestamp"),
        pytest.param(BILATERAL, "2026-01-31T10:00:00Z", "2026-02-28", id="31 January"),
        pytest.param(BILATERAL, "2028-01-31T10:00:00Z", "2028-02-29", id="a leap year"),
        pytest.param(EXECUTION, "2025-12-31T22:30:00Z", "2026-02-01", id="New Year in Kyiv"),
        pytest.param(TRADE, "2024-07-01T20:59:00Z", "2024-12-29", id="backloading"),
        pytest.param(TRADE, "2024-07-01T21:00:00Z", "2024-07-03", id="the first day in force"),
        pytest.param(BILATERAL | {"f22": "BACKLOADING"}, "2024-09-02", "2024-12-29", id="named backloading"),
        pytest.param(BILATERAL | {"f22": "BACKLOADING", "f58": "M"}, "2026-02-17", SOON, id="its change"),
        pytest.param(TRADE, "yesterday", "2026-12-02", id="unreadable"),
    ],
)
def test_annex_1(record, time, expected):
    assert due(1, record | {"f30": time}) == expected


def test_a_holiday_with_and_without_martial_law():
    before_independence_day = TRADE | {"f30": "2026-08-21T10:00:00Z"}
    assert due(1, before_independence_day) == "2026-08-24"
    assert due(1, before_independence_day, calendar=Calendar(martial_law_until=date(2026, 1, 1))) == "2026-08-25"


@pytest.mark.parametrize(
    ("agreed", "expected"), [("2026-01-31", "2026-02-28"), ("2024-07-01", "2024-12-29"), ("2024-07-02", "2024-08-02")]
)
def test_annex_2(agreed, expected):
    assert due(2, CONTRACT | {"f12": agreed}) == expected


def test_annex_5_is_due_on_the_working_day_before_trading():
    assert due(5, PRODUCT | {"first_trading_day": "2026-02-02"}) == "2026-01-30"
    assert due(5, PRODUCT | {"first_trading_day": None}) == "2026-12-02"


def outcome(changes, products, name, expected, rule=None):
    return pytest.param(changes, products, name, expected, [rule] if rule else [], marks=[covers(rule)] if rule else [])


@pytest.mark.parametrize(
    ("changes", "products", "name", "expected", "rules"),
    [
        outcome({"f22": None}, LIST, "Base month", SOON),
        outcome({"f22": None, "f48": f"{POLAND}|{ZONE}"}, LIST, "Base month", SOON),
        outcome({"f22": "Base"}, LIST, "Base", SOON),
        outcome({}, LIST, "BILCONTRACT", SOON, "a1.standard.misnamed"),
        outcome({"f22": None, "f52": "SH"}, LIST, "BILCONTRACT", LATER),
        outcome({"f22": None, "f48": POLAND}, LIST, "BILCONTRACT", LATER),
        outcome({"f22": None}, {}, "BILCONTRACT", LATER),
        outcome({"f22": None, "intragroup": "Y"}, LIST, "BILCONTRACT", LATER),
        outcome({"f22": None, "intragroup": "Y"}, None, "BILCONTRACT", LATER),
        outcome({"f22": "Base", "f52": "SH"}, LIST, "Base", SOON, "a1.standard.not-standard"),
        outcome({"f52": None}, LIST, "BILCONTRACT", SOON, "a1.standard.no-load-type"),
        outcome({"f22": "Base"}, None, "Base", SOON),
        outcome({}, None, "BILCONTRACT", LATER),
        outcome({"f22": None}, None, "BILCONTRACT", SOON, "a1.standard.no-list"),
    ],
)
def test_clause_2_7(changes, products, name, expected, rules):
    records = checked(1, BILATERAL | changes, products=products)
    found = values(records)
    assert (found["f22"], fired(records), due(1, BILATERAL | changes, products=products)) == (name, rules, expected)
    assert (found["standard"] == "named-from-list") == (name == "Base month")
    assert ("next working day" if expected == SOON else "in a month") in reason(found).en


def test_a_mistyped_load_type_or_zone_does_not_win_the_longer_term():
    assert due(1, BILATERAL | {"f52": "BLL?"}, products=LIST) == SOON
    assert due(1, BILATERAL | {"f48": "10Y1001C--000183"}, products=LIST) == SOON
    assert due(2, CONTRACT | {"f41": "10Y1001C--000183"}, products=LIST) == "2026-01-21"


@covers("a2.standard.listed")
def test_a_contract_that_matches_the_list_belongs_in_annex_1():
    base = CONTRACT | {"f44": "BL"}
    records = checked(2, base, CONTRACT, base | {"intragroup": "Y"}, products=LIST)
    assert fired(records) == ["a2.standard.listed"]
    assert "Annex 1" in reason(values(records)).en
    assert (due(2, base, products=LIST), due(2, CONTRACT, products=LIST)) == ("2026-01-21", "2026-02-20")


def test_a_record_of_another_annex_has_a_reason_too():
    assert "2.7" in reason({}).uk


@pytest.mark.parametrize(
    ("action", "terminated", "expected"),
    [
        ("C", "2026-02-20T10:00:00Z", "2026-02-23"),
        ("C", "2026-03-10T10:00:00Z", "2026-02-26"),
        ("M", "2026-02-20T10:00:00Z", "2026-02-26"),
    ],
)
def test_a_cancellation_is_counted_from_the_earlier_of_its_time_and_the_termination(action, terminated, expected):
    assert due(1, TRADE | {"f58": action, "f30": "2026-02-25T10:00:00Z", "f43": terminated}) == expected


@covers("a5.first-trading-day.missing")
def test_a_product_with_no_first_trading_day_is_warned_of():
    assert fired(checked(5, PRODUCT | {"first_trading_day": None})) == ["a5.first-trading-day.missing"]
