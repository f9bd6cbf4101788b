"""Slips in Annexes 1 and 2, each beside a figure that only looks like one."""

import pytest

from remit_ua.validators.rules.annex5.products import products
from remit_ua.validators.rules.deals.product_names import named_duration
from tests.support.deal_cases import (
    BILATERAL,
    BLANK_TOTALS,
    CONTRACT,
    EXECUTION,
    GAS,
    OPEN,
    ORDER,
    PRODUCT,
    case,
    checked,
    hours,
)
from tests.support.rules import fired, values

DEAL = BILATERAL | BLANK_TOTALS
DELIVERED = EXECUTION | {"f38": None, "f39": None, "f40": None, "f42": None, "f51": None}
GAS_DEAL = GAS | {"f35": "21000", "f50": "2026-04-01", "f41": "310"}
SHAPED = DEAL | {"f35": None, "f40": None, "f42": None, "f52": "SH", "f54": "08:00/12:00|12:00/20:00"}
SHAPED |= {"f55": "5|7", "f56": "MW", "f57": "4000|5000"}
INDEXED = DEAL | {"f25": "DAM", "f35": None, "f36": "0"}
SPOT = OPEN | {"f23": "AU", "f49": "2026-02-18", "f50": "2026-02-18"}
NO_INDEX = dict.fromkeys(("f24", "f25", "f26", "f27", "f28", "f29", "f30"))
# 334 days of 10 MW.
FIXED = CONTRACT | NO_INDEX | {"f15": "4800", "f18": "80160", "f20": "MWh", "f19": "10", "f21": "F", "f44": "BL"}
NO_VOLUME = FIXED | dict.fromkeys(("f19", "f20b", "f21", "f22", "f23"))

SLIPS = [
    case("a1.load.hours", DEAL, f54="08:00/20:00"),
    case("a1.load.hours", DEAL, f54=hours(*range(23))),
    case("a1.load.hours", DEAL, f52="PL"),
    case("a1.load.hours", DEAL, f52="OP"),
    case("a1.load.hours", GAS_DEAL, f54="07:00/19:00", f42="MW", f35="2000", f41=None, f50="2026-03-31"),
    case("a1.price.implausible", DEAL, f42="KW"),
    case("a1.price.implausible", DEAL, f35="5.2"),
    case("a1.price.implausible", DEAL, f37="EUR"),
    case("a1.price.implausible", SPOT, f35="5.2"),
    case("a1.price.implausible", GAS_DEAL, f42="cm/d"),
    case("a1.price.implausible", GAS_DEAL, f35="21"),
    case("a1.price.implausible", SHAPED, f57="4000|5000000"),
    case("a1.quantity.implausible", DEAL, f40="7440"),
    case("a1.quantity.implausible", ORDER, f40="10000"),
    case("a1.quantity.implausible", SHAPED, f55="5|7000"),
    case("a1.quantity.implausible", DELIVERED, f41="7430000"),
    case("a1.quantity.implausible", GAS_DEAL, f40="200000", f41="6200000"),
    case("a1.quantity.zero", DEAL, f40="0"),
    case("a1.quantity.zero", DELIVERED, f41="0"),
    case("a1.price.zero", DEAL, f35="0"),
    case("a1.notional.with-index", INDEXED, f38="0"),
    case("a1.notional.other-currency", BILATERAL, f39="EUR"),
    case("a1.time.after-start", DEAL, f30="2026-03-01T22:00:00Z"),
    case("a1.time.execution-ahead", DELIVERED, f49="2036-03-01", f50="2036-03-31"),
    case("a1.delivery.next-midnight", DEAL, f50="2026-04-01"),
    case("a1.delivery.next-midnight", DEAL, f49="2026-03-04T00:00", f50="2026-03-05T00:00"),
    case("a1.standard.name-unfit", DEAL | {"f22": "Base month"}, f22="Базове навантаження, рік"),
    case("a1.standard.name-unfit", DEAL | {"f22": "Base month"}, f22="Peak month"),
    case("a2.total.mismatch", FIXED, f18="801600"),
    case("a2.total.mismatch", FIXED, f18="8016"),
    case("a2.total.mismatch", FIXED | {"f19": "5/15", "f21": "M"}, f18="160000"),
    case("a2.price.implausible", FIXED, f15="4.8"),
    case("a2.price.implausible", FIXED, f15="4800000"),
    case("a2.price.zero", FIXED, f15="0"),
    case("a2.quantity.zero", NO_VOLUME, f18="0"),
    case("a2.quantity.implausible", CONTRACT, f19="5000/15000"),
    case("a2.quantity.implausible", NO_VOLUME, f18="80160000"),
    case("a2.date.after-start", CONTRACT, f12="2026-02-10"),
    case("a2.delivery.next-midnight", CONTRACT, f43="2027-01-01"),
]


