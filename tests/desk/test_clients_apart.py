"""Nothing that one client hands in changes another's records or deadlines."""

from datetime import date

import pytest

from remit_ua.ledger.gas_days import days_with_data
from remit_ua.review import clients
from remit_ua.schemas.annexes import ANNEXES, deal_examples, layout, operator_examples
from tests.support.deals import example, flow
from tests.support.desk import BUYER, OPERATOR, OUTSIDER, SELLER, Desk, deal, other_side

PRODUCT = example(5, "product")


@pytest.fixture
def desk(office):
    return Desk(office.workspace)


@pytest.mark.parametrize(
    ("kind", "name"), [(None, "BILCONTRACT"), ("participant", "BILCONTRACT"), ("venue", PRODUCT["f1"])]
)
def test_only_a_venues_list_names_another_clients_deal(office, desk, kind, name):
    if kind:
        clients.add_client(office.workspace, OPERATOR, PRODUCT["f6"], {"name": "Lister", "kind": kind})
    answer = desk.person("lister", "client", OUTSIDER, PRODUCT["f6"]).hand_in(PRODUCT, annex=5)
    assert answer["rejected"] == (kind == "participant")
    office.run()
    desk.person("buyer", "client", BUYER).hand_in(example(1, "bilateral", "f22"))
    office.run()
    assert office.sent("contractName", office.reports()[-1:]) == [name]


def test_a_clients_list_takes_nothing_from_a_venues(office, desk):
    office.hand_in(5, PRODUCT)
    own = PRODUCT | {"f1": "Impostor", "f6": "14360570"}
    assert desk.person("lister", "client", own["f6"]).hand_in(own, annex=5)["valid"] == 1
    office.run()
    assert set(office.workspace.context().products.values()) == {PRODUCT["f1"]}


def test_an_officers_mend_makes_no_venue_of_a_client(office, desk):
    lister, officer = desk.person("lister", "client", PRODUCT["f6"]), desk.person("olena")
    lister.hand_in(PRODUCT | {"f3": "coal"}, annex=5)
    assert officer.mend([lister.only()["id"]], f3=PRODUCT["f3"]).json()["valid"] == 1
    office.run()
    assert not office.workspace.context().products


def test_a_client_meets_no_duty_but_one_that_names_it(office, desk):
    row = flow(5, f6="62XREHEARSAL-RXD")

    def days(participant):
        with office.workspace.ledger.reading() as tx:
            return days_with_data(tx, 7, "flow", participant, row["f8"])

    sender = desk.person("sender", "client", row["f6"])
    assert sender.hand_in(row, annex=7)["valid"] == 1
    assert days(None) == set() and [type(day) for day in days(row["f6"])] == [date]
    clients.add_client(office.workspace, OPERATOR, row["f6"], {"name": "TSO", "kind": "operator"})
    sender.hand_in(row, annex=7)
    assert days(None) == days(row["f6"])


@pytest.mark.parametrize("annex", ANNEXES)
def test_rows_in_anothers_name_touch_nothing_of_theirs(office, desk, annex):
    """The stranger repeats, changes and cancels the owner's rows, under the same ids and documents."""
    officer, stranger, form = desk.person("olena"), desk.person("stranger", "client", OUTSIDER), layout(annex)
    rows = (deal_examples.EXAMPLES | operator_examples.EXAMPLES)[annex][next(iter(form.kinds))]
    assert officer.hand_in(*rows, annex=annex)["valid"] == len(rows)
    office.run()
    before, sent = officer.records(), office.reports()

    variants = [{}]
    if form.lifecycle:
        variants += [{form.lifecycle.action: code} for code in form.lifecycle.codes]
    if form.document and form.document.version:
        variants += [{form.document.version: "7"}]
    for cells in variants:
        answer = stranger.hand_in(*(row | cells for row in rows), annex=annex)
        assert answer["records"] == answer["rejected"] == len(rows)
    assert len(stranger.records()) <= len(variants) * len(rows), "none of the owner's rows was carried over"

    assert officer.records()[: len(before)] == before
    again = officer.hand_in(*rows, annex=annex)
    office.run()
    assert (again["duplicate"], office.reports()) == (len(rows), sent)


def test_an_event_in_anothers_name_does_not_wait_for_their_deal(office, desk):
    stranger, buyer = desk.person("stranger", "client", OUTSIDER), desk.person("buyer", "client", BUYER)
    stranger.hand_in(deal("D-1", f58="C", f30="2026-03-01T10:00:00Z"))
    buyer.hand_in(deal("D-1"))
    office.run()
    assert office.sent("actionType") == ["N"]


def test_the_other_side_mends_and_moves_nothing(office, desk):
    buyer, seller = desk.person("buyer", "client", BUYER), desk.person("seller", "client", SELLER)
    buyer.hand_in(deal("D-1", f52="BLL"), deal("D-2", f1="mistyped"), deal("D-3"))
    before = buyer.records()
    seller.hand_in(deal("D-1"), deal("D-2"), other_side("D-1"), deal("D-2", f1=SELLER), other_side("D-3", f35="1"))
    assert buyer.records() == before
    assert seller.hand_in(other_side("D-4", f35="1"))["valid"] == buyer.hand_in(deal("D-4"))["valid"] == 1


def test_a_comparison_raised_to_an_error_rejects_only_sides_that_came_together(office):
    office.set(rules='{"a1.sides.price": "error"}')
    desk = Desk(office.workspace)
    buyer, seller = desk.person("buyer", "client", BUYER), desk.person("seller", "client", SELLER)
    officer = desk.person("olena")
    seller.hand_in(other_side("D-1", f35="5300"), other_side("D-2", f35="5300"))
    assert buyer.hand_in(deal("D-1"))["valid"] == 1
    answer = officer.hand_in(deal("D-2"), deal("D-3"), other_side("D-3", f35="5300"))
    found = [(each["record"], each["severity"]) for each in answer["findings"] if each["rule"] == "a1.sides.price"]
    assert found == [("D-2", "warning"), ("D-3", "error"), ("D-3", "error")]
    office.run()
    assert len(office.sent("actionType")) == 4


def test_the_other_partys_contract_rejects_no_execution(office):
    office.set(rules='{"a1.execution.dates": "error"}')
    contract, execution = example(2, "contract") | {"f42": "2026-11-01"}, example(1, "execution")
    office.hand_in(2, contract | {"f1": contract["f3"], "f3": contract["f1"], "f10": "S"})
    assert office.hand_in(1, execution) == ({"valid": 1}, ["a1.execution.unknown-contract"])
    office.hand_in(2, contract)
    assert office.hand_in(1, execution | {"f31": "second"}) == ({"rejected": 1}, ["a1.execution.dates"])


def test_strangers_contract_of_the_same_number_is_not_an_executions(office):
    contract = example(2, "contract")
    office.hand_in(2, contract | {"f1": "ECRB-UA-20230601-006", "f3": "ECRB-UA-20230601-007"})
    assert office.hand_in(1, example(1, "execution")) == ({"valid": 1}, ["a1.execution.unknown-contract"])
