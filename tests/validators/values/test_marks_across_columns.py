"""What one column's decimal commas say of another's points."""

import pytest

from tests.support.deals import trade
from tests.support.rules import batch, fired, validate


@pytest.mark.parametrize(
    ("price", "quantities", "rules"),
    [("5200,5", ["7.430"], ["value.ambiguous-number"]), ("5200,5", ["7.430", "7.5"], []), ("5200.5", ["7.430"], [])],
)
def test_a_point_before_three_digits_is_in_doubt_beside_decimal_commas(price, quantities, rules):
    assert fired(validate(batch(1, *(trade(f35=price, f40=quantity) for quantity in quantities)))) == rules
