"""Contracts that are held until the regulator asks for them."""

from datetime import date

from remit_ua.monitoring.status import status_of
from remit_ua.pipeline.release_held import release
from tests.support.deals import BUYER, SELLER, example
from tests.support.needs import SAMPLES


def test_a_request_releases_one_participants_contracts_of_a_period_with_all_their_events(any_office):
    held = example(2, "contract", on_request="1")  # Made in January 2026, and delivered until December.
    change = held | {"f45": "M", "f12": "2027-03-01", "on_request": ""}
    any_office.hand_in(2, held, change, held | {"f1": SELLER, "f3": BUYER, "f10": "S"})
    any_office.run(SAMPLES / "venue-guarantees.csv")
    due = date(2099, 1, 15)
    assert release(any_office.workspace, BUYER, date(2025, 1, 1), date(2025, 12, 31), due, "olena", "") == 0
    assert release(any_office.workspace, BUYER, date(2026, 6, 1), date(2026, 6, 30), due, "olena", "") == 2
    assert [(owed.due.date(), owed.records) for owed in status_of(any_office.workspace).upcoming] == [(due, 2)]
    any_office.run()
    assert any_office.sent("actionType") == ["N", "M"]
    assert status_of(any_office.workspace).late == 0


def test_a_request_finds_a_contract_by_a_change_that_does_not_repeat_the_mark(office):
    held = example(2, "contract", on_request="1")
    office.hand_in(2, held, held | {"f45": "M", "f12": "2027-03-01", "on_request": ""})
    assert release(office.workspace, BUYER, date(2027, 3, 1), date(2027, 3, 31), date(2099, 1, 15), "olena", "") == 2
