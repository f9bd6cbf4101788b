"""A venue's list of products is reference data only once the receiver has it."""

import pytest

from remit_ua.ledger.reports import all_reports
from tests.support.deals import example
from tests.support.rules import covers

PRODUCT = example(5, "product")


@covers("a1.standard.list-awaited")
@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({}, PRODUCT["f1"]),
        ({"workspace__stand_in": False}, "BILCONTRACT"),
        ({"workspace__stand_in": False, "delivery__receipts": "false"}, PRODUCT["f1"]),
    ],
)
def test_a_list_names_a_deal_once_it_is_accepted(office, settings, name):
    office.set(**settings)
    office.hand_in(5, PRODUCT)
    _, rules = office.hand_in(1, example(1, "bilateral", "f22"))
    assert office.sent("contractName", office.reports()[-1:]) == [name]
    assert ("a1.standard.list-awaited" in rules) == (name == "BILCONTRACT")


def test_a_list_that_awaits_its_receipt_keeps_the_earlier_deadline(office):
    office.set(workspace__stand_in=False)
    office.hand_in(1, example(1, "bilateral", f22="BILCONTRACT", f31="BEFORE"))
    office.hand_in(5, PRODUCT)
    office.hand_in(1, example(1, "bilateral", f22="BILCONTRACT", f31="AFTER"))
    with office.workspace.ledger.reading() as tx:
        before, _, after = sorted(all_reports(tx), key=lambda report: report.id)
    assert (before.due - after.due).days > 20
