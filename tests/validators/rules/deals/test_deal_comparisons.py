import pytest

from remit_ua.validators.engine import runner
from tests.support.deal_cases import (
    APD,
    BILATERAL,
    BLANK_TOTALS,
    BUYER,
    CONTRACT,
    EXECUTION,
    GAS,
    SELLER,
    THIRD,
    TRADE,
    case,
    checked,
)
from tests.support.rules import Known, fired

SOLD = {"f1": SELLER, "f4": BUYER, "f11": "S"} | BLANK_TOTALS
SOLD_CONTRACT = CONTRACT | {"f1": SELLER, "f3": BUYER, "f10": "S"}


def compared(annex, rows, known=None, reporter=APD):
    records = checked(annex, *rows, reporter=reporter)
    assert not records.rejected().any()
    runner.compare(records, Known(known or {}))
    return records


@pytest.mark.parametrize(
    ("rule", "record", "changes"),
    [
        case("a1.sides.price", TRADE | SOLD, f35="5200"),
        case("a1.sides.price", BILATERAL | SOLD, f37="CZK"),
        case("a1.sides.quantity", TRADE | SOLD, f40="11"),
        case("a1.sides.quantity", TRADE | SOLD, f42="MWh/d"),
        case("a1.sides.period", BILATERAL | SOLD, f49="2026-03-02", f50="2026-04-01"),
        case("a1.sides.direction", BILATERAL | SOLD, f11="B"),
        case("a2.sides.price", SOLD_CONTRACT, f15="DAM + IDM"),
        case("a2.sides.quantity", SOLD_CONTRACT, f19="5/20"),
        case("a2.sides.period", SOLD_CONTRACT, f43="2027-12-31"),
        case("a2.sides.direction", SOLD_CONTRACT, f10="C"),
    ],
)
def test_the_two_sides_must_agree(rule, record, changes):
    annex = int(rule[1])
    bought = {"trade": TRADE, "bilateral": BILATERAL, "contract": CONTRACT}[record["kind"]]
    assert fired(compared(annex, [bought, record])) == []
    assert fired(compared(annex, [bought, record | changes])) == [rule, rule]
    assert fired(compared(annex, [record | changes], {annex: [bought]})) == [rule]


def test_a_warning_gives_both_figures_and_the_other_party():
    (hits,) = compared(1, [TRADE | {"f31": "other"}, TRADE | SOLD | {"f35": "5100"}], {1: [TRADE]}).hits
    shown = [hits.values[name].text[0].as_py() for name in ("own", "other", "party")]
    assert (hits.index.tolist(), shown) == ([1], ["5100 UAH", "5200.5 UAH", BUYER])


@pytest.mark.parametrize(("price", "rules"), [("5.2005", []), ("5.3", ["a1.sides.price"])])
def test_a_price_for_a_kilowatt_hour_is_held_against_one_for_a_megawatt_hour(price, rules):
    in_kilowatts = TRADE | SOLD | {"f35": price, "f40": "10000", "f42": "KW"}
    assert fired(compared(1, [in_kilowatts], {1: [TRADE]})) == rules


def test_the_same_quantity_in_another_unit_agrees():
    assert fired(compared(1, [TRADE, TRADE | SOLD | {"f40": "10000", "f42": "KW"}])) == ["a1.price.implausible"]


def test_only_each_sides_latest_standing_report_counts():
    wrong, later = TRADE | SOLD | {"f35": "100"}, {"f30": "2026-02-18T09:00:00Z"}
    assert fired(compared(1, [TRADE | SOLD | later | {"f58": "M"}, wrong], {1: [TRADE]})) == []
    assert fired(compared(1, [TRADE, wrong | later | {"f58": "C"}], {1: [wrong]})) == []


def test_deals_that_only_share_a_number_are_not_compared():
    assert fired(compared(1, [BILATERAL, BILATERAL | SOLD | {"f1": THIRD, "f35": "100"}])) == []
    assert fired(compared(1, [TRADE, TRADE | SOLD | {"f27": "XMIC", "f35": "100"}])) == []


@pytest.mark.parametrize(
    ("rule", "record", "changes"),
    [
        case("a1.execution.unknown-contract", EXECUTION, f32="№ 8/ЕЕ-26"),
        case("a1.execution.parties", EXECUTION, f4=THIRD),
        case("a1.execution.direction", EXECUTION, f11="S"),
        case("a1.execution.dates", EXECUTION | BLANK_TOTALS, f49="2026-01-31"),
    ],
)
def test_an_execution_must_fit_its_contract(rule, record, changes):
    for contract in (CONTRACT, SOLD_CONTRACT):
        assert fired(compared(1, [record], {2: [contract]})) == []
        assert fired(compared(1, [TRADE, record | changes], {2: [contract]})) == [rule]


def test_an_execution_may_link_to_a_bilateral_deal_of_annex_1():
    execution = EXECUTION | {"f32": BILATERAL["f31"]}
    assert fired(compared(1, [execution], {1: [BILATERAL]})) == fired(compared(1, [BILATERAL, execution])) == []


def test_gas_may_be_delivered_until_the_morning_after_the_contract():
    gas = {key: GAS[key] for key in ("f24", "f48", "f52", "f54", "f42")}
    execution = EXECUTION | BLANK_TOTALS | gas | {"f49": "2026-12-01", "f50": "2027-01-01", "f41": "310"}
    assert fired(compared(1, [execution], {2: [CONTRACT]})) == []


def test_with_no_workspace_no_contract_is_unknown():
    assert fired(compared(1, [EXECUTION], reporter=None)) == []
