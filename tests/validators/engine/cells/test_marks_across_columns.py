"""What one column's decimal commas say of another's points."""

import pytest

from tests.support.deals import trade
from tests.support.rules import batch, fired, validate
from tests.support.tables import csv_text, findings, read, rows_of, saved


@pytest.mark.parametrize(
    ("price", "quantities", "rules"),
    [("5200,5", ["7.430"], ["value.ambiguous-number"]), ("5200,5", ["7.430", "7.5"], []), ("5200.5", ["7.430"], [])],
)
def test_a_point_before_three_digits_is_in_doubt_beside_decimal_commas(price, quantities, rules):
    assert fired(validate(batch(1, *(trade(f35=price, f40=quantity) for quantity in quantities)))) == rules


@pytest.mark.parametrize(
    ("delimiter", "quantity", "rules"),
    [
        (";", "10", ["value.ambiguous-number"]),
        (";", "10.5", ["a1.price.implausible"]),
        (",", "10", ["a1.price.implausible"]),
    ],
)
def test_so_it_is_between_semicolons_unless_the_file_shows_a_decimal_point(tmp_path, delimiter, quantity, rules):
    text = csv_text(rows_of([trade(f35="5.650", f40=quantity)]), delimiter)
    assert findings(read(saved(tmp_path, text), annex=1)) == rules
