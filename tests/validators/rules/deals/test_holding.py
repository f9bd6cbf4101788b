"""How large a deal may be under item 1 of clause 2.3, and which contracts of Annex 2 belong in Annex 1."""

import pytest

from remit_ua.schemas.gas_codes import GAS_TSO
from tests.support.deal_cases import BILATERAL, BLANK_TOTALS, CONTRACT, GAS_ZONE, THIRD, checked
from tests.support.rules import covers, fired

POWER = BILATERAL | BLANK_TOTALS | {"on_request": "1", "f5": None}
GAS = POWER | {
    "f24": "NG",
    "f48": GAS_ZONE,
    "f52": "GD",
    "f54": "07:00/07:00",
    "f50": "2026-03-01",
    "f41": "1",
    "f38": "1",
}
SHAPED = POWER | {"f52": "SH", "f54": "08:00/09:00|09:00/10:00", "f40": None, "f42": None, "f56": "MW"}
MARKED = CONTRACT | {"on_request": "1"}
BY_TOTAL = MARKED | dict.fromkeys(("f19", "f20b", "f21", "f22", "f23")) | {"f20": "MWh", "f43": "2026-02-10"}


def holding(annex, row, **settings):
    return [rule.split(".", 1)[1] for rule in fired(checked(annex, row, **settings)) if "on-request" in rule]


@covers("a1.on-request.too-large")
@covers("a2.on-request.too-large")
@pytest.mark.parametrize(
    ("annex", "row", "key", "most", "more"),
    [
        (1, POWER, "f40", "10", "10.001"),
        (1, POWER | {"f42": "KW"}, "f40", "10000", "10001"),
        (1, POWER | {"f42": "MWh/d"}, "f40", "240", "241"),
        (1, SHAPED, "f55", "2|10", "2|11"),
        (1, GAS | {"f42": "MW"}, "f40", "20", "21"),
        (1, GAS | {"f42": "tcm/d"}, "f40", "45.12", "45.13"),  # 1,880 m³ an hour.
        (1, GAS | {"f42": "Therm/d"}, "f40", "16000", "17000"),  # 20 MW is some 16,378 therms a day.
        (2, MARKED, "f19", "5/10", "5/15"),
        (2, BY_TOTAL, "f18", "2400", "2500"),  # Ten days.
    ],
)
def test_item_1_holds_a_deal_only_up_to_its_limit(annex, row, key, most, more):
    assert holding(annex, row | {key: most}) == ["on-request"]
    assert holding(annex, row | {key: more}) == ["on-request.too-large"]
    assert holding(annex, row | {key: more, "on_request": "3"}) == ["on-request"]


def test_gas_balancing_for_the_operator_has_no_limit_under_any_of_its_codes():
    service = GAS | {"f4": GAS_TSO, "f40": "500", "f42": "MW"}
    assert holding(1, service) == holding(1, service | {"f4": THIRD}, codes={GAS_TSO: THIRD}) == ["on-request"]
    assert holding(1, POWER | {"f4": GAS_TSO, "f40": "500"}) == ["on-request.too-large"]


@covers("a2.final-terms")
def test_a_contract_with_a_final_price_and_volume_belongs_in_annex_1():
    no_index = dict.fromkeys(("f25", "f26", "f27", "f28", "f29", "f30"))
    priced = CONTRACT | no_index | {"f15": "4100", "f24": "F"}
    assert fired(checked(2, priced | {"f19": "5", "f21": "F"})) == ["a2.final-terms"]
    assert fired(checked(2, priced)) == fired(checked(2, CONTRACT | {"f19": "5", "f21": "F"})) == []
