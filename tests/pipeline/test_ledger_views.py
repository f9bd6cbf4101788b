"""What follows from the ledger as a whole: duties, releases, sides, products and snapshots."""

import json
from datetime import UTC, date, datetime

from remit_ua.monitoring.one_sided_deals import one_sided
from remit_ua.monitoring.status import status_of
from remit_ua.pipeline import full_pass, stored_results
from remit_ua.pipeline.ingest import Submission
from remit_ua.pipeline.load_reference import load_products
from remit_ua.pipeline.release_held import release
from tests.support.deals import BUYER, SELLER, example, flow, trade
from tests.support.needs import SAMPLES


def test_a_gas_day_for_which_nothing_came_is_shown_once_it_has_ended(any_office):
    duties = [{"annex": 7, "kind": "flow", "since": "2025-10-13", "subject": "21Z000000000507L"}]
    any_office.set(duties=json.dumps(duties))
    any_office.hand_in(7, flow(1))  # The gas day of 14 October.
    any_office.hand_in(7, flow(2, f2="2"))
    # The gas day of Thursday the 16th ends on Friday at 04:00 UTC, and is due on Monday.
    before, after = (status_of(any_office.workspace, datetime(2025, 10, 17, hour, tzinfo=UTC)) for hour in (3, 4))
    assert [missing.day.day for missing in before.missing_days] == [13, 15]
    assert (after.missing_days[-1].day.day, after.missing_days[-1].due.isoformat()) == (16, "2025-10-20T23:59:59+03:00")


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


def test_the_other_side_is_compared_when_it_comes_and_missed_until_then(any_office):
    def sold(deal, **changes):
        return trade(deal, f1=SELLER, f4=BUYER, f11="S", f12="A", **changes)

    outsider = trade("OUT", f4="ECRB-UA-20230601-077")
    any_office.hand_in(1, trade("A"), trade("B"), trade("GONE"), trade("GONE", "E"), outsider)
    counts, fired = any_office.hand_in(1, sold("A", f35="1"))
    assert counts == {"valid": 1} and len(fired) == 1 and "price" in fired[0]
    assert [deal[:4] for deal in one_sided(any_office.workspace)] == [(1, "B", BUYER, SELLER)]


def test_an_execution_is_checked_against_the_contract_in_the_ledger(office):
    assert office.hand_in(1, example(1, "execution"))[1] == ["a1.execution.unknown-contract"]
    office.hand_in(2, example(2, "contract"))
    assert office.hand_in(1, example(1, "execution", f31="NEXT"))[1] == []


def test_the_list_of_standard_contracts_decides_without_being_sent_and_changes_no_duplicate(office):
    deal = example(1, "bilateral", "f22")
    assert office.hand_in(1, deal)[1] == ["a1.standard.no-list"]
    assert load_products(office.workspace, office.file(5, example(5, "product")), None, "olena")[0] == 1
    assert office.hand_in(1, deal, deal | {"f31": "13"}) == ({"valid": 1, "duplicate": 1}, [])
    assert office.sent("contractName") == ["BILCONTRACT", "Base month"]
    assert 5 not in status_of(office.workspace).by_annex


def test_a_product_that_we_reported_is_standard_but_our_list_is_not_the_whole_one(office):
    office.hand_in(5, example(5, "product"))
    deal = example(1, "bilateral", "f22")
    assert office.hand_in(1, deal)[1] == []
    assert office.hand_in(1, deal | {"f31": "13", "f52": "SH"})[1] == ["a1.standard.no-list"]


def test_a_later_snapshot_of_an_auction_gives_only_its_changes_under_their_own_date(office, tmp_path):
    def snapshot(procedure):
        (tmp_path / "a.json").write_text(json.dumps(procedure))
        request = full_pass.Request(
            Submission("test"), [tmp_path / "a.json"], profile=str(SAMPLES / "profiles/renewables.toml")
        )
        return stored_results.result_of(
            office.workspace.ledger, full_pass.run_pass(office.workspace, request).files
        ).counts()

    procedure = json.loads((SAMPLES / "prozorro-renewables.json").read_text("utf-8"))
    first = snapshot(procedure)["valid"]
    contract = next(contract for contract in procedure["contracts"] if contract["status"] == "active")
    contract["dateModified"] = "2026-03-02T10:00:00+02:00"
    assert snapshot(procedure)["duplicate"] == first
    award = next(award for award in procedure["awards"] if award["id"] == contract["awardId"])
    for changed in (award, contract):
        changed.get("value", {})["amount"] = 1.5
    assert (snapshot(procedure)["valid"], snapshot(procedure)["valid"]) == (2, 0)
    newest = office.reports()[-1:]
    assert (office.sent("actionType", newest), office.sent("contractDate", newest)) == (["M"] * 2, ["2026-03-02"] * 2)
