import pytest

from remit_ua.validators.engine.context import Product
from remit_ua.validators.rules.annex5.products import products
from tests.support.deal_cases import POLAND, PRODUCT, ZONE, case, checked
from tests.support.rules import fired


@pytest.mark.parametrize(
    ("rule", "record", "changes"),
    [
        case("a5.load.gas-day", PRODUCT, f5="GD"),
        case("a5.zone.party", PRODUCT, f2="10X1001C--00001X"),
        case("a5.load.missing", PRODUCT, f5=None),
        case("a5.name.reserved", PRODUCT, f1="BILCONTRACT"),
    ],
)
def test_one_change_breaks_one_rule(rule, record, changes):
    assert fired(checked(5, record, record | changes)) == [rule]


def test_the_list_becomes_reference_data():
    rows = [{"f2": f"{ZONE}|{POLAND}"}, {"f1": "Base week"}, {"f1": "Peak", "f5": "PL", "f6": "12345670"}]
    assert products(checked(5, *(PRODUCT | row for row in rows))) == {
        Product("EL", "BL", ZONE, "M"): "Base month",
        Product("EL", "BL", ZONE, "W"): "Base week",
        Product("EL", "BL", POLAND, "M"): "Base month",
        Product("EL", "PL", ZONE): "Peak",
    }
