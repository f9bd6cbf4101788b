"""An execution goes when its contract does, and is compared with it, whichever of the two comes first."""

from datetime import date

import pytest

from remit_ua.maintenance.verify import verify
from remit_ua.pipeline.release_held import release
from tests.support.deals import BUYER, example
from tests.support.rules import covers

CONTRACT = example(2, "contract")  # Made in January 2026, and delivered from February to December.
HELD = CONTRACT | {"on_request": "1"}
EXECUTION = example(1, "execution", "f38", "f41", "f51")
CHANGE = EXECUTION | {"f58": "M", "f30": "2026-04-03T00:01:00Z", "f35": "5300"}


def released(office):
    count = release(office.workspace, BUYER, date(2026, 1, 1), date(2026, 2, 28), date(2099, 1, 15), "olena", "")
    office.run()
    return count


@covers("a1.execution.held")
def test_an_execution_is_held_and_released_with_its_contract(any_office):
    any_office.hand_in(2, HELD)
    assert any_office.hand_in(1, EXECUTION) == ({"held": 1}, ["a1.execution.held"])
    assert any_office.hand_in(1, EXECUTION, CHANGE)[0] == {"held": 1, "duplicate": 1}
    assert any_office.reports() == []
    assert released(any_office) == 3
    assert any_office.sent("actionType") == ["N", "M", "N"]
    assert any_office.hand_in(1, EXECUTION | {"f31": "later"}) == ({"valid": 1}, [])


def test_so_is_one_of_a_bilateral_deal_in_the_same_file(office):
    deal = example(1, "bilateral", on_request="1")
    assert office.hand_in(1, EXECUTION | {"f32": deal["f31"]}, deal)[0] == {"held": 2}
    assert released(office) == 2


def test_an_execution_that_has_not_left_is_held_when_its_contract_comes(office):
    office.run(office.file(1, EXECUTION, CHANGE), office.file(2, HELD))
    assert (office.states(), office.reports()) == ({"held": 3}, [])
    assert verify(office.workspace).faults == []
    assert released(office) == 3


def test_a_contract_that_is_reported_after_all_takes_its_executions_along(office):
    office.hand_in(2, HELD)
    office.hand_in(1, EXECUTION)
    office.hand_in(2, CONTRACT)
    assert office.states() == {"accepted": 2, "resolved": 1}
    assert office.sent("linkedTransactionId") == [CONTRACT["f11"]]


@covers("a1.execution.sent-before-held")
def test_an_execution_that_was_reported_goes_on_being_reported(office):
    office.hand_in(1, EXECUTION)
    assert office.hand_in(2, HELD)[1] == ["a1.execution.sent-before-held", "a2.on-request"]
    assert office.hand_in(1, CHANGE)[0] == {"valid": 1}


@pytest.mark.parametrize(
    ("changes", "rules"),
    [({}, []), ({"f11": "S"}, ["a1.execution.direction"]), ({"f49": "2026-01-31"}, ["a1.execution.dates"])],
)
def test_an_execution_is_compared_when_its_contract_comes(office, changes, rules):
    assert office.hand_in(1, EXECUTION | changes)[1] == ["a1.execution.unknown-contract"]
    assert office.hand_in(2, CONTRACT | {"f11": "another"})[1] == []
    assert office.hand_in(2, CONTRACT)[1] == rules
    assert office.hand_in(2, CONTRACT)[1] == []