def queries(records):
    """The findings, but for the one that every contract of a fixed price and volume has."""
    return [rule for rule in fired(records) if rule != "a2.final-terms"]


@pytest.mark.parametrize(("rule", "record", "changes"), SLIPS)
def test_a_slip_is_queried_and_still_goes(rule, record, changes):
    annex = int(rule[1])
    records = checked(annex, record | changes)
    assert (queries(checked(annex, record)), queries(records), records.rejected().any()) == ([], [rule], False)


@pytest.mark.parametrize(
    ("annex", "record"),
    [
        (1, DEAL | {"f42": "KW", "f35": "5.2"}),
        (1, DEAL | {"f52": "PL", "f54": "17:00/23:00"}),
        (1, DEAL | {"f52": "OP", "f49": "2026-03-07", "f50": "2026-03-08"}),
        (1, DEAL | {"f49": "2026-03-01 00:00:00", "f50": "2026-03-31 00:00:00"}),
        (1, DEAL | {"f50": "2026-04-01", "f41": "7670"}),
        (1, DEAL | {"f30": "2026-03-01T21:59:00Z"}),
        (1, DEAL | {"f30": "2026-03-10T10:00:00Z", "f58": "M"}),
        (1, DEAL | {"f37": "EUX", "f39": "EUR"}),
        (1, DEAL | {"f23": "SW", "f35": "0"}),
        (1, SPOT | {"f35": "10"}),
        (1, SPOT | {"f35": "0"}),
        (1, SPOT | {"f35": "0.01", "f37": "EUR"}),
        (1, ORDER | {"f35": "4000", "f37": "EUR"}),
        (1, ORDER | {"f40": "0", "f16": "MAC", "f58": "M"}),
        (1, GAS_DEAL | {"f30": "2026-03-02T03:00:00Z"}),
        (2, FIXED | {"f18": "40000", "f44": "PL"}),
        (2, FIXED | {"f18": "80000"}),
        (2, FIXED | {"f18": "8016", "f23": "1900-01-01"}),
    ],
)
def test_a_sound_record_is_left_alone(annex, record):
    assert queries(checked(annex, record)) == []


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("D", ["Base day", "База доба", "Добовий пік", "Gas day"]),
        ("W", ["Base week", "Тижневий базовий"]),
        ("M", ["BASE_MONTH", "Пік (робочі дні), місяць", "Month, gas day"]),
        ("Q", ["Base Q1", "База квартал"]),
        ("S", ["Winter season", "Піврічний"]),
        ("Y", ["Base year", "Річний базовий"]),
        ("H", ["Day-ahead hour", "Погодинний"]),
        ("N", ["Intraday quarter-hour"]),
        ("", ["Base", "Day-ahead block", "Balance of month", "Base weekend", "Внутрішньодобовий", "BILCONTRACT"]),
    ],
)
def test_a_name_tells_its_duration(code, names):
    assert {name: named_duration(name) for name in names} == dict.fromkeys(names, code)


@pytest.mark.parametrize(
    ("names", "end", "chosen", "rules"),
    [
        (["Base month", "Base day"], "2026-03-01", "Base day", []),
        (["База доба", "База місяць"], "2026-03-31", "База місяць", []),
        (["Base month", "Base day"], "2027-02-28", "Base month", ["a1.standard.name-unfit"]),
        (["Base month", "Base"], "2026-03-01", "Base", ["a1.standard.name-unfit"]),
        (["Base"], "2026-03-01", "Base", []),
    ],
)
def test_field_22_takes_the_product_of_the_deals_duration(names, end, chosen, rules):
    listed = products(checked(5, *(PRODUCT | {"f1": name} for name in names)))
    records = checked(1, DEAL | {"f22": None, "f50": end}, products=listed)
    assert (values(records)["f22"], values(records)["standard"], fired(records)) == (chosen, "named-from-list", rules)
