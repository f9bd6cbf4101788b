"""A file is judged with what the ledger already holds: contracts, products and snapshots."""

import json

from remit_ua.monitoring.status import status_of
from remit_ua.pipeline import full_pass, stored_results
from remit_ua.pipeline.ingest import Submission
from remit_ua.pipeline.load_reference import load_products
from tests.support.deals import example
from tests.support.needs import SAMPLES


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
    newest = office.reports()[-2:]  # Each side has a report of its own.
    assert (office.sent("actionType", newest), office.sent("contractDate", newest)) == (["M"] * 2, ["2026-03-02"] * 2)
