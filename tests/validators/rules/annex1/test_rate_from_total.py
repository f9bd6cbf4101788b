"""Field 40 from a stated total. March 2026 has 743 hours."""

import pytest

from tests.support.deal_cases import BILATERAL, BLANK_TOTALS, EXECUTION, GAS, checked
from tests.support.rules import fired, values

NO_RATE = {"f40": None, "f42": None}
POWER = BILATERAL | BLANK_TOTALS | NO_RATE | {"f35": "5100", "f42b": "MWh"}
GAS_TOTAL = GAS | NO_RATE | {"f35": "21000", "f41": "250.5", "f42b": "tcm"}


@pytest.mark.parametrize(
    ("record", "rate", "unit", "amount"),
    [
        (POWER | {"f41": "7430"}, "10", "MW", "37893000"),
        (POWER | {"f41": "1000"}, "1.3459", "MW", "5100000"),
        (POWER | {"f41": "1860", "f52": "PL", "f54": "08:00/20:00"}, "5", "MW", "9486000"),
        (POWER | {"f41": "1000", "f42": "MWh/d"}, "32.25806", "MWh/d", "5100000"),
        (GAS_TOTAL, "8.08065", "tcm/d", "5260500"),
        (GAS_TOTAL | {"f50": "2026-04-01"}, "8.08065", "tcm/d", "5260500"),
    ],
)
def test_the_rate_follows_and_the_total_stands(record, rate, unit, amount):
    records = checked(1, record)
    found = values(records)
    assert fired(records) == []
    assert [found[key] for key in ("f40", "f42", "f41", "f38", "f51")] == [rate, unit, record["f41"], amount, "M"]


@pytest.mark.parametrize("record", [GAS_TOTAL | {"f50": "2026-03-12"}, POWER | {"f41": "1000", "f42b": None}])
def test_the_rate_is_asked_for_where_the_days_or_the_unit_are_unclear(record):
    assert fired(checked(1, record)) == ["a1.quantity.missing"]


def test_a_fault_in_the_period_is_the_only_finding():
    assert fired(checked(1, POWER | {"f41": "1000", "f50": "31 березня"})) == ["value.date"]


def test_an_execution_is_given_no_rate():
    assert "f40" not in values(checked(1, EXECUTION | NO_RATE))


@pytest.mark.parametrize(("rate", "rules"), [("1.3459", []), ("1.34591", ["a1.total.mismatch"])])
def test_only_rounding_to_five_decimals_explains_a_difference(rate, rules):
    assert fired(checked(1, POWER | {"f40": rate, "f42": "MW", "f41": "1000"})) == rules
